"""The proven optimum for either objective: the price search, then gap closing if it is needed."""

import numpy as np

from pairload.model import limits
from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import Costs
from pairload.model.solution import Solution
from pairload.solver import calls, layout
from pairload.solver.closing.gap import Gap
from pairload.solver.runtime.deadline import Patience
from pairload.solver.search import GAP, NO_TARGET

_NO_TARGET = np.array([NO_TARGET])
_BOUNDLESS = 1e250  # more power than any link within the limits can use


def most_bits(costs: Costs, budgets: Floats, seconds: float, stop: Bools) -> Solution:
    """The most bits within each problem's budget. ``seconds`` bounds each one's gap closing."""
    power_limits = np.where(budgets < _BOUNDLESS, budgets, np.inf) * (1 + limits.OVERDRAFT)
    return _solve(costs, power_limits, _NO_TARGET.repeat(len(budgets)), seconds, stop)


def least_power(costs: Costs, bits: Ints, seconds: float, stop: Bools) -> Solution:
    """The least power for at least ``bits``. Out of reach, the answer has the most bits instead."""
    targets = -(-bits // costs.bit_step)
    return _solve(costs, np.full(len(bits), np.inf), targets, seconds, stop)


def _solve(
    costs: Costs, power_limits: Floats, targets: Ints, seconds: float, stop: Bools
) -> Solution:
    """Try a faster engine on looser masks first: an answer that keeps the real ones is optimal."""
    relaxed = costs.relaxed()
    if relaxed is None:
        return _solve_directly(costs, power_limits, targets, seconds, stop)
    solution = _solve_directly(relaxed, power_limits, targets, seconds / 2, stop)
    power = costs.transmit(solution.pairing, solution.mode).budgeted
    broken = np.flatnonzero(np.isinf(power).any(axis=1))
    if len(broken):
        some = costs.select(broken), power_limits[broken], targets[broken]
        for field, values in zip(solution, _solve_directly(*some, seconds, stop), strict=True):
            field[broken] = values
    return solution


def _solve_directly(
    costs: Costs, power_limits: Floats, targets: Ints, seconds: float, stop: Bools
) -> Solution:
    builder, batch = layout.builder_for(costs), layout.batch_for(costs, power_limits, targets)
    step, problem = costs.bit_step, -1
    searched = np.zeros(costs.problems, np.bool_)
    proven = ~searched
    open_bounds: dict[int, float] = {}
    while paused := calls.solve_from(builder, batch, problem + 1, False, stop):
        problem, engine, found = paused
        if stop[0]:
            raise KeyboardInterrupt
        if found.ending != GAP:
            raise ArithmeticError("the price search did not end; please report this input")
        gap = Gap(engine, found.lower, found.upper, found.price, Patience(seconds, stop))
        if targets[problem] == NO_TARGET:
            point, most = gap.most_bits(power_limits[problem])
            is_proven, bound = most == point.bits, float(most * step)
        else:
            point, bound = gap.least_power(int(targets[problem]))
            is_proven = bound >= point.power
        calls.write_point(batch, problem, point, engine.row_size, engine.column_size)
        proven[problem], searched[problem] = is_proven, gap.searched
        open_bounds[problem] = bound

    # The bound of a proven least power is that power itself, which the caller sums.
    bounds = (batch.bits * step).astype(np.float64)
    for problem, bound in open_bounds.items():
        bounds[problem] = bound
    first, second = batch.hop1_potential, batch.hop2_potential
    if step > 1:
        for in_steps in (first, second, batch.bits_per_power):
            in_steps *= step
    return Solution(
        batch.pairing, batch.mode, first, second, batch.bits_per_power, bounds, proven, searched
    )
