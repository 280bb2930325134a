// Close a gap by branching on how many paths take an option with an odd reward.
//
// That count is odd or even as the total of bits is. Wi-Fi's modes have one odd member, so an odd
// total needs one path more or fewer in it than the two neighbours have. Listing cannot prove which
// is best on a wide link, since countless cheap moves fit beside that dear one. So each branch gets
// a second price, a bonus for every odd path, and its own dual bound:
//
//   power ≥ max over price and bonus of
//           min over allocations of  power + price·(target − bits) + bonus·(count − odd paths).
//
// In these two dimensions a target is almost always a corner of the hull, so the bound is met. We
// maximise it by the centre-of-gravity method (Levin; Newman), within a box that grows.
#pragma once

#include "closing/loads.hpp"

namespace pairload {

// Each branch takes up to `most_settles`. The engine must be settled at the gap's price, and stays
// so.
Finding branch_on_parity(const Engine& engine, const Gap& gap, const Question& question,
                         int most_settles, Watch& watch);

}  // namespace pairload
