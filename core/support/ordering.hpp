// Orders of values, and of turns.
#pragma once

#include <span>
#include <vector>

namespace pairload {

// The order that leaves everything in its place.
std::vector<int> identity_order(int count);

// The indices of `values` from the least to the greatest, with equal ones as they came.
std::vector<int> rising_order(std::span<const double> values);

// The same from the greatest to the least.
std::vector<int> falling_order(std::span<const double> values);

// An order in which neighbours lie far apart, by steps of the golden ratio.
std::vector<int> mixed_order(int count);

}  // namespace pairload
