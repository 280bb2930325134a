"""Narrow a gap, in compiled code and with a bounded effort."""

import math
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.limits import POWER_TOLERANCE
from pairload.solver.closing.knapsack import Knapsack, fill_knapsack, least_excess
from pairload.solver.closing.listing import (
    NO_LOAD,
    apply_moves,
    has_room,
    new_listing,
    next_load,
    unlisted_excess,
)
from pairload.solver.closing.moves import Moves, cheap_moves, load_between
from pairload.solver.engines.contract import ROUNDING, Engine, Point, total
from pairload.solver.engines.problem import typical_step
from pairload.solver.runtime.marks import compiled, inlined, inner_loop
from pairload.solver.search import NO_TARGET, Goal

#: The first allowance on the excess, in a typical step's price over N, and the factor by which it
#: grows. Smaller values take more rounds, and larger ones list moves that are not needed.
_FIRST_ALLOWANCE, _GROWTH = 2.0, 3.0
#: A knapsack may have this many states for each pairing that the effort allows, up to a limit on
#: its memory. More prove more, and take longer to give up.
_STATES_PER_PAIRING, _MOST_STATES = 20_000, 2**24
_TIED_PAIRINGS = 4  # tried even with no time; more find a point among ties more often


class Gap(NamedTuple):
    """Two neighbours on the hull, and the checked duals at the price that ties them."""

    lower: Point
    upper: Point
    price: float
    row_potential: Floats
    column_potential: Floats
    reduced: Floats  # [mode, row]


class Progress(NamedTuple):
    """The best point so far, and the bound that goes with the goal."""

    best: Point
    most_bits: int
    least_power: float


@inlined
def hull_power(gap: Gap, bits: int) -> float:
    """No allocation with these bits needs less."""
    return gap.lower.power + gap.price * (bits - gap.lower.bits)


@inlined
def noise(price: float, top_bits: int, power: float) -> float:
    """What rounding may add to a comparison with this power."""
    return 4 * ROUNDING * (power + price * top_bits)


@inlined
def beating(power: float) -> float:
    """The most power that counts as less than this."""
    return power * (1 - POWER_TOLERANCE / 2)


@inlined
def is_closed(progress: Progress, goal: Goal, tolerance: float) -> bool:
    """Whether the best point is within this share of its bound."""
    if goal.target == NO_TARGET:
        return progress.most_bits - progress.best.bits <= tolerance * progress.most_bits
    return progress.best.power <= progress.least_power * (1 + max(tolerance, POWER_TOLERANCE))


@inlined
def dual_bounds(gap: Gap, top_bits: int, goal: Goal) -> tuple[int, float]:
    """The most bits and the least power that the two neighbours alone show."""
    if goal.target == NO_TARGET:
        spare = goal.limit + noise(gap.price, top_bits, goal.limit) - gap.lower.power
        return min(gap.lower.bits + math.floor(spare / gap.price), gap.upper.bits - 1), 0.0
    return NO_TARGET, hull_power(gap, goal.target)


@compiled
def opening(gap: Gap, top_bits: int, goal: Goal) -> Progress:
    """Those bounds, with the neighbour that meets the goal."""
    most, least = dual_bounds(gap, top_bits, goal)
    return Progress(gap.lower if goal.target == NO_TARGET else gap.upper, most, least)


@compiled
def narrow(
    engine: Engine,
    gap: Gap,
    goal: Goal,
    known: Progress,
    effort: int,
    tolerance: float,
    stop: Bools,
) -> Progress:
    """Improve on what is ``known``, with up to ``effort`` pairings for each number of bits asked.

    Under a limit, it asks from the bound downwards, in ever longer strides and then by bisection.
    Once within ``tolerance``, it ends at the first question that the effort does not settle.
    With no effort, it takes only what ties between the neighbours put on the hull.
    """
    best, most, least = known
    has_limit, highest, stride = goal.target == NO_TARGET, most, 1
    while True:
        target, ceiling, is_last = goal.target, beating(best.power), not has_limit
        if has_limit and highest > best.bits:
            target = max(highest + 1 - stride, (best.bits + highest + 1) // 2)
            ceiling, stride = goal.limit, 2 * stride
        elif has_limit:  # the bits are settled, but a cheaper point for them may lie on the hull
            target, is_last = best.bits, True
        on_hull = hull_power(gap, target) * (1 + POWER_TOLERANCE)
        if has_limit and is_last and best.power <= on_hull:
            return Progress(best, most, least)

        ties_only = effort == 0 or (has_limit and is_last)
        ceiling = min(ceiling, on_hull) if ties_only else ceiling
        pairings, any_will_do = max(effort, _TIED_PAIRINGS), has_limit or ties_only
        found, floor = _cheapest(engine, gap, target, ceiling, any_will_do, pairings, stop)
        best, floor = found if found.power <= ceiling else best, 0.0 if ties_only else floor
        if is_last:
            return Progress(best, most, least if has_limit else max(least, min(floor, best.power)))
        if found.power > ceiling:
            highest, most = target - 1, target - 1 if floor > ceiling else most
            if floor <= ceiling and is_closed(Progress(best, most, least), goal, tolerance):
                highest = best.bits


@compiled
def _cheapest(
    engine: Engine,
    gap: Gap,
    target: int,
    ceiling: float,
    any_will_do: bool,
    effort: int,
    stop: Bools,
) -> tuple[Point, float]:
    """The cheapest point found with ``target`` bits or more, within ``ceiling`` if any is.

    Also returns a floor on the power of all the loads that were not paired.
    """
    bits, width = engine.problem.rule.bits, total(engine.problem.rows.size)
    load, reached = load_between(engine.problem, gap.lower, gap.upper, target)
    blur = noise(gap.price, bits[-1], ceiling)  # so that rounding never rules a load out
    origin, wanted = hull_power(gap, target) - blur, target - reached
    best, floor, slack = Point(0, np.inf, gap.price, gap.lower.paths), blur, ceiling - origin
    allowance = _FIRST_ALLOWANCE * gap.price * typical_step(bits) / width / _GROWTH
    most_states, tried, is_stuck = min(effort * _STATES_PER_PAIRING, _MOST_STATES), -1.0, False
    while floor <= slack and allowance < np.inf and not is_stuck:
        is_last, allowance = allowance * _GROWTH >= slack, min(allowance * _GROWTH, slack)
        moves, holds_cheapest = cheap_moves(load, gap.reduced, bits, allowance, wanted, effort // 2)
        knapsack = fill_knapsack(moves, gap.price, allowance, most_states)
        if not knapsack.is_complete:
            break
        turn = len(knapsack.rank) + _choices(knapsack) + 1
        listing = new_listing(
            knapsack, wanted, min(turn * effort + 1, max(_MOST_STATES // 4, 2 * turn))
        )
        while unlisted_excess(listing) <= min(allowance, slack) and not is_stuck:
            is_stuck = effort <= 0 or stop[0] or not has_room(listing, turn)
            node = (
                NO_LOAD if is_stuck else next_load(listing, knapsack, moves, min(allowance, slack))
            )
            if node == NO_LOAD or listing.cost[node] - gap.price * listing.wanted[node] < tried:
                continue
            apply_moves(listing, moves, node, 1, load)
            point, effort = engine.pair(load, gap.price, slack, stop), effort - 1
            apply_moves(listing, moves, node, -1, load)
            if stop[0]:
                return best, origin + floor
            if point.power <= ceiling:
                best, ceiling = point, beating(point.power)
                slack = ceiling - origin
                if any_will_do:
                    return best, origin + floor
        tried = min(
            unlisted_excess(listing),
            _excess_beyond(load, moves, knapsack, wanted, holds_cheapest),
            np.inf if is_last or slack <= allowance else allowance,
        )
        floor, allowance = max(floor, tried), np.inf if is_last else allowance
    return best, np.inf if floor > slack else origin + floor


@inlined
def _choices(knapsack: Knapsack) -> int:
    count = 0
    for item in range(len(knapsack.rank)):
        count += knapsack.end_move[item] - knapsack.first_move[item]
    return count


@inner_loop
def _excess_beyond(
    load: Ints, moves: Moves, knapsack: Knapsack, wanted: int, holds_cheapest: bool
) -> float:
    """A bound for the loads that make a move more often than it was listed."""
    least = np.inf
    for move in range(len(moves.row)):
        if moves.copies[move] < load[moves.old[move], moves.row[move]]:
            rest = least_excess(knapsack, 0, wanted - moves.gain[move]) if holds_cheapest else 0.0
            least = min(least, moves.cost[move] + rest)
    return least
