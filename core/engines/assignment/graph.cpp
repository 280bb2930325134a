#include "engines/assignment/graph.hpp"

#include "support/grid.hpp"

namespace pairload {

void Graph::absorb(std::vector<Edge>& more) {
  // Link each row's new edges, in the order in which they came.
  std::vector<int> first_new(rows(), kNone);
  std::vector<int> next_new(more.size());
  for (int index = length(more) - 1; index >= 0; --index) {
    next_new[index] = first_new[more[index].row];
    first_new[more[index].row] = index;
  }

  merged_.clear();
  merged_.reserve(edges_.size() + more.size());
  Grid<int> latest_row(options_, columns_, kNone);  // that has an edge with an option and column
  int old = 0;
  for (int row = 0; row < rows(); ++row) {
    for (; old < first_[row + 1]; ++old) {
      merged_.push_back(edges_[old]);
      latest_row[edges_[old].option][edges_[old].column] = row;
    }
    for (int index = first_new[row]; index != kNone; index = next_new[index]) {
      int& latest = latest_row[more[index].option][more[index].column];
      if (latest != row) {
        merged_.push_back(more[index]);
        latest = row;
      }
    }
    first_[row + 1] = length(merged_);
  }
  edges_.swap(merged_);
  more.clear();
}

}  // namespace pairload
