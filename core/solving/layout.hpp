// Lay two hops out for an engine: choose which has the rows, order the subcarriers so that
// neighbours are alike, and merge equal ones. Then read its answers back.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "costs/point.hpp"
#include "engines/engine.hpp"

namespace pairload {

// One problem as the caller has it. The rule's first hop is hop 1.
struct Hops {
  Rule rule;
  HopView hop1;
  HopView hop2;
  EngineKind engine = EngineKind::kAssignment;

  // The least powers of the path from subcarrier `m` to `n`, where a formula gives the costs.
  [[nodiscard]] Split least_powers(int m, int n, int option) const {
    const auto [reward, need, member] = rule.options[option];
    return pairload::least_powers(rule.scheme, need, hop1.of(member)[m], hop2.of(member)[n]);
  }
};

class Layout {
 public:
  explicit Layout(const Hops& hops);

  [[nodiscard]] const std::shared_ptr<const Problem>& problem() const { return problem_; }
  [[nodiscard]] bool rows_are_hop2() const { return rows_are_hop2_; }

  // Give each subcarrier of hop 1 its partner and its option. The silent are paired in order, and
  // get kNone once hop 2 has none left.
  void write_paths(std::span<const Path> paths, std::span<std::int64_t> pairing,
                   std::span<std::int64_t> options) const;

  // Give each subcarrier the potential of its class, in the given unit.
  void write_potentials(const Potentials& potentials, double unit, std::span<double> hop1,
                        std::span<double> hop2) const;

 private:
  bool rows_are_hop2_;
  std::vector<int> row_order_;  // the subcarriers, class by class
  std::vector<int> column_order_;
  std::shared_ptr<const Problem> problem_;
};

}  // namespace pairload
