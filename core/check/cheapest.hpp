// For the check: the least that each row would pay for an option, in power and in its column's
// potential. Each form of costs has its own way to avoid trying every path.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "costs/point.hpp"
#include "support/watch.hpp"

namespace pairload {

// The lower envelope of lines that come by rising slope.
class LowestLines {
 public:
  void clear();
  void add(double height, double slope);

  // The value of the lowest line. It is quickest for a factor near the last one.
  double at(double factor);

 private:
  struct Piece {
    double height;
    double slope;
    double until;  // it is the lowest from this factor down to the next piece's
  };

  std::vector<Piece> pieces_;
  int last_ = 0;
};

// What a method returns holds until the next call.
class CheapestPaths {
 public:
  CheapestPaths(const Problem& problem, const Potentials& potentials, Watch& watch);

  // [row]. Where that and the row's potential sum to more than `worth`, it may be a lower bound
  // that does so too.
  std::span<const double> over_all_columns(int option, double worth);

  // [row]: the power on the column of its own number, for costs that are a sum.
  std::span<const double> on_own_column(int option);

 private:
  void by_minimum(int option);
  bool by_envelope(int option);
  bool arrange_columns(int option);
  void by_scanning(int option, double worth);

  const Problem& problem_;
  const Potentials& potentials_;
  Watch& watch_;
  std::vector<double> costs_;
  TermArrays rows_;
  TermArrays columns_;

  std::vector<int> rows_by_demand_;
  std::vector<int> columns_by_slope_;
  int arranged_member_ = kNone;  // whose columns those are, if they serve all its options
  LowestLines envelope_;
  int added_ = 0;  // columns in it

  std::optional<Classes> best_of_blocks_;
};

}  // namespace pairload
