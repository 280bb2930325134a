// The assignment engine, for any costs:
//
//   maximise Σ profit[row, column] · x[row, column],  with  Σ x ≤ size  for each row and column,
//
// where a path's profit is that of its best option. It is the shortest augmenting path method of
// Jonker and Volgenant, for classes with sizes. We depart from it as multiscale transport solvers
// do (Mérigot; Schmitzer): first potentials come from the problem of every second subcarrier, and
// searches run on a sparse graph. All paths are then priced, any better ones join the graph, and
// this repeats until no row can do better.
#pragma once

#include <optional>

#include "engines/assignment/assignment.hpp"
#include "engines/engine.hpp"

namespace pairload {

class AssignmentEngine final : public Engine {
 public:
  explicit AssignmentEngine(std::shared_ptr<const Problem> laid_out);

  [[nodiscard]] std::unique_ptr<Engine> copy() const override {
    return std::make_unique<AssignmentEngine>(*this);
  }
  void inherit(const Engine& coarse, Watch& watch) override;
  Point settle(const Prices& prices, Watch& watch) override;
  [[nodiscard]] Potentials potentials(const Prices& prices) const override;
  [[nodiscard]] std::optional<Point> pair(const Load& load, const Prices& prices, double slack,
                                          Watch& watch) const override;
  [[nodiscard]] double highest_power(Watch& watch) const override;

 private:
  bool settle_from_last(const Prices& prices, Watch& watch);
  void settle_from_coarser(const Prices& prices, Watch& watch);

  Assignment assignment_;
  std::optional<Prices> last_prices_;  // those that the assignment's potentials suit
};

}  // namespace pairload
