// Find every subcarrier's best partner at once, where a path costs own₁ + own₂ + factor₁·factor₂.
//
// With one option, each subcarrier of one hop is a line in the other's factor, and the best
// partners lie on the lower envelope of those lines. A mask lets a subcarrier use only the lines up
// to some demand.
#pragma once

#include <span>
#include <vector>

#include "costs/problem.hpp"

namespace pairload {

struct RankedTerms : Terms {
  int index;  // of the class
};

// The classes of one side that can take one option, by rising demand; or by rising factor, where
// nothing is demanded. A class's place in it is its rank.
using Ranking = std::vector<RankedTerms>;

// [option]
std::vector<Ranking> rankings_of(const Problem& problem, Side side);

struct Partner {
  int rank = kNone;
  double cost = kInfinity;  // the path's power, plus the partner's potential
};

// For each of the `seekers`, the best of the `lines`, whose classes have these potentials.
std::vector<Partner> best_partners(const Ranking& seekers, const Ranking& lines,
                                   std::span<const double> potentials);

}  // namespace pairload
