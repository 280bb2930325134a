"""The three questions that users ask: the most bits, the least power, and the whole staircase."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pairload.api import batches, methods
from pairload.model import checks
from pairload.model.allocation import Allocation, Frontier
from pairload.model.arrays import Bools
from pairload.model.costs import Costs, Structure
from pairload.model.errors import InfeasibleError, UnprovenWarning
from pairload.model.links import Link, Shape, path_costs
from pairload.model.modes import Modes
from pairload.model.solution import Solution

DEFAULT_TIME_LIMIT = 10.0

_QUICK_WIDTH = {Structure.SORTED: 2**18, Structure.LINE: 2**11, Structure.GENERAL: 2**7}


def max_rate(
    link: Link,
    modes: Modes,
    budget: ArrayLike,
    *,
    method: str = "optimal",
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
) -> Allocation:
    """Carry the most bits whose power sums to no more than ``budget``.

    ``budget`` is linear, in the unit of power that the gains refer to. An array of budgets
    broadcasts against the link's batch. ``method`` is ``"optimal"`` or one of the baselines:
    ``"subgradient"``, ``"separate"``, ``"no-pairing"`` and ``"uniform"``. ``time_limit`` is the
    seconds that each problem may spend on closing a duality gap; past it the answer is
    ``feasible`` and a warning says so. ``workers`` threads share a batch, by default one a core.

    >>> import pairload as pl
    >>> link = pl.AmplifyForward([33, 386, 213], [82, 2, 5], source_power=1.0)
    >>> pl.max_rate(link, pl.Modes.shannon(5), budget=12.0)
    <Allocation: 13 bits on 3 subcarriers, power 11.7803, optimal>
    """
    seconds = _seconds(time_limit)
    budgets = checks.non_negative("budget", checks.real_array("budget", budget))
    rival = None if method == "optimal" else methods.baseline(method)
    costs, batch = path_costs(link, modes, budget=budgets.shape)
    budgets = np.full(batch, budgets).ravel() if batch else budgets.reshape(1)

    def solve(some: Costs, part: slice, stop: Bools) -> Solution:
        if rival is not None:
            return rival(some, budgets[part])
        from pairload.solver import optimum  # loads Numba, which is slow

        return optimum.most_bits(some, budgets[part], seconds, stop)

    fields = batches.solve_in_parts(costs, solve, _threads(costs, workers))
    if rival is None:
        _warn_unproven(~fields["proven"], "answers", seconds)
    return batches.allocation_from(fields | {"budget": budgets}, batch, method)


def min_power(
    link: Link,
    modes: Modes,
    bits: ArrayLike,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
) -> Allocation:
    """Carry at least ``bits`` with the least power.

    Raises :class:`InfeasibleError` if no power is enough. The other arguments are those of
    :func:`max_rate`.

    >>> import pairload as pl
    >>> pl.min_power(pl.SingleHop([4.0, 1.0]), pl.Modes.shannon(4), bits=3).bits.tolist()
    [3, 0]
    """
    from pairload.solver import optimum

    seconds = _seconds(time_limit)
    asked = checks.whole_numbers("bits", checks.real_array("bits", bits))
    costs, batch = path_costs(link, modes, bits=checks.non_negative("bits", asked).shape)
    asked = np.full(batch, asked).ravel()
    targets = np.minimum(asked, min(costs.widths) * costs.bits[-1] + 1).astype(np.int64)

    def solve(some: Costs, part: slice, stop: Bools) -> Solution:
        return optimum.least_power(some, targets[part], seconds, stop)

    fields = batches.solve_in_parts(costs, solve, _threads(costs, workers))
    for flat in np.flatnonzero(fields["total_bits"] < targets)[:1]:
        place = checks.subscript(tuple(int(i) for i in np.unravel_index(flat, batch)))
        raise InfeasibleError(
            f"{asked[flat]:.0f} bits are out of reach{f' for problem {place}' if place else ''}: "
            f"the link carries at most {fields['total_bits'][flat]} bits"
        )
    _warn_unproven(~fields["proven"], "answers", seconds)
    return batches.allocation_from(fields | {"target_bits": targets}, batch, "optimal")


def frontier(link: Link, modes: Modes, *, time_limit: float = DEFAULT_TIME_LIMIT) -> Frontier:
    """Find the least power for every number of bits, from none to the most that the link carries.

    ``time_limit`` is the seconds that each staircase may spend on closing duality gaps.

    >>> import pairload as pl
    >>> pl.frontier(pl.SingleHop([4.0, 1.0]), pl.Modes.shannon(2)).power.round(9).tolist()
    [0.0, 0.25, 0.75, 1.75, 3.75]
    """
    from pairload.solver.staircase import staircase

    seconds = _seconds(time_limit)
    costs, batch = path_costs(link, modes)
    found: dict[int, Any] = {}

    def climb(problem: int, stop: Bools) -> None:
        found[problem] = staircase(costs.select(slice(problem, problem + 1)), seconds, stop)

    batches.run_tasks(climb, costs.problems, batches.thread_count(None))
    power, lower_bound = (
        _padded([found[problem][side] for problem in range(costs.problems)], batch)
        for side in range(2)
    )
    exact = lower_bound >= power
    _warn_unproven(~exact, "points", seconds)
    return Frontier(power=power, exact=exact, lower_bound=lower_bound)


def _seconds(time_limit: float) -> float:
    if type(time_limit) is float and time_limit >= 0:
        return time_limit
    return checks.amount("time_limit", time_limit)


def _threads(costs: Costs, workers: int | None) -> int:
    """Zero where compiled code surely ends within a blink, so that nobody need watch for Ctrl-C."""
    is_quick = costs.problems <= 1 and max(costs.widths) <= _QUICK_WIDTH[costs.structure]
    if is_quick and workers is None:
        return 0
    return batches.thread_count(workers) * (not is_quick)


def _padded(rows: list[Any], batch: Shape) -> Any:
    table = np.full((len(rows), max(map(len, rows), default=1)), np.inf)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table.reshape(*batch, table.shape[1])


def _warn_unproven(unproven: Bools, things: str, seconds: float) -> None:
    if count := np.count_nonzero(unproven):
        which = (
            "the answer is" if unproven.size == 1 else f"{count} of {unproven.size} {things} are"
        )
        warnings.warn(
            f"{which} valid but not proven optimal: the search did not fit in the time limit of "
            f"{seconds:g} s; the bound says how much could be left to gain",
            UnprovenWarning,
            stacklevel=3,
        )
