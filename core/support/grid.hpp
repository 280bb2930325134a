// A two-dimensional array, and a view of one that belongs to the caller.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace pairload {

// `grid[line][place]`, with each line in one piece.
template <class T>
class Grid {
 public:
  Grid() = default;
  Grid(int lines, int width, T value = T{})
      : lines_(lines), width_(width), cells_(static_cast<std::size_t>(lines) * width, value) {}

  [[nodiscard]] int lines() const { return lines_; }
  [[nodiscard]] int width() const { return width_; }
  std::span<T> cells() { return cells_; }
  [[nodiscard]] std::span<const T> cells() const { return cells_; }
  std::span<T> operator[](int line) { return cells().subspan(start(line), width_); }
  std::span<const T> operator[](int line) const { return cells().subspan(start(line), width_); }

 private:
  [[nodiscard]] std::size_t start(int line) const {
    return static_cast<std::size_t>(line) * width_;
  }

  int lines_ = 0;
  int width_ = 0;
  std::vector<T> cells_;
};

// Values that lie `stride` apart. A stride of zero repeats one value.
template <class T>
struct Strided {
  const T* first = nullptr;
  std::ptrdiff_t stride = 0;

  const T& operator[](int index) const { return first[index * stride]; }
};

}  // namespace pairload
