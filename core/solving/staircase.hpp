// The least power for every number of steps, by a walk up the hull with one warm engine.
#pragma once

#include <cstdint>
#include <vector>

#include "closing/closer.hpp"
#include "solving/layout.hpp"

namespace pairload {

struct Staircase {
  enum class Ending : std::uint8_t { kComplete, kMaskBinds, kFailedCheck };

  Ending ending = Ending::kComplete;
  std::vector<double> power;  // [steps]: the least found for that many or more
  std::vector<double> bound;  // [steps]: how low it could be
  double closing_seconds = 0.0;
};

// How hard to try on each gap. It gets only the quick steps, so that every gap has its turn.
struct QuickClosing {
  Effort effort;
  double seconds;  // for all gaps together
  double tolerance;
};

// `hops` may have looser masks than the `real` ones. The walk then ends at the first point that
// breaks those.
Staircase climb(const Hops& hops, const Hops* real, const QuickClosing& closing, Watch& watch);

}  // namespace pairload
