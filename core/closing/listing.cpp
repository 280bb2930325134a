#include "closing/listing.hpp"

#include <utility>

namespace pairload {

Listing::Listing(std::span<const Move> moves, const Knapsack& knapsack, Bits wanted)
    : moves_(moves),
      knapsack_(knapsack),
      choices_{{.parent = kNone, .move = kNone, .item = 0, .wanted = wanted, .cost = 0.0}} {
  queue_.push(knapsack.least_excess(wanted), 0);
}

std::optional<MoveSet> Listing::next(double allowance) {
  int choice = queue_.pop().item;
  while (choices_[choice].item < length(knapsack_.items())) {
    choice = best_child(choice, allowance);
    if (choice == kNone) {
      return std::nullopt;
    }
  }
  const Choice& last = choices_[choice];
  MoveSet set{.moves = {},
              .excess = last.cost - knapsack_.price() * static_cast<double>(last.wanted)};
  for (; choice != kNone; choice = choices_[choice].parent) {
    if (choices_[choice].move != kNone) {
      set.moves.push_back(moves_[choices_[choice].move]);
    }
  }
  return set;
}

// Decide the next item in every way within `allowance`. Returns the best, and queues the others.
int Listing::best_child(int parent, double allowance) {
  const Choice known = choices_[parent];
  const Knapsack::Item& item = knapsack_.items()[known.item];
  int best = kNone;
  double least = kInfinity;
  const auto consider = [&](int move, Bits bit_change, double cost) {
    const Choice child{.parent = parent,
                       .move = move,
                       .item = known.item + 1,
                       .wanted = known.wanted - bit_change,
                       .cost = known.cost + cost};
    double excess = child.cost + knapsack_.least_excess(child.wanted, child.item);
    if (excess > allowance || excess == kInfinity) {
      return;
    }
    int other = length(choices_);
    choices_.push_back(child);
    if (excess < least) {
      std::swap(best, other);
      std::swap(least, excess);
    }
    if (other != kNone) {
      queue_.push(excess, other);
    }
  };

  // Equal subcarriers take their moves in order, and staying comes last, so no set repeats.
  int first_move = item.first_move;
  if (item.rank > 0) {
    first_move = known.move == kNone ? item.end_move : known.move;
  }
  for (int move = first_move; move < item.end_move; ++move) {
    if (moves_[move].copies > 0) {
      consider(move, moves_[move].bit_change, moves_[move].cost);
    }
  }
  consider(kNone, 0, 0.0);
  return best;
}

}  // namespace pairload
