// Check an engine's proof against every path and option.
//
// Potentials prove an allocation best at some prices if none is negative, no path's profit exceeds
// the sum of its two potentials, and they all sum to the allocation's profit. The amount by which a
// path falls short of its potentials is its reduced cost, which gap closing takes from here too.
//
// The check shares no search with an engine. It does share costs/, so a fault in a cost misleads
// both alike: that is for `verify` and the tests to find, which have physics of their own.
#pragma once

#include "costs/point.hpp"
#include "support/watch.hpp"

namespace pairload {

// Whether the potentials prove that no allocation has more than `profit`, which one with so many
// `loaded` paths has. If not, they are raised until they at least give a true bound.
bool check_proof(const Problem& problem, const Prices& prices, double profit, int loaded,
                 Potentials& potentials, Watch& watch);

// The same for a point that was found at one price for all bits.
bool check_proof(const Problem& problem, const Totals& point, Potentials& potentials, Watch& watch);

// Whether `point` uses no subcarrier twice, and has the bits and the power that it states.
bool is_valid(const Problem& problem, const Point& point);

// [option][row]: the least reduced cost over all columns. Above the price of a typical step it may
// be only a bound, since such moves are seldom tried.
Grid<double> reduced_costs(const Problem& problem, const Prices& prices,
                           const Potentials& potentials, Watch& watch);

}  // namespace pairload
