"""Close a gap that the quick search left: by exchanges, more effort and an integer programme."""

from functools import partial

import numpy as np

from pairload.model.arrays import Floats
from pairload.solver import calls
from pairload.solver.closing import core
from pairload.solver.closing.exchanges import load_towards
from pairload.solver.closing.gap import Gap, Progress, beating, hull_power, is_closed, noise
from pairload.solver.closing.knapsack import fill_knapsack, least_excess
from pairload.solver.closing.moves import cheap_moves, load_between, load_of
from pairload.solver.engines.assignment.engine import AssignmentEngine
from pairload.solver.engines.contract import Engine
from pairload.solver.runtime.deadline import Deadline
from pairload.solver.search import NO_TARGET, Goal

#: Pairings before the integer programme, and after it if it gives up. The first settles most gaps
#: sooner than HiGHS would, and is wasted on the rest. The assignment engine pairs far more slowly.
_EFFORT_BEFORE, _ASSIGNMENT_EFFORT_BEFORE, _EFFORT_AFTER = 30_000, 1000, 10**6
#: The share of the time that the first may take on a wide link, where pairings are slow.
_SHARE_BEFORE = 0.2
_MOST_STATES = 200_000  # of the knapsack that trims the programme; it runs uncompiled


def close(
    engine: Engine, gap: Gap, goal: Goal, progress: Progress, tolerance: float, deadline: Deadline
) -> Progress:
    """Go on until the gap is within ``tolerance``, or time is up."""

    def narrowed(known: Progress, effort: int, until: Deadline) -> Progress:
        if is_closed(known, goal, tolerance) or until.seconds_left() <= 0:
            return known
        return until.run(partial(calls.narrow_further, engine, gap, goal, known, effort, tolerance))

    progress = _by_exchanges(engine, gap, goal, progress, deadline)
    first = Deadline(_SHARE_BEFORE * deadline.seconds_left(), deadline.stop)
    effort = _ASSIGNMENT_EFFORT_BEFORE if isinstance(engine, AssignmentEngine) else _EFFORT_BEFORE
    progress = narrowed(progress, effort, first)
    while not is_closed(progress, goal, tolerance) and deadline.seconds_left() > 0:
        before, progress = progress, _by_programme(engine, gap, goal, progress, deadline)
        if goal.target != NO_TARGET or _span(progress) == _span(before):
            break
    return narrowed(progress, _EFFORT_AFTER, deadline)


def _by_exchanges(
    engine: Engine, gap: Gap, goal: Goal, known: Progress, deadline: Deadline
) -> Progress:
    """Take the point nearest to the goal that lies between the neighbours' own pairings."""
    has_limit, problem = goal.target == NO_TARGET, engine.problem
    if has_limit:
        load = load_towards(problem, gap.lower, gap.upper, known.most_bits)
    else:
        load = load_towards(problem, gap.upper, gap.lower, goal.target)
    slack = noise(gap.price, problem.rule.bits[-1], gap.upper.power)
    point, is_valid = calls.pair(engine, load, gap.price, slack, deadline.stop)
    if has_limit:
        is_better = point.bits > known.best.bits and point.power <= goal.limit
    else:
        is_better = point.bits >= goal.target and point.power < known.best.power
    return known._replace(best=point) if is_valid and is_better else known


def _span(progress: Progress) -> int:
    return progress.most_bits - progress.best.bits


def _by_programme(
    engine: Engine, gap: Gap, goal: Goal, known: Progress, deadline: Deadline
) -> Progress:
    """Settle a target's least power, or whether half of the open bits fit under a limit."""
    (best, most, least), has_limit = known, goal.target == NO_TARGET
    target = (best.bits + most + 1) // 2 if has_limit else goal.target
    ceiling = goal.limit if has_limit else beating(best.power)
    origin = hull_power(gap, target) - noise(gap.price, engine.problem.rule.bits[-1], ceiling)
    slack = ceiling - origin
    allowance = _allowances(engine, gap, target, slack, 0.0 if has_limit else least - origin)
    for load, excess in core.attempts(engine, gap, target, allowance, slack, has_limit, deadline):
        if load is not None:
            point, is_valid = calls.pair(engine, load, gap.price, slack, deadline.stop)
            if is_valid and point.bits >= target and point.power <= ceiling:
                best, ceiling = point, ceiling if has_limit else beating(point.power)
        if has_limit and best.bits >= target:
            break
        if origin + excess > ceiling:
            return (
                Progress(best, target - 1, least) if has_limit else Progress(best, most, best.power)
            )
        least = least if has_limit else max(least, origin + excess)
    return Progress(best, most, least)


def _allowances(engine: Engine, gap: Gap, target: int, slack: float, floor: float) -> Floats:
    """``[mode, row]``: the slack that is left for the pairing if a row uses that mode.

    No load that is yet to be tried has an excess below ``floor``.
    """
    load, reached = load_between(engine.problem, gap.lower, gap.upper, target)
    wanted, bits = target - reached, engine.problem.rule.bits
    moves, holds_cheapest = cheap_moves(load, gap.reduced, bits, slack, wanted, 0)
    knapsack = fill_knapsack(moves, gap.price, slack, _MOST_STATES * holds_cheapest)
    least = moves.cost
    if holds_cheapest and knapsack.is_complete:
        gains, kind = np.unique(moves.gain, return_inverse=True)
        least = least + np.array([least_excess(knapsack, 0, wanted - gain) for gain in gains])[kind]
        floor = max(floor, least_excess(knapsack, 0, wanted))
    is_held = (load > 0) | (load_of(engine.problem, gap.lower.paths) > 0)
    allowance = np.where(is_held, max(slack - floor, 0.0), -np.inf)
    np.maximum.at(allowance, (moves.new, moves.row), slack - np.maximum(least, floor))
    return allowance
