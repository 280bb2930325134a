#include "engines/assignment/neighbours.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "engines/assignment/windows.hpp"
#include "support/ordering.hpp"

namespace pairload {
namespace {

// Columns listed on each side of an anchor, and of a place in a queue. More slow a search, and
// fewer need more rounds.
constexpr int kWindow = 6;
constexpr int kQueueWindow = 2;

constexpr int kPathsAtOnce = 32;

}  // namespace

std::vector<Neighbourhood> Neighbourhood::all_for(const Problem& problem, int member) {
  const int count = problem.columns.count();
  if (problem.rule.has_table()) {
    return {Neighbourhood(problem, member, identity_order(count))};
  }
  const TraitArrays& columns = problem.columns.of(member);
  std::vector<double> reaches(count);
  for (int column = 0; column < count; ++column) {
    reaches[column] = reach(columns[column]);
  }
  std::vector<int> by_gain = falling_order(columns.gain);
  const bool is_alike =
      std::ranges::is_sorted(by_gain, std::greater{}, [&](int column) { return reaches[column]; });
  std::vector<Neighbourhood> all;
  if (is_alike || !problem.is_fixed(Side::kColumns)) {
    all.emplace_back(problem, member, std::move(by_gain));
  }
  if (!is_alike) {
    all.emplace_back(problem, member, falling_order(reaches));
  }
  return all;
}

Neighbourhood::Neighbourhood(const Problem& problem, int member, std::vector<int> order)
    : problem_(&problem), column_at_(std::move(order)), place_of_(column_at_.size()) {
  std::vector<int> sizes(column_at_.size());
  for (int place = 0; place < length(column_at_); ++place) {
    place_of_[column_at_[place]] = place;
    sizes[place] = problem.columns.size[column_at_[place]];
  }
  HopView own = problem.columns.view();
  own.members = {own.of(member)};
  columns_ = Classes::gathered(own, column_at_, std::move(sizes));
}

void Neighbourhood::list_places(const Anchor& anchor, int first, int last, double earned,
                                std::vector<Edge>& found) const {
  std::array<double, kPathsAtOnce> room;  // NOLINT(*-member-init): it is filled before it is read
  const int end = std::min(last + 1, columns_.count());
  for (first = std::max(first, 0); first < end; first += kPathsAtOnce) {
    const auto powers = std::span(room).first(std::min(end - first, kPathsAtOnce));
    problem_->fill_powers(anchor.row, anchor.option, columns_, first, powers);
    for (int offset = 0; offset < length(powers); ++offset) {
      if (powers[offset] < kInfinity) {
        found.emplace_back() = {.cost = powers[offset] - earned,
                                .row = anchor.row,
                                .column = column_at_[first + offset],
                                .option = anchor.option};
      }
    }
  }
}

// The window is a whole number of vector registers, unless the row has more subcarriers to place.
void Neighbourhood::list_near(const Anchor& anchor, double earned, std::vector<Edge>& found) const {
  const int place = place_of_[anchor.column];
  const int first = place - kWindow;
  const int last = place + kWindow - 1;
  const int more = problem_->rows.size[anchor.row] / columns_.size[place] / 2;
  list_places(anchor, first - more, last + more, earned, found);
}

void Neighbourhood::list_far(const Anchor& anchor, int turn, double earned,
                             std::vector<Edge>& found) const {
  visit_far(place_of_[anchor.column], columns_.count(), kWindow, turn,
            [&](int place) { list_places(anchor, place, place, earned, found); });
}

void Neighbourhood::list_queued(std::span<const Anchor> anchors, std::span<const double> earned,
                                std::vector<Edge>& found) const {
  std::vector<double> wished(anchors.size());
  std::ranges::transform(anchors, wished.begin(),
                         [&](const Anchor& anchor) { return place_of_[anchor.column]; });
  int place = columns_.count();  // where the queue has got to, from the weakest column up
  int room = 0;                  // there
  for (const int turn : falling_order(wished)) {
    const Anchor& anchor = anchors[turn];
    const int own_place = place_of_[anchor.column];
    if (place > own_place) {
      place = own_place;
      room = columns_.size[place];
    }
    const int last = std::min(place + kQueueWindow, own_place - kWindow - 1);
    room -= problem_->rows.size[anchor.row];
    while (room <= 0 && place > 0) {
      room += columns_.size[--place];
    }
    list_places(anchor, place - kQueueWindow, last, earned[anchor.option], found);
  }
}

}  // namespace pairload
