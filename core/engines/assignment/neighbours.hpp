// For scanned costs: the columns that could stand in for a row's best one.
//
// A column that sends below its cap is like those of about its gain. One at its cap is like those
// that reach about the same SNR.
#pragma once

#include <vector>

#include "costs/problem.hpp"
#include "engines/assignment/graph.hpp"

namespace pairload {

// A row's best column for one option.
struct Anchor {
  int row;
  int option;
  int column;
  double net;
};

// The columns in one such order, as one member sees them.
class Neighbourhood {
 public:
  // The one or two orders for a member. The problem must outlive them.
  static std::vector<Neighbourhood> all_for(const Problem& problem, int member);

  Neighbourhood(const Problem& problem, int member, std::vector<int> order);

  // Append edges to the columns around the anchor, whose option earns so much.
  void list_near(const Anchor& anchor, double earned, std::vector<Edge>& found) const;

  // The same for a few columns ever further away, which differ with the `turn`.
  void list_far(const Anchor& anchor, int turn, double earned, std::vector<Edge>& found) const;

  // Where many rows have the same anchor, as they do if columns tie, queue them up along the
  // stronger columns beside it, and give each the edges around its place in that queue.
  void list_queued(std::span<const Anchor> anchors, std::span<const double> earned,
                   std::vector<Edge>& found) const;

 private:
  void list_places(const Anchor& anchor, int first, int last, double earned,
                   std::vector<Edge>& found) const;

  const Problem* problem_;
  std::vector<int> column_at_;  // [place], the strongest first
  std::vector<int> place_of_;   // [column]
  Classes columns_;             // [place]
};

}  // namespace pairload
