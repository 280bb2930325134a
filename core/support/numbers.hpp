// The number types of the core, and a sum that keeps its digits.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <iterator>
#include <limits>
#include <span>

// Marks a loop that pays for wider vector instructions. Where the toolchain can, it is built twice,
// and the processor's features choose at run time. Both round alike, so answers do not differ.
#ifdef PAIRLOAD_HAS_CLONES
#define PAIRLOAD_VECTORISED __attribute__((target_clones("avx2", "default"), flatten))
#else
#define PAIRLOAD_VECTORISED
#endif

namespace pairload {

// Bits, counted in steps: the largest unit that divides every option's reward.
using Bits = std::int64_t;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Stands for no index.
inline constexpr int kNone = -1;

// The length of a container, as an index. The package's limits keep every length within range.
template <class Container>
int length(const Container& container) {
  return static_cast<int>(std::size(container));
}

// The least of some values; infinite if there are none. Four running minima hide each other's
// delay.
inline double least_of(std::span<const double> values) {
  std::array least{kInfinity, kInfinity, kInfinity, kInfinity};
  std::size_t next = 0;
  for (; next + least.size() <= values.size(); next += least.size()) {
    for (std::size_t lane = 0; lane < least.size(); ++lane) {
      least[lane] = std::min(least[lane], values[next + lane]);
    }
  }
  for (; next < values.size(); ++next) {
    least[0] = std::min(least[0], values[next]);
  }
  return std::min({least[0], least[1], least[2], least[3]});
}

// A sum that also adds up what rounding takes from it (Knuth's 2Sum).
class ExactSum {
 public:
  void add(double term) {
    const double sum = sum_ + term;
    const double taken = sum - sum_;
    lost_ += (sum_ - (sum - taken)) + (term - taken);
    sum_ = sum;
  }

  [[nodiscard]] double value() const { return sum_ + lost_; }

 private:
  double sum_ = 0.0;
  double lost_ = 0.0;
};

}  // namespace pairload
