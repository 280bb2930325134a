"""The proven optimum for one budget or one target: the price search, then gap closing."""

import math

import numpy as np

from pairload import _core
from pairload._core import NO_TARGET
from pairload.model import limits
from pairload.model.arrays import Floats, Ints
from pairload.model.costs.paths import Costs
from pairload.model.results.solution import Solution
from pairload.solver import layout, powers
from pairload.solver.deadline import StoppingCriteria

#: What a gap may take before the batch returns to Python. More would be wasted on the gaps that
#: need the last resort, and less would return more often. Most branches need a dozen settles.
QUICK_EFFORT = _core.Effort(pairings=24, settles=40)

_BOUNDLESS = 1e250  # more power than any link within the limits can use


def most_bits(
    costs: Costs, budgets: Floats, criteria: StoppingCriteria, *, is_quick: bool = False
) -> Solution:
    """The most bits within each budget. With ``is_quick``, a gap gets only the quick steps."""
    power_limits = np.where(budgets < _BOUNDLESS, budgets * (1 + limits.OVERDRAFT), np.inf)
    return _optimum(costs, power_limits, np.full(len(budgets), NO_TARGET), criteria, is_quick)


def least_power(
    costs: Costs,
    targets: Ints,
    criteria: StoppingCriteria,
    *,
    within: Floats | None = None,
    is_quick: bool = False,
) -> Solution:
    """The least power for at least so many steps. Out of reach, it has the most bits instead.

    With budgets to be ``within``, a gap is closed only as far as it takes to tell whether it is.
    """
    power_limits = np.full(len(targets), np.inf) if within is None else within
    return _optimum(costs, power_limits, targets, criteria, is_quick)


def _optimum(
    costs: Costs, power_limits: Floats, targets: Ints, criteria: StoppingCriteria, is_quick: bool
) -> Solution:
    """A faster engine tries looser masks first: an answer that keeps the real ones is optimal."""
    relaxed = costs.relaxed()
    if relaxed is None:
        return _solve(costs, power_limits, targets, criteria, is_quick)

    def solve_again(masked: Costs, chosen: Ints) -> None:
        if len(chosen):
            goals = power_limits[chosen], targets[chosen]
            again = _solve(masked.select(chosen), *goals, criteria.select(chosen), is_quick)
            solution.put(chosen, again)

    def real_power() -> Floats:
        spent = powers.least_powers(costs, solution.pairing, solution.mode).budgeted
        return np.asarray(spent.sum(axis=1))

    # No time is spent on a looser problem's gap until its answer is seen to keep the mask.
    solution = _solve(relaxed, power_limits, targets, criteria, is_quick=True)
    power = real_power()
    is_told = (power <= power_limits) | (solution.least_power > power_limits)
    is_told &= (targets != NO_TARGET) & (power_limits < np.inf)
    if not is_quick and (is_open := ~solution.proven & ~is_told & (power < np.inf)).any():
        solve_again(relaxed, np.flatnonzero(is_open))
        power = real_power()
    solve_again(costs, np.flatnonzero(power == np.inf))
    return solution


def _room_for(costs: Costs) -> Solution:
    """A solution that is yet to be filled."""
    problems, (width1, width2) = costs.problems, costs.widths
    shape = problems, width1
    return Solution(
        np.empty(shape, np.int64),
        np.empty(shape, np.int64),
        np.empty(shape),
        np.empty((problems, width2)),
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
    is_quick: bool,
) -> Solution:
    batch = layout.batch_of(costs)
    solution = _room_for(costs)
    goals = power_limits, targets, criteria.accounts, criteria.account_of
    request = batch, *goals, QUICK_EFFORT, criteria.tolerance, _core.Answers(*solution)
    first = 0
    while gap := _core.solve(*request, first, criteria.tick):
        first = gap.problem + 1
        if not is_quick:
            from pairload.solver.closing import last_resort  # rare, and slow to load

            with criteria.deadline(gap.problem) as deadline:
                last_resort.close(gap, criteria.tolerance, deadline)
            gap.write()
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
        solution.most_bits[index] = min(dual, costs.bits.max() * min(costs.widths))
        solution.least_power[index] = max((targets[index] - surplus) / price, 0.0) if price else 0.0
        solution.proven[index] = solution.searched[index] = False
