// One hop of one problem. Equal subcarriers form a class with a size, so that ties cost nothing.
#pragma once

#include <span>
#include <vector>

#include "costs/physics.hpp"
#include "support/grid.hpp"

namespace pairload {

// The traits of many subcarriers, in arrays that belong to someone else.
struct TraitsView {
  Strided<double> gain;
  Strided<double> direct;
  Strided<double> limit;

  Traits operator[](int index) const {
    return {.gain = gain[index], .direct = direct[index], .limit = limit[index]};
  }
};

// A hop's subcarriers or classes, as each member sees them. A member is a user or a relay.
struct HopView {
  int count = 0;
  std::vector<TraitsView> members;    // one for each, or one that they all share
  Strided<std::int64_t> table_index;  // where a table gives the costs

  [[nodiscard]] const TraitsView& of(int member) const {
    return members[members.size() > 1 ? member : 0];
  }
};

// The traits of many classes, with an array for each, as vector instructions like them.
struct TraitArrays {
  std::vector<double> gain;
  std::vector<double> direct;
  std::vector<double> limit;

  Traits operator[](int index) const {
    return {.gain = gain[index], .direct = direct[index], .limit = limit[index]};
  }
};

class Classes {
 public:
  std::vector<int> size;
  std::vector<TraitArrays> members;       // one for each, or one that they all share
  std::vector<std::int64_t> table_index;  // empty where a formula gives the costs

  // Class i is a copy of `hop`'s entry `chosen[i]`, or null for kNone, which may only come last.
  static Classes gathered(const HopView& hop, std::span<const int> chosen, std::vector<int> sizes);

  [[nodiscard]] int count() const { return length(size); }
  [[nodiscard]] int subcarriers() const { return subcarriers_; }
  [[nodiscard]] const TraitArrays& of(int member) const {
    return members[members.size() > 1 ? member : 0];
  }
  [[nodiscard]] HopView view() const;

  // The classes of every `stride`-th subcarrier.
  [[nodiscard]] Classes thinned(int stride) const;

  // One class for each run of `width` classes, with the highest of each trait. Power falls as any
  // trait rises, so it bounds the power of the whole run from below.
  [[nodiscard]] Classes best_of_blocks(int width) const;

 private:
  int subcarriers_ = 0;
};

}  // namespace pairload
