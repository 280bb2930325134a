// List the sets of moves that add enough bits, those with the least bound on their excess first.
//
// It is a best-first search that decides item by item. Since the knapsack says exactly what the
// remaining items can do, each turn dives straight to a set, and queues the choices that it passed.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "closing/knapsack.hpp"
#include "support/heap.hpp"

namespace pairload {

struct MoveSet {
  std::vector<Move> moves;  // one entry for each subcarrier that moves
  double excess;            // the bound on it
};

class Listing {
 public:
  // The moves and their knapsack must outlive it.
  Listing(std::span<const Move> moves, const Knapsack& knapsack, Bits wanted);

  // No set that is yet to be listed has less.
  [[nodiscard]] double unlisted_excess() const { return queue_.least_key(); }
  [[nodiscard]] int choices_held() const { return length(choices_); }

  // Take one turn. It may find no set within `allowance`, and forgets the choices beyond that.
  std::optional<MoveSet> next(double allowance);

 private:
  // A node in the tree of partial choices.
  struct Choice {
    int parent;
    int move;  // the last one made, or kNone if the last item stayed as it was
    int item;  // the next to decide
    Bits wanted;
    double cost;
  };

  int best_child(int parent, double allowance);

  std::span<const Move> moves_;
  const Knapsack& knapsack_;
  std::vector<Choice> choices_;
  Heap<int> queue_;  // by the least excess of a set under each
};

}  // namespace pairload
