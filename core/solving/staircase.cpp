#include "solving/staircase.hpp"

#include <algorithm>
#include <exception>
#include <utility>

#include "check/check.hpp"
#include "closing/closer.hpp"
#include "solving/search.hpp"

namespace pairload {
namespace {

// Steps between probes. More make each settle slower, and fewer make more of them.
constexpr Bits kProbeSteps = 8;
constexpr double kFirstProbeStride = 1e-3;
constexpr double kShortestProbeStride = 1e-9;

constexpr double kShares = 16.0;  // most gaps take far less than theirs

// Ends a walk early.
struct Abandoned : std::exception {
  explicit Abandoned(Staircase::Ending why) : ending(why) {}

  Staircase::Ending ending;
};

class Walk {
 public:
  Walk(const Hops& hops, const Hops* real, const QuickClosing& closing, Watch& watch)
      : layout_(hops), real_(real), closing_(closing), watch_(watch) {
    auto [engine, found] = search_price(hops.engine, layout_.problem(), Goal{}, watch);
    engine_ = std::move(engine);
    if (found.ending != Ending::kSaturated || !found.lower) {
      throw Abandoned(Staircase::Ending::kFailedCheck);
    }
    checked_potentials(found.last);
    Point top = std::move(*found.lower);
    stairs_.power.assign(top.bits + 1, kInfinity);
    stairs_.bound.assign(top.bits + 1, 0.0);
    stairs_.power[0] = 0.0;
    record(top.bits, top, top.power);  // first, since it is the likeliest to break a mask
    if (top.bits > 0) {
      ahead_.push_back(std::move(top));
    }
  }

  Staircase run() {
    while (!ahead_.empty()) {
      if (!probe_ahead()) {
        advance();
      }
    }
    return std::move(stairs_);
  }

 private:
  Potentials checked_potentials(const Totals& point) {
    const Problem& problem = engine_->problem();
    Potentials potentials = engine_->potentials(Prices(problem.rule, point.price));
    if (!check_proof(problem, point, potentials, watch_)) {
      throw Abandoned(Staircase::Ending::kFailedCheck);
    }
    return potentials;
  }

  // A settle takes time for each bit that it moves, so a far chord gives way to a near probe.
  // Returns whether one was made.
  bool probe_ahead() {
    const Bits upper_bits = ahead_.back().bits;
    probe_price_ = std::max(probe_price_, lower_.price);
    const double next = probe_price_ * (1 + probe_stride_);
    const bool is_far = upper_bits > lower_.bits + 2 * kProbeSteps;
    if (!is_far || next <= 0 || next >= chord_slope(lower_, ahead_.back())) {
      return false;
    }
    probe_price_ = next;
    Point point = settle_at(*engine_, next, watch_);
    checked_potentials(point);
    const bool is_short = point.bits < lower_.bits + kProbeSteps;
    probe_stride_ =
        is_short ? 2 * probe_stride_ : std::max(probe_stride_ / 2, kShortestProbeStride);
    if (lower_.bits < point.bits && point.bits < upper_bits) {
      ahead_.push_back(std::move(point));
    }
    return true;
  }

  // Try the chord to the next point ahead. It finds a nearer one, or shows that they are
  // neighbours.
  void advance() {
    const Point& upper = ahead_.back();
    const double slope = chord_slope(lower_, upper);
    const bool has_room = upper.bits > lower_.bits + 1;
    if (slope > 0 && (has_room || is_below_resolution(upper.power, upper.price))) {
      Point point = settle_at(*engine_, slope, watch_);
      Potentials potentials = checked_potentials(point);
      if (!is_below_chord(point, lower_, upper)) {
        close_gap(slope, std::move(potentials));
      } else if (point.bits > lower_.bits) {
        if (point.bits >= upper.bits) {
          ahead_.pop_back();
        }
        ahead_.push_back(std::move(point));
        return;
      }
    }
    record(upper.bits, upper, upper.power);
    lower_ = std::move(ahead_.back());
    ahead_.pop_back();
  }

  void close_gap(double price, Potentials potentials) {
    if (ahead_.back().bits == lower_.bits + 1) {
      return;
    }
    const Prices prices(engine_->problem().rule, price);
    Grid<double> reduced = reduced_costs(engine_->problem(), prices, potentials, watch_);
    const Gap gap{.lower = lower_,
                  .upper = ahead_.back(),
                  .price = price,
                  .prices = prices,
                  .potentials = std::move(potentials),
                  .reduced = std::move(reduced)};
    for (Bits bits = gap.lower.bits + 1; bits < gap.upper.bits; ++bits) {
      Closer closer(*engine_, gap, {.target = bits});
      stairs_.closing_seconds +=
          closer.take_quick_steps(closing_.effort, seconds_for(bits), closing_.tolerance, watch_);
      const Progress& progress = closer.progress();
      record(bits, progress.best,
             closer.is_closed(0.0) ? progress.best.power : progress.least_power);
    }
  }

  // A few times its even share of what is left, so that the last gap still gets its turn.
  [[nodiscard]] double seconds_for(Bits bits) const {
    const auto steps_left = static_cast<double>(length(stairs_.power) - bits);
    return (closing_.seconds - stairs_.closing_seconds) * kShares / (steps_left + kShares);
  }

  void record(Bits bits, const Point& point, double bound) {
    if (!is_valid(engine_->problem(), point)) {
      throw Abandoned(Staircase::Ending::kFailedCheck);
    }
    if (real_ != nullptr && breaks_real_mask(point)) {
      throw Abandoned(Staircase::Ending::kMaskBinds);
    }
    stairs_.power[bits] = point.power;
    stairs_.bound[bits] = bound;
  }

  [[nodiscard]] bool breaks_real_mask(const Point& point) const {
    std::vector<std::int64_t> pairing(real_->hop1.count);
    std::vector<std::int64_t> options(pairing.size());
    layout_.write_paths(point.paths, pairing, options);
    for (int m = 0; m < length(pairing); ++m) {
      const auto n = static_cast<int>(pairing[m]);
      const auto option = static_cast<int>(options[m]);
      if (option != kSilence && real_->least_powers(m, n, option).total() == kInfinity) {
        return true;
      }
    }
    return false;
  }

  Layout layout_;
  const Hops* real_;
  QuickClosing closing_;
  Watch& watch_;
  std::unique_ptr<Engine> engine_;
  Staircase stairs_;

  Point lower_;               // where the walk is
  std::vector<Point> ahead_;  // points on the hull above it, the nearest last
  double probe_price_ = 0.0;
  double probe_stride_ = kFirstProbeStride;  // relative
};

}  // namespace

Staircase climb(const Hops& hops, const Hops* real, const QuickClosing& closing, Watch& watch) {
  try {
    return Walk(hops, real, closing, watch).run();
  } catch (const Abandoned& abandoned) {
    return {.ending = abandoned.ending, .power = {}, .bound = {}};
  }
}

}  // namespace pairload
