// One problem as an engine sees it, and what its paths cost.
//
// The two hops are called rows and columns. A path joins a row to a column, and takes one option.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "costs/classes.hpp"
#include "costs/physics.hpp"

namespace pairload {

// Something that a path can carry: a mode, for one of the members that share the subcarriers.
struct Option {
  Bits reward;
  double need;  // the linear SNR
  int member;
};

// Option 0 is silence, which costs and earns nothing, and takes no column.
inline constexpr int kSilence = 0;

// Powers that are given outright, as [row][option − 1][column].
struct PowerTable {
  const double* powers = nullptr;  // none where a formula gives the costs
  std::ptrdiff_t options = 0;      // without silence
  std::ptrdiff_t columns = 0;

  [[nodiscard]] const double* line(std::int64_t row, int option) const {
    return powers + (row * options + option - 1) * columns;
  }
};

// All that the costs follow from, beside the subcarriers.
struct Rule {
  Scheme scheme;  // whose first hop has the rows
  Form form = Form::kOther;
  bool pairs_freely = true;  // false for one hop, where row i can only have column i
  bool is_aligned = false;   // whether some optimum pairs row i with column i, which is as large
  std::vector<Option> options;
  PowerTable table;

  [[nodiscard]] bool has_table() const { return table.powers != nullptr; }
  [[nodiscard]] Bits top_reward() const;

  // About how many steps lie between a member's neighbouring modes: 1 for most whole tables.
  [[nodiscard]] Bits typical_step() const;
};

enum class Side : std::uint8_t { kRows, kColumns };

// `Terms` for each class of one side.
struct TermArrays {
  std::vector<double> own;
  std::vector<double> factor;
  std::vector<double> demand;
};

struct Problem {
  Rule rule;
  Classes rows;
  Classes columns;

  [[nodiscard]] int options() const { return length(rule.options); }
  [[nodiscard]] Bits reward(int option) const { return rule.options[option].reward; }
  [[nodiscard]] const Classes& classes_of(Side side) const {
    return side == Side::kRows ? rows : columns;
  }
  [[nodiscard]] bool is_fixed(Side side) const {
    return side == Side::kRows ? rule.scheme.first_is_fixed : rule.scheme.second_is_fixed;
  }

  // The most paths that an allocation can have.
  [[nodiscard]] int width() const { return std::min(rows.subcarriers(), columns.subcarriers()); }

  // The problem of every `stride`-th subcarrier.
  [[nodiscard]] Problem thinned(int stride) const;

  // The least power of one path; infinite if it is forbidden.
  [[nodiscard]] double power(int row, int column, int option) const;

  // The same for a row that goes without the relay, over the direct link alone.
  [[nodiscard]] double power_alone(int row, int option) const;

  // The same for a row's paths to `partners`, from the one numbered `first` on.
  void fill_powers(int row, int option, const Classes& partners, int first,
                   std::span<double> powers) const;

  // The terms of every class of one side, in any form but kOther.
  void fill_terms(Side side, int option, TermArrays& found) const;

  // Only their own terms, for costs that are a sum.
  void fill_own_terms(Side side, int option, std::span<double> found) const;
};

}  // namespace pairload
