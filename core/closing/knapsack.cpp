#include "closing/knapsack.hpp"

#include <algorithm>

namespace pairload {
namespace {

constexpr int kStatesPerPoll = 1 << 14;

std::vector<Knapsack::Item> items_of(std::span<const Move> moves) {
  std::vector<Knapsack::Item> items;
  for (int first = 0, end = 0; first < length(moves); first = end) {
    int copies = 0;
    for (; end < length(moves) && moves[end].row == moves[first].row &&
           moves[end].from == moves[first].from;
         ++end) {
      copies = std::max(copies, moves[end].copies);
    }
    for (int rank = 0; rank < copies; ++rank) {
      items.push_back({.first_move = first, .end_move = end, .rank = rank});
    }
  }
  return items;
}

}  // namespace

Knapsack::Knapsack(std::span<const Move> moves, double price, double allowance, int most_states,
                   Watch& watch)
    : price_(price),
      allowance_(allowance),
      items_(items_of(moves)),
      tails_(items_.size() + 1, {.first = 0, .end = 1}),
      states_{{.bit_change = 0, .cost = 0.0}} {
  int next_poll = kStatesPerPoll;
  for (int item = length(items_) - 1; item >= 0 && is_complete_; --item) {
    const auto [first_move, end_move, rank] = items_[item];
    tails_[item] = tails_[item + 1];
    for (int move = first_move; move < end_move && is_complete_; ++move) {
      if (moves[move].copies > rank) {
        tails_[item] = merge(tails_[item], tails_[item + 1], moves[move]);
        is_complete_ = length(states_) <= most_states;
      }
    }
    if (length(states_) >= next_poll) {
      watch.poll();
      next_poll = length(states_) + kStatesPerPoll;
    }
  }
}

double Knapsack::least_excess(Bits wanted, int first_item) const {
  const auto [first, end] = tails_[first_item];
  const auto states = std::span(states_).subspan(first, end - first);
  const auto past = std::ranges::partition_point(
      states, [&](const State& state) { return state.bit_change >= wanted; });
  if (past == states.begin()) {
    return kInfinity;
  }
  const State& least = *std::prev(past);
  return least.cost + price_ * static_cast<double>(least.bit_change - wanted);
}

// Append the undominated states of one list, and of another after `move`.
Knapsack::List Knapsack::merge(List plain, List moved, const Move& move) {
  const int start = length(states_);
  const auto next_moved = [&] {
    const State& state = states_[moved.first];
    return State{.bit_change = state.bit_change + move.bit_change, .cost = state.cost + move.cost};
  };
  while (plain.first < plain.end || moved.first < moved.end) {
    const bool takes_plain =
        moved.first == moved.end ||
        (plain.first < plain.end && states_[plain.first].bit_change >= next_moved().bit_change);
    const State next = takes_plain ? states_[plain.first] : next_moved();
    ++(takes_plain ? plain : moved).first;
    append_if_undominated(next, start);
  }
  return {.first = start, .end = length(states_)};
}

// A state with fewer bits than the last of its list must also need less power.
inline void Knapsack::append_if_undominated(const State& state, int start) {
  if (state.cost > allowance_) {
    return;
  }
  if (length(states_) == start) {
    states_.push_back(state);
    return;
  }
  State& last = states_.back();
  if (state.cost >= last.cost + price_ * static_cast<double>(last.bit_change - state.bit_change)) {
    return;
  }
  if (state.bit_change == last.bit_change) {
    last = state;
  } else {
    states_.push_back(state);
  }
}

}  // namespace pairload
