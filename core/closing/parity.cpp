#include "closing/parity.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "check/check.hpp"
#include "support/polygon.hpp"

namespace pairload {
namespace {

// The box's first half-width, in a step's price over N, and its growth while it is too small. Far
// prices make a settle slow, and near ones make more of them.
constexpr double kFirstWidth = 8.0;
constexpr double kWidthGrowth = 3.0;

int odd_paths(const Problem& problem, const Point& point) {
  int count = 0;
  for (const Path& path : point.paths) {
    count += problem.reward(path.option) % 2 == 0 ? 0 : path.size;
  }
  return count;
}

// The allocations with the target's bits and at least `count` odd paths; or at most that many, if
// the sign is negative.
struct Branch {
  int count;
  int sign;
};

// A price for each step of bits, less the gap's; and a bonus, which is signed as the branch is.
using Multipliers = Vector2;

// What one allocation shows: the dual function lies nowhere above this plane.
struct Plane {
  double height;
  Vector2 slope;

  [[nodiscard]] double at(const Multipliers& where) const {
    return height + slope[0] * where[0] + slope[1] * where[1];
  }
};

class Branching {
 public:
  Branching(const Engine& engine, const Gap& gap, const Question& question, int most_settles,
            Watch& watch)
      : problem_(engine.problem()),
        settled_(engine),
        gap_(gap),
        question_(question),
        most_settles_(most_settles),
        watch_(watch) {
    for (const Point* neighbour : {&gap.lower, &gap.upper}) {
      seen_.push_back({.totals = *neighbour, .odd_paths = odd_paths(problem_, *neighbour)});
    }
  }

  Finding run() {
    // The count that the hull has at the target lies between two that the target can have.
    const double share = static_cast<double>(question_.target - gap_.lower.bits) /
                         static_cast<double>(gap_.upper.bits - gap_.lower.bits);
    const double on_hull = seen_[0].odd_paths + share * (seen_[1].odd_paths - seen_[0].odd_paths);
    const auto parity = static_cast<int>(question_.target % 2);
    const int fewer = 2 * static_cast<int>(std::floor((on_hull - parity) / 2)) + parity;
    if (fewer == on_hull) {
      return {};
    }
    double floor = gap_.hull_power(question_.target + 1);  // for more bits than the target
    const bool has_ended = watch_.within(kInfinity, [&] {
      floor = std::min(floor, bound_of({.count = fewer + 2, .sign = 1}));
      if (fewer >= 0 && !is_answered()) {
        floor = std::min(floor, bound_of({.count = fewer, .sign = -1}));
      }
    });
    const bool has_floor = has_ended && !is_answered();
    return {.point = std::move(best_), .floor = has_floor ? floor : 0.0, .is_late = !has_ended};
  }

 private:
  struct Seen {
    Totals totals;
    int odd_paths;
  };

  // The best multipliers so far, with what proves their bound.
  struct Proof {
    Multipliers where{};
    double bound = 0.0;
    std::optional<Prices> prices;  // none while it is the gap's own, which is checked already
    Potentials potentials;
    double profit = 0.0;
    int loaded = 0;
  };

  [[nodiscard]] bool is_answered() const { return question_.any_will_do && best_; }

  [[nodiscard]] Plane plane_of(const Seen& seen, const Branch& branch) const {
    const auto lacking = static_cast<double>(question_.target - seen.totals.bits);
    return {.height = seen.totals.power + gap_.price * lacking,
            .slope = {lacking, static_cast<double>(branch.sign * (branch.count - seen.odd_paths))}};
  }

  [[nodiscard]] Prices prices_at(const Multipliers& where, const Branch& branch) const {
    std::vector<double> earned = Prices(problem_.rule, gap_.price + where[0]).earned;
    for (int option = 1; option < problem_.options(); ++option) {
      earned[option] += problem_.reward(option) % 2 == 0 ? 0.0 : branch.sign * where[1];
    }
    return {problem_.rule, std::move(earned)};
  }

  // The multipliers that could raise the bound, within a box around the best, whose half-widths are
  // the polygon's units.
  [[nodiscard]] Polygon promising(const Proof& best, const Vector2& width,
                                  const Branch& branch) const {
    Polygon polygon;
    polygon.cut(gap_.price / 2 + best.where[0], {width[0], 0.0});  // the price stays positive
    polygon.cut(best.where[1], {0.0, width[1]});
    const double wanted = best.bound + gap_.noise(best.bound);
    for (const Seen& seen : seen_) {
      const Plane plane = plane_of(seen, branch);
      polygon.cut(plane.at(best.where) - wanted,
                  {plane.slope[0] * width[0], plane.slope[1] * width[1]});
    }
    return polygon;
  }

  // A power that no allocation of the branch undercuts.
  double bound_of(const Branch& branch) {
    const std::unique_ptr<Engine> engine = settled_.copy();
    const double hull = gap_.hull_power(question_.target);
    Proof best;
    best.bound = hull;
    const double unit = kFirstWidth / problem_.width();
    Vector2 width{unit * gap_.price, std::min(unit * gap_.prices.step, question_.ceiling - hull)};
    bool has_risen = false;
    for (int turn = 0; turn < most_settles_ && !is_answered(); ++turn) {
      if (best.bound - gap_.noise(best.bound) > question_.ceiling) {
        break;
      }
      const Polygon within_box = promising(best, width, branch);
      for (const int axis : {0, 1}) {
        width[axis] *= has_risen && within_box.reaches_side(axis) ? kWidthGrowth : 1.0;
      }
      const auto centre = promising(best, width, branch).centre_of_gravity();
      if (!centre) {
        break;
      }
      const Multipliers where{best.where[0] + (*centre)[0] * width[0],
                              std::max(best.where[1] + (*centre)[1] * width[1], 0.0)};
      has_risen = try_multipliers(*engine, where, branch, best);
    }
    const bool is_sound = !best.prices || check_proof(problem_, *best.prices, best.profit,
                                                      best.loaded, best.potentials, watch_);
    return (is_sound ? best.bound : hull) - gap_.noise(best.bound);
  }

  // Returns whether they raise the bound.
  bool try_multipliers(Engine& engine, const Multipliers& where, const Branch& branch,
                       Proof& best) {
    Prices prices = prices_at(where, branch);
    if (prices.top <= 0) {
      return false;
    }
    Point point = engine.settle(prices, watch_);
    const Seen& seen =
        seen_.emplace_back(Seen{.totals = point, .odd_paths = odd_paths(problem_, point)});
    const double bound = plane_of(seen, branch).at(where);
    const bool has_risen = bound > best.bound;
    if (has_risen) {
      const double earned = (gap_.price + where[0]) * static_cast<double>(point.bits) +
                            branch.sign * where[1] * seen.odd_paths;
      best = {.where = where,
              .bound = bound,
              .prices = prices,
              .potentials = engine.potentials(prices),
              .profit = earned - point.power,
              .loaded = point.loaded};
    }
    if (point.bits >= question_.target && point.power <= question_.ceiling) {
      question_.ceiling = beating(point.power);
      best_ = std::move(point);
    }
    return has_risen;
  }

  const Problem& problem_;
  const Engine& settled_;
  const Gap& gap_;
  Question question_;  // whose ceiling falls with each point found
  int most_settles_;
  Watch& watch_;
  std::vector<Seen> seen_;  // the two neighbours first
  std::optional<Point> best_;
};

}  // namespace

Finding branch_on_parity(const Engine& engine, const Gap& gap, const Question& question,
                         int most_settles, Watch& watch) {
  return Branching(engine, gap, question, most_settles, watch).run();
}

}  // namespace pairload
