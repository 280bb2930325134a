// What is asked of one problem.
#pragma once

#include "support/numbers.hpp"

namespace pairload {

inline constexpr Bits kNoTarget = Bits{1} << 62U;

// A least power is proven once it is within this share of its lower bound.
inline constexpr double kPowerTolerance = 1e-10;

// The most bits within `limit`; or, if there is a `target`, the least power for it. With both, a
// gap is closed only as far as it takes to tell whether that power is within the limit.
struct Goal {
  double limit = kInfinity;
  Bits target = kNoTarget;

  [[nodiscard]] bool has_target() const { return target != kNoTarget; }
};

}  // namespace pairload
