#include "closing/loads.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "closing/listing.hpp"

namespace pairload {
namespace {

// The first allowance on the excess, in a typical step's price over N, and the factor by which it
// grows. Smaller values take more rounds, and larger ones list moves that are not needed.
constexpr double kFirstAllowance = 2.0;
constexpr double kAllowanceGrowth = 3.0;

// A knapsack may have this many states for each pairing that the effort allows, up to a limit on
// its memory. More prove more, and take longer to give up.
constexpr std::int64_t kStatesPerPairing = 20'000;
constexpr std::int64_t kMostStates = 1 << 24;
constexpr int kMostChoices = 1 << 22;  // of a listing, for its memory

constexpr int kStatesForAllowances = 1 << 21;

void make_moves(Load& load, const MoveSet& set, int sign) {
  for (const Move& move : set.moves) {
    load[move.from][move.row] -= sign;
    load[move.to][move.row] += sign;
  }
}

// It lists loads within an ever larger allowance on their excess, until that reaches the slack.
class LoadSearch {
 public:
  LoadSearch(const Engine& engine, const Gap& gap, const Question& question, int effort,
             Watch& watch)
      : engine_(engine),
        gap_(gap),
        question_(question),
        effort_(effort),
        most_states_(static_cast<int>(std::min(effort * kStatesPerPairing, kMostStates))),
        watch_(watch),
        blend_(blend_towards(engine.problem(), gap, question.target)),
        wanted_(question.target - blend_.bits),
        // Excesses count from just below the hull, so that rounding never rules a load out.
        floor_(gap.noise(question.ceiling)),
        origin_(gap.hull_power(question.target) - floor_) {}

  Finding run() {
    const bool has_ended = watch_.within(kInfinity, [&] {
      double allowance = kFirstAllowance * gap_.prices.step / engine_.problem().rows.subcarriers();
      while (floor_ <= slack() && !is_over_) {
        list_within(std::min(allowance, slack()));
        is_over_ = is_over_ || allowance >= slack();
        allowance *= kAllowanceGrowth;
      }
    });
    return {
        .point = std::move(best_),
        .floor = floor_ > slack() ? std::nextafter(question_.ceiling, kInfinity) : origin_ + floor_,
        .is_late = !has_ended};
  }

 private:
  [[nodiscard]] double slack() const { return question_.ceiling - origin_; }

  void list_within(double allowance) {
    watch_.poll();
    const Moves moves =
        cheap_moves(engine_.problem(), gap_, blend_.load, allowance, wanted_, effort_ / 2);
    const Knapsack knapsack(moves.list, gap_.price, allowance, most_states_, watch_);
    if (!knapsack.is_complete()) {
      is_over_ = true;
      return;
    }
    Listing listing(moves.list, knapsack, wanted_);
    const double beyond = excess_beyond(moves, knapsack);
    while (listing.unlisted_excess() <= std::min(allowance, slack())) {
      floor_ = std::max(floor_, std::min(listing.unlisted_excess(), beyond));
      is_over_ = is_over_ || effort_ <= 0 || listing.choices_held() > kMostChoices;
      if (is_over_) {
        return;
      }
      watch_.poll();
      const auto set = listing.next(std::min(allowance, slack()));
      if (set && set->excess >= tried_) {
        try_set(*set);
      }
    }
    tried_ = std::min(listing.unlisted_excess(), beyond);
    if (allowance < slack()) {
      tried_ = std::min(tried_, allowance);
    }
    floor_ = std::max(floor_, tried_);
  }

  void try_set(const MoveSet& set) {
    --effort_;
    make_moves(blend_.load, set, 1);
    std::optional<Point> point = engine_.pair(blend_.load, gap_.prices, slack(), watch_);
    make_moves(blend_.load, set, -1);
    if (point && point->power <= question_.ceiling) {
      question_.ceiling = beating(point->power);
      best_ = std::move(point);
      is_over_ = question_.any_will_do;
    }
  }

  // A bound for the loads that make a move more often than it was listed.
  [[nodiscard]] double excess_beyond(const Moves& moves, const Knapsack& knapsack) const {
    double least = kInfinity;
    for (const Move& move : moves.list) {
      if (move.copies < blend_.load[move.from][move.row]) {
        const double rest =
            moves.holds_cheapest ? knapsack.least_excess(wanted_ - move.bit_change) : 0.0;
        least = std::min(least, move.cost + rest);
      }
    }
    return least;
  }

  const Engine& engine_;
  const Gap& gap_;
  Question question_;  // whose ceiling falls with each point found
  int effort_;         // that is left
  int most_states_;
  Watch& watch_;
  Blend blend_;
  Bits wanted_;   // beyond the blend's
  double floor_;  // on the excess of the loads that were not paired
  double origin_;
  double tried_ = -1.0;  // every load with less excess was paired in an earlier round
  bool is_over_ = false;
  std::optional<Point> best_;
};

}  // namespace

Finding search_loads(const Engine& engine, const Gap& gap, const Question& question, int effort,
                     Watch& watch) {
  return LoadSearch(engine, gap, question, effort, watch).run();
}

Grid<double> allowances(const Problem& problem, const Gap& gap, Bits target, double slack,
                        double floor, Watch& watch) {
  const Blend blend = blend_towards(problem, gap, target);
  const Bits wanted = target - blend.bits;
  const Moves moves = cheap_moves(problem, gap, blend.load, slack, wanted, 0);
  const Knapsack knapsack(moves.list, gap.price, slack,
                          moves.holds_cheapest ? kStatesForAllowances : 0, watch);
  const bool knows_rest = moves.holds_cheapest && knapsack.is_complete();
  if (knows_rest) {
    floor = std::max(floor, knapsack.least_excess(wanted));
  }

  const Load lower = load_of(problem, gap.lower);
  Grid<double> left(lower.lines(), lower.width(), -kInfinity);
  for (std::size_t cell = 0; cell < left.cells().size(); ++cell) {
    if (lower.cells()[cell] > 0 || blend.load.cells()[cell] > 0) {
      left.cells()[cell] = std::max(slack - floor, 0.0);
    }
  }
  for (const Move& move : moves.list) {
    const double rest = knows_rest ? knapsack.least_excess(wanted - move.bit_change) : 0.0;
    double& own = left[move.to][move.row];
    own = std::max(own, slack - std::max(move.cost + rest, floor));
  }
  return left;
}

}  // namespace pairload
