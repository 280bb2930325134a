#include "closing/exchanges.hpp"

#include <algorithm>
#include <cstdlib>
#include <tuple>
#include <vector>

namespace pairload {
namespace {

// A path of either point, with its size in `start` and the change that `other` makes to that.
struct Difference {
  Path path;
  int change;
};

std::vector<Difference> differences_of(const Point& start, const Point& other) {
  std::vector<Difference> all;
  all.reserve(start.paths.size() + other.paths.size());
  for (const Path& path : start.paths) {
    all.push_back({.path = path, .change = -path.size});
  }
  for (const Path& path : other.paths) {
    all.push_back({.path = path, .change = path.size});
    all.back().path.size = 0;
  }
  const auto key = [](const Difference& each) {
    return std::tuple(each.path.row, each.path.column, each.path.option);
  };
  std::ranges::sort(all, {}, key);
  std::vector<Difference> merged;
  for (const Difference& each : all) {
    if (!merged.empty() && key(merged.back()) == key(each)) {
      merged.back().path.size += each.path.size;
      merged.back().change += each.change;
    } else {
      merged.push_back(each);
    }
  }
  return merged;
}

// Paths to add lead from row to column, and paths to remove from column to row. Silence is one more
// vertex, which makes up the balance, so that all that enters a vertex leaves it.
class DifferenceGraph {
 public:
  struct Arc {
    int head;
    int size;
    int difference;  // kNone to and from silence
  };

  DifferenceGraph(const Problem& problem, std::span<const Difference> differences)
      : arcs_from_(problem.rows.count() + problem.columns.count() + 1),
        place_in_walk_(arcs_from_.size(), kNone) {
    std::vector<int> surplus(arcs_from_.size());
    for (int index = 0; index < length(differences); ++index) {
      const auto& [path, change] = differences[index];
      const int column = problem.rows.count() + path.column;
      add_arc(path.row, column, change, index);
      surplus[column] += change;
      surplus[path.row] -= change;
    }
    const int silence = length(arcs_from_) - 1;
    for (int vertex = 0; vertex < silence; ++vertex) {
      add_arc(vertex, silence, surplus[vertex], kNone);
    }
  }

  // Use the arcs up, by walking until a vertex repeats. Calls `visit(arcs, size)` for each cycle.
  template <class Visit>
  void split_into_cycles(Visit visit) {
    std::vector<Arc*> walk;
    for (int start = 0; start < length(arcs_from_); ++start) {
      int vertex = start;
      while (Arc* arc = unused_arc_from(vertex)) {
        place_in_walk_[vertex] = length(walk);
        walk.push_back(arc);
        vertex = arc->head;
        if (const int first = place_in_walk_[vertex]; first != kNone) {
          const auto cycle = std::span(walk).subspan(first);
          const int size = (*std::ranges::min_element(cycle, {}, &Arc::size))->size;
          visit(cycle, size);
          for (Arc* used : cycle) {
            used->size -= size;
            place_in_walk_[used->head] = kNone;
          }
          walk.resize(first);
        }
      }
    }
  }

 private:
  // A negative size turns the arc round.
  void add_arc(int from, int to, int size, int difference) {
    if (size != 0) {
      arcs_from_[size > 0 ? from : to].push_back(
          {.head = size > 0 ? to : from, .size = std::abs(size), .difference = difference});
    }
  }

  Arc* unused_arc_from(int vertex) {
    std::vector<Arc>& arcs = arcs_from_[vertex];
    while (!arcs.empty() && arcs.back().size == 0) {
      arcs.pop_back();
    }
    return arcs.empty() ? nullptr : &arcs.back();
  }

  std::vector<std::vector<Arc>> arcs_from_;
  std::vector<int> place_in_walk_;  // [vertex]: of the arc that leaves it
};

}  // namespace

Point exchange_towards(const Problem& problem, const Point& start, const Point& other, Bits bits) {
  std::vector<Difference> differences = differences_of(start, other);
  const auto sign_of = [](const Difference& each) { return each.change > 0 ? 1 : -1; };
  Bits left = bits - start.bits;
  DifferenceGraph(problem, differences).split_into_cycles([&](auto cycle, int size) {
    Bits bit_change = 0;
    for (const auto* arc : cycle) {
      if (arc->difference != kNone) {
        const Difference& each = differences[arc->difference];
        bit_change += sign_of(each) * problem.reward(each.path.option);
      }
    }
    const Bits count = bit_change == 0 ? 0 : std::clamp<Bits>(left / bit_change, 0, size);
    left -= count * bit_change;
    for (const auto* arc : cycle) {
      if (arc->difference != kNone) {
        Difference& each = differences[arc->difference];
        each.path.size += sign_of(each) * static_cast<int>(count);
      }
    }
  });

  PointBuilder point(problem, length(differences));
  for (const auto& [path, change] : differences) {
    if (path.size > 0) {
      point.add(path, problem.power(path.row, path.column, path.option));
    }
  }
  return point.finish();
}

}  // namespace pairload
