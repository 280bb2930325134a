#include "engines/assignment/assignment.hpp"

#include <algorithm>
#include <utility>

#include "engines/assignment/matching.hpp"

namespace pairload {
namespace {

// The first radius of a search, in a step's price over N, and its growth whenever one gives up.
// Smaller values take more rounds, and larger ones risk potentials that take long to repair.
constexpr double kFirstRadius = 8.0;
constexpr double kRadiusGrowth = 3.0;

// When a round finds no new edge, rounding may be at work. This bounds the number of such rounds.
constexpr double kToleranceGrowth = 1.25;

// A start from other prices is given up after so many rounds, or once it has unmatched a few rows
// and one in so many. Near saturation it can take a hundred times as long as a start from a coarser
// level.
constexpr int kWarmRounds = 6;
constexpr int kFewUnmatched = 16;
constexpr int kUpsetOneIn = 6;

// The sizes of some classes, and that of a spare one which could take all the `others`.
std::vector<int> with_spare(const Classes& classes, const Classes& others) {
  std::vector<int> sizes = classes.size;
  sizes.push_back(others.subcarriers());
  return sizes;
}

}  // namespace

Assignment::Assignment(const Problem& problem)
    : problem_(problem),
      pricing_(problem.rule.form == Form::kOther ? pricing_by_scanning(problem)
                                                 : pricing_by_envelopes(problem)),
      only_option_(problem.rows.count(), kNone),
      power_alone_(problem.rows.count(), problem.rule.scheme.has_direct ? problem.options() : 0),
      potentials_(problem.columns.count() + 1) {
  for (int option = 1; option < power_alone_.width(); ++option) {
    for (int row = 0; row < power_alone_.lines(); ++row) {
      power_alone_[row][option] = problem.power_alone(row, option);
    }
  }
}

Assignment::Assignment(const Assignment& other) : Assignment(other.problem_) {
  only_option_ = other.only_option_;
  matches_ = other.matches_;
  potentials_ = other.potentials_;
}

Assignment::Assignment(const Problem& split, const Assignment& whole, std::span<const int> parents,
                       std::vector<int> options)
    : Assignment(split) {
  only_option_ = std::move(options);
  potentials_ = whole.potentials_;
  Grid<int> child(whole.spare_row(), split.options(), kNone);
  for (int row = 0; row < length(parents); ++row) {
    child[parents[row]][only_option_[row]] = row;
  }
  std::vector<int> unmatched = split.rows.size;
  for (Match match : whole.matches_) {
    const int row =
        match.path.option == kSilence ? kNone : child[match.path.row][match.path.option];
    if (row != kNone && unmatched[row] > 0) {
      match.path.row = row;
      match.path.size = std::min(match.path.size, unmatched[row]);
      unmatched[row] -= match.path.size;
      matches_.push_back(match);
    }
  }
}

void Assignment::start_afresh() {
  matches_.clear();
  std::ranges::fill(potentials_, 0.0);
}

void Assignment::start_from(const Assignment& coarse, const Prices& prices, Watch& watch) {
  start_afresh();
  pricing_->raise_potentials(*coarse.pricing_, coarse.potentials(prices).rows, prices, potentials_,
                             watch);
}

// A row's best edge to the spare column: silence, or an option over the direct link alone.
Edge Assignment::best_unpaired(int row, const Prices& prices, double penalty) const {
  Edge best{.cost = penalty, .row = row, .column = spare_column(), .option = kSilence};
  for (int option = 1; option < power_alone_.width(); ++option) {
    const double cost = power_alone_[row][option] - prices.earned[option];
    if (cost < best.cost && (only_option_[row] == kNone || only_option_[row] == option)) {
      best.cost = cost;
      best.option = option;
    }
  }
  return best;
}

// The edges that are in use, and those of the spare row and column.
std::vector<Edge> Assignment::first_edges(const Prices& prices, double penalty,
                                          std::span<double> unpaired_cost) const {
  constexpr std::size_t kEdgesPerClass = 8;  // about as many as the first round lists
  std::vector<Edge> edges;
  edges.reserve(matches_.size() + kEdgesPerClass * (spare_row() + spare_column()));
  for (const auto& [path, power] : matches_) {
    edges.push_back({.cost = power - prices.earned[path.option],
                     .row = path.row,
                     .column = path.column,
                     .option = path.option,
                     .load = path.size});
  }
  for (int row = 0; row < spare_row(); ++row) {
    edges.push_back(best_unpaired(row, prices, penalty));
    unpaired_cost[row] = edges.back().cost;
  }
  for (int column = 0; column <= spare_column(); ++column) {
    edges.push_back({.cost = 0.0, .row = spare_row(), .column = column, .option = kSilence});
  }
  return edges;
}

void Assignment::optimise(const Prices& prices, Watch& watch, double penalty) {
  run_rounds(prices, penalty, false, watch);
}

bool Assignment::try_to_optimise(const Prices& prices, Watch& watch) {
  return run_rounds(prices, 0.0, true, watch);
}

bool Assignment::run_rounds(const Prices& prices, double penalty, bool may_give_up, Watch& watch) {
  const std::vector<int> row_sizes = with_spare(problem_.rows, problem_.columns);
  const std::vector<int> column_sizes = with_spare(problem_.columns, problem_.rows);
  std::vector<double> unpaired_cost(spare_row());
  std::vector<Edge> found = first_edges(prices, penalty, unpaired_cost);
  Graph graph(length(row_sizes), length(column_sizes), problem_.options());
  graph.absorb(found);

  Reach reach{.tolerance = prices.tolerance(),
              .radius = kFirstRadius * prices.step / std::max(spare_row(), 1)};
  // Crowded columns are priced as dearer than they are, so that their rows get other edges.
  std::vector<double> lifted = potentials_;
  bool is_any_lifted = false;
  for (int round = 0;; ++round) {
    const std::size_t known_edges = graph.edges().size();
    pricing_->list_paths({.prices = prices,
                          .only_option = only_option_,
                          .potentials = lifted,
                          .unpaired = unpaired_cost,
                          .graph = graph,
                          .number = round,
                          .tolerance = reach.tolerance},
                         found, watch);
    graph.absorb(found);
    const RoundOutcome outcome =
        improve_matching(graph, row_sizes, column_sizes, potentials_, reach, watch);
    const double zero = potentials_.back();
    for (double& potential : potentials_) {
      potential -= zero;
    }
    if (outcome.is_settled && !is_any_lifted) {
      keep_matches(graph);
      return true;
    }
    const bool is_upset = outcome.unmatched_rows > kFewUnmatched + spare_row() / kUpsetOneIn;
    if (may_give_up && (is_upset || round + 1 == kWarmRounds)) {
      return false;
    }

    lifted = potentials_;
    is_any_lifted = !outcome.crowded_columns.empty();
    if (is_any_lifted) {
      reach.radius *= kRadiusGrowth;
      for (const int column : outcome.crowded_columns) {
        lifted[column] += reach.radius;
      }
    } else if (graph.edges().size() == known_edges) {
      reach.tolerance *= kToleranceGrowth;
    }
  }
}

void Assignment::keep_matches(const Graph& graph) {
  matches_.clear();
  for (const Edge& edge : graph.edges()) {
    if (edge.load == 0) {
      continue;
    }
    double power = 0.0;
    if (edge.option != kSilence) {
      power = edge.column == spare_column() ? power_alone_[edge.row][edge.option]
                                            : problem_.power(edge.row, edge.column, edge.option);
    }
    matches_.push_back(
        {.path = {.row = edge.row, .column = edge.column, .option = edge.option, .size = edge.load},
         .power = power});
  }
}

// A path that goes without the relay is given a column that is left over, from the last one down.
// A link with a direct path has more columns than rows, so there is one.
Point Assignment::point() const {
  PointBuilder point(problem_, length(matches_));
  std::vector<int> left_over = problem_.columns.size;
  for (const auto& [path, power] : matches_) {
    if (path.option != kSilence && path.column != spare_column()) {
      point.add(path, power);
      left_over[path.column] -= path.size;
    }
  }
  int column = spare_column() - 1;
  for (const Match& match : matches_) {
    const bool is_alone = match.path.option != kSilence && match.path.column == spare_column();
    for (int waiting = is_alone ? match.path.size : 0; waiting > 0 && column >= 0;) {
      Path path = match.path;
      path.column = column;
      path.size = std::min(waiting, left_over[column]);
      if (path.size > 0) {
        point.add(path, problem_.power(path.row, column, path.option));
      }
      waiting -= path.size;
      left_over[column] -= path.size;
      column -= left_over[column] == 0 ? 1 : 0;
    }
  }
  return point.finish();
}

Potentials Assignment::potentials(const Prices& prices) const {
  Potentials found{.rows = std::vector<double>(spare_row()),
                   .columns = std::vector<double>(spare_column())};
  for (const auto& [path, power] : matches_) {
    if (path.option != kSilence) {
      const double left = prices.earned[path.option] - power - potentials_[path.column];
      found.rows[path.row] = std::max(found.rows[path.row], left);
    }
  }
  for (int column = 0; column < spare_column(); ++column) {
    found.columns[column] = std::max(potentials_[column], 0.0);
  }
  return found;
}

}  // namespace pairload
