"""The proven optimum for one budget or one target: the price search, then gap closing."""

import math

import numpy as np

from pairload.model import limits
from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import Costs
from pairload.model.solution import Solution
from pairload.solver import calls, layout
from pairload.solver.answers import write_progress
from pairload.solver.runtime import dispatch
from pairload.solver.runtime.deadline import StoppingCriteria
from pairload.solver.search import NO_TARGET, Goal

#: Pairings that a gap may take before the batch returns to Python. They are not timed, so more
#: would loosen the time limit; fewer would return more often.
QUICK_EFFORT = 24

_BOUNDLESS = 1e250  # more power than any link within the limits can use


def most_bits(costs: Costs, budgets: Floats, criteria: StoppingCriteria) -> Solution:
    """The most bits within each problem's budget."""
    return optimum(costs, budgets, np.full(len(budgets), NO_TARGET), criteria)


def least_power(costs: Costs, targets: Ints, criteria: StoppingCriteria) -> Solution:
    """The least power for at least so many steps. Out of reach, it has the most bits instead."""
    return optimum(costs, np.full(len(targets), np.inf), targets, criteria)


def optimum(costs: Costs, budgets: Floats, targets: Ints, criteria: StoppingCriteria) -> Solution:
    """Each problem has an infinite budget or ``NO_TARGET``.

    A faster engine tries looser masks first: an answer that keeps the real ones is optimal.
    """
    power_limits = np.where(budgets < _BOUNDLESS, budgets, np.inf) * (1 + limits.OVERDRAFT)
    relaxed = costs.relaxed()
    if relaxed is None:
        return _solve(costs, power_limits, targets, criteria)

    def solve_again(own: Costs, chosen: Ints) -> None:
        if len(chosen):
            goals = power_limits[chosen], targets[chosen]
            solution.put(chosen, _solve(own.select(chosen), *goals, criteria.select(chosen)))

    def breaks_mask() -> Bools:
        return np.asarray(
            np.isinf(costs.transmit(solution.pairing, solution.mode).budgeted).any(axis=1)
        )

    # No time is spent on a looser problem's gap until its answer is seen to keep the mask.
    solution = _solve(relaxed, power_limits, targets, criteria, is_quick=True)
    is_broken = breaks_mask()
    if len(still_open := np.flatnonzero(~(solution.proven | is_broken))):
        solve_again(relaxed, still_open)
        is_broken = breaks_mask()
    solve_again(costs, np.flatnonzero(is_broken))
    return solution


def room_for(costs: Costs) -> Solution:
    """A solution that is yet to be filled."""
    problems, shape = costs.problems, costs.hop1.gain.shape
    return Solution(
        np.empty(shape, np.int64),
        np.empty(shape, np.int64),
        np.empty(shape),
        np.empty(costs.hop2.gain.shape),
        np.empty(problems),
        np.empty(problems, np.int64),
        np.empty(problems),
        np.zeros(problems, np.bool_),
        np.zeros(problems, np.bool_),
        np.zeros(problems, np.bool_),
    )


def _solve(
    costs: Costs,
    power_limits: Floats,
    targets: Ints,
    criteria: StoppingCriteria,
    is_quick: bool = False,
) -> Solution:
    builder, problems = layout.builder_for(costs), layout.problems_for(costs)
    dispatch.expect(builder, builder.uncompiled_seconds * costs.hop1.gain.size * len(costs.bits))
    effort = QUICK_EFFORT * criteria.has_time
    goals = calls.Goals(power_limits, np.array(targets), effort, criteria.tolerance, False)
    solution, first = room_for(costs), 0
    while pause := calls.solve_from(builder, problems, goals, solution, first, criteria.stop):
        index, engine, gap, progress = pause
        goal, first = Goal(power_limits[index], int(targets[index])), index + 1
        if is_quick:
            continue
        from pairload.solver.closing.last_resort import close  # rare, and slow to load

        with criteria.deadline(index) as deadline:
            progress = close(engine, gap, goal, progress, criteria.tolerance, deadline)
        write_progress(solution, problems, index, engine.problem, gap, goal, progress, True)
    if criteria.stop[0]:
        raise KeyboardInterrupt
    if np.count_nonzero(solution.failed_check):
        _fall_back_on_the_dual_bound(costs, solution, power_limits, targets)
    return solution


def _fall_back_on_the_dual_bound(
    costs: Costs, solution: Solution, power_limits: Floats, targets: Ints
) -> None:
    """Where a check failed, keep only what the potentials prove, as the check has raised them."""
    for index in np.flatnonzero(solution.failed_check):
        if costs.bits[solution.mode[index]].sum() < targets[index] < NO_TARGET:
            raise ArithmeticError("the solver failed its own check; please report this input")
        price = solution.price[index]
        surplus = math.fsum(solution.hop1_potential[index]) + math.fsum(
            solution.hop2_potential[index]
        )
        dual = (surplus + (price and price * power_limits[index])) * (1 + limits.POWER_TOLERANCE)
        solution.most_bits[index] = min(dual, costs.bits[-1] * min(costs.widths))
        solution.least_power[index] = max((targets[index] - surplus) / price, 0.0) if price else 0.0
        solution.proven[index] = solution.searched[index] = False
