#include "check/check.hpp"

#include <algorithm>
#include <cmath>

#include "check/cheapest.hpp"

namespace pairload {
namespace {

// For each path, a proof may be off by this share of the most that an option earns. Less would fail
// sound proofs on very wide links, whose potentials gather rounding; more would pass small faults.
constexpr double kProofTolerance = 2e-13;
constexpr double kSumTolerance = 1e-13;

void clip(std::vector<double>& potentials) {
  for (double& potential : potentials) {
    potential = potential > 0 && potential < kInfinity ? potential : 0.0;
  }
}

// Raise each row's `profits` to what an option earns at these costs.
PAIRLOAD_VECTORISED
void raise_profits(std::span<double> profits, double earned, std::span<const double> costs) {
  for (std::size_t row = 0; row < profits.size(); ++row) {
    const double known = profits[row];
    profits[row] = std::max(known, earned - costs[row]);
  }
}

void add_potentials(ExactSum& sum, const Classes& classes, std::span<const double> potentials) {
  for (int index = 0; index < classes.count(); ++index) {
    sum.add(classes.size[index] * potentials[index]);
  }
}

}  // namespace

bool check_proof(const Problem& problem, const Prices& prices, double profit, int loaded,
                 Potentials& potentials, Watch& watch) {
  clip(potentials.rows);
  clip(potentials.columns);
  CheapestPaths cheapest(problem, potentials, watch);
  for (int option = 1; option < problem.options(); ++option) {
    const double earned = prices.earned[option];
    raise_profits(potentials.rows, earned, cheapest.over_all_columns(option, earned));
  }
  ExactSum surplus;
  surplus.add(-profit);
  add_potentials(surplus, problem.rows, potentials.rows);
  add_potentials(surplus, problem.columns, potentials.columns);
  return std::abs(surplus.value()) <= kProofTolerance * prices.top * (1 + loaded);
}

bool check_proof(const Problem& problem, const Totals& point, Potentials& potentials,
                 Watch& watch) {
  const double profit = point.price * static_cast<double>(point.bits) - point.power;
  return check_proof(problem, Prices(problem.rule, point.price), profit, point.loaded, potentials,
                     watch);
}

bool is_valid(const Problem& problem, const Point& point) {
  std::vector<int> rows_left = problem.rows.size;
  std::vector<int> columns_left = problem.columns.size;
  Bits bits = 0;
  ExactSum power;
  for (const Path& path : point.paths) {
    rows_left[path.row] -= path.size;
    columns_left[path.column] -= path.size;
    if (std::min(rows_left[path.row], columns_left[path.column]) < 0) {
      return false;
    }
    bits += path.size * problem.reward(path.option);
    power.add(path.size * problem.power(path.row, path.column, path.option));
  }
  return bits == point.bits && std::abs(power.value() - point.power) <= kSumTolerance * point.power;
}

Grid<double> reduced_costs(const Problem& problem, const Prices& prices,
                           const Potentials& potentials, Watch& watch) {
  Grid<double> reduced(problem.options(), problem.rows.count());
  const std::span<double> best = reduced[kSilence];  // what silence lacks is the best profit
  CheapestPaths cheapest(problem, potentials, watch);
  for (int option = 1; option < problem.options(); ++option) {
    const double earned = prices.earned[option];
    // Where best pairs with best, a row need only try its own column, which gives a higher bound.
    const auto costs = problem.rule.is_aligned
                           ? cheapest.on_own_column(option)
                           : cheapest.over_all_columns(option, earned + prices.step);
    raise_profits(best, earned, costs);
    std::ranges::copy(costs, reduced[option].begin());
  }
  for (int option = 1; option < problem.options(); ++option) {
    const double earned = prices.earned[option];
    const std::span<double> costs = reduced[option];
    for (std::size_t row = 0; row < costs.size(); ++row) {
      costs[row] = best[row] - (earned - costs[row]);
    }
  }
  return reduced;
}

}  // namespace pairload
