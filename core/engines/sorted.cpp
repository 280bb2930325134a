#include "engines/sorted.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace pairload {
namespace {

// Pairs that try all options together. More leave the fastest cache, and fewer add loops.
constexpr int kBlock = 512;

// The costs of each column with the row that is `shift` places weaker.
PAIRLOAD_VECTORISED
PairCosts pair_costs(const Problem& problem, int member, int shift) {
  const TraitArrays& rows = problem.rows.of(member);
  const TraitArrays& columns = problem.columns.of(member);
  const double row_share = problem.rule.scheme.first_is_fixed ? 0.0 : 1.0;
  const double column_share = problem.rule.scheme.second_is_fixed ? 0.0 : 1.0;
  const int pairs = std::max(problem.rows.count() - shift, 0);
  PairCosts costs{.weight = std::vector<double>(pairs), .reach = std::vector<double>(pairs)};
  for (int pair = 0; pair < pairs; ++pair) {
    costs.weight[pair] =
        row_share * weight(rows.gain[pair + shift]) + column_share * weight(columns.gain[pair]);
  }
  for (int pair = 0; pair < pairs; ++pair) {
    costs.reach[pair] = std::min(reach(rows[pair + shift]), reach(columns[pair]));
  }
  return costs;
}

// Find each pair's best option and its profit. Of equally good options, the first wins.
PAIRLOAD_VECTORISED
void find_best_options(std::span<const PairCosts> costs, std::span<const Option> options,
                       const Prices& prices, std::span<int> best_option,
                       std::span<double> best_profit) {
  std::array<double, kBlock> profits;        // NOLINT(*-member-init): each block fills its own part
  std::array<std::int64_t, kBlock> choices;  // NOLINT(*-member-init): as wide as a profit
  const int pairs = length(costs[0].weight);
  for (int first = 0; first < pairs; first += kBlock) {
    const int count = std::min(kBlock, pairs - first);
    std::fill_n(profits.begin(), count, 0.0);
    std::fill_n(choices.begin(), count, kSilence);
    for (int option = 1; option < length(options); ++option) {
      const PairCosts& own = costs[costs.size() > 1 ? options[option].member : 0];
      const double* weights = own.weight.data() + first;
      const double* reaches = own.reach.data() + first;
      const double need = options[option].need;
      const double earned = prices.earned[option];
      for (int pair = 0; pair < count; ++pair) {
        const double if_allowed = earned - need * weights[pair];
        const double profit = need <= reaches[pair] ? if_allowed : 0.0;
        const double known = profits[pair];
        const std::int64_t known_choice = choices[pair];
        choices[pair] = profit > known ? option : known_choice;
        profits[pair] = profit > known ? profit : known;
      }
    }
    for (int pair = 0; pair < count; ++pair) {
      best_option[first + pair] = static_cast<int>(choices[pair]);
      best_profit[first + pair] = profits[pair];
    }
  }
}

}  // namespace

SortedEngine::SortedEngine(std::shared_ptr<const Problem> aligned)
    : Engine(std::move(aligned)), option_(problem().rows.count()), profit_(problem().rows.count()) {
  for (int member = 0; member < length(problem().rows.members); ++member) {
    costs_.push_back(pair_costs(problem(), member, 0));
  }
}

inline void SortedEngine::add_pair(PointBuilder& point, int pair, int option, int size) const {
  const Option& chosen = problem().rule.options[option];
  const PairCosts& own = costs_[costs_.size() > 1 ? chosen.member : 0];
  point.add({.row = pair, .column = pair, .option = option, .size = size},
            chosen.need * own.weight[pair]);
}

Point SortedEngine::settle(const Prices& prices, Watch& watch) {
  watch.poll();
  find_best_options(costs_, problem().rule.options, prices, option_, profit_);
  PointBuilder point(problem(), length(option_));
  for (int pair = 0; pair < length(option_); ++pair) {
    if (option_[pair] != kSilence) {
      add_pair(point, pair, option_[pair], problem().rows.size[pair]);
    }
  }
  return point.finish();
}

// From the weakest pair up, a column's potential is what the next row would gain by having it.
Potentials SortedEngine::potentials(const Prices& prices) const {
  const int pairs = length(profit_);
  Potentials found{.rows = profit_, .columns = std::vector<double>(pairs)};
  if (!problem().rule.pairs_freely) {
    return found;
  }
  const std::array with_next_row{pair_costs(problem(), 0, 1)};
  std::vector<int> unused(pairs);
  find_best_options(with_next_row, problem().rule.options, prices, unused, found.columns);
  for (int pair = pairs - 2; pair >= 0; --pair) {
    const double gained = found.columns[pair] - profit_[pair + 1];
    found.columns[pair] = std::max(found.columns[pair + 1] + gained, 0.0);
    found.rows[pair] = std::max(profit_[pair] - found.columns[pair], 0.0);
  }
  return found;
}

std::optional<Point> SortedEngine::pair(const Load& load, const Prices& /*prices*/,
                                        double /*slack*/, Watch& /*watch*/) const {
  PointBuilder point(problem(), load.width());
  for (int option = 1; option < load.lines(); ++option) {
    const auto sizes = load[option];
    for (int pair = 0; pair < length(sizes); ++pair) {
      if (sizes[pair] > 0) {
        add_pair(point, pair, option, sizes[pair]);
      }
    }
  }
  return point.finish();
}

double SortedEngine::highest_power(Watch& /*watch*/) const {
  double heaviest = 0.0;
  for (const PairCosts& own : costs_) {
    heaviest = std::max(heaviest, std::ranges::max(own.weight));
  }
  // Twice that, since the heaviest row and the heaviest column may lie in different pairs.
  return 2 * heaviest * std::ranges::max(problem().rule.options, {}, &Option::need).need;
}

}  // namespace pairload
