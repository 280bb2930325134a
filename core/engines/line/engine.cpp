#include "engines/line/engine.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engines/line/shortlist.hpp"

namespace pairload {
namespace {

// The heuristic: best pairs with best, and each pair takes its best option. It calls
// `visit(node, weight)` for each pair.
template <class Visit>
void pair_best_with_best(const Line& line, std::span<const int> row_sizes, const Prices& prices,
                         Visit visit) {
  int rank = 0;
  for (int row = 0; row < length(row_sizes); ++row) {
    const int last_rank = std::min(rank + row_sizes[row], line.nodes[kOrigin].room);
    const auto nodes = line.node_of[row];
    while (rank < last_rank) {
      const double weight = line.weight_by_rank[++rank];
      int best_node = kOrigin;
      double best_profit = 0.0;
      for (int option = 1; option < length(nodes) && nodes[option] != kOrigin; ++option) {
        const double profit = prices.earned[option] - line.nodes[nodes[option]].level * weight;
        best_node = profit > best_profit ? nodes[option] : best_node;
        best_profit = std::max(best_profit, profit);
      }
      visit(best_node, weight);
    }
  }
}

// Give each pair of subcarriers the option of the coarse one that stood for them.
void copy_options(const Line& coarse, Line& fine) {
  int row = 0;
  for (int coarse_row = 0; coarse_row < length(coarse.silent); ++coarse_row) {
    const auto coarse_nodes = coarse.node_of[coarse_row];
    for (int option = length(coarse_nodes) - 1; option >= 0; --option) {
      const int coarse_load =
          option == kSilence ? coarse.silent[coarse_row] : coarse.nodes[coarse_nodes[option]].load;
      for (int left = 2 * coarse_load; left > 0 && row < length(fine.silent);) {
        const int size = std::min(left, fine.silent[row]);
        fine.nodes[fine.node_of[row][option]].load += size;
        fine.silent[row] -= size;
        left -= size;
        row += fine.silent[row] == 0 ? 1 : 0;
      }
    }
  }
}

void interpolate_potentials(std::span<const Node> coarse, std::span<Node> fine) {
  int below = kOrigin;
  for (Node& node : fine) {
    while (below + 1 < length(coarse) && coarse[below + 1].level <= node.level) {
      ++below;
    }
    node.potential = coarse[below].potential;
    if (below + 1 < length(coarse)) {
      const Node& upper = coarse[below + 1];
      const double share = (node.level - coarse[below].level) / (upper.level - coarse[below].level);
      node.potential += share * (upper.potential - coarse[below].potential);
    }
  }
}

// Hand the columns out, lightest first, to the nodes from the top down. `load_at(node)` gives
// their loads. There is no point if the columns that reach some level run out.
template <class LoadAt>
std::optional<Point> hand_out_columns(const Problem& problem, const Line& line, LoadAt load_at) {
  PointBuilder point(problem, std::max(problem.rows.count(), problem.columns.count()));
  int above = 0;
  int column = -1;
  int spare = 0;  // of that column's subcarriers
  for (int index = length(line.nodes) - 1; index > kOrigin; --index) {
    const Node& node = line.nodes[index];
    int waiting = load_at(node);
    above += waiting;
    if (above > node.room) {
      return std::nullopt;
    }
    while (waiting > 0) {
      if (spare == 0) {
        spare = problem.columns.size[++column];
      }
      const int size = std::min(waiting, spare);
      point.add({.row = node.row, .column = column, .option = node.option, .size = size},
                node.level * line.column_weight[column]);
      waiting -= size;
      spare -= size;
    }
  }
  return point.finish();
}

}  // namespace

LineEngine::LineEngine(std::shared_ptr<const Problem> laid_out)
    : Engine(std::move(laid_out)), line_(problem()) {}

// Bisect for the price at which the heuristic spends the limit.
double LineEngine::first_price(double limit, double price) const {
  constexpr int kBisections = 5;
  double low = price / 8;
  double high = limit / static_cast<double>(problem().rule.typical_step());
  for (int turn = 0; turn < kBisections; ++turn) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    double power = 0.0;
    pair_best_with_best(
        line_, problem().rows.size, Prices(problem().rule, middle),
        [&](int node, double weight) { power += line_.nodes[node].level * weight; });
    (power <= limit ? low : high) = middle;
  }
  return low;
}

void LineEngine::inherit(const Engine& coarse, Watch& /*watch*/) {
  const Line& coarse_line = dynamic_cast<const LineEngine&>(coarse).line_;
  copy_options(coarse_line, line_);
  line_.shed_overload(problem().rows.size);
  interpolate_potentials(coarse_line.nodes, line_.nodes);
}

Point LineEngine::settle(const Prices& prices, Watch& watch) {
  const bool is_all_silent = length(line_.nodes) > 1 && line_.nodes[1].above == 0;
  if (is_all_silent) {
    pair_best_with_best(line_, problem().rows.size, prices,
                        [&](int node, double /*weight*/) { ++line_.nodes[node].load; });
    line_.shed_overload(problem().rows.size);
  }
  settle_line(line_, prices, watch);
  const auto settled_load = [](const Node& node) { return node.load; };
  return hand_out_columns(problem(), line_, settled_load).value_or(Point{});
}

// A used column has its node's potential less its path's power, and a row has the rest.
Potentials LineEngine::potentials(const Prices& prices) const {
  Potentials found{.rows = std::vector<double>(problem().rows.count()),
                   .columns = std::vector<double>(problem().columns.count())};
  int column = 0;
  int taken = 0;
  for (int index = length(line_.nodes) - 1; index > kOrigin; --index) {
    const Node& node = line_.nodes[index];
    const double potential = node.potential - line_.nodes[kOrigin].potential;
    found.rows[node.row] = std::max(found.rows[node.row], prices.earned[node.option] - potential);
    for (; taken < node.above; ++column) {
      found.columns[column] = std::max(potential - node.level * line_.column_weight[column], 0.0);
      taken += problem().columns.size[column];
    }
  }
  return found;
}

std::optional<Point> LineEngine::pair(const Load& load, const Prices& /*prices*/, double /*slack*/,
                                      Watch& /*watch*/) const {
  return hand_out_columns(problem(), line_,
                          [&](const Node& node) { return load[node.option][node.row]; });
}

double LineEngine::highest_power(Watch& /*watch*/) const {
  return line_.nodes.back().level * line_.weight_by_rank[line_.weight_by_rank.size() - 2];
}

}  // namespace pairload
