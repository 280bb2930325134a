#include "costs/problem.hpp"

#include <algorithm>

namespace pairload {
namespace {

// Each formula gets a loop of its own, which the compiler can then vectorise.
PAIRLOAD_VECTORISED
void fill_by_formula(Scheme scheme, double need, Traits row, const TraitArrays& partners, int first,
                     std::span<double> powers) {
  const double* gain = partners.gain.data() + first;
  const double* direct = partners.direct.data() + first;
  const double* limit = partners.limit.data() + first;
  const auto fill = [&](auto formula) {
    for (std::size_t place = 0; place < powers.size(); ++place) {
      const Traits column{.gain = gain[place], .direct = direct[place], .limit = limit[place]};
      powers[place] = formula(column).total();
    }
  };
  const bool is_total = !scheme.first_is_fixed && !scheme.second_is_fixed;
  const bool is_fixed_relay = scheme.second_is_fixed && scheme.has_direct;
  if (is_fixed_relay && scheme.amplifies) {
    fill([&](const Traits& column) { return fixed_relay_split(true, need, row, column); });
  } else if (is_fixed_relay) {
    fill([&](const Traits& column) { return fixed_relay_split(false, need, row, column); });
  } else if (is_total && scheme.has_direct && scheme.amplifies) {
    fill([&](const Traits& column) { return amplified_split(need, row, column); });
  } else if (is_total && scheme.has_direct) {
    fill([&](const Traits& column) { return decoded_split(need, row, column); });
  } else if (is_total && scheme.amplifies) {
    fill([&](const Traits& column) { return two_hop_split(need, row, column); });
  } else {
    fill([&](const Traits& column) { return least_powers(scheme, need, row, column); });
  }
}

PAIRLOAD_VECTORISED
void fill_by_form(Form form, bool amplifies, bool is_fixed, double need, const TraitArrays& hop,
                  TermArrays& found) {
  double* __restrict own = found.own.data();
  double* __restrict factor = found.factor.data();
  double* __restrict demand = found.demand.data();
  const auto fill = [&](Form known_form, bool known_to_amplify, bool known_as_fixed) {
    const int count = length(hop.gain);
    for (int index = 0; index < count; ++index) {
      const Terms each = terms(known_form, known_to_amplify, known_as_fixed, need, hop[index]);
      own[index] = each.own;
      factor[index] = each.factor;
      demand[index] = each.demand;
    }
  };
  if (form == Form::kSum) {
    is_fixed ? fill(Form::kSum, false, true) : fill(Form::kSum, false, false);
  } else if (form == Form::kBilinear) {
    fill(Form::kBilinear, true, false);
  } else if (is_fixed) {
    amplifies ? fill(Form::kProduct, true, true) : fill(Form::kProduct, false, true);
  } else {
    fill(Form::kProduct, false, false);
  }
}

PAIRLOAD_VECTORISED
void fill_decoding_powers(bool is_fixed, double need, const TraitArrays& hop,
                          std::span<double> found) {
  const auto fill = [&](bool known_as_fixed) {
    for (int index = 0; index < length(found); ++index) {
      found[index] = decoding_power(known_as_fixed, need, hop[index]);
    }
  };
  is_fixed ? fill(true) : fill(false);
}

}  // namespace

Bits Rule::top_reward() const { return std::ranges::max(options, {}, &Option::reward).reward; }

Bits Rule::typical_step() const {
  const Option top = std::ranges::max(options, {}, &Option::reward);
  const auto modes = std::ranges::count_if(options, [&](const Option& option) {
    return option.member == top.member && option.reward > 0;
  });
  return std::max<Bits>(top.reward / std::max<Bits>(modes, 1), 1);
}

Problem Problem::thinned(int stride) const {
  return {.rule = rule, .rows = rows.thinned(stride), .columns = columns.thinned(stride)};
}

double Problem::power(int row, int column, int option) const {
  if (rule.has_table()) {
    return rule.table.line(rows.table_index[row], option)[columns.table_index[column]];
  }
  const auto [reward, need, member] = rule.options[option];
  return least_powers(rule.scheme, need, rows.of(member)[row], columns.of(member)[column]).total();
}

double Problem::power_alone(int row, int option) const {
  const auto [reward, need, member] = rule.options[option];
  if (!rule.scheme.has_direct) {
    return kInfinity;
  }
  const Traits nothing{.gain = 0.0, .direct = 0.0, .limit = 0.0};
  return least_powers(rule.scheme, need, rows.of(member)[row], nothing).total();
}

void Problem::fill_powers(int row, int option, const Classes& partners, int first,
                          std::span<double> powers) const {
  if (rule.has_table()) {
    const double* listed = rule.table.line(rows.table_index[row], option);
    for (int place = 0; place < length(powers); ++place) {
      powers[place] = listed[partners.table_index[first + place]];
    }
    return;
  }
  const auto [reward, need, member] = rule.options[option];
  fill_by_formula(rule.scheme, need, rows.of(member)[row], partners.of(member), first, powers);
}

void Problem::fill_terms(Side side, int option, TermArrays& found) const {
  const Classes& classes = classes_of(side);
  const auto [reward, need, member] = rule.options[option];
  found.own.resize(classes.count());
  found.factor.resize(classes.count());
  found.demand.resize(classes.count());
  fill_by_form(rule.form, rule.scheme.amplifies, is_fixed(side), need, classes.of(member), found);
}

void Problem::fill_own_terms(Side side, int option, std::span<double> found) const {
  const auto [reward, need, member] = rule.options[option];
  fill_decoding_powers(is_fixed(side), need, classes_of(side).of(member), found);
}

}  // namespace pairload
