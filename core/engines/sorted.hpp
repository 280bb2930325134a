// The sorted engine, for one hop and for decode-and-forward:
//
//   power(row, column, option) = need[option] · (weight[row] + weight[column]),
//
// which is allowed if both hops reach `need`. By the rearrangement inequality (Hardy, Littlewood
// and Pólya), best pairs with best, so the problem comes aligned. Each pair then picks its option
// on its own, as in the Lagrangian loading of Krongold, Ramchandran and Jones. We add the dual
// potentials of that pairing. Several members are possible on one hop only.
#pragma once

#include <vector>

#include "engines/engine.hpp"

namespace pairload {

// What one member needs on each pair.
struct PairCosts {
  std::vector<double> weight;  // budgeted power per unit of SNR
  std::vector<double> reach;   // the highest SNR that both hops deliver
};

class SortedEngine final : public Engine {
 public:
  explicit SortedEngine(std::shared_ptr<const Problem> aligned);

  [[nodiscard]] std::unique_ptr<Engine> copy() const override {
    return std::make_unique<SortedEngine>(*this);
  }
  Point settle(const Prices& prices, Watch& watch) override;
  [[nodiscard]] Potentials potentials(const Prices& prices) const override;
  [[nodiscard]] std::optional<Point> pair(const Load& load, const Prices& prices, double slack,
                                          Watch& watch) const override;
  [[nodiscard]] double highest_power(Watch& watch) const override;

 private:
  void add_pair(PointBuilder& point, int pair, int option, int size) const;

  std::vector<PairCosts> costs_;  // [member]
  std::vector<int> option_;       // [pair]: the best, as last settled
  std::vector<double> profit_;    // [pair]: in that option
};

}  // namespace pairload
