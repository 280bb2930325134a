#include "check/cheapest.hpp"

#include <algorithm>
#include <array>

#include "support/ordering.hpp"

namespace pairload {
namespace {

// Columns that are ruled out together. More are quicker to bound, but less tightly.
constexpr int kBlock = 16;

constexpr int kRowsPerPoll = 64;

// Make `values` rise along `order`, as they mostly do already.
void reorder(std::vector<int>& order, std::span<const double> values) {
  if (order.empty() || !std::ranges::is_sorted(order, {}, [&](int at) { return values[at]; })) {
    order = rising_order(values);
  }
}

}  // namespace

void LowestLines::clear() {
  pieces_.clear();
  last_ = 0;
}

void LowestLines::add(double height, double slope) {
  double crossing = kInfinity;
  while (!pieces_.empty() && height < pieces_.back().height) {
    crossing = (pieces_.back().height - height) / (slope - pieces_.back().slope);
    if (crossing < pieces_.back().until) {
      break;
    }
    pieces_.pop_back();
    crossing = kInfinity;
  }
  if (height < (pieces_.empty() ? kInfinity : pieces_.back().height)) {
    pieces_.push_back({.height = height, .slope = slope, .until = crossing});
  }
}

// Gallop from the last piece found to a range that holds the factor, and then bisect.
double LowestLines::at(double factor) {
  const int count = length(pieces_);
  if (count == 0) {
    return kInfinity;
  }
  int low = std::min(last_, count - 1);
  int high = low + 1;
  for (int stride = 1; pieces_[low].until < factor; stride *= 2) {
    high = low;
    low = std::max(low - stride, 0);
  }
  for (int stride = 1; high < count && pieces_[high].until >= factor; stride *= 2) {
    low = high;
    high = std::min(high + stride, count);
  }
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    (pieces_[middle].until >= factor ? low : high) = middle;
  }
  last_ = low;
  return pieces_[low].height + factor * pieces_[low].slope;
}

CheapestPaths::CheapestPaths(const Problem& problem, const Potentials& potentials, Watch& watch)
    : problem_(problem), potentials_(potentials), watch_(watch), costs_(problem.rows.count()) {}

std::span<const double> CheapestPaths::over_all_columns(int option, double worth) {
  watch_.poll();
  if (!problem_.rule.pairs_freely) {
    return on_own_column(option);
  }
  if (problem_.rule.form == Form::kSum) {
    by_minimum(option);
  } else if (problem_.rule.form == Form::kOther || !by_envelope(option)) {
    by_scanning(option, worth);
  }
  return costs_;
}

std::span<const double> CheapestPaths::on_own_column(int option) {
  problem_.fill_own_terms(Side::kRows, option, costs_);
  if (problem_.rule.pairs_freely) {  // else the second hop is perfect, and costs nothing
    columns_.own.resize(costs_.size());
    problem_.fill_own_terms(Side::kColumns, option, columns_.own);
    std::ranges::transform(costs_, columns_.own, costs_.begin(), std::plus{});
  }
  return costs_;
}

// Where costs are a sum, all rows have the same best column.
void CheapestPaths::by_minimum(int option) {
  columns_.own.resize(problem_.columns.count());
  problem_.fill_own_terms(Side::kColumns, option, columns_.own);
  std::ranges::transform(columns_.own, potentials_.columns, columns_.own.begin(), std::plus{});
  const double lowest = least_of(columns_.own);
  problem_.fill_own_terms(Side::kRows, option, costs_);
  for (double& cost : costs_) {
    cost += lowest;
  }
}

// Put the columns in order of slope, and empty the envelope. Returns whether a row may always use
// the first so many of them.
bool CheapestPaths::arrange_columns(int option) {
  problem_.fill_terms(Side::kColumns, option, columns_);
  for (int column = 0; column < problem_.columns.count(); ++column) {
    if (columns_.own[column] == kInfinity) {
      columns_.factor[column] = columns_.demand[column] = kInfinity;
    }
  }
  reorder(columns_by_slope_, columns_.factor);
  envelope_.clear();
  added_ = 0;
  const bool is_nested = std::ranges::is_sorted(
      columns_by_slope_, {}, [&](int column) { return columns_.demand[column]; });
  const bool serves_all_options = is_nested && problem_.rule.scheme.first_is_fixed;
  arranged_member_ = serves_all_options ? problem_.rule.options[option].member : kNone;
  return is_nested;
}

// Each column is a line in the row's factor, and a row may use those up to some slope. So the
// envelope grows by rising slope, while rows are served by falling demand. Returns false if the
// columns have no such order.
bool CheapestPaths::by_envelope(int option) {
  if (arranged_member_ != problem_.rule.options[option].member && !arrange_columns(option)) {
    return false;
  }
  problem_.fill_terms(Side::kRows, option, rows_);
  reorder(rows_by_demand_, rows_.demand);
  const auto may_use = [&](int row, int rank) {
    return rows_.demand[row] <= -columns_.demand[columns_by_slope_[rank]];
  };
  for (int rank = length(costs_) - 1; rank >= 0; --rank) {
    const int row = rows_by_demand_[rank];
    if (rows_.own[row] == kInfinity) {
      costs_[row] = kInfinity;
      continue;
    }
    if (added_ > 0 && !may_use(row, added_ - 1)) {  // the envelope is the last option's
      envelope_.clear();
      added_ = 0;
    }
    for (; added_ < length(columns_by_slope_) && may_use(row, added_); ++added_) {
      const int column = columns_by_slope_[added_];
      envelope_.add(columns_.own[column] + potentials_.columns[column], columns_.factor[column]);
    }
    costs_[row] = rows_.own[row] + envelope_.at(rows_.factor[row]);
  }
  return true;
}

// Try every block of columns that could matter. The entries of a table are bounded only by zero.
void CheapestPaths::by_scanning(int option, double worth) {
  if (!best_of_blocks_) {
    best_of_blocks_ = problem_.columns.best_of_blocks(kBlock);
  }
  const auto potentials_in = [&](int block) {
    const int first = block * kBlock;
    const int count = std::min(kBlock, problem_.columns.count() - first);
    return std::span(potentials_.columns).subspan(first, count);
  };
  std::vector<double> lowest(best_of_blocks_->count());
  for (int block = 0; block < length(lowest); ++block) {
    lowest[block] = least_of(potentials_in(block));
  }

  std::vector<double> bounds(lowest.size());
  std::array<double, kBlock> room{};
  for (int row = 0; row < length(costs_); ++row) {
    if (row % kRowsPerPoll == 0) {
      watch_.poll();
    }
    if (!problem_.rule.has_table()) {
      problem_.fill_powers(row, option, *best_of_blocks_, 0, bounds);
    }
    double least = kInfinity;
    for (int block = 0; block < length(bounds); ++block) {
      double cost = bounds[block] + lowest[block];
      if (cost + potentials_.rows[row] <= worth && cost < least) {
        const auto potentials = potentials_in(block);
        const auto costs = std::span(room).first(potentials.size());
        problem_.fill_powers(row, option, problem_.columns, block * kBlock, costs);
        std::ranges::transform(costs, potentials, costs.begin(), std::plus{});
        cost = least_of(costs);
      }
      least = std::min(least, cost);
    }
    costs_[row] = least;
  }
}

}  // namespace pairload
