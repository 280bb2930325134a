// Pricing by scanning, where no envelope applies: each row gets the neighbours of its best column.
//
// Columns that are alike form blocks. Power falls as a column's gain or limit rises, so a block is
// skipped if even a column with the highest of each, and the lowest potential, would be of no use.
// The entries of a table follow no such rule, and are bounded by zero.

#include <algorithm>
#include <cmath>

#include "engines/assignment/floors.hpp"
#include "engines/assignment/neighbours.hpp"
#include "engines/assignment/pricing.hpp"
#include "support/ordering.hpp"

namespace pairload {
namespace {

// A row gets edges for the options within this many steps' price, over N, of its best.
// More slow each search, and fewer need more rounds.
constexpr double kOptionMargin = 2.0;

constexpr int kNearRounds = 3;  // after these, far columns are listed too

constexpr int kRowsPerPoll = 16;

// Turn bounds on power into bounds on net costs, no lower than those that are `known`.
void to_net_bounds(std::span<double> bounds, std::span<const double> potentials, double earned,
                   std::span<const double> known) {
  for (std::size_t block = 0; block < bounds.size(); ++block) {
    bounds[block] = std::max(bounds[block] - earned + potentials[block], known[block]);
  }
}

// The place of the last value that is no more than `most`, or else the first.
int last_within(std::span<const double> values, double most) {
  int place = length(values) - 1;
  while (place > 0 && values[place] > most) {
    --place;
  }
  return place;
}

// Of the edges that a row has.
double least_net(const PricingRound& round, int row) {
  const auto edges = round.graph.edges();
  double least = round.unpaired[row];
  for (int index = round.graph.first(row); index < round.graph.first(row + 1); ++index) {
    least = std::min(least, edges[index].cost + round.potentials[edges[index].column]);
  }
  return least;
}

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
        margin_(kOptionMargin * round.prices.step / problem.rows.count()),
        lowest_potential_(blocks.lowest_of(round.potentials)),
        bounds_(problem.options(), blocks.count()),
        powers_(blocks.width()) {}

  // The row's anchors for the options within the margin of its best, the best first. `known` is
  // the least net cost of the edges that it has.
  std::span<const Anchor> scan_row(int row, double known) {
    row_ = row;
    ceiling_ = known + margin_;
    anchors_.clear();
    scanned_.clear();
    const int likeliest = first_option_;
    scan_option(likeliest);
    for (int option = 1; option < problem_.options(); ++option) {
      if (option != likeliest) {
        scan_option(option);
      }
    }
    raise_floors();
    std::erase_if(anchors_, [&](const Anchor& anchor) { return anchor.net > ceiling_; });
    if (!anchors_.empty()) {
      std::swap(anchors_.front(), *std::ranges::min_element(anchors_, {}, &Anchor::net));
      first_option_ = anchors_.front().option;
    }
    return anchors_;
  }

 private:
  // Of columns that tie, the last one wins: it is the weakest, and leaves the others free.
  void scan_option(int option) {
    if (!round_.allows(row_, option) || floors_.by_option[row_][option] >= ceiling_) {
      return;
    }
    scanned_.push_back(option);
    const auto bounds = bounds_[option];
    blocks_.fill_bounds(problem_, row_, option, bounds);
    to_net_bounds(bounds, lowest_potential_, round_.prices.earned[option], floors_.by_block[row_]);
    const double least = least_of(bounds);
    if (least >= ceiling_) {
      return;
    }
    const int likeliest = last_within(bounds, least + tie());
    Anchor best{.row = row_, .option = option, .column = kNone, .net = ceiling_};
    bounds[likeliest] = scan_block(likeliest, best);
    for (int block = blocks_.count() - 1; block >= 0; --block) {
      if (block != likeliest && bounds[block] < best.net - tie()) {
        bounds[block] = scan_block(block, best);
      }
    }
    if (best.column != kNone) {
      anchors_.push_back(best);
      ceiling_ = std::min(ceiling_, best.net + margin_);
    }
  }

  [[nodiscard]] double tie() const { return round_.tolerance / 4; }

  // Returns the least net cost in the block. In a table, neighbours need not be alike, so the
  // block's best path is listed too.
  double scan_block(int block, Anchor& best) {
    const int first = blocks_.first(block);
    const auto nets = std::span(powers_).first(blocks_.size(block));
    const auto potentials = round_.potentials.subspan(first);
    const double earned = round_.prices.earned[best.option];
    problem_.fill_powers(row_, best.option, problem_.columns, first, nets);
    for (int place = 0; place < length(nets); ++place) {
      nets[place] = nets[place] - earned + potentials[place];
    }
    const double least = least_of(nets);
    if (least < ceiling_) {
      const int column = first + last_within(nets, least + tie());
      if (least < best.net - tie()) {
        best.column = column;
        best.net = least;
      }
      if (problem_.rule.has_table()) {
        found_.push_back({.cost = problem_.power(row_, column, best.option) - earned,
                          .row = row_,
                          .column = column,
                          .option = best.option});
      }
    }
    return least;
  }

  // Keep the bounds of the options that were scanned. The others have only their own floor.
  void raise_floors() {
    const auto by_option = floors_.by_option[row_];
    const auto by_block = floors_.by_block[row_];
    for (const int option : scanned_) {
      by_option[option] = kInfinity;
    }
    double others = kInfinity;
    for (int option = 1; option < problem_.options(); ++option) {
      others = round_.allows(row_, option) ? std::min(others, by_option[option]) : others;
    }
    std::ranges::fill(by_block, others);
    for (const int option : scanned_) {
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
  double margin_;
  std::vector<double> lowest_potential_;  // [block]

  int row_ = 0;
  double ceiling_ = 0.0;
  int first_option_ = 1;        // the last row's best, since neighbours are alike
  std::vector<int> scanned_;    // options
  Grid<double> bounds_;         // [option][block], on net costs; exact once a block is scanned
  std::vector<double> powers_;  // of one block
  std::vector<Anchor> anchors_;
};

class ScanPricing final : public Pricing {
 public:
  explicit ScanPricing(const Problem& problem)
      : problem_(problem),
        blocks_(problem.columns),
        floors_(problem, blocks_.count(), blocks_.width()) {
    for (int member = 0; member < length(problem.columns.members); ++member) {
      neighbourhoods_.push_back(Neighbourhood::all_for(problem, member));
    }
  }

  void list_paths(const PricingRound& round, std::vector<Edge>& found, Watch& watch) override {
    floors_.move_to(round.prices, round.potentials);
    Scan scan(problem_, blocks_, round, floors_, found);
    std::vector<std::vector<Anchor>> wanted_most(neighbourhoods_.size());  // [member]
    for (int row = 0; row < problem_.rows.count(); ++row) {
      if (row % kRowsPerPoll == 0) {
        watch.poll();
      }
      const auto anchors = scan.scan_row(row, least_net(round, row));
      for (const Anchor& anchor : anchors) {
        list_around(anchor, round, found);
      }
      if (!anchors.empty() && anchors[0].net < round.unpaired[row] - round.tolerance) {
        wanted_most[member_of(anchors[0])].push_back(anchors[0]);
      }
    }
    for (int member = 0; member < length(wanted_most); ++member) {
      for (const Neighbourhood& neighbourhood : neighbourhoods_[member]) {
        neighbourhood.list_queued(wanted_most[member], round.prices.earned, found);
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
  // The member whose columns those of the anchor are.
  [[nodiscard]] int member_of(const Anchor& anchor) const {
    return neighbourhoods_.size() > 1 ? problem_.rule.options[anchor.option].member : 0;
  }

  void list_around(const Anchor& anchor, const PricingRound& round,
                   std::vector<Edge>& found) const {
    const double earned = round.prices.earned[anchor.option];
    for (const Neighbourhood& neighbourhood : neighbourhoods_[member_of(anchor)]) {
      neighbourhood.list_near(anchor, earned, found);
      if (round.number >= kNearRounds) {
        neighbourhood.list_far(anchor, anchor.row + round.number, earned, found);
      }
    }
  }

  const Problem& problem_;
  Blocks blocks_;
  Floors floors_;
  std::vector<std::vector<Neighbourhood>> neighbourhoods_;  // [member]
};

}  // namespace

std::unique_ptr<Pricing> pricing_by_scanning(const Problem& problem) {
  return std::make_unique<ScanPricing>(problem);
}

}  // namespace pairload
