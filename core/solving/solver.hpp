// One problem, from its subcarriers to a checked answer.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "closing/closer.hpp"
#include "solving/layout.hpp"
#include "solving/search.hpp"

namespace pairload {

// Where an allocation and its potentials are written, by subcarrier.
struct AnswerArrays {
  std::span<std::int64_t> pairing;
  std::span<std::int64_t> options;
  std::span<double> hop1_potentials;
  std::span<double> hop2_potentials;
};

// What is known of an answer.
struct Verdict {
  double price;  // in steps per unit of power; the potentials count in steps too
  Bits most_bits;
  double least_power;
  bool is_proven;
  bool rests_on_search;
  bool failed_check;  // only the bound that the potentials give can then be trusted
};

class Solver {
 public:
  // Search for the price, and check the proof. A table of powers must outlive the solver.
  Solver(const Hops& hops, const Goal& goal, Watch& watch);

  // For the gap that the search left, if any.
  [[nodiscard]] Closer* closer() { return closer_.get(); }

  // Write the best point so far; or silence, if that is not what it claims.
  [[nodiscard]] Verdict write(const AnswerArrays& arrays) const;

 private:
  void take_without_gap(EngineKind kind, Bracket& found, Watch& watch);

  Layout layout_;
  Goal goal_;
  std::unique_ptr<Engine> engine_;
  bool is_sound_ = false;  // the proof at the last price held
  double price_ = 0.0;
  bool is_power_free_ = false;  // as on a saturated link

  // Either a gap with its closer, or the answer.
  std::unique_ptr<Gap> gap_;
  std::unique_ptr<Closer> closer_;
  Potentials potentials_;
  Progress answer_;
};

// An engine that is kept warm for earnings that the caller chooses.
class Pricer {
 public:
  struct Outcome {
    double power;
    bool is_sound;  // the check held
  };

  explicit Pricer(const Hops& hops);

  // Write the allocation with the most profit, and its potentials in power.
  Outcome best_at(std::vector<double> earned, const AnswerArrays& arrays, Watch& watch);

 private:
  Layout layout_;
  std::unique_ptr<Engine> engine_;
};

}  // namespace pairload
