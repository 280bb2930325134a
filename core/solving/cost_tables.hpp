// The power of every path, by each way in which the engines and the check come to it. They share
// these ways, so the tests hold each against the NumPy physics.
#pragma once

#include <vector>

#include "solving/layout.hpp"

namespace pairload {

// Each table is [option − 1][m · width of hop 2 + n].
std::vector<Grid<double>> cost_tables(const Hops& hops);

}  // namespace pairload
