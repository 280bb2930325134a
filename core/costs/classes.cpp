#include "costs/classes.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace pairload {
namespace {

template <class T>
std::vector<T> gather(const Strided<T>& values, std::span<const int> chosen) {
  if (values.stride == 0 && (chosen.empty() || chosen.back() != kNone)) {
    return std::vector<T>(chosen.size(), values[0]);
  }
  std::vector<T> gathered(chosen.size());
  for (int place = 0; place < length(chosen) && chosen[place] != kNone; ++place) {
    gathered[place] = values[chosen[place]];
  }
  return gathered;
}

template <class T>
Strided<T> view_of(const std::vector<T>& values) {
  return {.first = values.empty() ? nullptr : values.data(), .stride = 1};
}

std::vector<double> highest_of_blocks(std::span<const double> values, int width) {
  std::vector<double> highest;
  for (int first = 0; first < length(values); first += width) {
    const auto block = values.subspan(first, std::min(width, length(values) - first));
    highest.push_back(std::ranges::max(block));
  }
  return highest;
}

}  // namespace

Classes Classes::gathered(const HopView& hop, std::span<const int> chosen, std::vector<int> sizes) {
  Classes classes;
  classes.size = std::move(sizes);
  classes.subcarriers_ = std::reduce(classes.size.begin(), classes.size.end());
  for (const TraitsView& member : hop.members) {
    classes.members.push_back({.gain = gather(member.gain, chosen),
                               .direct = gather(member.direct, chosen),
                               .limit = gather(member.limit, chosen)});
  }
  if (hop.table_index.first != nullptr) {
    classes.table_index = gather(hop.table_index, chosen);
  }
  return classes;
}

HopView Classes::view() const {
  HopView hop{.count = count(), .members = {}, .table_index = view_of(table_index)};
  for (const TraitArrays& member : members) {
    hop.members.push_back({.gain = view_of(member.gain),
                           .direct = view_of(member.direct),
                           .limit = view_of(member.limit)});
  }
  return hop;
}

Classes Classes::thinned(int stride) const {
  std::vector<int> chosen;
  std::vector<int> sizes;
  chosen.reserve(count() / stride + 1);
  sizes.reserve(count() / stride + 1);
  int index = -1;
  int end = 0;  // of that class
  for (int pick = stride / 2; pick < subcarriers_;) {
    // Classes are mostly single, and those before the pick are then skipped at once.
    if (subcarriers_ == count()) {
      index = pick;
      end = pick + 1;
    }
    while (end <= pick) {
      end += size[++index];
    }
    const int picks = end == pick + 1 ? 1 : (end - pick + stride - 1) / stride;
    chosen.push_back(index);
    sizes.push_back(picks);
    pick += picks * stride;
  }
  return gathered(view(), chosen, std::move(sizes));
}

Classes Classes::best_of_blocks(int width) const {
  Classes blocks;
  blocks.size.assign((count() + width - 1) / width, 1);
  blocks.subcarriers_ = blocks.count();
  for (const TraitArrays& member : members) {
    blocks.members.push_back({.gain = highest_of_blocks(member.gain, width),
                              .direct = highest_of_blocks(member.direct, width),
                              .limit = highest_of_blocks(member.limit, width)});
  }
  return blocks;
}

}  // namespace pairload
