#include "engines/line/shortlist.hpp"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "engines/line/flow.hpp"

namespace pairload {
namespace {

// A node is listed within this many steps' price, over N, of its row's best; and the margin grows
// by a factor in each round. Larger values make each round slower, and smaller ones make more.
constexpr double kFirstMargin = 6.0;
constexpr double kMarginGrowth = 4.0;

// Make the old potentials fit the present loads. Returns the rough ones of the rows that follow.
std::vector<double> estimate_potentials(Line& line, const Prices& prices) {
  std::vector<double> rows(line.silent.size());
  std::ranges::transform(line.silent, rows.begin(),
                         [](int silent) { return silent > 0 ? 0.0 : kInfinity; });
  double old_below = line.nodes[kOrigin].potential;
  double level_below = 0.0;
  double potential = line.nodes[kOrigin].potential = 0.0;
  for (Node& node : std::span(line.nodes).subspan(1)) {
    const double span = node.level - level_below;
    double rise = std::max(node.potential - old_below, span * line.weight_by_rank[node.above]);
    if (node.above < node.room) {
      rise = std::min(rise, span * line.weight_by_rank[node.above + 1]);
    }
    old_below = node.potential;
    level_below = node.level;
    potential += rise;
    node.potential = potential;
    if (node.load > 0) {
      rows[node.row] = std::min(rows[node.row], prices.earned[node.option] - potential);
    }
  }
  return rows;
}

// Mark the nodes within `margin` of their row's potential. Returns all that are marked so far.
std::vector<int> list_nodes(const Line& line, const Prices& prices,
                            std::span<const double> row_potentials, double margin,
                            std::vector<std::uint8_t>& is_listed) {
  std::vector<int> listed(line.nodes.size() + 1, kOrigin);
  int count = 1;
  for (int index = 1; index < length(line.nodes); ++index) {
    const Node& node = line.nodes[index];
    const double profit = prices.earned[node.option] - node.potential;
    const bool is_near = profit + margin > row_potentials[node.row];
    is_listed[index] |= static_cast<int>(is_near) | static_cast<int>(node.load > 0);
    listed[count] = index;
    count += is_listed[index];
  }
  listed.resize(count);
  return listed;
}

// Carry a flow back to the whole line. Returns whether it is optimal there too.
bool carry_back(const Flow& flow, std::span<const int> listed, const Prices& prices, Line& line) {
  const auto stops = flow.stops();
  const auto row_potentials = flow.row_potentials();
  const double tolerance = prices.tolerance();
  bool is_optimal = true;
  for (int place = 0; place < length(stops); ++place) {
    Node& node = line.nodes[listed[place]];
    node.load = stops[place].load;
    node.above = stops[place].above;
    node.potential = stops[place].potential;

    const bool is_top = place + 1 == length(stops);
    const int end = is_top ? length(line.nodes) : listed[place + 1];
    if (end == listed[place] + 1) {
      continue;
    }
    int above = 0;
    double slope = line.weight_by_rank[1];
    if (!is_top) {
      const Flow::Stop& next = stops[place + 1];
      above = next.above;
      slope = next.length > 0 ? (next.potential - node.potential) / next.length : 0.0;
    }
    // A mask may let the potential leap below the next stop, but not while a column is left.
    const double slope_with_room = std::min(slope, line.weight_by_rank[above + 1]);
    for (int index = listed[place] + 1; index < end; ++index) {
      Node& other = line.nodes[index];
      const double own_slope = above < other.room ? slope_with_room : slope;
      other.above = above;
      other.potential = node.potential + own_slope * (other.level - node.level);
      const double profit = prices.earned[other.option] - other.potential;
      is_optimal &= profit <= row_potentials[other.row] + tolerance;
    }
  }
  return is_optimal;
}

}  // namespace

void settle_line(Line& line, const Prices& prices, Watch& watch) {
  std::vector<double> row_potentials = estimate_potentials(line, prices);
  std::vector<std::uint8_t> is_listed(line.nodes.size());
  double margin = kFirstMargin * prices.step / length(line.weight_by_rank);
  while (true) {
    watch.poll();
    const std::vector<int> listed = list_nodes(line, prices, row_potentials, margin, is_listed);
    Flow flow(line, listed, prices);
    flow.optimise(watch);
    if (carry_back(flow, listed, prices, line)) {
      return;
    }
    std::ranges::copy(flow.row_potentials(), row_potentials.begin());
    margin *= kMarginGrowth;
  }
}

}  // namespace pairload
