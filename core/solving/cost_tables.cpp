#include "solving/cost_tables.hpp"

#include <array>

namespace pairload {
namespace {

// [subcarrier]: its class, found by handing out the classes' numbers as if they were potentials.
std::array<std::vector<double>, 2> classes_by_subcarrier(const Hops& hops, const Layout& layout) {
  const Problem& problem = *layout.problem();
  Potentials numbers;
  for (int row = 0; row < problem.rows.count(); ++row) {
    numbers.rows.push_back(row);
  }
  for (int column = 0; column < problem.columns.count(); ++column) {
    numbers.columns.push_back(column);
  }
  std::array found{std::vector<double>(hops.hop1.count), std::vector<double>(hops.hop2.count)};
  layout.write_potentials(numbers, 1.0, found[0], found[1]);
  return found;
}

double by_filling(const Problem& problem, int row, int column, int option) {
  std::vector<double> powers(problem.columns.count());
  problem.fill_powers(row, option, problem.columns, 0, powers);
  return powers[column];
}

double by_terms(const Problem& problem, int row, int column, int option) {
  TermArrays first;
  TermArrays second;
  problem.fill_terms(Side::kRows, option, first);
  problem.fill_terms(Side::kColumns, option, second);
  if (problem.rule.form == Form::kSum) {
    problem.fill_own_terms(Side::kRows, option, first.own);
  }
  const double own = first.own[row] + second.own[column];
  const bool is_allowed = own < kInfinity && first.demand[row] <= -second.demand[column];
  return is_allowed ? own + first.factor[row] * second.factor[column] : kInfinity;
}

double one_by_one(const Problem& problem, int row, int column, int option) {
  return problem.power(row, column, option);
}

}  // namespace

std::vector<Grid<double>> cost_tables(const Hops& hops) {
  const Layout layout(hops);
  const Problem& problem = *layout.problem();
  const auto [of_hop1, of_hop2] = classes_by_subcarrier(hops, layout);
  std::vector ways{one_by_one, by_filling};
  if (problem.rule.form != Form::kOther) {
    ways.push_back(by_terms);
  }

  std::vector<Grid<double>> tables;
  for (const auto power_of : ways) {
    Grid<double>& table =
        tables.emplace_back(problem.options() - 1, hops.hop1.count * hops.hop2.count);
    for (int path = 0; path < table.width(); ++path) {
      const auto first = static_cast<int>(of_hop1[path / hops.hop2.count]);
      const auto second = static_cast<int>(of_hop2[path % hops.hop2.count]);
      for (int option = 1; option < problem.options(); ++option) {
        table[option - 1][path] = layout.rows_are_hop2() ? power_of(problem, second, first, option)
                                                         : power_of(problem, first, second, option);
      }
    }
  }
  return tables;
}

}  // namespace pairload
