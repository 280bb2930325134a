#include "engines/assignment/envelopes.hpp"

#include <algorithm>
#include <utility>

#include "support/ordering.hpp"

namespace pairload {
namespace {

struct StraightLine {
  double height;
  double slope;
  int rank = kNone;

  [[nodiscard]] double at(double factor) const { return height + factor * slope; }
};

// The envelope of lines that come by rising slope, so that each joins it at its end.
class StackedEnvelope {
 public:
  explicit StackedEnvelope(int most_lines) {
    lines_.reserve(most_lines);
    crossings_.reserve(most_lines);
  }

  void add(const StraightLine& line) {
    while (!lines_.empty() && line.height < lines_.back().height) {
      const double crossing =
          (lines_.back().height - line.height) / (line.slope - lines_.back().slope);
      if (crossing < crossings_.back()) {
        lines_.push_back(line);
        crossings_.push_back(crossing);
        return;
      }
      lines_.pop_back();
      crossings_.pop_back();
    }
    if (lines_.empty()) {
      lines_.push_back(line);
      crossings_.push_back(kInfinity);
    }
  }

  // A bisection that first tries the few lines around the last one found.
  StraightLine lowest_for(int /*seeker*/, double factor) {
    if (lines_.empty()) {
      return {.height = kInfinity, .slope = 0.0};
    }
    const int count = length(lines_);
    int low = std::clamp(last_ - 2, 0, count - 1);
    int high = std::min(low + 4, count);
    if (crossings_[low] < factor || (high < count && crossings_[high] >= factor)) {
      low = 0;
      high = count;
    }
    for (int span = high - low; span > 1; span -= span / 2) {
      low += crossings_[low + span / 2] >= factor ? span / 2 : 0;
    }
    last_ = low;
    return lines_[low];
  }

 private:
  std::vector<StraightLine> lines_;
  std::vector<double> crossings_;  // the factor below which each line takes over
  int last_ = 0;
};

// The envelope of lines that come in any order, for seekers whose factors rise: Li Chao's tree,
// with a node at each seeker.
class TreeEnvelope {
 public:
  explicit TreeEnvelope(const Ranking& seekers)
      : seekers_(seekers), held_(seekers.size(), {.height = kInfinity, .slope = 0.0}) {}

  void add(StraightLine line) {
    for (int low = 0, high = length(held_); low < high;) {
      const int middle = (low + high) / 2;
      const double factor = seekers_[middle].factor;
      if (held_[middle].rank == kNone) {
        held_[middle] = line;
        return;
      }
      if (line.at(factor) < held_[middle].at(factor)) {
        std::swap(line, held_[middle]);
      }
      // The loser may still be lower on one side.
      if (line.slope > held_[middle].slope) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
  }

  [[nodiscard]] StraightLine lowest_for(int seeker, double factor) const {
    int best = seeker;
    double least = kInfinity;
    for (int low = 0, high = length(held_); low <= seeker && low < high;) {
      const int middle = (low + high) / 2;
      const double value = held_[middle].at(factor);
      best = value < least ? middle : best;
      least = std::min(least, value);
      high = seeker < middle ? middle : high;
      low = seeker < middle ? low : middle + 1;
    }
    return held_[best];
  }

 private:
  const Ranking& seekers_;
  std::vector<StraightLine> held_;
};

// Serve the seekers by falling demand, so that the lines which they may use only grow.
template <class Envelope>
std::vector<Partner> serve(const Ranking& seekers, const Ranking& lines,
                           std::span<const double> potentials, Envelope envelope) {
  std::vector<Partner> partners(seekers.size());
  int added = 0;
  for (int rank = length(seekers) - 1; rank >= 0; --rank) {
    const RankedTerms& seeker = seekers[rank];
    for (; added < length(lines) && lines[added].demand <= -seeker.demand; ++added) {
      const RankedTerms& line = lines[added];
      envelope.add(
          {.height = line.own + potentials[line.index], .slope = line.factor, .rank = added});
    }
    const StraightLine lowest = envelope.lowest_for(rank, seeker.factor);
    partners[rank] = {.rank = lowest.rank, .cost = seeker.own + lowest.at(seeker.factor)};
  }
  return partners;
}

}  // namespace

std::vector<Ranking> rankings_of(const Problem& problem, Side side) {
  std::vector<Ranking> rankings(problem.options());
  std::vector<int> order = identity_order(problem.classes_of(side).count());
  TermArrays found;
  for (int option = 1; option < problem.options(); ++option) {
    problem.fill_terms(side, option, found);
    const auto& keys = problem.rule.form == Form::kBilinear ? found.factor : found.demand;
    // The last option's order mostly fits, and then saves a sort.
    if (!std::ranges::is_sorted(order, {}, [&](int index) { return keys[index]; })) {
      order = rising_order(keys);
    }
    rankings[option].reserve(order.size());
    for (const int index : order) {
      if (found.own[index] < kInfinity) {
        rankings[option].push_back({{.own = found.own[index],
                                     .factor = found.factor[index],
                                     .demand = found.demand[index]},
                                    index});
      }
    }
  }
  return rankings;
}

std::vector<Partner> best_partners(const Ranking& seekers, const Ranking& lines,
                                   std::span<const double> potentials) {
  if (std::ranges::is_sorted(lines, {}, &Terms::factor)) {
    return serve(seekers, lines, potentials, StackedEnvelope(length(lines)));
  }
  return serve(seekers, lines, potentials, TreeEnvelope(seekers));
}

}  // namespace pairload
