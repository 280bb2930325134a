// The line engine, for a relay with one node's power fixed:
//
//   power(row, column, option) = level[row, option] · weight[column].
//
// Rows are the fixed node's subcarriers, and columns the budgeted node's, lightest first. Once each
// row has an option, the highest level takes the lightest column, so no pairing is searched. All
// levels lie as nodes on one line, above an origin that stands for silence. If c paths lie at or
// above a node, the segment below it costs
//
//   its length · (weight[1] + … + weight[c]).
//
// That is a flow with convex costs, which we improve by Klein's cycle cancelling (Ahuja, Magnanti
// and Orlin, Network Flows, chapter 14). We depart from the textbook by sweeping along the line, by
// working on a shortlist of nodes, and by starting from the flow of every second subcarrier.
// There is one member, and its options come by rising need.
#pragma once

#include "engines/engine.hpp"
#include "engines/line/line.hpp"

namespace pairload {

class LineEngine final : public Engine {
 public:
  explicit LineEngine(std::shared_ptr<const Problem> laid_out);

  [[nodiscard]] std::unique_ptr<Engine> copy() const override {
    return std::make_unique<LineEngine>(*this);
  }
  [[nodiscard]] double first_price(double limit, double price) const override;
  void inherit(const Engine& coarse, Watch& watch) override;
  Point settle(const Prices& prices, Watch& watch) override;
  [[nodiscard]] Potentials potentials(const Prices& prices) const override;
  [[nodiscard]] std::optional<Point> pair(const Load& load, const Prices& prices, double slack,
                                          Watch& watch) const override;
  [[nodiscard]] double highest_power(Watch& watch) const override;

  [[nodiscard]] const Line& line() const { return line_; }

 private:
  Line line_;
};

}  // namespace pairload
