// The least excess of any set of moves, as a multiple-choice knapsack:
//
//   minimise Σ cost + price · (Σ bit_change − wanted),  with  Σ bit_change ≥ wanted.
//
// An item is one subcarrier, which may make one of its moves. As in Pisinger's method, we keep
// lists of undominated states, each a change in bits and a cost, so the size of a step does not
// matter. We keep the list of every tail of the items, which tells a search what the rest can do.
#pragma once

#include <span>
#include <vector>

#include "closing/moves.hpp"
#include "support/watch.hpp"

namespace pairload {

class Knapsack {
 public:
  struct Item {
    int first_move;
    int end_move;
    int rank;  // among the subcarriers of its row and option
  };

  // It holds all states whose cost is within `allowance`, unless they are over `most_states`.
  Knapsack(std::span<const Move> moves, double price, double allowance, int most_states,
           Watch& watch);

  [[nodiscard]] bool is_complete() const { return is_complete_; }
  [[nodiscard]] double price() const { return price_; }
  [[nodiscard]] std::span<const Item> items() const { return items_; }

  // Of adding `wanted` bits or more, with the items from `first_item` on.
  [[nodiscard]] double least_excess(Bits wanted, int first_item = 0) const;

 private:
  struct State {
    Bits bit_change;
    double cost;
  };

  // A run of states, by falling change in bits.
  struct List {
    int first;
    int end;
  };

  List merge(List plain, List moved, const Move& move);
  void append_if_undominated(const State& state, int start);

  double price_;
  double allowance_;
  std::vector<Item> items_;
  std::vector<List> tails_;  // [item], with one more for the empty tail
  std::vector<State> states_;
  bool is_complete_ = true;
};

}  // namespace pairload
