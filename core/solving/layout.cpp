#include "solving/layout.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "solving/ranking.hpp"
#include "support/ordering.hpp"

namespace pairload {
namespace {

double total_gain(const HopView& hop) {
  double total = 0.0;
  for (const TraitsView& member : hop.members) {
    for (int index = 0; index < hop.count; ++index) {
      total += member.gain[index];
    }
  }
  return total;
}

// Whether hop 2 should have the rows.
bool should_trade_places(const Hops& hops) {
  const Scheme& scheme = hops.rule.scheme;
  if (hops.engine != EngineKind::kAssignment) {  // the line's rows are the fixed node's
    return hops.engine == EngineKind::kLine && scheme.second_is_fixed;
  }
  if (scheme.first_is_fixed) {  // here the columns are
    return true;
  }
  const bool is_symmetric = !scheme.second_is_fixed && !scheme.has_direct &&
                            !hops.rule.has_table() && hops.hop1.count == hops.hop2.count;
  if (hops.hop1.members.size() != hops.hop2.members.size()) {  // the rows choose the member
    return is_symmetric && hops.hop2.members.size() > 1;
  }
  // Gap closing bounds costs row by row, which is tightest if the rows cost the most.
  return is_symmetric && total_gain(hops.hop1) > total_gain(hops.hop2);
}

// One hop, as it is laid out.
class OrderedHop {
 public:
  OrderedHop(const Hops& hops, bool is_hop1) : view_(is_hop1 ? hops.hop1 : hops.hop2) {
    const Rule& rule = hops.rule;
    if (!rule.pairs_freely) {
      order_ = identity_order(view_.count);
      return;
    }
    const bool is_fixed = is_hop1 ? rule.scheme.first_is_fixed : rule.scheme.second_is_fixed;
    if (is_fixed && rule.form == Form::kSum) {
      view_ = needs_met_.emplace(view_, rule.options).view();
    }
    SecondTrait second = SecondTrait::kNothing;
    if (is_hop1 && rule.scheme.has_direct) {
      second = SecondTrait::kDirect;
    } else if (hops.engine == EngineKind::kAssignment && !is_fixed && has_uneven_cap()) {
      second = SecondTrait::kReach;
    }
    order_ = rank_subcarriers(view_, is_fixed, second);
  }

  [[nodiscard]] int count() const { return view_.count; }
  std::vector<int> take_order() { return std::move(order_); }

  // Whether the subcarrier at this place differs from the one before. Past the end they are null.
  [[nodiscard]] bool starts_class(int place) const {
    if (place == 0 || place >= count()) {
      return place == 0 || place == count();
    }
    const int own = order_[place];
    const int before = order_[place - 1];
    if (view_.table_index.first != nullptr) {
      return view_.table_index[own] != view_.table_index[before];
    }
    return std::ranges::any_of(
        view_.members, [&](const TraitsView& member) { return member[own] != member[before]; });
  }

  // The classes that begin at these places, of which the last is the end.
  [[nodiscard]] Classes classes_from(std::span<const int> starts) const {
    std::vector<int> chosen(starts.size() - 1);
    std::vector<int> sizes(chosen.size());
    for (int index = 0; index < length(chosen); ++index) {
      chosen[index] = starts[index] < count() ? order_[starts[index]] : kNone;
      sizes[index] = starts[index + 1] - starts[index];
    }
    return Classes::gathered(view_, chosen, std::move(sizes));
  }

 private:
  [[nodiscard]] bool has_uneven_cap() const {
    return std::ranges::any_of(view_.members, [&](const TraitsView& member) {
      for (int index = 1; index < count(); ++index) {
        if (member.limit[index] != member.limit[0]) {
          return true;
        }
      }
      return false;
    });
  }

  std::optional<NeedsMet> needs_met_;
  HopView view_;
  std::vector<int> order_;
};

// The places below `end` that start a class, and then `end`.
template <class StartsClass>
std::vector<int> class_starts(int end, StartsClass starts_class) {
  std::vector<int> starts;
  starts.reserve(end + 1);
  for (int place = 0; place < end; ++place) {
    if (starts_class(place)) {
      starts.push_back(place);
    }
  }
  starts.push_back(end);
  return starts;
}

Classes classes_on_its_own(const OrderedHop& hop) {
  return hop.classes_from(
      class_starts(hop.count(), [&](int place) { return hop.starts_class(place); }));
}

// [class]: the place of its first subcarrier.
std::vector<int> first_places(const Classes& classes) {
  std::vector<int> places(classes.count());
  std::exclusive_scan(classes.size.begin(), classes.size.end(), places.begin(), 0);
  return places;
}

void spread(std::span<const double> values, double unit, const Classes& classes,
            std::span<const int> order, std::span<double> by_subcarrier) {
  int place = 0;
  for (int index = 0; index < classes.count(); ++index) {
    const double value = values[index] / unit;
    for (const int end = std::min(place + classes.size[index], length(order)); place < end;
         ++place) {
      by_subcarrier[order[place]] = value;
    }
  }
}

}  // namespace

Layout::Layout(const Hops& hops) : rows_are_hop2_(should_trade_places(hops)) {
  OrderedHop rows(hops, !rows_are_hop2_);
  OrderedHop columns(hops, rows_are_hop2_);
  Problem problem{.rule = hops.rule, .rows = {}, .columns = {}};
  if (rows_are_hop2_) {
    std::swap(problem.rule.scheme.first_is_fixed, problem.rule.scheme.second_is_fixed);
    problem.rule.scheme.has_direct = false;
  }
  problem.rule.is_aligned = hops.engine == EngineKind::kSorted;
  if (problem.rule.is_aligned) {
    // The hops lie side by side, and null subcarriers pad the narrower one.
    const auto starts = class_starts(std::max(rows.count(), columns.count()), [&](int place) {
      return rows.starts_class(place) || columns.starts_class(place);
    });
    problem.rows = rows.classes_from(starts);
    problem.columns = columns.classes_from(starts);
  } else {
    problem.rows = classes_on_its_own(rows);
    problem.columns = classes_on_its_own(columns);
  }
  problem_ = std::make_shared<const Problem>(std::move(problem));
  row_order_ = rows.take_order();
  column_order_ = columns.take_order();
}

void Layout::write_paths(std::span<const Path> paths, std::span<std::int64_t> pairing,
                         std::span<std::int64_t> options) const {
  std::ranges::fill(pairing, kNone);
  std::ranges::fill(options, kSilence);
  std::vector<int> next_of_row = first_places(problem_->rows);
  std::vector<int> next_of_column = first_places(problem_->columns);
  std::vector<std::uint8_t> is_taken((rows_are_hop2_ ? row_order_ : column_order_).size());
  for (const Path& path : paths) {
    for (int copy = 0; copy < path.size; ++copy) {
      const int row = row_order_[next_of_row[path.row]++];
      const int column = column_order_[next_of_column[path.column]++];
      const int m = rows_are_hop2_ ? column : row;
      const int n = rows_are_hop2_ ? row : column;
      pairing[m] = n;
      options[m] = path.option;
      is_taken[n] = 1;
    }
  }
  int next_free = 0;
  for (std::int64_t& partner : pairing) {
    if (partner != kNone) {
      continue;
    }
    while (next_free < length(is_taken) && is_taken[next_free] != 0) {
      ++next_free;
    }
    partner = next_free < length(is_taken) ? next_free++ : kNone;
  }
}

void Layout::write_potentials(const Potentials& potentials, double unit, std::span<double> hop1,
                              std::span<double> hop2) const {
  spread(potentials.rows, unit, problem_->rows, row_order_, rows_are_hop2_ ? hop2 : hop1);
  spread(potentials.columns, unit, problem_->columns, column_order_, rows_are_hop2_ ? hop1 : hop2);
}

}  // namespace pairload
