// The price search, which serves every engine and both goals.
//
// It keeps one point on each side of the goal and tries the slope of the chord between them. It
// ends when a dual bound meets a point, or when the chord finds nothing new. The two points are
// then neighbours on the convex hull of power against bits, and the gap between them is left to
// close. It runs first on ever finer samples of the subcarriers, each of which starts the next.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "costs/goal.hpp"
#include "engines/engine.hpp"

namespace pairload {

enum class Ending : std::uint8_t {
  kProven,     // the engine's dual bound proves the point on the goal's side
  kSaturated,  // the lower point carries the most bits that any power can
  kGap,        // the two points are neighbours, and the engine is settled at their chord's slope
  kNear,       // on a coarse level, the two points are close enough to give the next its price
  kAbandoned,  // after too many prices
};

// Where a search ended.
struct Bracket {
  std::optional<Point> lower;  // within the limit, or short of the target
  std::optional<Point> upper;  // the opposite
  Totals last;                 // at which the engine is settled
  Ending ending = Ending::kAbandoned;
  double elasticity = 1.0;  // d log(power or bits) / d log(price), as last measured
};

struct SearchResult {
  std::unique_ptr<Engine> engine;
  Bracket bracket;
};

SearchResult search_price(EngineKind kind, const std::shared_ptr<const Problem>& problem,
                          const Goal& goal, Watch& watch);

// Settle an engine at one price for all bits.
Point settle_at(Engine& engine, double price, Watch& watch);

// The price at which the two points are equally good.
double chord_slope(const Totals& lower, const Totals& upper);

// Whether `point` shows that the two are not neighbours on the hull.
bool is_below_chord(const Totals& point, const Totals& lower, const Totals& upper);

// Whether, at this price of a typical step, rounding may hide a saving on this power.
bool is_below_resolution(double power, double step_price);

}  // namespace pairload
