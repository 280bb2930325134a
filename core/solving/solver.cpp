#include "solving/solver.hpp"

#include <stdexcept>
#include <utility>

#include "check/check.hpp"
#include "engines/kinds.hpp"

namespace pairload {

Solver::Solver(const Hops& hops, const Goal& goal, Watch& watch) : layout_(hops), goal_(goal) {
  const Goal sought = goal.has_target() ? Goal{.target = goal.target} : goal;
  auto [engine, found] = search_price(hops.engine, layout_.problem(), sought, watch);
  engine_ = std::move(engine);
  price_ = found.last.price;
  const Problem& problem = engine_->problem();
  const Prices prices(problem.rule, price_);
  Potentials potentials = engine_->potentials(prices);
  is_sound_ =
      check_proof(problem, found.last, potentials, watch) && found.ending != Ending::kAbandoned;

  if (is_sound_ && found.ending == Ending::kGap && found.lower && found.upper) {
    Grid<double> reduced = reduced_costs(problem, prices, potentials, watch);
    gap_ = std::make_unique<Gap>(Gap{.lower = std::move(*found.lower),
                                     .upper = std::move(*found.upper),
                                     .price = price_,
                                     .prices = prices,
                                     .potentials = std::move(potentials),
                                     .reduced = std::move(reduced)});
    closer_ = std::make_unique<Closer>(*engine_, *gap_, goal);
  } else {
    potentials_ = std::move(potentials);
    take_without_gap(hops.engine, found, watch);
  }
}

void Solver::take_without_gap(EngineKind kind, Bracket& found, Watch& watch) {
  const bool is_saturated = found.ending == Ending::kSaturated;
  const bool meets_target = goal_.has_target() && !is_saturated;
  Point best = std::move(meets_target ? found.upper : found.lower).value_or(Point{});
  answer_.most_bits = best.bits;
  answer_.least_power = best.power;

  // At so high a price, the engine cannot tell the cheapest point for these bits from others.
  const auto typical_step = static_cast<double>(engine_->problem().rule.typical_step());
  if (!meets_target && is_below_resolution(best.power, best.price * typical_step)) {
    Bracket again = search_price(kind, layout_.problem(), {.target = best.bits}, watch).bracket;
    if (again.upper && again.upper->power < best.power) {
      best = std::move(*again.upper);
    }
  }
  answer_.best = std::move(best);

  // On a saturated link power is free, so each row makes up for the dearest path.
  is_power_free_ = is_saturated && is_sound_;
  if (is_power_free_) {
    const double dearest = engine_->highest_power(watch);
    for (double& potential : potentials_.rows) {
      potential += dearest;
    }
  }
}

Verdict Solver::write(const AnswerArrays& arrays) const {
  const Progress& progress = closer_ ? closer_->progress() : answer_;
  const bool is_true = is_valid(engine_->problem(), progress.best);
  layout_.write_paths(is_true ? progress.best.paths : std::span<const Path>(), arrays.pairing,
                      arrays.options);
  layout_.write_potentials(gap_ ? gap_->potentials : potentials_, price_, arrays.hop1_potentials,
                           arrays.hop2_potentials);
  return {.price = is_power_free_ ? 0.0 : 1 / price_,
          .most_bits = progress.most_bits,
          .least_power = progress.least_power,
          .is_proven = progress.is_within(0.0, goal_),
          .rests_on_search = closer_ && closer_->rests_on_search(),
          .failed_check = !is_sound_ || !is_true};
}

Pricer::Pricer(const Hops& hops)
    : layout_(hops), engine_(make_engine(hops.engine, layout_.problem())) {}

Pricer::Outcome Pricer::best_at(std::vector<double> earned, const AnswerArrays& arrays,
                                Watch& watch) {
  const Problem& problem = engine_->problem();
  const auto is_sensible = [](double each) { return each >= 0 && each < kInfinity; };
  if (length(earned) != problem.options() || earned[kSilence] != 0 ||
      !std::ranges::all_of(earned, is_sensible)) {
    throw std::invalid_argument("each option must earn a finite amount, and silence nothing");
  }
  const Prices prices(problem.rule, std::move(earned));
  Point point;
  Potentials potentials{.rows = std::vector<double>(problem.rows.count()),
                        .columns = std::vector<double>(problem.columns.count())};
  if (prices.top > 0) {  // else silence is best
    point = engine_->settle(prices, watch);
    potentials = engine_->potentials(prices);
  }

  ExactSum profit;
  profit.add(-point.power);
  for (const Path& path : point.paths) {
    profit.add(path.size * prices.earned[path.option]);
  }
  const bool is_true = is_valid(problem, point);
  const bool is_best =
      check_proof(problem, prices, profit.value(), point.loaded, potentials, watch);
  layout_.write_paths(is_true ? point.paths : std::span<const Path>(), arrays.pairing,
                      arrays.options);
  layout_.write_potentials(potentials, 1.0, arrays.hop1_potentials, arrays.hop2_potentials);
  return {.power = is_true ? point.power : 0.0, .is_sound = is_true && is_best};
}

}  // namespace pairload
