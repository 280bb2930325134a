// Which columns a row gets edges to, once its best is known: a window around that one.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "support/numbers.hpp"

namespace pairload {

// Call `visit(place)` for some of `count` places, ever further from the `anchor` and beyond a
// window of this `width`. The distances differ with the `turn`. Edges to such columns let a search
// get past a run of columns whose rows a mask pins down.
template <class Visit>
void visit_far(int anchor, int count, int width, int turn, Visit visit) {
  constexpr double kGrowth = 3.0;  // in the distance; less lists more columns
  // The share of all places that they reach over. With less, a nearly saturated mask takes many
  // times as long, and more gains nothing.
  constexpr double kReach = 0.3;
  constexpr double kGoldenRatio = 0.618;
  const double phase = turn * kGoldenRatio - std::floor(turn * kGoldenRatio);
  double distance = width * (1 + (kGrowth - 1) * phase) + 1;
  while (distance < kReach * count) {
    const int whole = static_cast<int>(distance);
    if (anchor >= whole) {
      visit(anchor - whole);
    }
    if (anchor + whole < count) {
      visit(anchor + whole);
    }
    distance *= kGrowth;
  }
}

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

  // Note that so many subcarriers want the anchor most.
  void claim(int anchor, int size) { crowd_[anchor] += size; }

 private:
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
