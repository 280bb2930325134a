// Settle a line on the few nodes that matter.
//
// Most of a row's options are far from its best. So the flow is improved on a shortlist of nodes,
// the others take their potentials from their neighbours, and any that then look better join it.
#pragma once

#include "costs/point.hpp"
#include "engines/line/line.hpp"
#include "support/watch.hpp"

namespace pairload {

// Make the line's loads optimal at these prices, and its nodes' potentials a proof of that.
void settle_line(Line& line, const Prices& prices, Watch& watch);

}  // namespace pairload
