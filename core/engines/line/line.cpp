#include "engines/line/line.hpp"

#include <algorithm>

#include "support/ordering.hpp"

namespace pairload {
namespace {

// Merge one option's nodes in from the top, which touches only the stretch where options overlap.
void merge_in(std::vector<Node>& nodes, int option, std::span<const double> levels,
              std::span<const int> rising_rows) {
  int old = length(nodes) - 1;
  nodes.resize(nodes.size() + rising_rows.size());
  for (int rank = length(rising_rows) - 1; rank >= 0; --rank) {
    const int row = rising_rows[rank];
    for (; nodes[old].level > levels[row]; --old) {
      nodes[old + rank + 1] = nodes[old];
    }
    nodes[old + rank + 1] = {.level = levels[row], .row = row, .option = option};
  }
}

std::vector<Node> nodes_by_level(const Problem& problem) {
  const double highest = reach(problem.columns.of(0)[0]);
  std::vector<Node> nodes(1);
  nodes.reserve(1 + problem.rows.size.size() * (problem.options() - 1));
  TermArrays row_terms;
  for (int option = 1; option < problem.options(); ++option) {
    problem.fill_terms(Side::kRows, option, row_terms);
    const std::vector<double>& levels = row_terms.factor;
    const std::vector<int> order = rising_order(levels);
    const auto end = std::ranges::partition_point(
        order, [&](int row) { return levels[row] <= highest && levels[row] < kInfinity; });
    merge_in(nodes, option, levels, {order.begin(), end});
  }
  return nodes;
}

}  // namespace

Line::Line(const Problem& problem)
    : nodes(nodes_by_level(problem)),
      silent(problem.rows.size),
      node_of(problem.rows.count(), problem.options(), kOrigin),
      column_weight(problem.columns.count()),
      weight_by_rank(problem.columns.subcarriers() + 2) {
  const TraitArrays& columns = problem.columns.of(0);
  int rank = 1;
  for (int column = 0; column < problem.columns.count(); ++column) {
    column_weight[column] = weight(columns.gain[column]);
    // A null column has no weight, but must come last.
    const double ranked = std::max(column_weight[column], weight_by_rank[rank - 1]);
    for (int copy = 0; copy < problem.columns.size[column]; ++copy) {
      weight_by_rank[rank++] = ranked;
    }
  }

  int column = 0;
  int room = 0;
  for (int index = length(nodes) - 1; index >= 0; --index) {
    Node& node = nodes[index];
    for (; column < problem.columns.count() && reach(columns[column]) >= node.level; ++column) {
      room += problem.columns.size[column];
    }
    node.room = room;
    node_of[node.row][node.option] = index;
  }
}

void Line::shed_overload(std::span<const int> row_sizes) {
  std::ranges::copy(row_sizes, silent.begin());
  nodes[kOrigin].load = 0;
  int above = 0;
  for (int index = length(nodes) - 1; index > kOrigin; --index) {
    Node& node = nodes[index];
    node.load = std::min(node.load, node.room - above);
    silent[node.row] -= node.load;
    above += node.load;
    node.above = above;
  }
}

}  // namespace pairload
