// Close a gap for one goal: keep the best point and its bound, and improve either on request.
#pragma once

#include "closing/gap.hpp"
#include "closing/loads.hpp"
#include "engines/engine.hpp"

namespace pairload {

// The best point so far, and the bound that goes with the goal.
struct Progress {
  Point best;
  Bits most_bits = kNoTarget;
  double least_power = 0.0;

  // Whether the best point is within this share of its bound.
  [[nodiscard]] bool is_within(double tolerance, const Goal& goal) const;
};

// How much the quick steps may do. With none of either, that step is left out.
struct Effort {
  int pairings;  // of listed loads, for each number of bits that is asked about
  int settles;   // for each branch on parity
};

class Closer {
 public:
  // The engine must be settled at the gap's price, and both must outlive the closer. It starts from
  // the neighbour that meets the goal, and from the bound that the two alone show.
  Closer(const Engine& engine, const Gap& gap, const Goal& goal);

  [[nodiscard]] const Engine& engine() const { return engine_; }
  [[nodiscard]] const Gap& gap() const { return gap_; }
  [[nodiscard]] const Goal& goal() const { return goal_; }
  [[nodiscard]] const Progress& progress() const { return progress_; }

  // Whether the goal is met to within this share.
  [[nodiscard]] bool is_closed(double tolerance) const;

  // The most power that a better point for the target may have.
  [[nodiscard]] double ceiling() const;

  // Whether the bound is better than the price and the potentials prove.
  [[nodiscard]] bool rests_on_search() const;

  // List and pair up to `effort` loads for each number of bits that is asked about. With no effort,
  // take only what ties between the neighbours put on the hull. Once within `tolerance`, it ends at
  // the first question that the effort does not settle.
  void narrow(int effort, double tolerance, Watch& watch);

  // Narrow with a small effort, exchange, and branch on parity; or only take ties, if there is no
  // time. Returns the seconds that this took.
  double take_quick_steps(const Effort& effort, double seconds, double tolerance, Watch& watch);

  // Pair a load, and keep the point if it is the best so far.
  void offer(const Load& load, double slack, Watch& watch);

  // Take a bound that was proven elsewhere: no point with `bits` or more needs less than `power`.
  void rule_out(Bits bits, double power);

 private:
  [[nodiscard]] Bits dual_most_bits() const;
  void keep_if_better(Point point);
  void exchange();
  void branch(int settles, Watch& watch);
  bool take(Finding finding, const Question& question);
  bool ask(const Question& question, int effort, Watch& watch);
  void ask_for_ties(Bits target, double ceiling, Watch& watch);
  void narrow_bits(int effort, double tolerance, Watch& watch);

  const Engine& engine_;
  const Gap& gap_;
  Goal goal_;
  Progress progress_;
};

}  // namespace pairload
