// The module pairload._core. Every call that may take long releases the GIL, and every failure
// becomes a Python exception. src/pairload/_core.pyi says what each name means.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "closing/cheap_paths.hpp"
#include "engines/line/engine.hpp"
#include "python/arrays.hpp"
#include "solving/cost_tables.hpp"
#include "solving/solver.hpp"
#include "solving/staircase.hpp"

namespace pairload {
namespace {

// A problem whose gap the quick steps left open.
struct OpenGap {
  int problem;
  Batch batch;  // whose table the solver may read
  Answers answers;
  std::unique_ptr<Solver> solver;

  [[nodiscard]] Closer& closer() const { return *solver->closer(); }
  [[nodiscard]] const Gap& gap() const { return closer().gap(); }
  [[nodiscard]] const Problem& laid_out() const { return closer().engine().problem(); }
};

std::unique_ptr<OpenGap> solve(const Batch& batch, const Input<double, 1>& limits,
                               const Input<Bits, 1>& targets, const Output<double, 1>& accounts,
                               const Input<std::int64_t, 1>& account_of, const Effort& effort,
                               double tolerance, const Answers& answers, int first,
                               nb::handle on_tick) {
  answers.check(batch);
  require(extent(limits, 0) == batch.problems() && targets.size() == limits.size() &&
              account_of.size() == limits.size(),
          "each problem needs a goal and an account");
  int problem = first;
  auto open = watched(on_tick, [&](Watch& watch) -> std::unique_ptr<Solver> {
    for (; problem < batch.problems(); ++problem) {
      const Goal goal{.limit = limits(problem), .target = targets(problem)};
      auto solver = std::make_unique<Solver>(batch.hops(problem), goal, watch);
      Closer* closer = solver->closer();
      double& seconds = accounts(account_of(problem));
      if (closer != nullptr) {
        seconds -= closer->take_quick_steps(effort, seconds, tolerance, watch);
      }
      answers.put(problem, *solver);
      if (closer != nullptr && !closer->is_closed(tolerance) && seconds > 0) {
        return solver;
      }
    }
    return nullptr;
  });
  return open ? std::make_unique<OpenGap>(OpenGap{problem, batch, answers, std::move(open)})
              : nullptr;
}

void fill_least_powers(const Batch& batch, const Input<std::int64_t, 2>& pairing,
                       const Input<std::int64_t, 2>& options, const Output<double, 2>& total,
                       const Output<double, 2>& source, const Output<double, 2>& relay) {
  const auto paths = static_cast<std::size_t>(batch.problems()) * batch.hop1.width();
  require(pairing.size() == paths && options.size() == paths && total.size() == paths &&
              source.size() == paths && extent(relay, 0) == batch.problems() &&
              extent(relay, 1) == batch.hop2.width(),
          "the arrays must have the batch's shape");
  const nb::gil_scoped_release unlock;
  for (int problem = 0; problem < batch.problems(); ++problem) {
    const Hops hops = batch.hops(problem);
    for (int m = 0; m < hops.hop1.count; ++m) {
      const auto n = static_cast<int>(pairing(problem, m));
      const auto option = static_cast<int>(options(problem, m));
      if (option != kSilence) {
        require(n >= 0 && n < hops.hop2.count && option > 0 && option < length(hops.rule.options),
                "there is no such path");
        const Split split = hops.least_powers(m, n, option);
        total(problem, m) = split.total();
        source(problem, m) = split.first;
        relay(problem, n) = split.second;
      }
    }
  }
}

auto climb_staircase(const Batch& batch, const Batch* real, const Effort& effort, double seconds,
                     double tolerance, nb::handle on_tick) {
  const Hops hops = batch.hops(0);
  const auto real_hops = real != nullptr ? std::optional(real->hops(0)) : std::nullopt;
  Staircase stairs = watched(on_tick, [&](Watch& watch) {
    return climb(hops, real_hops ? &*real_hops : nullptr,
                 {.effort = effort, .seconds = seconds, .tolerance = tolerance}, watch);
  });
  return std::tuple(stairs.ending, to_numpy(std::move(stairs.power)),
                    to_numpy(std::move(stairs.bound)), stairs.closing_seconds);
}

void bind_arrays(const nb::module_& module) {
  nb::enum_<EngineKind>(module, "Engine")
      .value("SORTED", EngineKind::kSorted)
      .value("LINE", EngineKind::kLine)
      .value("ASSIGNMENT", EngineKind::kAssignment);
  nb::enum_<Form>(module, "Form")
      .value("SUM", Form::kSum)
      .value("PRODUCT", Form::kProduct)
      .value("BILINEAR", Form::kBilinear)
      .value("OTHER", Form::kOther);
  nb::class_<Scheme>(module, "Scheme").def(nb::init<bool, bool, bool, bool, bool>());
  nb::class_<Hop>(module, "Hop")
      .def(nb::init<Trait, std::optional<Trait>, std::optional<Trait>,
                    std::optional<Input<std::int64_t, 1>>>(),
           nb::arg("gain"), nb::arg("direct").none(), nb::arg("limit").none(),
           nb::arg("table_index").none());
  nb::class_<Table>(module, "Table")
      .def(nb::init<decltype(Table::powers), decltype(Table::sheet)>());
  nb::class_<Batch>(module, "Batch")
      .def_ro("engine", &Batch::engine)
      .def(nb::init<EngineKind, Scheme, Form, bool, Hop, Hop, Input<Bits, 1>, Input<double, 2>,
                    decltype(Batch::members), std::optional<Table>>(),
           nb::arg("engine"), nb::arg("scheme"), nb::arg("form"), nb::arg("pairs_freely"),
           nb::arg("hop1"), nb::arg("hop2"), nb::arg("rewards"), nb::arg("needs"),
           nb::arg("members").none(), nb::arg("table").none());
  using Wholes = Output<std::int64_t, 2>;
  using Flags = Output<bool, 1>;
  nb::class_<Answers>(module, "Answers")
      .def(nb::init<Wholes, Wholes, Output<double, 2>, Output<double, 2>, Output<double, 1>,
                    Output<Bits, 1>, Output<double, 1>, Flags, Flags, Flags>());
}

template <class T, class Array>
Grid<T> grid_for(const Problem& problem, const Array& array) {
  require(extent(array, 0) == problem.options() && extent(array, 1) == problem.rows.count(),
          "the array must have an entry for each option and row");
  Grid<T> grid(problem.options(), problem.rows.count());
  for (int option = 0; option < grid.lines(); ++option) {
    for (int row = 0; row < grid.width(); ++row) {
      grid[option][row] = static_cast<T>(array(option, row));
    }
  }
  return grid;
}

// What an integer programme is built from.
void bind_gap_arrays(nb::class_<OpenGap>& bound) {
  bound
      .def(
          "rewards",
          [](const OpenGap& own) { return field_of(own.laid_out().rule.options, &Option::reward); })
      .def("sizes",
           [](const OpenGap& own) {
             return std::pair(to_numpy(own.laid_out().rows.size),
                              to_numpy(own.laid_out().columns.size));
           })
      .def("potentials",
           [](const OpenGap& own) {
             return std::pair(to_numpy(own.gap().potentials.rows),
                              to_numpy(own.gap().potentials.columns));
           })
      .def("reduced", [](const OpenGap& own) { return to_numpy(own.gap().reduced); })
      .def("lower_paths",
           [](const OpenGap& own) {
             const std::vector<Path>& paths = own.gap().lower.paths;
             return std::tuple(field_of(paths, &Path::row), field_of(paths, &Path::column),
                               field_of(paths, &Path::option), field_of(paths, &Path::size));
           })
      .def("column_terms",
           [](const OpenGap& own) {
             const Problem& problem = own.laid_out();
             Grid<double> terms(problem.options(), problem.columns.count());
             for (int option = 1; option < problem.options(); ++option) {
               problem.fill_own_terms(Side::kColumns, option, terms[option]);
             }
             return to_numpy(terms);
           })
      .def("line",
           [](const OpenGap& own) {
             const Line& line = dynamic_cast<const LineEngine&>(own.closer().engine()).line();
             return std::tuple(
                 field_of(line.nodes, &Node::level), field_of(line.nodes, &Node::potential),
                 field_of(line.nodes, &Node::row), field_of(line.nodes, &Node::option),
                 field_of(line.nodes, &Node::room), to_numpy(line.weight_by_rank));
           })
      .def("allowances",
           [](const OpenGap& own, Bits target, double slack, double floor, nb::handle on_tick) {
             return to_numpy(watched(on_tick, [&](Watch& watch) {
               return allowances(own.laid_out(), own.gap(), target, slack, floor, watch);
             }));
           })
      .def("cheap_paths", [](const OpenGap& own, const Input<double, 2>& most_reduced,
                             int most_paths, double seconds, nb::handle on_tick) {
        const auto most = grid_for<double>(own.laid_out(), most_reduced);
        std::optional<std::vector<CheapPath>> paths;
        watched(on_tick, [&](Watch& watch) {
          return watch.within(seconds, [&] {
            paths = cheap_paths(own.laid_out(), own.gap(), most, most_paths, watch);
          });
        });
        return paths ? std::optional(std::tuple(field_of(*paths, &CheapPath::row),
                                                field_of(*paths, &CheapPath::column),
                                                field_of(*paths, &CheapPath::option),
                                                field_of(*paths, &CheapPath::reduced)))
                     : std::nullopt;
      });
}

void bind_gap(const nb::module_& module) {
  nb::class_<OpenGap> bound(module, "OpenGap");
  bound.def_ro("problem", &OpenGap::problem)
      .def_prop_ro("engine", [](const OpenGap& own) { return own.batch.engine; })
      .def_prop_ro("form", [](const OpenGap& own) { return own.batch.form; })
      .def_prop_ro("ceiling", [](const OpenGap& own) { return own.closer().ceiling(); })
      .def_prop_ro("target", [](const OpenGap& own) { return own.closer().goal().target; })
      .def_prop_ro("price", [](const OpenGap& own) { return own.gap().price; })
      .def_prop_ro("lower_bits", [](const OpenGap& own) { return own.gap().lower.bits; })
      .def_prop_ro("best_bits",
                   [](const OpenGap& own) { return own.closer().progress().best.bits; })
      .def_prop_ro("best_power",
                   [](const OpenGap& own) { return own.closer().progress().best.power; })
      .def_prop_ro("most_bits",
                   [](const OpenGap& own) { return own.closer().progress().most_bits; })
      .def_prop_ro("least_power",
                   [](const OpenGap& own) { return own.closer().progress().least_power; })
      .def("hull_power", [](const OpenGap& own, Bits bits) { return own.gap().hull_power(bits); })
      .def("noise", [](const OpenGap& own, double power) { return own.gap().noise(power); })
      .def("is_closed",
           [](const OpenGap& own, double tolerance) { return own.closer().is_closed(tolerance); })
      .def("rule_out",
           [](const OpenGap& own, Bits bits, double power) { own.closer().rule_out(bits, power); })
      .def(
          "narrow",
          [](const OpenGap& own, int effort, double tolerance, double seconds, nb::handle on_tick) {
            return watched(on_tick, [&](Watch& watch) {
              return watch.within(seconds, [&] { own.closer().narrow(effort, tolerance, watch); });
            });
          })
      .def("offer",
           [](const OpenGap& own, const Input<std::int64_t, 2>& given, double slack, double seconds,
              nb::handle on_tick) {
             const auto load = grid_for<int>(own.laid_out(), given);
             return watched(on_tick, [&](Watch& watch) {
               return watch.within(seconds, [&] { own.closer().offer(load, slack, watch); });
             });
           })
      .def("write", [](const OpenGap& own) { own.answers.put(own.problem, *own.solver); });
  bind_gap_arrays(bound);
}

// A pricer, with the batch whose table it may read.
struct BatchPricer {
  Batch batch;
  Pricer pricer;

  BatchPricer(const Batch& given, int problem) : batch(given), pricer(given.hops(problem)) {}

  auto best_at(std::vector<double> earned, nb::handle on_tick) {
    std::vector<std::int64_t> pairing(batch.hop1.width());
    std::vector<std::int64_t> options(pairing.size());
    std::vector<double> hop1_potentials(pairing.size());
    std::vector<double> hop2_potentials(batch.hop2.width());
    const auto [power, is_sound] = watched(on_tick, [&](Watch& watch) {
      return pricer.best_at(std::move(earned), {pairing, options, hop1_potentials, hop2_potentials},
                            watch);
    });
    return std::tuple(to_numpy(std::move(pairing)), to_numpy(std::move(options)), power,
                      to_numpy(std::move(hop1_potentials)), to_numpy(std::move(hop2_potentials)),
                      is_sound);
  }
};

// glibc gives freed memory back to the system until it has seen one block this large freed, as any
// large NumPy array would be (see M_MMAP_THRESHOLD in mallopt(3)). Fetching that memory again would
// take over half of each wide solve on the sorted engine. The block is never touched.
void keep_freed_memory() {
  constexpr std::size_t kBytes = std::size_t{16} << 20U;
  void* volatile block = ::operator new(kBytes);
  ::operator delete(block);
}

}  // namespace
}  // namespace pairload

NB_MODULE(_core, module) {
  using namespace pairload;  // NOLINT(*-using-namespace): this is the namespace's own entrance
  keep_freed_memory();
  bind_arrays(module);
  bind_gap(module);
  module.attr("NO_TARGET") = kNoTarget;
  nb::class_<Effort>(module, "Effort")
      .def(nb::init<int, int>(), nb::arg("pairings"), nb::arg("settles"));
  module.def("solve", &solve);
  module.def("fill_least_powers", &fill_least_powers);
  nb::enum_<Staircase::Ending>(module, "Ending")
      .value("COMPLETE", Staircase::Ending::kComplete)
      .value("MASK_BINDS", Staircase::Ending::kMaskBinds)
      .value("FAILED_CHECK", Staircase::Ending::kFailedCheck);
  module.def("climb", &climb_staircase, nb::arg(), nb::arg().none(), nb::arg(), nb::arg(),
             nb::arg(), nb::arg());
  module.def("cost_tables", [](const Batch& batch) {
    std::vector<NumpyArray<double>> tables;
    for (const Grid<double>& table : cost_tables(batch.hops(0))) {
      tables.push_back(to_numpy(table));
    }
    return tables;
  });
  nb::class_<BatchPricer>(module, "Pricer")
      .def(nb::init<const Batch&, int>())
      .def("best_at", &BatchPricer::best_at);
}
