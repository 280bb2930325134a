// Make the flow on some of a line's nodes optimal, by cancelling cycles that Bellman-Ford finds.
//
// The flow is optimal when nodes and rows have potentials such that
//
// - along a segment with c paths above it, the nodes' potential rises at a slope between the c-th
//   weight and the next, and
// - a row's potential is its earnings less the node's potential at each node that it loads, and no
//   less than that at its other nodes.
//
// Sweeps raise the nodes' potentials and lower the rows' towards that, and note the predecessor
// that forced each change. If predecessors form a cycle, moving a path around it saves power.
#pragma once

#include <span>
#include <vector>

#include "costs/point.hpp"
#include "engines/line/line.hpp"
#include "support/watch.hpp"

namespace pairload {

class Flow {
 public:
  // A node, with what a sweep needs of it.
  struct Stop {
    double potential;
    double earned;
    double least_rise;  // in potential, along the segment below
    double most_rise;
    double length;  // of that segment
    int row;
    int load;
    int above;
    int room;
  };

  // The flow on the `listed` nodes, which include the origin and all that have a load. It changes
  // the line's count of silent subcarriers, and nothing else there.
  Flow(Line& line, std::span<const int> listed, const Prices& prices);

  void optimise(Watch& watch);

  [[nodiscard]] std::span<const Stop> stops() const { return stops_; }
  [[nodiscard]] std::span<const double> row_potentials() const { return row_potential_; }

 private:
  struct Cycles {
    int found = 0;
    int cancelled = 0;  // those that saved power
  };

  // Vertices are numbered stops first, then rows.
  [[nodiscard]] int vertex_of(int row) const { return length(stops_) + row; }
  [[nodiscard]] int row_of(int vertex) const { return vertex - length(stops_); }
  [[nodiscard]] bool is_row(int vertex) const { return vertex >= length(stops_); }

  void count_paths(int stop, int above);
  void restart(double highest_potential);
  bool sweep();
  bool relax(int stop, int neighbour, double& carried);
  bool relax_origin(double carried);
  Cycles cancel_cycles();
  [[nodiscard]] double cost_around(int first) const;
  void move_around(int first);
  void follow_predecessors();
  void pass_on(int from, int to);

  std::span<int> silent_;
  std::span<const double> weight_by_rank_;
  double top_earnings_;
  double tolerance_;
  double fitted_origin_ = 0.0;    // the potential there when the silent rows last got theirs
  bool has_new_silence_ = false;  // since then
  std::vector<Stop> stops_;
  std::vector<double> row_potential_;
  std::vector<int> predecessor_;  // [vertex]: the one that last forced a change
  std::vector<int> mark_;         // [vertex]: for walks along the predecessors
};

}  // namespace pairload
