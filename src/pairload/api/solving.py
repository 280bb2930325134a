"""The questions that users ask most: the most bits, the least power, and the whole staircase."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pairload.api import answers, batches, methods
from pairload.api.answers import Fields
from pairload.api.members import answering, asking
from pairload.api.progress import Activity
from pairload.api.running import DEFAULT_TIME_LIMIT, Run
from pairload.baselines import fixed_ratio
from pairload.model import checks
from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import sharing
from pairload.model.costs.paths import Costs
from pairload.model.errors import InfeasibleError, InputError
from pairload.model.links.kinds import Link, Shape, path_costs
from pairload.model.links.shared import SharedLink
from pairload.model.modes.table import Modes
from pairload.model.questions.budgets import Budgets, by_node, flattened
from pairload.model.results.allocation import Allocation, Frontier
from pairload.solver import optimum, powers
from pairload.solver.deadline import StoppingCriteria
from pairload.solver.staircase import Stairs, staircase
from pairload.solver.two_budgets import rate


def max_rate(
    link: Link,
    modes: Modes,
    budget: ArrayLike | Budgets,
    *,
    at_least: ArrayLike | None = None,
    method: str = "optimal",
    time_limit: float = DEFAULT_TIME_LIMIT,
    tolerance: float | None = None,
    workers: int | None = None,
) -> Allocation:
    """Carry the most bits whose power sums to no more than ``budget``.

    Over the pairing and each path's mode, this maximises Σ bits subject to Σ power ≤ budget. A
    path's power is the least with which its end-to-end SNR meets the threshold of its mode.

    Parameters
    ----------
    link : Link
        The channel, or a batch of them. For a ``Multiuser``, each user's bits count by its weight.
    modes : Modes
        The bits that a path may carry, and the SNR that each count needs.
    budget : float, array_like or Budgets
        Linear, in the unit of power that the gains refer to. An array broadcasts against the batch.
        With ``Budgets``, each node of a relay keeps its own.
    at_least : array_like, shape (..., users), optional
        For a ``Multiuser``, the bits that each user must have; one number is each user's.
    method : str
        ``"optimal"``, or a baseline: ``"subgradient"``, ``"separate"``, ``"no-pairing"`` or
        ``"uniform"``. For several users or relays, the baseline is ``"round-robin"``.
    time_limit : float
        Seconds that each problem may spend on improving and proving its answer. Past it, the
        answer is ``feasible`` and a warning says so. The first price search is always finished.
    tolerance : float, optional
        The slow steps of gap closing stop once the answer is within this share of its bound. It is
        then ``feasible``, with no warning. By default 0 if bits and weights are whole, else 0.001.
    workers : int, optional
        Threads that share a batch; by default one for each core. The answers do not depend on it.

    Returns
    -------
    Allocation
        Its ``bound`` is the most bits that are not ruled out.

    Raises
    ------
    InfeasibleError
        If the budget does not carry ``at_least``.
    TimeoutError
        If, within ``time_limit``, an allocation with ``at_least`` was neither found nor ruled out.

    Examples
    --------
    >>> import pairload as pl
    >>> link = pl.AmplifyForward([33, 386, 213], [82, 2, 5], source_power=1.0)
    >>> pl.max_rate(link, pl.Modes.shannon(5), budget=12.0)
    <Allocation: 13 bits on 3 subcarriers, power 11.7803, optimal>
    """
    if at_least is not None:
        asking.users_of(link, "at_least")
    if isinstance(link, SharedLink):
        question = asking.highest_sum(link, modes, budget, at_least)
        return answering.allocation(question, method, time_limit, tolerance, workers)
    given = by_node(budget)
    costs, batch = path_costs(link, modes, budget=given.shape[:-1])
    run = Run.checked(costs, time_limit, tolerance, workers)
    return rate_answer(costs, batch, modes, given, method, run)


def min_power(
    link: Link,
    modes: Modes,
    bits: ArrayLike,
    *,
    method: str = "optimal",
    time_limit: float = DEFAULT_TIME_LIMIT,
    tolerance: float | None = None,
    workers: int | None = None,
) -> Allocation:
    """Carry at least ``bits`` with the least power.

    Over the pairing and each path's mode, this minimises Σ power subject to Σ bits ≥ ``bits``.

    Parameters
    ----------
    link, modes, time_limit, tolerance, workers
        As for :func:`max_rate`.
    bits : int, float or array_like
        The total over all subcarriers, whole unless the modes are fractional. An array broadcasts
        against the batch. For a ``Multiuser`` it is each user's, with the users on its last axis.
    method : str
        ``"optimal"``. Several users or relays also take ``"round-robin"``, and the users of one
        hop ``"babs-acg"``.

    Returns
    -------
    Allocation
        Its ``bound`` is the least power that is not ruled out.

    Raises
    ------
    InfeasibleError
        If no power is enough.
    TimeoutError
        If, within ``time_limit``, an allocation with every user's bits was neither found nor ruled
        out. Only a ``Multiuser`` can cause this.

    Examples
    --------
    >>> import pairload as pl
    >>> pl.min_power(pl.SingleHop([4.0, 1.0]), pl.Modes.shannon(4), bits=3).bits.tolist()
    [3, 0]
    """
    if isinstance(link, SharedLink):
        question = asking.least_power(link, modes, bits)
        return answering.allocation(question, method, time_limit, tolerance, workers)
    if method != "optimal":
        raise InputError(
            f"method must be optimal unless link is a Multiuser or Multirelay, but it is {method!r}"
        )
    asked = checks.non_negative("bits", checks.real_array("bits", bits))
    costs, batch = path_costs(link, modes, bits=asked.shape)
    return power_answer(
        costs, batch, modes, asked, Run.checked(costs, time_limit, tolerance, workers)
    )


def frontier(
    link: Link,
    modes: Modes,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    tolerance: float | None = None,
) -> Frontier:
    """Find the least power for every whole number of bits, up to the most that the link carries.

    Parameters
    ----------
    link, modes, tolerance
        As for :func:`max_rate`.
    time_limit : float
        Seconds that each whole staircase may spend on closing duality gaps.

    Returns
    -------
    Frontier
        Linear powers, shape (..., most bits + 1).

    Examples
    --------
    >>> import pairload as pl
    >>> pl.frontier(pl.SingleHop([4.0, 1.0]), pl.Modes.shannon(2)).power.round(9).tolist()
    [0.0, 0.25, 0.75, 1.75, 3.75]
    """
    costs, batch = path_costs(link, modes)
    run = Run.checked(costs, time_limit, tolerance, None)
    climbed: dict[int, Stairs] = {}
    seconds_left = np.zeros(costs.problems)

    def climb(problem: int, stop: Bools) -> None:
        criteria = run.criteria(1, stop)
        climbed[problem] = staircase(costs.select(slice(problem, problem + 1)), criteria)
        seconds_left[problem] = criteria.accounts[0]
        activity.advance(1)

    with Activity("solving", costs.problems) as activity:
        batches.run_tasks(climb, costs.problems, batches.thread_count(None))
    stairs = [climbed[problem] for problem in range(costs.problems)]
    power = _padded([one.power for one in stairs], batch)
    lower_bound = _padded([one.bound for one in stairs], batch)
    exact = lower_bound >= power
    found = {
        "proven": exact,
        "failed_check": np.array([one.failed_check for one in stairs], bool).reshape(*batch, 1),
        "seconds_left": seconds_left.reshape(*batch, 1),
    }
    with np.errstate(invalid="ignore"):
        run.warn(costs, found, lambda: (power - lower_bound, lower_bound), "points")
    return Frontier(power=power, exact=exact, lower_bound=lower_bound)


def warm_up() -> None:
    """Do nothing: the solver is built ahead of time. Programs that call this keep working."""


def rate_answer(
    costs: Costs, batch: Shape, modes: Modes, given: Floats, method: str, run: Run
) -> Allocation:
    """:func:`max_rate` on costs that are built, for budgets with a last axis of nodes."""
    budgets = flattened(given, batch)
    has_two = given.shape[-1] == 2
    rival = None if method == "optimal" else methods.baseline(method, has_two)

    def solve(some: Costs, part: slice, criteria: StoppingCriteria) -> Fields:
        if not has_two:
            budget = budgets[part, 0]
            if rival is not None:
                return answers.rate_fields(some, rival(some, budget))
            solution = optimum.most_bits(some, budget, criteria)
            least = powers.least_powers(some, solution.pairing, solution.mode)
            return answers.rate_fields(some, solution, least)
        if rival is not None:
            fields = answers.rate_fields(some, *fixed_ratio.solve(rival, some, budgets[part]))
            return fields | {"weights": np.ones((some.problems, 2))}
        solution, source, relay, tilt = rate.most_bits(some, budgets[part], criteria)
        fields = answers.rate_fields(some, solution, some.as_sent(solution.pairing, source, relay))
        return fields | {"weights": sharing.weights_at(tilt)}

    found = run.solve(costs, solve)
    if rival is None:
        run.warn(
            costs,
            found,
            lambda: (found["bound"] - found["total_bits"], found["bound"]),
        )
    return answers.allocation_from(found | {"budget": budgets}, batch, modes, method)


def power_answer(costs: Costs, batch: Shape, modes: Modes, bits: Floats, run: Run) -> Allocation:
    """:func:`min_power` on costs that are built."""
    asked, targets = flat_targets(costs, bits, batch)

    def solve(some: Costs, part: slice, criteria: StoppingCriteria) -> Fields:
        return answers.power_fields(some, optimum.least_power(some, targets[part], criteria))

    found = run.solve(costs, solve)
    require_reached(asked, found["total_bits"], costs.steps.in_bits(targets), batch)
    run.warn(
        costs,
        found,
        lambda: (found["total_power"] - found["bound"], found["bound"]),
    )
    return answers.allocation_from(found | {"target_bits": asked}, batch, modes, "optimal")


def flat_targets(costs: Costs, asked: Floats, batch: Shape) -> tuple[Any, Ints]:
    """The bits asked of each problem, and the steps that they take, up to just out of reach."""
    checks.forbid("bits", asked, np.isinf(asked), "be finite")
    if costs.steps.are_whole:
        asked = np.minimum(checks.whole_numbers("bits", asked), 2.0**62).astype(np.int64)
    flat = np.full(batch, asked).ravel()
    top = min(costs.widths) * costs.steps.bits[-1]
    return flat, costs.steps.at_least(np.minimum(flat, top + 1))


def require_reached(
    asked: Floats, carried: Floats, needed: Floats, batch: Shape, how: str = ""
) -> None:
    """Raise for the first problem that carries less than it needs to."""
    for flat in np.flatnonzero(carried < needed)[:1]:
        place = checks.subscript(tuple(int(i) for i in np.unravel_index(flat, batch)))
        raise InfeasibleError(
            f"{asked[flat]:.12g} bits are out of reach{f' for problem {place}' if place else ''}: "
            f"{how}the link carries at most {carried[flat]:.12g} bits"
        )


def _padded(rows: list[Any], batch: Shape) -> Any:
    table = np.full((len(rows), max(map(len, rows), default=1)), np.inf)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table.reshape(*batch, table.shape[1])
