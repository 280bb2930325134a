#include "engines/assignment/matching.hpp"

#include <algorithm>
#include <cstdint>

#include "support/heap.hpp"
#include "support/ordering.hpp"

namespace pairload {
namespace {

// Searches may visit each row this often before the graph is brought up to date. More saves
// pricing, but long paths then run out of good edges and distort the potentials.
constexpr int kVisitsPerRow = 8;

// On a larger graph the spare row, whose searches are long, waits until the others have settled.
// That costs a round.
constexpr int kFewRows = 300;

constexpr int kSearchesPerPoll = 64;

// The graph's loads, arranged for searching.
class Matching {
 public:
  Matching(Graph& graph, std::span<const int> row_sizes, std::span<const int> column_sizes,
           std::span<double> potentials)
      : graph_(graph),
        edges_(graph.edges()),
        potentials_(potentials),
        unmatched_(row_sizes.begin(), row_sizes.end()),
        free_(column_sizes.begin(), column_sizes.end()),
        first_used_(column_sizes.size(), kNone),
        next_used_(edges_.size()) {
    for (int index = 0; index < length(edges_); ++index) {
      if (const Edge& edge = edges_[index]; edge.load > 0) {
        link(index);
        unmatched_[edge.row] -= edge.load;
        free_[edge.column] -= edge.load;
      }
    }
  }

  [[nodiscard]] int rows() const { return length(unmatched_); }
  [[nodiscard]] int columns() const { return length(free_); }
  [[nodiscard]] int first(int row) const { return graph_.first(row); }
  [[nodiscard]] const Edge& edge(int index) const { return edges_[index]; }
  [[nodiscard]] int unmatched(int row) const { return unmatched_[row]; }
  [[nodiscard]] int free(int column) const { return free_[column]; }

  // The edges that use a column form a list.
  [[nodiscard]] int first_used(int column) const { return first_used_[column]; }
  [[nodiscard]] int next_used(int index) const { return next_used_[index]; }

  [[nodiscard]] double net(const Edge& edge) const { return edge.cost + potentials_[edge.column]; }
  void raise(int column, double rise) { potentials_[column] += rise; }

  [[nodiscard]] double least_net(int row) const {
    double least = kInfinity;
    for (const Edge& edge : edges_of(row)) {
      least = std::min(least, net(edge));
    }
    return least;
  }

  // What the row would save by leaving the dearest edge that it uses.
  [[nodiscard]] double possible_saving(int row) const {
    double least = kInfinity;
    double highest_used = -kInfinity;
    for (const Edge& edge : edges_of(row)) {
      least = std::min(least, net(edge));
      highest_used = std::max(highest_used, edge.load > 0 ? net(edge) : -kInfinity);
    }
    return highest_used - least;
  }

  void change_load(int index, int change) {
    Edge& edge = edges_[index];
    const bool was_used = edge.load > 0;
    edge.load += change;
    unmatched_[edge.row] -= change;
    free_[edge.column] -= change;
    if (!was_used) {
      link(index);
    } else if (edge.load == 0) {
      unlink(index);
    }
  }

  // Leave all but the row's best edges, and fill those as far as their columns are free.
  void take_free_columns(int row, double tolerance) {
    const double least = least_net(row);
    for (int index = first(row); index < first(row + 1); ++index) {
      if (edges_[index].load > 0 && net(edges_[index]) > least + tolerance) {
        change_load(index, -edges_[index].load);
      }
    }
    for (int index = first(row); index < first(row + 1) && unmatched_[row] > 0; ++index) {
      const Edge& edge = edges_[index];
      if (net(edge) <= least + tolerance / 2 && free_[edge.column] > 0) {
        change_load(index, std::min(unmatched_[row], free_[edge.column]));
      }
    }
  }

 private:
  [[nodiscard]] std::span<const Edge> edges_of(int row) const {
    return edges_.subspan(first(row), first(row + 1) - first(row));
  }

  void link(int index) {
    next_used_[index] = first_used_[edges_[index].column];
    first_used_[edges_[index].column] = index;
  }

  void unlink(int index) {
    int* pointer = &first_used_[edges_[index].column];
    while (*pointer != index) {
      pointer = &next_used_[*pointer];
    }
    *pointer = next_used_[index];
  }

  const Graph& graph_;
  std::span<Edge> edges_;
  std::span<double> potentials_;
  std::vector<int> unmatched_;   // [row]
  std::vector<int> free_;        // [column]
  std::vector<int> first_used_;  // [column]
  std::vector<int> next_used_;   // [edge]
};

// Dijkstra's search from a row to the nearest free column.
class PathSearch {
 public:
  PathSearch(Matching& matching, const Reach& reach)
      : matching_(matching),
        reach_(reach),
        distance_(matching.columns(), kInfinity),
        reached_by_(matching.columns()),
        is_crowded_(matching.columns()),
        entered_by_(matching.rows()),
        last_search_(matching.rows()) {}

  [[nodiscard]] int searches() const { return searches_; }
  [[nodiscard]] std::int64_t visits() const { return visits_; }
  std::vector<int> crowded_columns() { return std::move(crowded_); }

  // Shift the matching along one shortest path, if there is one within the radius. Returns the
  // most that a potential rose, or infinity if the search was given up.
  double augment(int source) {
    const bool is_found = explore(source);
    const double frontier = std::min(goal_distance_, here_);
    if (is_found) {
      shift(source);
    }
    for (const int column : reached_) {
      if (is_found) {
        matching_.raise(column, std::max(frontier - distance_[column], 0.0));
      } else if (distance_[column] <= frontier && is_crowded_[column] == 0) {
        is_crowded_[column] = 1;
        crowded_.push_back(column);
      }
      distance_[column] = kInfinity;
    }
    return is_found ? frontier : kInfinity;
  }

 private:
  bool explore(int source) {
    ++searches_;
    reached_.clear();
    tied_.clear();
    queue_.clear();
    passed_ties_ = 0;
    here_ = 0.0;
    goal_ = kNone;
    goal_distance_ = reach_.radius + reach_.tolerance;
    visit(source, matching_.least_net(source), kNone);
    for (int used = next_used_edge(kNone);; used = next_used_edge(used)) {
      // Among ties, the first free column will do.
      if (goal_ != kNone && goal_distance_ <= here_ + reach_.tolerance / 4) {
        return true;
      }
      if (used == kNone || is_crowded_[matching_.edge(used).column] != 0) {
        return false;
      }
      const Edge& edge = matching_.edge(used);
      if (last_search_[edge.row] != searches_) {
        visit(edge.row, matching_.net(edge), used);
      }
    }
  }

  // Look along a row's edges. It was entered by a used one, whose net cost is `own_net`.
  void visit(int row, double own_net, int entered_by) {
    last_search_[row] = searches_;
    entered_by_[row] = entered_by;
    ++visits_;
    const double tolerance = reach_.tolerance;
    const double here = here_;
    const int end = matching_.first(row + 1);
    for (int index = matching_.first(row); index < end; ++index) {
      const Edge& edge = matching_.edge(index);
      const double reduced = matching_.net(edge) - own_net;
      const double there = here + (reduced > tolerance / 8 ? reduced : 0.0);
      if (there < std::min(distance_[edge.column], goal_distance_) && reduced >= -tolerance) {
        reach_column(edge.column, index, there);
      }
    }
  }

  void reach_column(int column, int edge, double distance) {
    if (distance_[column] == kInfinity) {
      reached_.push_back(column);
    }
    distance_[column] = distance;
    reached_by_[column] = edge;
    if (matching_.free(column) > 0) {
      goal_ = column;
      goal_distance_ = distance;
    } else if (distance == here_) {
      tied_.push_back(column);
    } else {
      queue_.push(distance, column);
    }
  }

  // The next edge that uses the same column, or else the nearest column that is left.
  int next_used_edge(int used) {
    int next = used == kNone ? kNone : matching_.next_used(used);
    while (next == kNone && passed_ties_ < length(tied_)) {
      next = matching_.first_used(tied_[passed_ties_++]);
    }
    while (next == kNone && !queue_.empty()) {
      const auto [distance, column] = queue_.pop();
      here_ = distance;
      next = distance == distance_[column] ? matching_.first_used(column) : kNone;
    }
    if (next == kNone) {
      here_ = kInfinity;
    }
    return next;
  }

  // Move as many subcarriers as the path allows, each to the next column along it.
  void shift(int source) {
    const auto edge_left_for = [&](int taken) { return entered_by_[matching_.edge(taken).row]; };
    const auto edge_taken_for = [&](int left) { return reached_by_[matching_.edge(left).column]; };
    int size = std::min(matching_.free(goal_), matching_.unmatched(source));
    for (int left = edge_left_for(reached_by_[goal_]); left != kNone;) {
      size = std::min(size, matching_.edge(left).load);
      left = edge_left_for(edge_taken_for(left));
    }
    int taken = reached_by_[goal_];
    for (int left = edge_left_for(taken); left != kNone; left = edge_left_for(taken)) {
      matching_.change_load(taken, size);
      matching_.change_load(left, -size);
      taken = edge_taken_for(left);
    }
    matching_.change_load(taken, size);
  }

  Matching& matching_;
  Reach reach_;
  int searches_ = 0;
  std::int64_t visits_ = 0;

  std::vector<double> distance_;          // [column]; infinite until it is reached
  std::vector<int> reached_by_;           // [column]: an edge
  std::vector<std::uint8_t> is_crowded_;  // [column]
  std::vector<int> entered_by_;           // [row]: the used edge by which the search came to it
  std::vector<int> last_search_;          // [row]: the last one that did
  std::vector<int> crowded_;

  std::vector<int> reached_;  // the columns of the present search
  std::vector<int> tied_;     // those as near as the one that it is at, in order
  int passed_ties_ = 0;
  Heap<int> queue_;  // the others, by distance
  double here_ = 0.0;
  int goal_ = kNone;  // the nearest free column so far
  double goal_distance_ = 0.0;
};

// The rows that could do better, by how much; then the unmatched ones. The potentials that the
// first of them raises then content most of the rest. Equals come well mixed: in order of
// strength, each row would want its neighbour's column and push on all before it.
std::vector<int> turns_of_real_rows(const Matching& matching, double tolerance) {
  std::vector<double> saving(matching.rows() - 1);
  for (int row = 0; row < length(saving); ++row) {
    saving[row] = matching.possible_saving(row);
  }
  std::vector<int> eager;
  std::vector<double> eagerness;
  std::vector<int> waiting;
  for (const int row : mixed_order(length(saving))) {
    if (saving[row] > tolerance) {
      eager.push_back(row);
      eagerness.push_back(saving[row]);
    } else if (matching.unmatched(row) > 0) {
      waiting.push_back(row);
    }
  }
  std::vector<int> turns = falling_order(eagerness);
  for (int& turn : turns) {
    turn = eager[turn];
  }
  turns.insert(turns.end(), waiting.begin(), waiting.end());
  return turns;
}

// One round of turns.
class Round {
 public:
  Round(Matching& matching, const Reach& reach, Watch& watch)
      : matching_(matching), search_(matching, reach), tolerance_(reach.tolerance), watch_(watch) {}

  RoundOutcome run() {
    for (const int row : turns_of_real_rows(matching_, tolerance_)) {
      if (is_spent_) {
        break;
      }
      take_turn(row);
    }
    // The spare row comes last, when the others have shown which columns are left over.
    const bool must_wait = !is_settled_ && (matching_.rows() > kFewRows || has_given_up_);
    if (!is_spent_ && !must_wait) {
      take_turn(matching_.rows() - 1);
    }
    int unmatched_rows = 0;
    for (int row = 0; row < matching_.rows() - 1; ++row) {
      unmatched_rows += matching_.unmatched(row) > 0 ? 1 : 0;
    }
    return {.is_settled = is_settled_,
            .unmatched_rows = unmatched_rows,
            .crowded_columns = search_.crowded_columns()};
  }

 private:
  void take_turn(int row) {
    matching_.take_free_columns(row, tolerance_);
    while (matching_.unmatched(row) > 0) {
      if (!is_settled_ && search_.visits() > std::int64_t{kVisitsPerRow} * matching_.rows()) {
        is_spent_ = true;
        return;
      }
      if (search_.searches() % kSearchesPerPoll == 0) {
        watch_.poll();
      }
      const double rise = search_.augment(row);
      is_settled_ = is_settled_ && rise <= tolerance_ / 4;
      if (rise == kInfinity) {
        has_given_up_ = true;
        return;
      }
      matching_.take_free_columns(row, tolerance_);
    }
  }

  Matching& matching_;
  PathSearch search_;
  double tolerance_;
  Watch& watch_;
  bool is_settled_ = true;
  bool has_given_up_ = false;  // some search
  bool is_spent_ = false;      // the allowance of visits
};

}  // namespace

RoundOutcome improve_matching(Graph& graph, std::span<const int> row_sizes,
                              std::span<const int> column_sizes, std::span<double> potentials,
                              const Reach& reach, Watch& watch) {
  Matching matching(graph, row_sizes, column_sizes, potentials);
  return Round(matching, reach, watch).run();
}

}  // namespace pairload
