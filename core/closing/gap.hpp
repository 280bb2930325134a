// The gap between two neighbours on the hull that are more than one step apart.
//
// Any allocation costs the hull's power for its bits, plus its excess: the reduced costs of its
// paths. A move takes one subcarrier of a row to another option. So only the sets of moves whose
// reduced costs fit in the slack, which is how far above the hull an answer may lie, can matter.
#pragma once

#include "costs/goal.hpp"
#include "costs/point.hpp"

namespace pairload {

struct Gap {
  Point lower;
  Point upper;
  double price;  // which ties the two
  Prices prices;
  Potentials potentials;  // as checked
  Grid<double> reduced;   // [option][row]: the least reduced cost

  // No allocation with these bits needs less.
  [[nodiscard]] double hull_power(Bits bits) const {
    return lower.power + price * static_cast<double>(bits - lower.bits);
  }

  // What rounding may add to a comparison with this power.
  [[nodiscard]] double noise(double power) const { return 4 * kRounding * (power + prices.top); }
};

// The most power that counts as less than this.
inline double beating(double power) { return power * (1 - kPowerTolerance / 2); }

}  // namespace pairload
