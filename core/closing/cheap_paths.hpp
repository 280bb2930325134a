// The single paths that an integer programme must hold to close a gap.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "closing/gap.hpp"
#include "support/watch.hpp"

namespace pairload {

struct CheapPath {
  int row;
  int column;
  int option;
  double reduced;
};

// Those whose reduced cost is within `most[option][row]`, unless they are over `most_paths`.
inline std::optional<std::vector<CheapPath>> cheap_paths(const Problem& problem, const Gap& gap,
                                                         const Grid<double>& most, int most_paths,
                                                         Watch& watch) {
  std::vector<CheapPath> paths;
  std::vector<double> powers(problem.columns.count());
  for (int option = 1; option < problem.options(); ++option) {
    for (int row = 0; row < problem.rows.count(); ++row) {
      if (most[option][row] < 0) {
        continue;
      }
      watch.poll();
      problem.fill_powers(row, option, problem.columns, 0, powers);
      for (int column = 0; column < length(powers); ++column) {
        const double profit = gap.prices.earned[option] - powers[column];
        const double reduced = gap.potentials.rows[row] + gap.potentials.columns[column] - profit;
        if (reduced <= most[option][row]) {
          paths.push_back(
              {.row = row, .column = column, .option = option, .reduced = std::max(reduced, 0.0)});
        }
      }
      if (length(paths) > most_paths) {
        return std::nullopt;
      }
    }
  }
  return paths;
}

}  // namespace pairload
