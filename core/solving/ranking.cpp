#include "solving/ranking.hpp"

#include <algorithm>

#include "support/ordering.hpp"

namespace pairload {
namespace {

// [subcarrier]: the highest `measure` of its traits over all members.
template <class Measure>
std::vector<double> best_over_members(const HopView& hop, Measure measure) {
  std::vector<double> best(hop.count);
  for (const TraitsView& member : hop.members) {
    for (int index = 0; index < hop.count; ++index) {
      best[index] = std::max(best[index], measure(member[index]));
    }
  }
  return best;
}

// For each value, how many are higher.
std::vector<std::uint64_t> ranks_of(std::span<const double> values) {
  const std::vector<int> order = falling_order(values);
  std::vector<std::uint64_t> ranks(values.size());
  for (int place = 1; place < length(order); ++place) {
    const bool is_tied = values[order[place]] == values[order[place - 1]];
    ranks[order[place]] = is_tied ? ranks[order[place - 1]] : place;
  }
  return ranks;
}

// The same binary digits, in every second place.
std::uint64_t spread_digits(std::uint64_t number) {
  number = (number | number << 16U) & 0x0000FFFF0000FFFFU;
  number = (number | number << 8U) & 0x00FF00FF00FF00FFU;
  number = (number | number << 4U) & 0x0F0F0F0F0F0F0F0FU;
  number = (number | number << 2U) & 0x3333333333333333U;
  return (number | number << 1U) & 0x5555555555555555U;
}

// An order along Morton's Z-curve, in which neighbours are alike in both values.
std::vector<int> z_order(std::span<const double> first, std::span<const double> second) {
  const auto first_ranks = ranks_of(first);
  const auto second_ranks = ranks_of(second);
  std::vector<double> places(first.size());
  for (int index = 0; index < length(places); ++index) {
    places[index] = static_cast<double>(spread_digits(first_ranks[index]) |
                                        spread_digits(second_ranks[index]) << 1U);
  }
  return rising_order(places);
}

PAIRLOAD_VECTORISED
void raise_to_need(double need, std::span<const double> reaches, std::span<double> highest) {
  for (std::size_t index = 0; index < reaches.size(); ++index) {
    const double known = highest[index];
    highest[index] = std::max(known, need <= reaches[index] ? need : 0.0);
  }
}

}  // namespace

std::vector<int> rank_subcarriers(const HopView& hop, bool is_fixed, SecondTrait second) {
  const auto power_of = [&](const Traits& own) { return is_fixed ? own.limit : 1.0; };
  const std::vector<double> strength = best_over_members(
      hop, [&](const Traits& own) { return (own.gain + own.direct) * power_of(own); });
  if (second == SecondTrait::kNothing) {
    return falling_order(strength);
  }
  return z_order(strength, best_over_members(hop, [&](const Traits& own) {
                   return second == SecondTrait::kDirect ? own.direct * power_of(own) : reach(own);
                 }));
}

NeedsMet::NeedsMet(const HopView& hop, std::span<const Option> options)
    : highest_(length(hop.members), hop.count) {
  std::vector<double> reaches(hop.count);
  for (int member = 0; member < highest_.lines(); ++member) {
    for (int index = 0; index < hop.count; ++index) {
      reaches[index] = reach(hop.members[member][index]);
    }
    for (const Option& option : options.subspan(1)) {
      if (highest_.lines() == 1 || option.member == member) {
        raise_to_need(option.need, reaches, highest_[member]);
      }
    }
  }
}

HopView NeedsMet::view() const {
  static constexpr double kNoDirect = 0.0;
  static constexpr double kUnitPower = 1.0;
  HopView hop{.count = highest_.width(), .members = {}, .table_index = {}};
  for (int member = 0; member < highest_.lines(); ++member) {
    hop.members.push_back({.gain = {.first = highest_[member].data(), .stride = 1},
                           .direct = {.first = &kNoDirect, .stride = 0},
                           .limit = {.first = &kUnitPower, .stride = 0}});
  }
  return hop;
}

}  // namespace pairload
