// Which columns a row gets edges to, once its best is known: a window around that one.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "support/numbers.hpp"

namespace pairload {

// Columns in an order in which the good ones for a row lie together.
class Windows {
 public:
  // `sizes` are the columns', in that order. A window has `width` columns on each side.
  Windows(std::vector<int> sizes, int width)
      : ends_(std::move(sizes)), crowd_(ends_.size()), width_(width) {
    std::inclusive_scan(ends_.begin(), ends_.end(), ends_.begin());
  }

  // Call `visit(place)` for the `anchor` and its neighbours, for a row of this `size`. It skips
  // those that earlier rows will want: where many columns tie, all rows have the same anchor, and
  // so they spread out over the ties.
  template <class Visit>
  void visit_near(int anchor, int size, Visit visit) const {
    const int start = anchor > 0 ? ends_[anchor - 1] : 0;
    const int end = ends_[anchor];
    const int ahead = crowd_[anchor];
    if (start + ahead + size <= end) {
      visit_range(anchor - width_, anchor + width_, visit);
      return;
    }
    const int below_last = std::min(holder(end - ahead - 1) + width_, anchor - 1);
    const int above_first = std::max(holder(start + ahead) - width_, anchor + 1);
    visit_range(holder(end - ahead - size) - width_, below_last, visit);
    visit(anchor);
    visit_range(above_first, holder(start + ahead + size - 1) + width_, visit);
  }

  // The same for columns ever further from the anchor, at other distances for each `turn`. They
  // let a search get past a run of columns whose rows a mask pins down.
  template <class Visit>
  void visit_far(int anchor, int turn, Visit visit) const {
    constexpr double kGoldenRatio = 0.618;
    const double phase = turn * kGoldenRatio - std::floor(turn * kGoldenRatio);
    double distance = width_ * (1 + (kFarGrowth - 1) * phase) + 1;
    while (distance < kFarReach * length(ends_)) {
      const int whole = static_cast<int>(distance);
      visit_range(anchor - whole, anchor - whole, visit);
      visit_range(anchor + whole, anchor + whole, visit);
      distance *= kFarGrowth;
    }
  }

  // Note that so many subcarriers want the anchor most.
  void claim(int anchor, int size) { crowd_[anchor] += size; }

 private:
  static constexpr double kFarGrowth = 3.0;  // in the distance; less lists more columns
  // Far columns reach over this share of all. With less, a nearly saturated mask takes many times
  // as long, and more gains nothing.
  static constexpr double kFarReach = 0.3;

  template <class Visit>
  void visit_range(int first, int last, Visit& visit) const {
    last = std::min(last, length(ends_) - 1);
    for (int place = std::max(first, 0); place <= last; ++place) {
      visit(place);
    }
  }

  // The column that holds the subcarrier at this position, or the nearest.
  [[nodiscard]] int holder(int subcarrier) const {
    const auto found = std::ranges::upper_bound(ends_, subcarrier);
    return std::min(static_cast<int>(found - ends_.begin()), length(ends_) - 1);
  }

  std::vector<int> ends_;   // [place]: the subcarriers up to and including that column
  std::vector<int> crowd_;  // [place]: the subcarriers that want it most
  int width_;
};

}  // namespace pairload
