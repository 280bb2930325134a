// A load near the hull, and the cheap moves away from it.
#pragma once

#include <vector>

#include "closing/gap.hpp"

namespace pairload {

// A load with no excess.
struct Blend {
  Load load;
  Bits bits;
};

// A blend of the two neighbours' loads with about `target` bits. Both are best at their common
// price, so no option in it has a reduced cost. On a flat channel they are far apart, and this
// spares the search a long way.
Blend blend_towards(const Problem& problem, const Gap& gap, Bits target);

struct Move {
  int row;
  int from;  // an option
  int to;
  int copies;  // how many subcarriers are listed to make it
  Bits bit_change;
  double cost;  // the least reduced cost of the row in its new option
};

struct Moves {
  std::vector<Move> list;  // with those from one row and option side by side
  // Whether the cheapest set that adds any number of bits near those wanted is sure to be among the
  // copies. It has no part whose changes sum to zero, which limits its size.
  bool holds_cheapest = true;
};

// The moves within `allowance`. Only the cheapest few for each change in bits get copies: enough to
// add the `wanted` bits, and `least_copies` or more.
Moves cheap_moves(const Problem& problem, const Gap& gap, const Load& load, double allowance,
                  Bits wanted, int least_copies);

}  // namespace pairload
