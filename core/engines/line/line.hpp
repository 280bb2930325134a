// A problem laid out as a line: a node for each row and option, at the level that it needs.
#pragma once

#include <vector>

#include "costs/problem.hpp"

namespace pairload {

// Node 0, which stands for silence.
inline constexpr int kOrigin = 0;

struct Node {
  double level = 0.0;      // the SNR that a column must deliver
  double potential = 0.0;  // what a path here costs, in power and in its column's potential
  int row = 0;
  int option = kSilence;
  int room = 0;   // how many columns reach this level
  int load = 0;   // the paths at this node
  int above = 0;  // the paths at or above it
};

struct Line {
  std::vector<Node> nodes;             // by rising level
  std::vector<int> silent;             // [row]: its subcarriers that sit at the origin
  Grid<int> node_of;                   // [row][option]; the origin if that is out of reach
  std::vector<double> column_weight;   // [column]
  std::vector<double> weight_by_rank;  // of every single column, rising, from index 1

  // A line with every subcarrier silent.
  explicit Line(const Problem& problem);

  // Silence the paths for which no column is left, and count the rest anew.
  void shed_overload(std::span<const int> row_sizes);
};

}  // namespace pairload
