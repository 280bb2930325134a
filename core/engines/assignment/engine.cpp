#include "engines/assignment/engine.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pairload {
namespace {

constexpr int kFewClasses = 12;  // for so few, a coarser level saves less than it costs

// Up to this relative change in prices, over N, the last matching is the better start. Each row
// that changes its option takes a long search, so beyond it the coarser level is.
constexpr double kNearPrice = 100.0;

double relative_change(const Prices& first, const Prices& second) {
  double change = 0.0;
  for (int option = 1; option < length(first.earned); ++option) {
    change = std::max(change, std::abs(first.earned[option] - second.earned[option]));
  }
  return change / std::min(first.top, second.top);
}

// Optimise `assignment` from the problem of every `stride`-th subcarrier of `whole`, and so on.
void optimise_by_levels(Assignment& assignment, const Problem& whole, int stride,
                        const Prices& prices, Watch& watch) {
  if (whole.width() > kFewClasses * stride / 2) {
    const Problem coarse_problem = whole.thinned(stride);
    Assignment coarse(coarse_problem);
    optimise_by_levels(coarse, whole, 2 * stride, prices, watch);
    assignment.start_from(coarse, prices, watch);
  } else {
    assignment.start_afresh();
  }
  assignment.optimise(prices, watch);
}

}  // namespace

AssignmentEngine::AssignmentEngine(std::shared_ptr<const Problem> laid_out)
    : Engine(std::move(laid_out)), assignment_(problem()) {}

void AssignmentEngine::inherit(const Engine& coarse, Watch& watch) {
  const auto& coarse_engine = dynamic_cast<const AssignmentEngine&>(coarse);
  last_prices_ = coarse_engine.last_prices_;
  if (last_prices_) {
    assignment_.start_from(coarse_engine.assignment_, *last_prices_, watch);
  }
}

Point AssignmentEngine::settle(const Prices& prices, Watch& watch) {
  if (!settle_from_last(prices, watch)) {
    settle_from_coarser(prices, watch);
  }
  last_prices_ = prices;
  return assignment_.point();
}

// Returns false if the last prices are too far off to start from.
bool AssignmentEngine::settle_from_last(const Prices& prices, Watch& watch) {
  const std::optional<Prices> last = std::exchange(last_prices_, std::nullopt);
  if (!last) {
    return false;
  }
  if (last->earned == prices.earned) {
    assignment_.optimise(prices, watch);
    return true;
  }
  const int classes = problem().rows.count() + problem().columns.count();
  const bool is_near =
      relative_change(*last, prices) * std::min(problem().width(), classes) <= kNearPrice;
  return is_near && assignment_.try_to_optimise(prices, watch);
}

void AssignmentEngine::settle_from_coarser(const Prices& prices, Watch& watch) {
  if (std::max(problem().rows.count(), problem().columns.count()) > kFewClasses) {
    optimise_by_levels(assignment_, problem(), 2, prices, watch);
  } else {
    assignment_.start_afresh();
    assignment_.optimise(prices, watch);
  }
}

Potentials AssignmentEngine::potentials(const Prices& prices) const {
  return assignment_.potentials(prices);
}

// Solve a problem with one row for each row and option that has a load, from the settled matching.
// Silence costs those rows more than the slack, so one that takes it rules the load out.
std::optional<Point> AssignmentEngine::pair(const Load& load, const Prices& prices, double slack,
                                            Watch& watch) const {
  std::vector<int> parents;
  std::vector<int> options;
  std::vector<int> sizes;
  for (int row = 0; row < load.width(); ++row) {
    for (int option = 1; option < load.lines(); ++option) {
      if (load[option][row] > 0) {
        parents.push_back(row);
        options.push_back(option);
        sizes.push_back(load[option][row]);
      }
    }
  }
  if (parents.empty()) {
    return Point{};
  }
  const Problem split{.rule = problem().rule,
                      .rows = Classes::gathered(problem().rows.view(), parents, std::move(sizes)),
                      .columns = problem().columns};
  Assignment pairing(split, assignment_, parents, std::move(options));
  pairing.optimise(prices, watch, 2 * slack + 16 * prices.tolerance());

  Point point = pairing.point();
  int unpaired = split.rows.subcarriers();
  for (Path& path : point.paths) {
    unpaired -= path.size;
    path.row = parents[path.row];
  }
  return unpaired == 0 ? std::optional(std::move(point)) : std::nullopt;
}

double AssignmentEngine::highest_power(Watch& watch) const {
  return assignment_.highest_power(watch);
}

}  // namespace pairload
