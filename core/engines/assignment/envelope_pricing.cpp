// Pricing by envelopes: each row gets a window of columns around its best, for every option that is
// nearly its best.

#include <algorithm>
#include <cmath>

#include "engines/assignment/envelopes.hpp"
#include "engines/assignment/pricing.hpp"
#include "engines/assignment/windows.hpp"
#include "support/ordering.hpp"

namespace pairload {
namespace {

// Columns listed on each side of a row's best. More slow a search, and fewer need more rounds. The
// balance lies higher under a mask.
constexpr int kWindow = 2;
constexpr int kMaskedWindow = 6;

// A row gets edges for the options within this many steps' price, over √N, of its best. More slow
// each search, and fewer need more rounds.
constexpr double kOptionMargin = 1.0;

// After these, far columns are listed without a mask too. Sooner is wasteful.
constexpr int kNearRounds = 4;

// The highest terms, but for a null subcarrier's factor: it takes no power.
Terms highest_terms(const std::vector<Ranking>& rankings) {
  Terms highest{.own = 0.0, .factor = 0.0, .demand = 0.0};
  for (const Ranking& ranking : rankings) {
    for (const Terms& each : ranking) {
      highest.own = std::max(highest.own, each.own);
      highest.factor = std::max(highest.factor, each.factor == kNullFactor ? 0.0 : each.factor);
    }
  }
  return highest;
}

class EnvelopePricing final : public Pricing {
 public:
  explicit EnvelopePricing(const Problem& problem)
      : problem_(problem),
        rows_(rankings_of(problem, Side::kRows)),
        columns_(rankings_of(problem, Side::kColumns)) {}

  void list_paths(const PricingRound& round, std::vector<Edge>& found, Watch& watch) override {
    std::vector<double> least_net(round.unpaired.begin(), round.unpaired.end());
    std::vector<std::vector<Partner>> best(problem_.options());
    for (int option = 1; option < problem_.options(); ++option) {
      watch.poll();
      best[option] = best_partners(rows_[option], columns_[option], round.potentials);
      for (int rank = 0; rank < length(best[option]); ++rank) {
        const int row = rows_[option][rank].index;
        double& cost = best[option][rank].cost;
        cost = round.allows(row, option) ? cost - round.prices.earned[option] : kInfinity;
        least_net[row] = std::min(least_net[row], cost);
      }
    }
    for (int option = 1; option < problem_.options(); ++option) {
      list_windows(round, option, best[option], least_net, found);
    }
  }

  void raise_potentials(const Pricing& coarse, std::span<const double> row_potentials,
                        const Prices& prices, std::span<double> potentials,
                        Watch& watch) const override {
    const auto& coarse_rows = dynamic_cast<const EnvelopePricing&>(coarse).rows_;
    for (int option = 1; option < problem_.options(); ++option) {
      watch.poll();
      const auto best = best_partners(columns_[option], coarse_rows[option], row_potentials);
      for (int rank = 0; rank < length(best); ++rank) {
        double& potential = potentials[columns_[option][rank].index];
        potential = std::max(potential, prices.earned[option] - best[rank].cost);
      }
    }
  }

  [[nodiscard]] double highest_power(Watch& /*watch*/) const override {
    const Terms row = highest_terms(rows_);
    const Terms column = highest_terms(columns_);
    return row.own + column.own + row.factor * column.factor;
  }

 private:
  // The ranks of the columns in an order in which good ones lie together: by factor, or by net cost
  // if they have none.
  [[nodiscard]] std::vector<int> neighbourhood(const Ranking& columns,
                                               std::span<const double> potentials) const {
    if (problem_.rule.form != Form::kSum) {
      return identity_order(length(columns));
    }
    std::vector<double> nets(columns.size());
    std::ranges::transform(columns, nets.begin(), [&](const RankedTerms& column) {
      return column.own + potentials[column.index];
    });
    return rising_order(nets);
  }

  // The ranks of the rows for which an option is nearly the best.
  [[nodiscard]] std::vector<int> keen_rows(const Prices& prices, int option,
                                           std::span<const Partner> best,
                                           std::span<const double> least_net) const {
    const double margin = kOptionMargin * prices.step / std::sqrt(problem_.rows.count());
    std::vector<int> ranks;
    for (int rank = 0; rank < length(best); ++rank) {
      if (best[rank].cost <= least_net[rows_[option][rank].index] + margin) {
        ranks.push_back(rank);
      }
    }
    return ranks;
  }

  // The costs of `best` are net costs.
  void list_windows(const PricingRound& round, int option, std::span<const Partner> best,
                    std::span<const double> least_net, std::vector<Edge>& found) const {
    const std::vector<int> ranks = keen_rows(round.prices, option, best, least_net);
    if (ranks.empty()) {
      return;
    }
    const Ranking& columns = columns_[option];
    const std::vector<int> order = neighbourhood(columns, round.potentials);
    std::vector<int> sizes(order.size());
    std::ranges::transform(order, sizes.begin(),
                           [&](int rank) { return problem_.columns.size[columns[rank].index]; });
    const bool is_masked = problem_.rule.scheme.is_masked;
    const int width = is_masked ? kMaskedWindow : kWindow;
    Windows windows(std::move(sizes), width);
    const double earned = round.prices.earned[option];

    for (const int rank : ranks) {
      const RankedTerms row = rows_[option][rank];
      const auto list = [&](int place) {
        const RankedTerms& column = columns[order[place]];
        if (column.demand <= -row.demand) {
          const double power = row.own + column.own + row.factor * column.factor;
          found.push_back(
              {.cost = power - earned, .row = row.index, .column = column.index, .option = option});
        }
      };
      const int anchor = problem_.rule.form == Form::kSum ? 0 : best[rank].rank;
      const int size = problem_.rows.size[row.index];
      windows.visit_near(anchor, size, list);
      if (best[rank].cost == least_net[row.index]) {
        windows.claim(anchor, size);
      }
      if (is_masked || round.number >= kNearRounds) {
        visit_far(anchor, length(order), width, rank, list);
      }
    }
  }

  const Problem& problem_;
  std::vector<Ranking> rows_;  // [option]
  std::vector<Ranking> columns_;
};

}  // namespace

std::unique_ptr<Pricing> pricing_by_envelopes(const Problem& problem) {
  return std::make_unique<EnvelopePricing>(problem);
}

}  // namespace pairload
