// A convex polygon that can be cut down by half-planes.
#pragma once

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "support/numbers.hpp"

namespace pairload {

using Vector2 = std::array<double, 2>;

class Polygon {
 public:
  // The square from −1 to 1.
  Polygon() : corners_{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}} {}

  // Keep the points at which offset + slope·point is not negative.
  void cut(double offset, const Vector2& slope) {
    const auto value_at = [&](const Vector2& at) {
      return offset + slope[0] * at[0] + slope[1] * at[1];
    };
    std::vector<Vector2> kept;
    for (int index = 0; index < length(corners_); ++index) {
      const Vector2& from = corners_[index];
      const Vector2& to = corners_[(index + 1) % length(corners_)];
      if (value_at(from) >= 0) {
        kept.push_back(from);
      }
      if ((value_at(from) >= 0) != (value_at(to) >= 0)) {
        const double share = value_at(from) / (value_at(from) - value_at(to));
        kept.push_back({from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])});
      }
    }
    corners_ = std::move(kept);
  }

  // Whether it still reaches either side of the square along this axis.
  [[nodiscard]] bool reaches_side(int axis) const {
    return std::ranges::any_of(corners_,
                               [&](const Vector2& at) { return at[axis] * at[axis] >= 1; });
  }

  // There is none if it has no area.
  [[nodiscard]] std::optional<Vector2> centre_of_gravity() const {
    double area = 0.0;
    Vector2 moment{};
    for (int index = 2; index < length(corners_); ++index) {
      const Vector2& first = corners_[0];
      const Vector2& second = corners_[index - 1];
      const Vector2& third = corners_[index];
      const double own = (second[0] - first[0]) * (third[1] - first[1]) -
                         (third[0] - first[0]) * (second[1] - first[1]);
      area += own;
      moment[0] += own * (first[0] + second[0] + third[0]) / 3;
      moment[1] += own * (first[1] + second[1] + third[1]) / 3;
    }
    return area > 0 ? std::optional(Vector2{moment[0] / area, moment[1] / area}) : std::nullopt;
  }

 private:
  std::vector<Vector2> corners_;  // anticlockwise
};

}  // namespace pairload
