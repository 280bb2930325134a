// One assignment of rows to columns, and the rounds of pricing and searching that optimise it.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "costs/point.hpp"
#include "engines/assignment/graph.hpp"
#include "engines/assignment/pricing.hpp"
#include "support/watch.hpp"

namespace pairload {

class Assignment {
 public:
  // Nothing is matched at first. The problem must outlive it.
  explicit Assignment(const Problem& problem);

  // The same matching and potentials, with a pricing of its own.
  Assignment(const Assignment& other);
  Assignment& operator=(const Assignment&) = delete;
  ~Assignment() = default;

  // The assignment of `split`, whose row i stands for some of `whole`'s row `parents[i]`, and must
  // take the option `options[i]`. It starts from `whole`'s matching and potentials.
  Assignment(const Problem& split, const Assignment& whole, std::span<const int> parents,
             std::vector<int> options);

  // Start with nothing matched, from the potentials of a coarser problem at these prices.
  void start_from(const Assignment& coarse, const Prices& prices, Watch& watch);

  // The same from no potentials.
  void start_afresh();

  // Price and search in turn, until that moves no potential. Silence costs `penalty`.
  void optimise(const Prices& prices, Watch& watch, double penalty = 0.0);

  // The same from a matching that suits other prices, if that goes well. Returns false if it was
  // given up, which leaves the assignment unfit to start from.
  bool try_to_optimise(const Prices& prices, Watch& watch);

  [[nodiscard]] Point point() const;
  [[nodiscard]] Potentials potentials(const Prices& prices) const;
  [[nodiscard]] double highest_power(Watch& watch) const { return pricing_->highest_power(watch); }

 private:
  // Matched subcarriers. Their row or column may be the spare one.
  struct Match {
    Path path;
    double power;
  };

  [[nodiscard]] int spare_row() const { return problem_.rows.count(); }
  [[nodiscard]] int spare_column() const { return problem_.columns.count(); }
  [[nodiscard]] Edge best_unpaired(int row, const Prices& prices, double penalty) const;
  [[nodiscard]] std::vector<Edge> first_edges(const Prices& prices, double penalty,
                                              std::span<double> unpaired_cost) const;
  bool run_rounds(const Prices& prices, double penalty, bool may_give_up, Watch& watch);
  void keep_matches(const Graph& graph);

  const Problem& problem_;
  std::unique_ptr<Pricing> pricing_;
  std::vector<int> only_option_;  // [row]: the one that it must take, or kNone
  Grid<double> power_alone_;      // [row][option], where there is a direct link
  std::vector<Match> matches_;
  std::vector<double> potentials_;  // [column], with the spare one at zero
};

}  // namespace pairload
