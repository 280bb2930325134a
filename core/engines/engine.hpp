// What every engine offers. An engine finds the allocation with the most profit at given prices:
//
//   maximise  Σ (earned[option] − power(row, column, option))  over the paths that it picks,
//
// where each subcarrier lies on at most one path. This is the Lagrangian of Hajiaghayi, Dong and
// Liang (their equation 10). An engine starts from its last answer, so near prices are quick.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

#include "costs/point.hpp"
#include "costs/problem.hpp"
#include "support/watch.hpp"

namespace pairload {

enum class EngineKind : std::uint8_t { kSorted, kLine, kAssignment };

class Engine {
 public:
  explicit Engine(std::shared_ptr<const Problem> problem) : problem_(std::move(problem)) {}
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  [[nodiscard]] const Problem& problem() const { return *problem_; }

  // An engine in the same state, which can move to other prices on its own.
  [[nodiscard]] virtual std::unique_ptr<Engine> copy() const = 0;

  // A better guess than `price` at the one that spends `limit`, if one comes cheaply.
  [[nodiscard]] virtual double first_price(double /*limit*/, double price) const { return price; }

  // Start from an engine of the same kind on the next coarser problem, as it was last settled.
  virtual void inherit(const Engine& /*coarse*/, Watch& /*watch*/) {}

  // Move to the best allocation at these prices.
  virtual Point settle(const Prices& prices, Watch& watch) = 0;

  // The potentials that prove it, at the prices at which the engine is settled.
  [[nodiscard]] virtual Potentials potentials(const Prices& prices) const = 0;

  // The cheapest pairing of a load, if it has any. One whose profit at the settled prices would be
  // more than `slack` below the best may count as none.
  [[nodiscard]] virtual std::optional<Point> pair(const Load& load, const Prices& prices,
                                                  double slack, Watch& watch) const = 0;

  // A power that no allowed path exceeds.
  [[nodiscard]] virtual double highest_power(Watch& watch) const = 0;

 protected:
  Engine(const Engine&) = default;

 private:
  std::shared_ptr<const Problem> problem_;
};

}  // namespace pairload
