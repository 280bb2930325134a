// Points on the hull between two neighbours, from the cycles in which their pairings differ.
//
// Both are best at one price, so each cycle can be exchanged on its own, and the result is best
// too. Unlike a blend of the options row by row, it is sure to have a pairing, however tight the
// masks.
#pragma once

#include "costs/point.hpp"

namespace pairload {

// The point after the exchanges with `other` that take `start` near to, but not past, `bits`.
Point exchange_towards(const Problem& problem, const Point& start, const Point& other, Bits bits);

}  // namespace pairload
