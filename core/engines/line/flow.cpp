#include "engines/line/flow.hpp"

#include <algorithm>
#include <utility>

namespace pairload {
namespace {

// Following the predecessors saves sweeps, but costs more than that before so many of them, or on a
// line of fewer stops.
constexpr int kPlainSweeps = 8;
constexpr int kShortLine = 200;

}  // namespace

Flow::Flow(Line& line, std::span<const int> listed, const Prices& prices)
    : silent_(line.silent),
      weight_by_rank_(line.weight_by_rank),
      top_earnings_(prices.top),
      tolerance_(prices.tolerance()),
      row_potential_(line.silent.size()),
      predecessor_(listed.size() + line.silent.size()),
      mark_(predecessor_.size()) {
  stops_.reserve(listed.size());
  double level_below = 0.0;
  for (const int index : listed) {
    const Node& node = line.nodes[index];
    stops_.push_back({.potential = node.potential,
                      .earned = prices.earned[node.option],
                      .least_rise = 0.0,
                      .most_rise = 0.0,
                      .length = node.level - level_below,
                      .row = node.row,
                      .load = node.load,
                      .above = 0,
                      .room = node.room});
    count_paths(length(stops_) - 1, node.above);
    level_below = node.level;
  }
}

void Flow::optimise(Watch& watch) {
  restart(top_earnings_);
  int idle_sweeps = 0;
  for (int sweeps = 1; sweep(); ++sweeps) {
    if (sweeps == 1) {
      continue;  // it only set the rows' potentials
    }
    if (sweeps > kPlainSweeps) {
      watch.poll();
    }
    const Cycles cycles = cancel_cycles();
    idle_sweeps = cycles.cancelled > 0 ? 0 : idle_sweeps + 1;
    // By then Bellman-Ford has ended or shown a true cycle, so only rounding can be at work.
    if ((cycles.found > 0 && cycles.cancelled == 0) || idle_sweeps > length(mark_)) {
      tolerance_ *= 2;
      idle_sweeps = 0;
    }
    if (cycles.cancelled > 0 && stops_[kOrigin].potential > top_earnings_) {
      restart(0.0);  // potentials that have drifted this far would hide small savings
    } else if (sweeps > kPlainSweeps && length(stops_) > kShortLine) {
      follow_predecessors();
    }
  }
}

// Record that `above` paths lie at or above a stop.
void Flow::count_paths(int stop, int above) {
  Stop& own = stops_[stop];
  own.above = above;
  own.least_rise = own.length * weight_by_rank_[above];
  own.most_rise = above < own.room ? own.length * weight_by_rank_[above + 1] : kInfinity;
}

// Forget all predecessors, but keep the stops' potentials up to the given height.
void Flow::restart(double highest_potential) {
  const double origin = stops_[kOrigin].potential;
  for (Stop& stop : stops_) {
    stop.potential = std::min(stop.potential - origin, highest_potential);
  }
  for (int row = 0; row < length(silent_); ++row) {
    row_potential_[row] = silent_[row] > 0 ? 0.0 : kInfinity;
  }
  std::ranges::fill(predecessor_, kNone);
  fitted_origin_ = 0.0;
}

// Relax a stop's arcs: the one from its `neighbour`, which forces the `carried` potential, and
// those with its row. That then becomes the stop's potential. Returns whether the row's fell.
//
// A gain within half the tolerance leaves the predecessor alone. Between equal weights a segment's
// two arcs are equally long, so rounding could else put a cycle of no cost in the way of a real
// one. With the whole tolerance, a cycle could keep moving its rows and yet never close.
inline bool Flow::relax(int stop, int neighbour, double& carried) {
  Stop& own = stops_[stop];
  const double tolerance = tolerance_;
  const double least = own.earned - row_potential_[own.row];
  const int known = predecessor_[stop];
  predecessor_[stop] = carried > own.potential + tolerance / 2 ? neighbour : known;
  carried = std::max(carried, own.potential);
  if (carried < least - tolerance) {
    carried = least;
    predecessor_[stop] = vertex_of(own.row);
  }
  own.potential = carried;
  if (carried > least + tolerance && own.load > 0) {
    row_potential_[own.row] = own.earned - carried;
    predecessor_[vertex_of(own.row)] = stop;
    return true;
  }
  return false;
}

// The same for the origin, which every row may enter, and which silent rows may leave.
bool Flow::relax_origin(double carried) {
  double origin = stops_[kOrigin].potential;
  if (carried > origin + tolerance_ / 2) {
    predecessor_[kOrigin] = 1;
  }
  origin = std::max(origin, carried);
  bool has_changed = false;
  if (const double lowest = least_of(row_potential_); -lowest > origin + tolerance_) {
    const auto row = std::ranges::find(row_potential_, lowest) - row_potential_.begin();
    origin = -lowest;
    predecessor_[kOrigin] = vertex_of(static_cast<int>(row));
    has_changed = true;
  }
  // The silent rows' potentials only fall, so they fit as long as the origin stays where it was.
  if (origin > fitted_origin_ || has_new_silence_) {
    for (int row = 0; row < length(silent_); ++row) {
      if (silent_[row] > 0 && -origin < row_potential_[row] - tolerance_) {
        row_potential_[row] = -origin;
        predecessor_[vertex_of(row)] = kOrigin;
        has_changed = true;
      }
    }
    fitted_origin_ = origin;
    has_new_silence_ = false;
  }
  stops_[kOrigin].potential = origin;
  return has_changed;
}

// Relax every arc, up the line and down again. Returns whether any row's potential fell.
bool Flow::sweep() {
  const int count = length(stops_);
  bool has_changed = false;
  double carried = stops_[kOrigin].potential;
  for (int stop = 1; stop < count; ++stop) {
    carried += stops_[stop].least_rise;
    has_changed |= relax(stop, stop - 1, carried);
  }
  for (int stop = count - 1; stop > 1; --stop) {
    carried -= stops_[stop].most_rise;
    has_changed |= relax(stop - 1, stop, carried);
  }
  if (count > 1) {
    carried -= stops_[1].most_rise;
  }
  return relax_origin(carried) || has_changed;
}

Flow::Cycles Flow::cancel_cycles() {
  std::ranges::fill(mark_, kNone);
  Cycles cycles;
  // Every cycle passes through a row.
  for (int start = vertex_of(0); start < length(mark_); ++start) {
    int vertex = start;
    for (; vertex != kNone && mark_[vertex] == kNone; vertex = predecessor_[vertex]) {
      mark_[vertex] = start;
    }
    if (vertex == kNone || mark_[vertex] != start) {
      continue;
    }
    ++cycles.found;
    bool has_moved = false;
    while (cost_around(vertex) < -tolerance_ / 2) {
      move_around(vertex);
      has_moved = true;
    }
    cycles.cancelled += has_moved ? 1 : 0;
    while (predecessor_[vertex] != kNone) {
      vertex = std::exchange(predecessor_[vertex], kNone);
    }
  }
  return cycles;
}

// The change in power less earnings if one more path went around the cycle through `first`.
double Flow::cost_around(int first) const {
  double power = 0.0;
  ExactSum earned;  // its terms are large, and mostly cancel
  int vertex = first;
  do {
    const int before = predecessor_[vertex];
    if (is_row(vertex)) {  // the row leaves a stop
      if ((before == kOrigin ? silent_[row_of(vertex)] : stops_[before].load) == 0) {
        return kInfinity;
      }
      earned.add(-stops_[before].earned);
    } else if (is_row(before)) {  // the row enters one
      earned.add(stops_[vertex].earned);
    } else if (before > vertex) {  // a segment gains a path
      power += stops_[before].most_rise;
    } else if (stops_[vertex].above > 0) {  // or loses one
      power -= stops_[vertex].least_rise;
    } else {
      return kInfinity;
    }
    vertex = before;
  } while (vertex != first);
  return power - earned.value();
}

void Flow::move_around(int first) {
  const auto load_at = [&](int stop, int row) -> int& {
    return stop == kOrigin ? silent_[row] : stops_[stop].load;
  };
  int vertex = first;
  do {
    const int before = predecessor_[vertex];
    if (is_row(vertex)) {
      --load_at(before, row_of(vertex));
    } else if (is_row(before)) {
      ++load_at(vertex, row_of(before));
      has_new_silence_ = has_new_silence_ || vertex == kOrigin;
    } else if (before > vertex) {
      count_paths(before, stops_[before].above + 1);
    } else {
      count_paths(vertex, stops_[vertex].above - 1);
    }
    vertex = before;
  } while (vertex != first);
}

// Pass every change on along the chains of predecessors, which must form no cycle.
//
// Where two options share a range of rows, a chain zigzags between the two, and sweeps alone would
// advance by one link each: thousands of sweeps on a wide link.
void Flow::follow_predecessors() {
  std::vector<int>& successor = mark_;
  std::ranges::fill(successor, kNone);
  for (int start = vertex_of(0); start < length(successor); ++start) {
    // Go up to the root, or to a vertex that is up to date, and then back down.
    int vertex = start;
    int below = start;
    while (successor[vertex] == kNone && predecessor_[vertex] != kNone) {
      successor[vertex] = below;
      below = vertex;
      vertex = predecessor_[vertex];
    }
    while (vertex != start) {
      pass_on(vertex, below);
      vertex = below;
      below = successor[below];
    }
  }
}

// Relax the one arc from a predecessor.
inline void Flow::pass_on(int from, int to) {
  if (is_row(to)) {
    double& potential = row_potential_[row_of(to)];
    potential = std::min(potential, stops_[from].earned - stops_[from].potential);
    return;
  }
  Stop& stop = stops_[to];
  if (is_row(from)) {
    stop.potential = std::max(stop.potential, stop.earned - row_potential_[row_of(from)]);
  } else if (from < to) {
    stop.potential = std::max(stop.potential, stops_[from].potential + stop.least_rise);
  } else {
    stop.potential = std::max(stop.potential, stops_[from].potential - stops_[from].most_rise);
  }
}

}  // namespace pairload
