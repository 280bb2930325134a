// NumPy's arrays as the core sees them, and the core's as NumPy does.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "solving/solver.hpp"

namespace pairload {

namespace nb = nanobind;

template <class T, std::size_t Axes>
using Input = nb::ndarray<const T, nb::ndim<Axes>, nb::device::cpu>;
template <class T, std::size_t Axes>
using Output = nb::ndarray<T, nb::ndim<Axes>, nb::c_contig, nb::device::cpu>;
template <class T>
using NumpyArray = nb::ndarray<nb::numpy, T>;

// [problem, subcarrier] or [problem, member, subcarrier]
using Trait = nb::ndarray<const double, nb::device::cpu>;

inline void require(bool holds, const char* rule) {
  if (!holds) {
    throw std::invalid_argument(rule);
  }
}

template <class Array>
int extent(const Array& array, std::size_t axis) {
  return static_cast<int>(array.shape(axis));
}

template <class T>
std::span<T> line_of(const Output<T, 2>& array, int index) {
  return {array.data() + index * array.shape(1), array.shape(1)};
}

template <class T>
NumpyArray<T> to_numpy(std::vector<T> values, std::initializer_list<std::size_t> shape = {}) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const nb::capsule owner(owned.get(), [](void* vector) noexcept {
    delete static_cast<std::vector<T>*>(vector);  // NOLINT(*-owning-memory): the capsule owns it
  });
  std::vector<T>& kept = *owned.release();
  return shape.size() == 0 ? NumpyArray<T>(kept.data(), {kept.size()}, owner)
                           : NumpyArray<T>(kept.data(), shape, owner);
}

template <class T>
NumpyArray<T> to_numpy(const Grid<T>& grid) {
  const auto cells = grid.cells();
  return to_numpy(std::vector(cells.begin(), cells.end()),
                  {static_cast<std::size_t>(grid.lines()), static_cast<std::size_t>(grid.width())});
}

// One field of many records.
template <class Record, class Field>
auto field_of(const std::vector<Record>& records, Field Record::* field) {
  std::vector<std::conditional_t<std::is_integral_v<Field>, std::int64_t, double>> values;
  values.reserve(records.size());
  for (const Record& record : records) {
    values.push_back(record.*field);
  }
  return to_numpy(std::move(values));
}

// Run `work(watch)` without the GIL. Its ticks look for Ctrl-C, and call `on_tick`.
template <class Work>
auto watched(nb::handle on_tick, Work work) {
  Watch watch([on_tick] {
    const nb::gil_scoped_acquire lock;
    if (PyErr_CheckSignals() != 0) {
      throw nb::python_error();
    }
    on_tick();
  });
  const nb::gil_scoped_release unlock;
  return work(watch);
}

// One hop of a batch.
struct Hop {
  Trait gain;
  std::optional<Trait> direct;
  std::optional<Trait> limit;
  std::optional<Input<std::int64_t, 1>> table_index;

  static int members_of(const Trait& trait) { return trait.ndim() == 3 ? extent(trait, 1) : 1; }
  [[nodiscard]] int width() const { return extent(gain, gain.ndim() - 1); }
  [[nodiscard]] int members() const {
    return std::max(
        {members_of(gain), members_of(direct.value_or(gain)), members_of(limit.value_or(gain))});
  }

  void check(int problems) const {
    for (const Trait& trait : {gain, direct.value_or(gain), limit.value_or(gain)}) {
      require(trait.ndim() == 2 || trait.ndim() == 3, "a trait must have two or three axes");
      require(extent(trait, 0) == problems && extent(trait, trait.ndim() - 1) == width() &&
                  width() > 0 && (members_of(trait) == 1 || members_of(trait) == members()),
              "a hop's traits must agree in shape");
    }
    require(!table_index || extent(*table_index, 0) == width(), "each subcarrier needs an index");
  }

  [[nodiscard]] HopView view(int problem) const {
    static constexpr double kNoDirect = 0.0;
    static constexpr double kNoLimit = kInfinity;
    HopView hop{.count = width(), .members = {}, .table_index = {}};
    for (int member = 0; member < members(); ++member) {
      const auto line = [&](const Trait& trait) {
        const auto offset = members_of(trait) > 1 ? member * trait.stride(1) : 0;
        return Strided<double>{.first = trait.data() + problem * trait.stride(0) + offset,
                               .stride = trait.stride(trait.ndim() - 1)};
      };
      hop.members.push_back({.gain = line(gain),
                             .direct = direct ? line(*direct) : Strided<double>{&kNoDirect},
                             .limit = limit ? line(*limit) : Strided<double>{&kNoLimit}});
    }
    if (table_index) {
      hop.table_index = {.first = table_index->data(), .stride = table_index->stride(0)};
    }
    return hop;
  }
};

struct Table {
  nb::ndarray<const double, nb::ndim<4>, nb::c_contig, nb::device::cpu> powers;
  Input<std::int64_t, 1> sheet;
};

// The arrays of a batch, which it keeps alive.
struct Batch {
  EngineKind engine;
  Scheme scheme;
  Form form;
  bool pairs_freely;
  Hop hop1;
  Hop hop2;
  Input<Bits, 1> rewards;
  Input<double, 2> needs;
  std::optional<Input<std::int64_t, 1>> members;
  std::optional<Table> table;

  [[nodiscard]] int problems() const { return extent(needs, 0); }

  [[nodiscard]] Hops hops(int problem) const {
    require(problem >= 0 && problem < problems(), "there is no such problem");
    hop1.check(problems());
    hop2.check(problems());
    require(rewards.size() > 1 && rewards.size() == needs.shape(1) &&
                (!members || members->size() == rewards.size()),
            "each option needs a reward, a need and a member");
    Hops hops{.rule = {.scheme = scheme,
                       .form = form,
                       .pairs_freely = pairs_freely,
                       .options = std::vector<Option>(rewards.size()),
                       .table = {}},
              .hop1 = hop1.view(problem),
              .hop2 = hop2.view(problem),
              .engine = engine};
    const int member_count = std::max(hop1.members(), hop2.members());
    for (int option = 1; option < extent(rewards, 0); ++option) {
      const auto member = members ? static_cast<int>((*members)(option)) : 0;
      require(member >= 0 && (member_count == 1 || member < member_count), "no such member");
      hops.rule.options[option] = {
          .reward = rewards(option), .need = needs(problem, option), .member = member};
    }
    if (table) {
      const auto& powers = table->powers;
      hops.rule.table = {.powers = powers.data() + table->sheet(problem) * powers.stride(0),
                         .options = extent(powers, 2),
                         .columns = extent(powers, 3)};
    }
    return hops;
  }
};

// The arrays that take a batch's answers.
struct Answers {
  Output<std::int64_t, 2> pairing;
  Output<std::int64_t, 2> options;
  Output<double, 2> hop1_potentials;
  Output<double, 2> hop2_potentials;
  Output<double, 1> price;
  Output<Bits, 1> most_bits;
  Output<double, 1> least_power;
  Output<bool, 1> is_proven;
  Output<bool, 1> rests_on_search;
  Output<bool, 1> failed_check;

  void check(const Batch& batch) const {
    require(extent(pairing, 0) == batch.problems() && extent(pairing, 1) == batch.hop1.width() &&
                extent(hop2_potentials, 1) == batch.hop2.width(),
            "the answers must have the batch's shape");
  }

  void put(int problem, const Solver& solver) const {
    const Verdict verdict = solver.write({.pairing = line_of(pairing, problem),
                                          .options = line_of(options, problem),
                                          .hop1_potentials = line_of(hop1_potentials, problem),
                                          .hop2_potentials = line_of(hop2_potentials, problem)});
    price(problem) = verdict.price;
    most_bits(problem) = verdict.most_bits;
    least_power(problem) = verdict.least_power;
    is_proven(problem) = verdict.is_proven;
    rests_on_search(problem) = verdict.rests_on_search;
    failed_check(problem) = verdict.failed_check;
  }
};

}  // namespace pairload
