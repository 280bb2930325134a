"""The entry points: the functions that Python calls, each compiled for each engine on its own."""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.solution import Solution
from pairload.solver.answers import write_potentials, write_progress
from pairload.solver.check import check_proof, is_valid, reduced_costs
from pairload.solver.closing.gap import Gap, Progress, is_closed, narrow, opening
from pairload.solver.engines.contract import Builder, Engine, Point
from pairload.solver.engines.problem import typical_step
from pairload.solver.runtime.dispatch import entry_point
from pairload.solver.search import (
    ABANDONED,
    GAP,
    NO_TARGET,
    SATURATED,
    Goal,
    Problems,
    chord_slope,
    is_below_chord,
    is_below_resolution,
    search,
)


class Goals(NamedTuple):
    """What is asked of each problem, and how hard to try without leaving compiled code."""

    limit: Floats
    target: Ints
    effort: Ints  # in pairings
    tolerance: float
    always_pause: bool  # to hand an engine over to Python


def saturating_goals() -> Goals:
    """Ask one problem for its most bits at any power, and for its engine."""
    return Goals(np.full(1, np.inf), np.full(1, NO_TARGET), np.zeros(1, np.int64), 0.0, True)


class Pause(NamedTuple):
    """A problem whose gap is still open."""

    problem: int  # its index
    engine: Engine
    gap: Gap
    progress: Progress


@entry_point
def solve_from(
    builder: Builder, problems: Problems, goals: Goals, answers: Solution, first: int, stop: Bools
) -> Pause | None:
    """Answer problems from ``first`` on, until the last, or one whose gap needs more effort."""
    bits, no_costs = problems.rule.bits, np.empty((0, 0))
    for index in range(first, len(goals.limit)):
        goal, effort = Goal(goals.limit[index], goals.target[index]), goals.effort[index]
        engine, found = search(builder, problems, index, goal, stop)
        problem, price, is_saturated = engine.problem, found.last.price, found.ending == SATURATED
        rows, columns = engine.potentials(price)
        is_sound = check_proof(problem, found.last, rows, columns, stop)
        if stop[0]:
            return None
        is_sound &= found.ending != ABANDONED

        has_target = goal.target != NO_TARGET and not is_saturated
        lower, upper = found.lower, found.upper
        best = upper if has_target else lower
        progress = Progress(best, best.bits, best.power)
        is_open = is_sound and found.ending == GAP
        reduced = reduced_costs(problem, price, rows, columns, stop) if is_open else no_costs
        gap = Gap(lower, upper, price, rows, columns, reduced)
        if is_open:
            progress = opening(gap, bits[-1], goal)
            progress = narrow(engine, gap, goal, progress, effort, goals.tolerance, stop)
            is_open = not is_closed(progress, goal, goals.tolerance)
        elif not has_target and is_below_resolution(best.power, best.price * typical_step(bits)):
            again = search(builder, problems, index, Goal(np.inf, best.bits), stop)[1].upper
            progress = Progress(again if again.power < best.power else best, best.bits, best.power)
        if stop[0]:
            return None

        # On a saturated link power is free, so each row makes up for the dearest path.
        is_free = is_saturated and is_sound
        extra = engine.highest_power() if is_free else 0.0
        write_potentials(answers, problems, index, problem, rows, columns, extra, price)
        answers.price[index] = 0.0 if is_free else 1 / price
        is_true = is_valid(problem, progress.best)
        answers.failed_check[index] = not (is_sound and is_true)
        write_progress(answers, problems, index, problem, gap, goal, progress, is_true)
        if (is_open and effort > 0) or goals.always_pause:
            return Pause(index, engine, gap, progress)
    return None


@entry_point
def settle(
    engine: Engine, price: float, lower: Point, upper: Point, stop: Bools
) -> tuple[Point, Gap | None, bool]:
    """The best point at a price, the gap between two points, and whether the proof holds.

    There is a gap only if the two are neighbours, with that slope and room between them.
    """
    point = engine.settle(price, stop)
    rows, columns = engine.potentials(price)
    is_sound = check_proof(engine.problem, point, rows, columns, stop)
    gap, has_room = None, upper.bits > lower.bits + 1
    if has_room and price == chord_slope(lower, upper) and not is_below_chord(point, lower, upper):
        reduced = reduced_costs(engine.problem, price, rows, columns, stop)
        gap = Gap(lower, upper, price, rows, columns, reduced)
    return point, gap, is_sound and is_valid(engine.problem, point)


@entry_point
def narrow_further(
    engine: Engine,
    gap: Gap,
    goal: Goal,
    known: Progress,
    effort: int,
    tolerance: float,
    stop: Bools,
) -> Progress:
    """See ``narrow``. A point that is not what it claims is not taken, nor is its bound."""
    progress = narrow(engine, gap, goal, known, effort, tolerance, stop)
    return progress if is_valid(engine.problem, progress.best) else known


@entry_point
def pair(engine: Engine, load: Ints, price: float, slack: float, stop: Bools) -> tuple[Point, bool]:
    """See the contract. Also returns whether the point is what it claims."""
    point = engine.pair(load, price, slack, stop)
    return point, is_valid(engine.problem, point)
