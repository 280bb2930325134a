// A priority queue that can be emptied and looked through, unlike std::priority_queue.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "support/numbers.hpp"

namespace pairload {

// The item with the least key comes first.
template <class Item>
class Heap {
 public:
  struct Entry {
    double key;
    Item item;
  };

  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] int size() const { return length(entries_); }
  [[nodiscard]] double least_key() const { return empty() ? kInfinity : entries_.front().key; }
  void clear() { entries_.clear(); }

  void push(double key, const Item& item) {
    entries_.push_back({.key = key, .item = item});
    std::ranges::push_heap(entries_, std::greater{}, &Entry::key);
  }

  Entry pop() {
    std::ranges::pop_heap(entries_, std::greater{}, &Entry::key);
    const Entry first = entries_.back();
    entries_.pop_back();
    return first;
  }

 private:
  std::vector<Entry> entries_;
};

}  // namespace pairload
