#include "closing/closer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "closing/exchanges.hpp"
#include "closing/parity.hpp"

namespace pairload {
namespace {

// Tried even with no effort. More find a point among ties more often.
constexpr int kTiedPairings = 4;

}  // namespace

bool Progress::is_within(double tolerance, const Goal& goal) const {
  if (goal.has_target()) {
    return best.power <= least_power * (1 + std::max(tolerance, kPowerTolerance));
  }
  return static_cast<double>(most_bits - best.bits) <= tolerance * static_cast<double>(most_bits);
}

Closer::Closer(const Engine& engine, const Gap& gap, const Goal& goal)
    : engine_(engine), gap_(gap), goal_(goal) {
  if (goal.has_target()) {
    progress_.best = gap.upper;
    progress_.least_power = gap.hull_power(goal.target);
  } else {
    progress_.best = gap.lower;
    progress_.most_bits = dual_most_bits();
  }
}

bool Closer::is_closed(double tolerance) const {
  const bool is_decided =
      goal_.has_target() && goal_.limit < kInfinity &&
      (progress_.best.power <= goal_.limit || progress_.least_power > goal_.limit);
  return is_decided || progress_.is_within(tolerance, goal_);
}

double Closer::ceiling() const {
  return goal_.has_target() ? std::min(beating(progress_.best.power), goal_.limit) : goal_.limit;
}

Bits Closer::dual_most_bits() const {
  const double spare = goal_.limit + gap_.noise(goal_.limit) - gap_.lower.power;
  const auto width = static_cast<double>(gap_.upper.bits - 1 - gap_.lower.bits);
  return gap_.lower.bits + static_cast<Bits>(std::min(std::floor(spare / gap_.price), width));
}

bool Closer::rests_on_search() const {
  if (goal_.has_target()) {
    return progress_.least_power > gap_.hull_power(goal_.target) * (1 + kPowerTolerance);
  }
  return progress_.most_bits < dual_most_bits();
}

void Closer::keep_if_better(Point point) {
  const Point& best = progress_.best;
  const bool is_cheaper = point.power < best.power;
  const bool is_better =
      goal_.has_target() ? point.bits >= goal_.target && is_cheaper
                         : point.power <= goal_.limit &&
                               (point.bits > best.bits || (point.bits == best.bits && is_cheaper));
  if (is_better) {
    progress_.best = std::move(point);
  }
}

void Closer::rule_out(Bits bits, double power) {
  if (goal_.has_target() && bits <= goal_.target) {
    progress_.least_power = std::max(progress_.least_power, std::min(power, progress_.best.power));
  } else if (!goal_.has_target() && power > goal_.limit && bits > progress_.best.bits) {
    progress_.most_bits = std::min(progress_.most_bits, bits - 1);
  }
}

void Closer::offer(const Load& load, double slack, Watch& watch) {
  if (std::optional<Point> point = engine_.pair(load, gap_.prices, slack, watch)) {
    keep_if_better(std::move(*point));
  }
}

// Take the point nearest to the goal that lies between the neighbours' own pairings.
void Closer::exchange() {
  const Problem& problem = engine_.problem();
  keep_if_better(goal_.has_target()
                     ? exchange_towards(problem, gap_.upper, gap_.lower, goal_.target)
                     : exchange_towards(problem, gap_.lower, gap_.upper, progress_.most_bits));
}

// Under a limit it asks for the most bits that are left, until that settles nothing.
void Closer::branch(int settles, Watch& watch) {
  const bool has_limit = !goal_.has_target();
  bool is_settled = true;
  while (is_settled && !is_closed(0.0)) {
    const Question question{.target = has_limit ? progress_.most_bits : goal_.target,
                            .ceiling = ceiling(),
                            .any_will_do = has_limit};
    is_settled = take(branch_on_parity(engine_, gap_, question, settles, watch), question) &&
                 has_limit && progress_.most_bits < question.target;
  }
}

bool Closer::ask(const Question& question, int effort, Watch& watch) {
  return take(search_loads(engine_, gap_, question, std::max(effort, kTiedPairings), watch),
              question);
}

// Returns whether the question was settled, either way.
bool Closer::take(Finding finding, const Question& question) {
  const bool is_found = finding.point.has_value();
  if (is_found) {
    keep_if_better(std::move(*finding.point));
  }
  if (!is_found || !question.any_will_do) {
    rule_out(question.target, finding.floor);
  }
  if (finding.is_late) {
    throw TimeIsUp();
  }
  return is_found || finding.floor > question.ceiling;
}

// Look for a point on the hull itself. Finding none proves nothing.
void Closer::ask_for_ties(Bits target, double ceiling, Watch& watch) {
  const double on_hull = gap_.hull_power(target) * (1 + kPowerTolerance);
  const Question question{
      .target = target, .ceiling = std::min(ceiling, on_hull), .any_will_do = true};
  if (Finding finding = search_loads(engine_, gap_, question, kTiedPairings, watch);
      finding.point) {
    keep_if_better(std::move(*finding.point));
  }
}

// Ask from the bound downwards, in ever longer strides and then by bisection.
void Closer::narrow_bits(int effort, double tolerance, Watch& watch) {
  const Point& best = progress_.best;
  Bits highest = progress_.most_bits;  // that is still worth asking for
  for (Bits stride = 1; highest > best.bits; stride = std::min(2 * stride, highest + 1)) {
    const Bits target = std::max(highest + 1 - stride, (best.bits + highest + 1) / 2);
    bool is_settled = false;
    if (effort == 0) {
      ask_for_ties(target, goal_.limit, watch);
    } else {
      is_settled =
          ask({.target = target, .ceiling = goal_.limit, .any_will_do = true}, effort, watch);
    }
    if (best.bits < target) {
      highest = target - 1;
      if (!is_settled && is_closed(tolerance)) {
        return;
      }
    }
  }
}

void Closer::narrow(int effort, double tolerance, Watch& watch) {
  const Point& best = progress_.best;
  if (!goal_.has_target()) {
    narrow_bits(effort, tolerance, watch);
    // The bits are settled, but a cheaper point for them may lie on the hull.
    if (best.power > gap_.hull_power(best.bits) * (1 + kPowerTolerance)) {
      ask_for_ties(best.bits, beating(best.power), watch);
    }
  } else if (effort == 0) {
    ask_for_ties(goal_.target, beating(best.power), watch);
  } else {
    ask({.target = goal_.target, .ceiling = ceiling(), .any_will_do = false}, effort, watch);
  }
}

double Closer::take_quick_steps(const Effort& effort, double seconds, double tolerance,
                                Watch& watch) {
  if (seconds <= 0) {
    narrow(0, tolerance, watch);
    return 0.0;
  }
  const double start = Watch::now();
  if (effort.pairings > 0) {
    watch.within(seconds, [&] { narrow(effort.pairings, tolerance, watch); });
  }
  if (!is_closed(tolerance)) {
    exchange();
  }
  if (effort.settles > 0 && !is_closed(tolerance)) {
    watch.within(seconds - (Watch::now() - start), [&] { branch(effort.settles, watch); });
  }
  return Watch::now() - start;
}

}  // namespace pairload
