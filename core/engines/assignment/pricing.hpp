// Pricing: how the assignment engine finds, among all paths, those that its graph should have.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "costs/point.hpp"
#include "engines/assignment/graph.hpp"
#include "support/watch.hpp"

namespace pairload {

// What one round of pricing goes by.
struct PricingRound {
  const Prices& prices;
  std::span<const int> only_option;    // [row]: the one that it must take, or kNone
  std::span<const double> potentials;  // [column]
  std::span<const double> unpaired;    // [row]: its least net cost with no partner
  const Graph& graph;
  int number;  // from zero, for each new graph
  double tolerance;

  [[nodiscard]] bool allows(int row, int option) const {
    return only_option[row] == kNone || only_option[row] == option;
  }
};

class Pricing {
 public:
  Pricing() = default;
  Pricing(const Pricing&) = delete;
  Pricing& operator=(const Pricing&) = delete;
  virtual ~Pricing() = default;

  // Append edges to `found`. With them, each row must have one of its least net cost.
  virtual void list_paths(const PricingRound& round, std::vector<Edge>& found, Watch& watch) = 0;

  // Raise each column's potential to the most profit that any row of a coarser problem would have
  // left for it. `coarse` is that problem's pricing, of the same kind.
  virtual void raise_potentials(const Pricing& coarse, std::span<const double> row_potentials,
                                const Prices& prices, std::span<double> potentials,
                                Watch& watch) const = 0;

  // A power that no allowed path exceeds.
  [[nodiscard]] virtual double highest_power(Watch& watch) const = 0;
};

// For costs that have terms. It takes near-linear time. The problem must outlive it.
std::unique_ptr<Pricing> pricing_by_envelopes(const Problem& problem);

// For any costs.
std::unique_ptr<Pricing> pricing_by_scanning(const Problem& problem);

}  // namespace pairload
