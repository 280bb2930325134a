// Pricing by scanning, where no envelope applies.
//
// Columns that are alike form blocks. Power falls as a column's gain or limit rises, so a block is
// skipped if even a column with the highest of each, and the lowest potential, would be of no use.
// The entries of a table follow no such rule, and are bounded by zero.

#include <algorithm>
#include <cmath>

#include "engines/assignment/floors.hpp"
#include "engines/assignment/pricing.hpp"
#include "support/heap.hpp"
#include "support/ordering.hpp"

namespace pairload {
namespace {

// Edges for a row in each round, and the share of the searches' radius within which they must lie.
// More slow a search, and fewer need more rounds.
constexpr int kListed = 18;
constexpr double kMarginShare = 0.03;

constexpr int kRowsPerPoll = 16;

// A problem's columns, in blocks.
class Blocks {
 public:
  explicit Blocks(const Classes& columns)
      : columns_(columns.count()),
        // Bounding the blocks then takes about as long as scanning them.
        width_(16 * std::max(static_cast<int>(std::sqrt(columns_)) / 16, 1)),
        best_(columns.best_of_blocks(width_)) {}

  [[nodiscard]] int count() const { return best_.count(); }
  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int first(int block) const { return block * width_; }
  [[nodiscard]] int size(int block) const { return std::min(width_, columns_ - first(block)); }

  [[nodiscard]] std::vector<double> lowest_of(std::span<const double> potentials) const {
    std::vector<double> lowest(count());
    for (int block = 0; block < count(); ++block) {
      lowest[block] = least_of(potentials.subspan(first(block), size(block)));
    }
    return lowest;
  }

  // Bounds on the power of one of `problem`'s rows in each block.
  void fill_bounds(const Problem& problem, int row, int option, std::span<double> bounds) const {
    if (problem.rule.has_table()) {
      std::ranges::fill(bounds, 0.0);
    } else {
      problem.fill_powers(row, option, best_, 0, bounds);
    }
  }

 private:
  int columns_;
  int width_;
  Classes best_;
};

// One round of scanning, row by row.
class Scan {
 public:
  Scan(const Problem& problem, const Blocks& blocks, const PricingRound& round, Floors& floors,
       std::vector<Edge>& found)
      : problem_(problem),
        blocks_(blocks),
        round_(round),
        floors_(floors),
        found_(found),
        lowest_potential_(blocks.lowest_of(round.potentials)),
        bounds_(problem.options(), blocks.count()),
        powers_(blocks.width()) {}

  // List a row's few best paths whose net cost is below `ceiling`, and the best one of each block
  // scanned, which reach further.
  void scan_row(int row, double ceiling) {
    row_ = row;
    ceiling_ = ceiling;
    worst_kept_ = ceiling;
    kept_.clear();
    bound_promising_options();
    // Each row starts at its own place, so that rows spread out over columns that tie.
    const auto start =
        static_cast<int>(std::int64_t{row} * blocks_.count() / problem_.rows.count());
    for (const int option : promising_) {
      const auto bounds = bounds_[option];
      for (int turn = start; turn < start + blocks_.count(); ++turn) {
        const int block = turn < blocks_.count() ? turn : turn - blocks_.count();
        if (bounds[block] < worst_kept_) {
          bounds[block] = scan_block(option, block);
        }
      }
    }
    for (const auto& kept : kept_.entries()) {
      found_.push_back(kept.item);
    }
    floors_.unlisted[row] = worst_kept_ + round_.tolerance / 2;
    raise_floors();
  }

 private:
  // Bound the blocks for each option that may get below the ceiling, and list those, best first.
  void bound_promising_options() {
    promising_.clear();
    const auto known = floors_.by_block[row_];
    double best = kInfinity;
    for (int option = 1; option < problem_.options(); ++option) {
      if (!round_.allows(row_, option) || floors_.by_option[row_][option] >= ceiling_) {
        continue;
      }
      const auto bounds = bounds_[option];
      blocks_.fill_bounds(problem_, row_, option, bounds);
      const double earned = round_.prices.earned[option];
      double least = kInfinity;
      for (int block = 0; block < length(bounds); ++block) {
        bounds[block] = std::max(bounds[block] + lowest_potential_[block] - earned, known[block]);
        least = std::min(least, bounds[block]);
      }
      promising_.push_back(option);
      if (least < best) {
        best = least;
        std::swap(promising_.front(), promising_.back());
      }
    }
  }

  // Returns the least net cost in the block.
  double scan_block(int option, int block) {
    const int first = blocks_.first(block);
    const auto powers = std::span(powers_).first(blocks_.size(block));
    const auto potentials = round_.potentials.subspan(first);
    const double earned = round_.prices.earned[option];
    problem_.fill_powers(row_, option, problem_.columns, first, powers);
    const auto net_at = [&](int place) { return powers[place] - earned + potentials[place]; };
    const auto edge_at = [&](int place) {
      return Edge{
          .cost = powers[place] - earned, .row = row_, .column = first + place, .option = option};
    };

    double least = kInfinity;
    for (int place = 0; place < length(powers); ++place) {
      least = std::min(least, net_at(place));
    }
    if (least >= ceiling_) {
      return least;
    }
    int nearest = 0;
    for (int place = 0; place < length(powers); ++place) {
      nearest = net_at(place) == least ? place : nearest;
      if (net_at(place) < worst_kept_) {
        keep(net_at(place), edge_at(place));
      }
    }
    found_.push_back(edge_at(nearest));
    return least;
  }

  void keep(double net, const Edge& edge) {
    const int wanted = kListed + 2 * (problem_.rows.size[row_] - 1);
    if (kept_.size() == wanted) {
      kept_.pop();
    }
    kept_.push(-net, edge);
    if (kept_.size() == wanted) {
      worst_kept_ = -kept_.least_key() - round_.tolerance / 2;
    }
  }

  // Keep the bounds of the options that were scanned. The others have only their own floor.
  void raise_floors() {
    const auto by_option = floors_.by_option[row_];
    const auto by_block = floors_.by_block[row_];
    for (const int option : promising_) {
      by_option[option] = kInfinity;
    }
    double others = kInfinity;
    for (int option = 1; option < problem_.options(); ++option) {
      others = round_.allows(row_, option) ? std::min(others, by_option[option]) : others;
    }
    std::ranges::fill(by_block, others);
    for (const int option : promising_) {
      const auto bounds = bounds_[option];
      for (int block = 0; block < length(bounds); ++block) {
        by_block[block] = std::min(by_block[block], bounds[block]);
      }
      by_option[option] = least_of(bounds);
    }
  }

  const Problem& problem_;
  const Blocks& blocks_;
  const PricingRound& round_;
  Floors& floors_;
  std::vector<Edge>& found_;
  std::vector<double> lowest_potential_;  // [block]

  int row_ = 0;
  double ceiling_ = 0.0;
  std::vector<int> promising_;  // options
  Grid<double> bounds_;         // [option][block], on net costs; exact once a block is scanned
  std::vector<double> powers_;  // of one block
  Heap<Edge> kept_;             // the worst first
  double worst_kept_ = 0.0;
};

class ScanPricing final : public Pricing {
 public:
  explicit ScanPricing(const Problem& problem)
      : problem_(problem),
        blocks_(problem.columns),
        floors_(problem, blocks_.count(), blocks_.width()) {}

  void list_paths(const PricingRound& round, std::vector<Edge>& found, Watch& watch) override {
    if (round.number == 0) {  // the graph has lost its unused edges
      std::ranges::fill(floors_.unlisted, -kInfinity);
    }
    floors_.move_to(round.prices, round.potentials);
    Scan scan(problem_, blocks_, round, floors_, found);
    const auto edges = round.graph.edges();
    for (int row = 0; row < problem_.rows.count(); ++row) {
      if (row % kRowsPerPoll == 0) {
        watch.poll();
      }
      double least_net = round.unpaired[row];
      for (int index = round.graph.first(row); index < round.graph.first(row + 1); ++index) {
        least_net = std::min(least_net, edges[index].cost + round.potentials[edges[index].column]);
      }
      if (least_net > floors_.unlisted[row]) {
        scan.scan_row(row, least_net + kMarginShare * round.radius);
      }
    }
  }

  void raise_potentials(const Pricing& coarse, std::span<const double> row_potentials,
                        const Prices& prices, std::span<double> potentials,
                        Watch& watch) const override {
    const Problem& coarse_problem = dynamic_cast<const ScanPricing&>(coarse).problem_;
    std::vector<double> lowest = blocks_.lowest_of(potentials);
    std::vector<double> bounds(blocks_.count());
    std::vector<double> room(blocks_.width());
    for (const int row : mixed_order(length(row_potentials))) {
      watch.poll();
      for (int option = 1; option < problem_.options(); ++option) {
        const double spare = prices.earned[option] - row_potentials[row];
        blocks_.fill_bounds(coarse_problem, row, option, bounds);
        for (int block = 0; block < blocks_.count(); ++block) {
          if (spare - bounds[block] <= lowest[block]) {
            continue;
          }
          const auto powers = std::span(room).first(blocks_.size(block));
          const auto own = potentials.subspan(blocks_.first(block), powers.size());
          coarse_problem.fill_powers(row, option, problem_.columns, blocks_.first(block), powers);
          for (int place = 0; place < length(powers); ++place) {
            own[place] = std::max(own[place], spare - powers[place]);
          }
          lowest[block] = least_of(own);
        }
      }
    }
  }

  [[nodiscard]] double highest_power(Watch& watch) const override {
    std::vector<double> powers(problem_.columns.count());
    double highest = 0.0;
    for (int row = 0; row < problem_.rows.count(); ++row) {
      watch.poll();
      for (int option = 1; option < problem_.options(); ++option) {
        problem_.fill_powers(row, option, problem_.columns, 0, powers);
        for (const double power : powers) {
          highest = std::max(highest, power < kInfinity ? power : 0.0);
        }
      }
    }
    return highest;
  }

 private:
  const Problem& problem_;
  Blocks blocks_;
  Floors floors_;
};

}  // namespace

std::unique_ptr<Pricing> pricing_by_scanning(const Problem& problem) {
  return std::make_unique<ScanPricing>(problem);
}

}  // namespace pairload
