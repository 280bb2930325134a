"""The price search, which serves every engine and both objectives.

It keeps one point on each side of the goal and tries the slope of the chord between them. It
ends when a dual bound meets a point, or when the chord finds nothing new; the two points are then
neighbours on the convex hull of power against bits, and the gap between them is left to close.
"""

import math
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools
from pairload.solver.engines.contract import (
    ROUNDING,
    Builder,
    Engine,
    Point,
    Side,
    build,
    classes,
    dearest,
    empty_paths,
    first_price,
    inherit,
    settle,
    total,
)
from pairload.solver.runtime.jit import also_compiled, compiled, inner_loop

NO_TARGET = 2**62

# How a search ended.
PROVEN = 0  # the engine's dual bound proves the point on the goal's side
SATURATED = 1  # the lower point carries the most bits that any power can
GAP = 2  # the two points are neighbours, and the engine is settled at their chord's slope
ABANDONED = 3  # by Ctrl-C, or after too many prices

_COARSEST = 16  # subcarriers
_MOST_PRICES = 1000
_SOFTEST, _LIMP = 0.1, 1e-3  # stiffnesses: of a link that responds to the price, and of one not
_FIRST_STEP, _LARGE_STEP, _LARGEST_STEP = 64.0, 5.0, 50.0  # in the logarithm of the price
#: At a price above this many times a point's power, rounding may have hidden a cheaper point.
_BLURRED = 64.0


class Goal(NamedTuple):
    """The most bits within ``limit``, or, if there is a ``target``, the least power for it."""

    limit: float
    target: int


class Bracket(NamedTuple):
    """Where a search ended."""

    lower: Point  # within the limit, or short of the target
    upper: Point  # the opposite; its power is infinite until one is found
    price: float  # the one at which the engine is settled
    ending: int
    stiffness: float  # d log(power or bits) / d log(price), as last measured


@compiled
def search(
    builder: Builder, rows: Side, columns: Side, problem: int, goal: Goal, stop: Bools
) -> tuple[Engine, Bracket]:
    """Solve on ever more of the subcarriers, each time starting from the coarser answer."""
    width, stride = min(rows.order.shape[1], columns.order.shape[1]), 1
    while width > _COARSEST * stride:
        stride *= builder.thinning
    engine = build(builder, classes(rows, problem, stride), classes(columns, problem, stride))
    price, stiffness = 1.0, 1.0
    if 1e-250 < goal.limit < np.inf:
        price = first_price(engine, goal.limit / stride, goal.limit / width)
    while True:
        target = goal.target if goal.target == NO_TARGET else goal.target // stride
        found = _bracket(engine, Goal(goal.limit / stride, target), price, stiffness, stop)
        if stride == 1:
            return engine, found
        price, stiffness = found.price, found.stiffness
        if found.upper.power == np.inf and found.lower.price < price:
            # A higher price told nothing, so the next level may as well try the highest at once.
            price, stiffness = settle(engine, found.lower.price, stop).price, _LIMP
        stride //= builder.thinning
        coarse = engine
        engine = build(builder, classes(rows, problem, stride), classes(columns, problem, stride))
        inherit(engine, coarse)


@also_compiled
def is_blurred(point: Point) -> bool:
    """Whether rounding may have hidden a cheaper allocation of the same bits."""
    return point.power > 0 and point.price > _BLURRED * point.power


@also_compiled
def chord_slope(lower: Point, upper: Point) -> float:
    """The price at which the two points are equally good."""
    return (upper.power - lower.power) / (upper.bits - lower.bits)


@also_compiled
def is_below_chord(point: Point, lower: Point, upper: Point) -> bool:
    """Whether ``point`` shows that the two are not neighbours on the hull."""
    saving = (lower.power - point.power) + chord_slope(lower, upper) * (point.bits - lower.bits)
    return saving > ROUNDING * upper.power


@inner_loop
def top_price(engine: Engine) -> float:
    """A price at which one more bit is worth any power."""
    return 4 * total(engine.row_size) * dearest(engine) + 1e-300


@compiled
def _bracket(engine: Engine, goal: Goal, price: float, stiffness: float, stop: Bools) -> Bracket:
    lower, upper = Point(-1, 0.0, 0.0, empty_paths(0)), Point(0, np.inf, np.inf, empty_paths(0))
    step, ceiling, ending = 0.0, np.inf, ABANDONED
    wariest = _FIRST_STEP / total(engine.row_size)  # a step takes time for each row that it moves
    for _ in range(_MOST_PRICES):
        point = settle(engine, price, stop)
        on_chord = lower.bits >= 0 and upper.power < np.inf
        is_new = not on_chord or is_below_chord(point, lower, upper)
        if point.power <= goal.limit and point.bits < goal.target:
            if point.bits > lower.bits or (on_chord and is_new):
                lower = point
        elif point.power < upper.power:
            upper = point

        if _proves(point, lower, upper, goal):
            ending = PROVEN
        elif upper.power == np.inf and price >= ceiling:
            ending = SATURATED
        elif not is_new:
            ending = GAP
        if ending != ABANDONED or stop[0]:
            break

        if lower.bits >= 0 and upper.power < np.inf:
            if not on_chord:
                stiffness = _shortfall(lower, goal) - _shortfall(upper, goal)
                stiffness = min(max(stiffness / step, _SOFTEST), 1e9)
            price = chord_slope(lower, upper)
            continue
        # Only one side is known: step towards the other, further each time.
        guess = 1.2 * abs(_shortfall(point, goal)) / stiffness
        if upper.power < np.inf or stiffness > _LIMP:
            guess = min(guess, max(4 * step, wariest))
        step = min(max(guess, 2 * step, 1e-14), _LARGEST_STEP)
        if upper.power < np.inf:
            price = max(price * math.exp(-step), 1e-300)
        else:
            enough = 2 * (goal.limit - point.power)  # a price that proves this point, if it stays
            if step > _LARGE_STEP and ceiling == np.inf and enough > 1e6 * price:
                ceiling = top_price(engine)
            price = max(min(price * math.exp(step), enough, ceiling, 1e300), price)
    return Bracket(lower, upper, point.price, ending, stiffness)


@inner_loop
def _shortfall(point: Point, goal: Goal) -> float:
    """The logarithm of the factor by which a point would have to grow, to within half a bit."""
    if goal.target == NO_TARGET:
        have, want = point.power + point.price, goal.limit + point.price / 2
    else:
        have, want = point.bits + 1.0, goal.target + 0.5
    return min(max(math.log(want / have), -1.0), 1.0)


@inner_loop
def _proves(point: Point, lower: Point, upper: Point, goal: Goal) -> bool:
    """Whether the dual line through ``point`` shows that the goal's side cannot be bettered."""
    if goal.target == NO_TARGET:
        one_more = lower.bits + 1 - point.bits
        return lower.bits >= 0 and point.power + point.price * one_more > goal.limit
    if upper.power == np.inf or (upper.power > 0 and point.price > _BLURRED * upper.power):
        return False
    least = point.power + point.price * (goal.target - point.bits)
    return upper.power * (1 - ROUNDING) <= max(least, 0.0)
