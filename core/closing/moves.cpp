#include "closing/moves.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <map>

#include "support/ordering.hpp"

namespace pairload {
namespace {

// The most subcarriers that make moves of one change in bits. More take longer, and only fractional
// modes or a long listing can need them.
constexpr Bits kMostCopies = 256;

// Takes a `share` of the way from one load to another, in whole subcarriers.
class Blender {
 public:
  Blender(const Problem& problem, Blend& blend, Load goal, double share)
      : problem_(problem), blend_(blend), goal_(std::move(goal)), share_(share) {}

  void blend_row(int row) {
    Load& load = blend_.load;
    for (int from = 0; from < load.lines(); ++from) {
      for (int to = 0; to < load.lines() && load[from][row] > goal_[from][row]; ++to) {
        const int most =
            std::min(load[from][row] - goal_[from][row], goal_[to][row] - load[to][row]);
        if (most > 0) {
          const int count = take_share(most, problem_.reward(to) - problem_.reward(from));
          load[from][row] -= count;
          load[to][row] += count;
          goal_[from][row] += most - count;
          goal_[to][row] -= most - count;
        }
      }
    }
  }

 private:
  // How many of `most` equal moves to make.
  int take_share(int most, Bits bit_change) {
    const auto change = static_cast<double>(bit_change);
    due_ += share_ * most * change;
    const double wished = bit_change == 0 ? share_ * most : due_ / change;
    const auto count = static_cast<int>(std::clamp(wished, 0.0, static_cast<double>(most)));
    due_ -= count * change;
    blend_.bits += count * bit_change;
    return count;
  }

  const Problem& problem_;
  Blend& blend_;
  Load goal_;
  double share_;
  double due_ = 1e-6;  // the bits that the blend has fallen behind; it starts above rounding
};

// [row]: how many options that it does not fill on its own lie within `allowance`.
PAIRLOAD_VECTORISED
std::vector<int> count_open_options(const Gap& gap, const Load& load, std::span<const int> sizes,
                                    double allowance) {
  std::vector<int> counts(load.width());
  for (int option = 0; option < load.lines(); ++option) {
    const auto reduced = gap.reduced[option];
    const auto held = load[option];
    for (std::size_t row = 0; row < counts.size(); ++row) {
      counts[row] +=
          static_cast<int>(reduced[row] <= allowance) & static_cast<int>(held[row] < sizes[row]);
    }
  }
  return counts;
}

void keep_cheapest_copies(std::vector<Move>& moves, int most) {
  std::vector<double> costs(moves.size());
  std::ranges::transform(moves, costs.begin(), &Move::cost);
  std::map<Bits, int> copies_by_change;
  for (const int index : rising_order(costs)) {
    int& taken = copies_by_change[moves[index].bit_change];
    moves[index].copies = std::min(moves[index].copies, most - taken);
    taken += moves[index].copies;
  }
}

}  // namespace

Blend blend_towards(const Problem& problem, const Gap& gap, Bits target) {
  Blend blend{.load = load_of(problem, gap.lower), .bits = gap.lower.bits};
  const Bits width = gap.upper.bits - gap.lower.bits;
  if (width > problem.rule.top_reward()) {
    const double share = static_cast<double>(target - gap.lower.bits) / static_cast<double>(width);
    Blender blender(problem, blend, load_of(problem, gap.upper), share);
    for (int row = 0; row < problem.rows.count(); ++row) {
      blender.blend_row(row);
    }
  }
  return blend;
}

Moves cheap_moves(const Problem& problem, const Gap& gap, const Load& load, double allowance,
                  Bits wanted, int least_copies) {
  const std::vector<int> open_options = count_open_options(gap, load, problem.rows.size, allowance);
  Moves moves;
  Bits copies = 0;
  Bits largest_change = 1;
  for (int row = 0; row < load.width(); ++row) {
    for (int from = 0; open_options[row] > 0 && from < load.lines(); ++from) {
      for (int to = 0; load[from][row] > 0 && to < load.lines(); ++to) {
        if (to != from && gap.reduced[to][row] <= allowance) {
          const Bits change = problem.reward(to) - problem.reward(from);
          moves.list.push_back({.row = row,
                                .from = from,
                                .to = to,
                                .copies = load[from][row],
                                .bit_change = change,
                                .cost = gap.reduced[to][row]});
          copies += load[from][row];
          largest_change = std::max(largest_change, std::abs(change));
        }
      }
    }
  }
  const Bits enough = std::abs(wanted) + 4 * largest_change;
  const Bits kept = std::min(std::max<Bits>(enough, least_copies), kMostCopies);
  if (copies > kept) {
    keep_cheapest_copies(moves.list, static_cast<int>(kept));
  }
  moves.holds_cheapest = enough <= kMostCopies;
  return moves;
}

}  // namespace pairload
