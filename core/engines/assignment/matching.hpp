// Make the matching optimal on the sparse graph, by shortest augmenting paths.
//
// An edge's net cost is its cost plus its column's potential. The matching is optimal when every
// row uses only its edges of least net cost. A row that does not is released and placed again:
// Dijkstra's search finds the nearest free column, and the potentials on the way rise. Until its
// turn comes, a search passes over the edges by which such a row could do better.
//
// A search that must go far may only lack an edge, and would then raise potentials far too much. So
// it is given up at a set radius, and the columns that it reached are marked as crowded.
#pragma once

#include <span>
#include <vector>

#include "engines/assignment/graph.hpp"
#include "support/watch.hpp"

namespace pairload {

// How far a round of searches goes.
struct Reach {
  double tolerance;  // the least saving that counts
  double radius;
};

struct RoundOutcome {
  bool is_settled;  // every row found a place, and no potential moved
  int unmatched_rows;
  std::vector<int> crowded_columns;
};

// Give a turn to each row that is unmatched or could do better. This changes the edges' loads and
// the columns' potentials. The sizes include the spare row and column.
RoundOutcome improve_matching(Graph& graph, std::span<const int> row_sizes,
                              std::span<const int> column_sizes, std::span<double> potentials,
                              const Reach& reach, Watch& watch);

}  // namespace pairload
