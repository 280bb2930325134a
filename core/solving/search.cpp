#include "solving/search.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "engines/kinds.hpp"

namespace pairload {
namespace {

constexpr int kCoarsest = 16;   // subcarriers; a coarser level costs more than its price is worth
constexpr Bits kNearSteps = 3;  // between a coarse level's last points; more would blur its price
constexpr int kMostPrices = 1000;  // far more than any search needs, so that no fault hangs one

// Elasticity sets the size of steps in the price. With a lower least value a plateau provokes a
// leap, and with a higher one the search crawls across it.
constexpr double kLeastElasticity = 0.1;
constexpr double kMostElasticity = 1e9;
constexpr double kInelastic = 1e-3;  // marks a link that did not respond: steps need no caution

// Steps in the logarithm of the price. A settle takes time for each row that it moves, so long
// steps are dear, while short ones take more settles.
constexpr double kFirstStep = 64.0;      // over N
constexpr double kSaturatingStep = 5.0;  // beyond it, it pays to find where the link saturates
constexpr double kSmallestStep = 1e-14;
constexpr double kLargestStep = 50.0;
constexpr double kOvershoot = 1.2;  // of the secant's step, so that it likely passes the goal
constexpr double kNearing = 0.75;   // a step that leaves less of the shortfall gives a good secant

constexpr double kLowestPrice = 1e-300;
constexpr double kHighestPrice = 1e300;

// Once a typical step's price is this many times a point's power, rounding may have hidden a
// cheaper point. Lower searches again more often, and higher loses digits of the least power.
constexpr double kResolvedRatio = 64.0;

// The search on one level.
class Bracketing {
 public:
  Bracketing(Engine& engine, const Goal& goal, double elasticity, bool is_coarse, Watch& watch)
      : engine_(engine),
        goal_(goal),
        is_coarse_(is_coarse),
        watch_(watch),
        width_(engine.problem().rows.subcarriers()),
        typical_step_(engine.problem().rule.typical_step()) {
    found_.elasticity = elasticity;
  }

  Bracket run(double price) {
    for (int turn = 0; turn < kMostPrices; ++turn) {
      const bool was_enclosed = is_enclosed();
      const bool is_new = record(settle_at(engine_, price, watch_));
      if (const auto ending = reason_to_end(is_new)) {
        found_.ending = *ending;
        break;
      }
      if (!is_enclosed()) {
        price = step_outwards(price);
        continue;
      }
      if (!was_enclosed) {
        const double crossed = shortfall(*found_.lower) - shortfall(*found_.upper);
        found_.elasticity = std::clamp(crossed / step_, kLeastElasticity, kMostElasticity);
      }
      if (is_coarse_ && found_.upper->bits - found_.lower->bits <= kNearSteps * typical_step_) {
        found_.ending = Ending::kNear;
        break;
      }
      price = chord_slope(*found_.lower, *found_.upper);
    }
    return std::move(found_);
  }

 private:
  [[nodiscard]] bool is_enclosed() const { return found_.lower && found_.upper; }

  // Keep a point if it is the best on its side. Returns false if it only lies on the chord.
  bool record(Point point) {
    auto& [lower, upper, last, ending, elasticity] = found_;
    const bool is_on_new_chord = is_enclosed() && is_below_chord(point, *lower, *upper);
    const bool is_new = !is_enclosed() || is_on_new_chord;
    last = static_cast<const Totals&>(point);
    if (point.power <= goal_.limit && point.bits < goal_.target) {
      if (!lower || point.bits > lower->bits || is_on_new_chord) {
        lower = std::move(point);
      }
    } else if (!upper || point.power < upper->power) {
      upper = std::move(point);
    }
    return is_new;
  }

  [[nodiscard]] std::optional<Ending> reason_to_end(bool is_new) const {
    if (goal_.has_target() ? proves_upper() : proves_lower()) {
      return Ending::kProven;
    }
    if (!found_.upper && found_.last.price >= saturating_price_) {
      return Ending::kSaturated;
    }
    return is_new ? std::nullopt : std::optional(Ending::kGap);
  }

  // No allocation with these bits needs less than the dual line through the last point.
  [[nodiscard]] double dual_power(Bits bits) const {
    return found_.last.power + found_.last.price * static_cast<double>(bits - found_.last.bits);
  }

  [[nodiscard]] bool proves_lower() const {
    return found_.lower && dual_power(found_.lower->bits + 1) > goal_.limit;
  }

  [[nodiscard]] bool proves_upper() const {
    const double step_price = found_.last.price * static_cast<double>(typical_step_);
    return found_.upper && !is_below_resolution(found_.upper->power, step_price) &&
           found_.upper->power * (1 - kRounding) <= std::max(dual_power(goal_.target), 0.0);
  }

  // The logarithm of the factor by which a point would have to grow, to within half a step.
  [[nodiscard]] double shortfall(const Totals& point) const {
    const auto step = static_cast<double>(typical_step_);
    const double factor = goal_.has_target() ? (static_cast<double>(goal_.target) + step / 2) /
                                                   (static_cast<double>(point.bits) + step)
                                             : (goal_.limit + point.price * step / 2) /
                                                   (point.power + point.price * step);
    return std::log(std::clamp(factor, 1 / std::numbers::e, std::numbers::e));
  }

  // Only one side is known. Step towards the other: by the secant, or else further each time.
  double step_outwards(double price) {
    const double before = std::exchange(shortfall_, std::abs(shortfall(found_.last)));
    const bool has_neared = step_ > 0 && shortfall_ < kNearing * before;
    if (has_neared) {
      found_.elasticity = (before - shortfall_) / step_;
    }
    double guess = kOvershoot * shortfall_ / found_.elasticity;
    if (found_.upper || found_.elasticity > kInelastic) {
      guess = std::min(guess, std::max(4 * step_, kFirstStep / width_));
    }
    const double shortest = has_neared ? step_ / 2 : 2 * step_;
    step_ = std::clamp(std::max(guess, shortest), kSmallestStep, kLargestStep);
    return found_.upper ? std::max(price * std::exp(-step_), kLowestPrice) : step_up(price);
  }

  double step_up(double price) {
    constexpr double kFarOff = 1e6;
    const double proving = 2 * (goal_.limit - found_.last.power);  // if the point stays as it is
    if (step_ > kSaturatingStep && saturating_price_ == kInfinity && proving > kFarOff * price) {
      // At this price, a step of bits is worth any power.
      saturating_price_ = 4.0 * width_ * engine_.highest_power(watch_) + kLowestPrice;
    }
    const double highest = std::min({proving, saturating_price_, kHighestPrice});
    return std::max(std::min(price * std::exp(step_), highest), price);
  }

  Engine& engine_;
  Goal goal_;
  bool is_coarse_;
  Watch& watch_;
  int width_;
  Bits typical_step_;

  Bracket found_;
  double step_ = 0.0;       // the last one outwards
  double shortfall_ = 0.0;  // before it
  double saturating_price_ = kInfinity;
};

// Whether a much higher price told nothing, on this level or a coarser one.
bool seems_saturated(const Bracket& found) {
  return found.lower && !found.upper &&
         (found.last.price > 2 * found.lower->price || found.elasticity <= kInelastic);
}

// The price at which the next finer level begins, where `spare` power would be left over if it were
// saturated too.
double price_after_saturation(Engine& engine, const Bracket& found, double spare, Watch& watch) {
  const double proving = 2 * spare;
  const double step_price = proving * static_cast<double>(engine.problem().rule.typical_step());
  if (step_price < kResolvedRatio / 2 * found.lower->power) {
    return std::max(found.last.price, proving);
  }
  if (found.lower->price < found.last.price) {  // the proving price is then tried second
    settle_at(engine, found.lower->price, watch);
  }
  return std::min(found.lower->price, found.last.price);
}

}  // namespace

Point settle_at(Engine& engine, double price, Watch& watch) {
  Point point = engine.settle(Prices(engine.problem().rule, price), watch);
  point.price = price;
  return point;
}

double chord_slope(const Totals& lower, const Totals& upper) {
  return (upper.power - lower.power) / static_cast<double>(upper.bits - lower.bits);
}

bool is_below_chord(const Totals& point, const Totals& lower, const Totals& upper) {
  const double rise = chord_slope(lower, upper) * static_cast<double>(point.bits - lower.bits);
  return (lower.power - point.power) + rise > kRounding * upper.power;
}

bool is_below_resolution(double power, double step_price) {
  return power > 0 && step_price > kResolvedRatio * power;
}

SearchResult search_price(EngineKind kind, const std::shared_ptr<const Problem>& problem,
                          const Goal& goal, Watch& watch) {
  const auto engine_for = [&](int stride) {
    return make_engine(
        kind, stride == 1 ? problem : std::make_shared<const Problem>(problem->thinned(stride)));
  };
  const int width = problem->width();
  int stride = 1;
  while (width > kCoarsest * stride) {
    stride *= thinning(kind);
  }

  std::unique_ptr<Engine> engine = engine_for(stride);
  double price = 1.0;
  double elasticity = 1.0;
  constexpr double kLeastUsefulLimit = 1e-250;
  if (goal.limit > kLeastUsefulLimit && goal.limit < kInfinity) {
    const double even_share =
        goal.limit / width / static_cast<double>(problem->rule.typical_step());
    price = engine->first_price(goal.limit / stride, even_share);
  }
  while (true) {
    const Goal share{.limit = goal.limit / stride,
                     .target = goal.has_target() ? goal.target / stride : kNoTarget};
    Bracket found = Bracketing(*engine, share, elasticity, stride > 1, watch).run(price);
    if (stride == 1) {
      return {.engine = std::move(engine), .bracket = std::move(found)};
    }
    price = found.last.price;
    elasticity = found.elasticity;
    if (found.ending == Ending::kNear) {
      price = chord_slope(*found.lower, *found.upper);
    } else if (seems_saturated(found)) {
      const double spare = thinning(kind) * (share.limit - found.lower->power);
      price = price_after_saturation(*engine, found, spare, watch);
      elasticity = kInelastic;
    }
    stride /= thinning(kind);
    std::unique_ptr<Engine> finer = engine_for(stride);
    finer->inherit(*engine, watch);
    engine = std::move(finer);
  }
}

}  // namespace pairload
