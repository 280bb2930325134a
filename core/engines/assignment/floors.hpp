// What earlier scans showed: lower bounds on net costs, which spare a later scan most of its work.
//
// When the prices or the potentials move, each floor moves by the least that any of its net costs
// can have moved.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "costs/point.hpp"
#include "support/grid.hpp"

namespace pairload {

class Floors {
 public:
  Grid<double> by_option;  // [row][option]
  Grid<double> by_block;   // [row][block of columns]

  // Floors that say nothing yet.
  Floors(const Problem& problem, int blocks, int block_width)
      : by_option(problem.rows.count(), problem.options(), -kInfinity),
        by_block(problem.rows.count(), blocks, -kInfinity),
        block_width_(block_width),
        earned_(problem.options()),
        potentials_(problem.columns.count()) {}

  // Make them hold for new prices and potentials.
  void move_to(const Prices& prices, std::span<const double> potentials) {
    std::vector<double> rise(by_block.width(), kInfinity);
    for (int column = 0; column < length(potentials_); ++column) {
      double& least = rise[column / block_width_];
      least = std::min(least, potentials[column] - potentials_[column]);
      potentials_[column] = potentials[column];
    }
    std::vector<double> loss(earned_.size(), kInfinity);
    for (int option = 1; option < length(earned_); ++option) {
      loss[option] = earned_[option] - prices.earned[option];
    }
    earned_ = prices.earned;

    const double least_rise = std::ranges::min(rise);
    const double least_loss = std::ranges::min(loss);
    for (int row = 0; row < by_block.lines(); ++row) {
      const auto options = by_option[row];
      for (int option = 1; option < length(options); ++option) {
        options[option] += least_rise + loss[option];
      }
      const auto blocks = by_block[row];
      for (int block = 0; block < length(blocks); ++block) {
        blocks[block] += rise[block] + least_loss;
      }
    }
  }

 private:
  int block_width_;
  std::vector<double> earned_;  // what the floors hold for
  std::vector<double> potentials_;
};

}  // namespace pairload
