// The order of one hop's subcarriers: the strongest first, and neighbours alike. That keeps coarse
// problems faithful and blocks of columns uniform.
#pragma once

#include <vector>

#include "costs/problem.hpp"

namespace pairload {

// What counts in a subcarrier besides its strength, which is its gain, or its SNR if its power is
// fixed. Where members differ, the best one counts.
enum class SecondTrait : std::uint8_t { kNothing, kDirect, kReach };

std::vector<int> rank_subcarriers(const HopView& hop, bool is_fixed, SecondTrait second);

// Of a fixed hop that must decode, all that counts is the highest need that each subcarrier meets.
// Taking that for its SNR makes many subcarriers equal.
class NeedsMet {
 public:
  NeedsMet(const HopView& hop, std::span<const Option> options);

  [[nodiscard]] HopView view() const;

 private:
  Grid<double> highest_;  // [member][subcarrier]
};

}  // namespace pairload
