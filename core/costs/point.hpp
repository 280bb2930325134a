// Allocations among classes, and the prices and potentials that prove them.
//
// A price is in power per step of bits: the reciprocal of the paper's λ. The profit of a path is
// what its option earns, less its power.
#pragma once

#include <algorithm>
#include <vector>

#include "costs/problem.hpp"
#include "support/grid.hpp"
#include "support/numbers.hpp"

namespace pairload {

// A saving below this share of the most that an option earns is put down to rounding. Less would
// make engines chase noise, and more would blur the optimum.
inline constexpr double kRounding = 4e-15;

// What each option earns, in power.
struct Prices {
  std::vector<double> earned;  // [option]
  double top = 0.0;            // the highest of those
  double step = 0.0;           // about the difference between neighbouring modes

  // Any earnings, such as those of a price for each user.
  Prices(const Rule& rule, std::vector<double> earnings) : earned(std::move(earnings)) {
    top = std::ranges::max(earned);
    const auto top_reward = static_cast<double>(std::max<Bits>(rule.top_reward(), 1));
    step = top * static_cast<double>(rule.typical_step()) / top_reward;
  }

  // One price for every step of reward.
  Prices(const Rule& rule, double price) : Prices(rule, earnings_at(rule, price)) {}

  // The least saving that counts.
  [[nodiscard]] double tolerance() const { return kRounding * top; }

 private:
  static std::vector<double> earnings_at(const Rule& rule, double price) {
    std::vector<double> earnings(rule.options.size());
    std::ranges::transform(rule.options, earnings.begin(), [&](const Option& option) {
      return price * static_cast<double>(option.reward);
    });
    return earnings;
  }
};

// `size` equal paths.
struct Path {
  int row;
  int column;
  int option;
  int size;
};

// A place in the plane of power against bits.
struct Totals {
  Bits bits = 0;
  double power = 0.0;
  double price = 0.0;  // at which it was found
  int loaded = 0;      // how many subcarriers of each hop carry those bits
};

// An allocation. Silent subcarriers are left out.
struct Point : Totals {
  std::vector<Path> paths;
};

// Adds up an allocation, path by path.
class PointBuilder {
 public:
  PointBuilder(const Problem& problem, int expected_paths) : options_(problem.rule.options) {
    point_.paths.reserve(expected_paths);
  }

  void add(Path path, double power_of_each) {
    point_.paths.emplace_back() = path;  // unlike push_back, this keeps `path` in registers
    point_.bits += path.size * options_[path.option].reward;
    point_.loaded += path.size;
    power_.add(path.size * power_of_each);
  }

  Point finish() {
    point_.power = power_.value();
    return std::move(point_);
  }

 private:
  std::span<const Option> options_;
  Point point_;
  ExactSum power_;
};

// The dual variables, in power. For every path, its two sum to its profit or more.
struct Potentials {
  std::vector<double> rows;
  std::vector<double> columns;
};

// [option][row]: how many of each row's subcarriers take each option, silence included.
using Load = Grid<int>;

inline Load load_of(const Problem& problem, const Point& point) {
  Load load(problem.options(), problem.rows.count());
  std::ranges::copy(problem.rows.size, load[kSilence].begin());
  for (const Path& path : point.paths) {
    load[path.option][path.row] += path.size;
    load[kSilence][path.row] -= path.size;
  }
  return load;
}

}  // namespace pairload
