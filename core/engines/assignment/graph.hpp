// The sparse graph of the assignment engine: the few paths that are worth a look.
//
// A spare column, numbered last, takes the rows that need no partner: the silent ones, and those
// that go over the direct link alone. A spare row takes the columns that carry nothing. Both are
// large enough to take everything, so every row and column is matched in full.
#pragma once

#include <span>
#include <vector>

#include "support/numbers.hpp"

namespace pairload {

// A path with one option.
struct Edge {
  double cost;  // its power, less what the option earns
  int row;
  int column;
  int option;
  int load = 0;  // how many subcarriers use it
};

class Graph {
 public:
  // The counts include the spare row and column.
  Graph(int rows, int columns, int options)
      : first_(rows + 1), columns_(columns), options_(options) {}

  // Add those of `more` that the graph lacks, and empty it.
  void absorb(std::vector<Edge>& more);

  [[nodiscard]] int rows() const { return length(first_) - 1; }
  std::span<Edge> edges() { return edges_; }
  [[nodiscard]] std::span<const Edge> edges() const { return edges_; }

  // A row's edges are numbered from `first(row)` up to, but not including, `first(row + 1)`.
  [[nodiscard]] int first(int row) const { return first_[row]; }

 private:
  std::vector<Edge> edges_;
  std::vector<Edge> merged_;  // the last list, whose memory serves for the next
  std::vector<int> first_;
  int columns_;
  int options_;
};

}  // namespace pairload
