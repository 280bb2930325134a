#include "costs/classes.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace pairload {
namespace {

template <class T>
std::vector<T> gather(const Strided<T>& values, std::span<const int> chosen) {
  std::vector<T> gathered(chosen.size());
  for (int place = 0; place < length(chosen); ++place) {
    gathered[place] = chosen[place] == kNone ? T{} : values[chosen[place]];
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

int Classes::subcarriers() const { return std::reduce(size.begin(), size.end()); }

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
  int next_pick = stride / 2;
  int end = 0;
  for (int index = 0; index < count(); ++index) {
    end += size[index];
    if (next_pick < end) {
      const int picks = size[index] == 1 ? 1 : (end - next_pick + stride - 1) / stride;
      chosen.push_back(index);
      sizes.push_back(picks);
      next_pick += picks * stride;
    }
  }
  return gathered(view(), chosen, std::move(sizes));
}

Classes Classes::best_of_blocks(int width) const {
  Classes blocks;
  blocks.size.assign((count() + width - 1) / width, 1);
  for (const TraitArrays& member : members) {
    blocks.members.push_back({.gain = highest_of_blocks(member.gain, width),
                              .direct = highest_of_blocks(member.direct, width),
                              .limit = highest_of_blocks(member.limit, width)});
  }
  return blocks;
}

}  // namespace pairload
