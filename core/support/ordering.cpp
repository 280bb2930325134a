#include "support/ordering.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <functional>
#include <numeric>

#include "support/numbers.hpp"

namespace pairload {
namespace {

// Sorting is a third of a solve on the sorted engine. Gains are spread smoothly over their
// logarithm, and so over their bit patterns, on which buckets take a quarter of std::sort's time.

constexpr int kFewItems = 24;  // for so few, insertion is quicker than another round of buckets

struct Item {
  std::uint64_t key;
  int index;
};

// An integer that sorts as the value does.
std::uint64_t key_of(double value) {
  constexpr std::uint64_t kSign = std::uint64_t{1} << 63U;
  const auto pattern = std::bit_cast<std::uint64_t>(value + 0.0);  // which turns -0 into 0
  return (pattern & kSign) != 0 ? ~pattern : pattern | kSign;
}

void sort_by_insertion(std::span<Item> items) {
  for (int next = 1; next < length(items); ++next) {
    const Item item = items[next];
    int place = next;
    for (; place > 0 && items[place - 1].key > item.key; --place) {
      items[place] = items[place - 1];
    }
    items[place] = item;
  }
}

// Afterwards each item is within kFewItems of its place. `spare` is as long as `items`.
void spread_over_buckets(std::span<Item> items, std::span<Item> spare) {
  if (length(items) <= kFewItems) {
    return;
  }
  std::uint64_t least = items[0].key;
  std::uint64_t most = least;
  for (const Item& item : items) {
    least = std::min(least, item.key);
    most = std::max(most, item.key);
  }
  if (least == most) {
    return;
  }
  const auto range_digits = static_cast<int>(std::bit_width(most - least));
  const auto bucket_digits = static_cast<int>(std::bit_width(items.size())) + 1;
  const auto shift = static_cast<unsigned>(std::max(range_digits - bucket_digits, 0));

  std::vector<int> next(((most - least) >> shift) + 1);
  for (const Item& item : items) {
    ++next[(item.key - least) >> shift];
  }
  std::exclusive_scan(next.begin(), next.end(), next.begin(), 0);
  for (const Item& item : items) {
    spare[next[(item.key - least) >> shift]++] = item;
  }
  std::ranges::copy(spare, items.begin());

  int start = 0;
  for (const int end : next) {
    if (end - start > kFewItems) {
      spread_over_buckets(items.subspan(start, end - start), spare.first(end - start));
    }
    start = end;
  }
}

std::vector<int> order_by(std::span<const double> values, double sign) {
  std::vector<Item> items(values.size());
  std::vector<Item> spare(values.size());
  for (int index = 0; index < length(values); ++index) {
    items[index] = {.key = key_of(sign * values[index]), .index = index};
  }
  spread_over_buckets(items, spare);
  sort_by_insertion(items);
  std::vector<int> order(values.size());
  std::ranges::transform(items, order.begin(), &Item::index);
  return order;
}

}  // namespace

std::vector<int> identity_order(int count) {
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

std::vector<int> rising_order(std::span<const double> values) {
  return std::ranges::is_sorted(values) ? identity_order(length(values)) : order_by(values, 1.0);
}

std::vector<int> falling_order(std::span<const double> values) {
  const bool is_falling = std::ranges::is_sorted(values, std::greater{});
  return is_falling ? identity_order(length(values)) : order_by(values, -1.0);
}

std::vector<int> mixed_order(int count) {
  constexpr double kGoldenRatio = 0.618;
  int step = static_cast<int>(kGoldenRatio * count) + 1;
  while (count > 0 && std::gcd(step, count) > 1) {
    ++step;
  }
  std::vector<int> order(count);
  int next = 0;
  for (int& index : order) {
    index = next;
    next += next + step < count ? step : step - count;
  }
  return order;
}

}  // namespace pairload
