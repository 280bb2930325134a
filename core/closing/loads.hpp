// Search the loads with enough bits for the cheapest point, by pairing the most promising first.
#pragma once

#include <optional>

#include "closing/gap.hpp"
#include "engines/engine.hpp"

namespace pairload {

// Is there a point with `target` bits or more, and with no more power than `ceiling`?
struct Question {
  Bits target;
  double ceiling;
  bool any_will_do;  // or else the cheapest is sought
};

struct Finding {
  std::optional<Point> point;
  double floor = 0.0;    // on the power of any better point; above the ceiling if there is none
  bool is_late = false;  // the time ran out
};

// It pairs up to `effort` loads. The engine must be settled at the gap's price.
Finding search_loads(const Engine& engine, const Gap& gap, const Question& question, int effort,
                     Watch& watch);

// [option][row]: how much of `slack` is left for the pairing if a row takes that option, or −inf if
// it cannot. No load that is yet to be tried has an excess below `floor`.
Grid<double> allowances(const Problem& problem, const Gap& gap, Bits target, double slack,
                        double floor, Watch& watch);

}  // namespace pairload
