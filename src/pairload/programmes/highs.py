"""Run HiGHS on an integer programme: silently, open to Ctrl-C, and trusted only as documented."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from pairload.model.arrays import Floats, Ints
from pairload.programmes.background import new_flag, run_in_background

#: Callers scale their costs so that the slack is this. HiGHS's absolute tolerances are then
#: negligible beside it, while rounding stays well below them.
SLACK = 1e5
#: About the most unknowns that fit in a gigabyte.
MOST_UNKNOWNS = 1_000_000
#: Larger coefficients would let HiGHS's integrality tolerance hide a whole step of bits.
MOST_STEPS = 500_000

_DOUBT = 2e-6  # what its bound may be off by: twice its feasibility tolerance
_STATUS = highspy.HighsModelStatus
_STOPPED_EARLY = (_STATUS.kTimeLimit, _STATUS.kInterrupt)


class Programme(NamedTuple):
    """Minimise cost·x over whole x, with ``low ≤ x ≤ high`` and each row's sum in its range."""

    cost: Floats
    low: Floats
    high: Floats
    terms: Iterable[tuple[ArrayLike, ArrayLike, ArrayLike]]  # rows, unknowns and their factors
    row_low: Floats
    row_high: Floats


class Outcome(NamedTuple):
    """What a run showed."""

    point: Ints | None  # the best found, if it passed a recheck
    bound: float  # no point costs less; infinite if there is none, and −inf if nothing is known


def minimise(
    programme: Programme,
    seconds_left: Callable[[], float],
    is_enough: Callable[[float, float], bool] = lambda cost, bound: False,
) -> Outcome:
    """Run until the optimum, until time is up, or until the best cost and its bound are enough."""
    parts = (np.broadcast_arrays(*term) for term in programme.terms)
    row, unknown, factor = (np.concatenate(part) for part in zip(*parts, strict=True))
    solver, cancel = highspy.Highs(), new_flag()
    options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    for name, value in (options | {"time_limit": max(seconds_left(), 1e-3)}).items():
        solver.setOptionValue(name, value)
    if solver.passModel(_model(programme, row, unknown, factor)) == highspy.HighsStatus.kError:
        return Outcome(None, -np.inf)

    def watch(event: Any) -> None:
        state = event.data_out
        if cancel[0] or is_enough(state.mip_primal_bound, state.mip_dual_bound - _DOUBT):
            event.interrupt()

    solver.cbMipInterrupt.subscribe(watch)
    run_in_background(solver.run, cancel, lambda: seconds_left() <= 0)
    status = solver.getModelStatus()
    if status == _STATUS.kInfeasible:
        return Outcome(None, np.inf)
    if status != _STATUS.kOptimal and status not in _STOPPED_EARLY:
        return Outcome(None, -np.inf)

    info, point = solver.getInfo(), None
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        point = np.rint(solver.getSolution().col_value).astype(np.int64)
        sums = np.bincount(row, factor * point[unknown], len(programme.row_low))
        holds = (programme.row_low - 1e-3 <= sums) & (sums <= programme.row_high + 1e-3)
        if not (holds.all() and ((programme.low <= point) & (point <= programme.high)).all()):
            return Outcome(None, -np.inf)
    return Outcome(point, info.mip_dual_bound - _DOUBT if info.valid else -np.inf)


def _model(programme: Programme, row: Ints, unknown: Ints, factor: Floats) -> highspy.HighsLp:
    model, order = highspy.HighsLp(), np.flatnonzero(factor)
    order = order[np.argsort(unknown[order], kind="stable")]
    model.num_col_, model.num_row_ = len(programme.cost), len(programme.row_low)
    model.col_cost_, model.col_lower_, model.col_upper_ = programme[:3]
    model.row_lower_, model.row_upper_ = programme.row_low, programme.row_high
    model.integrality_ = [highspy.HighsVarType.kInteger] * len(programme.cost)
    model.a_matrix_.format_ = highspy.MatrixFormat.kColwise
    model.a_matrix_.start_ = np.searchsorted(unknown[order], np.arange(len(programme.cost) + 1))
    model.a_matrix_.index_, model.a_matrix_.value_ = row[order], factor[order]
    return model
