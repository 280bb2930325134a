"""The price search, which serves every engine and both objectives.

It keeps one point on each side of the goal and tries the slope of the chord between them. It
ends when a dual bound meets a point, or when the chord finds nothing new; the two points are then
neighbours on the convex hull of power against bits, and the gap between them is left to close.
"""

import math
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats
from pairload.solver.engines.contract import ROUNDING, Builder, Engine, Point, empty_paths, total
from pairload.solver.engines.problem import Problem, Rule, Side, classes_of, typical_step
from pairload.solver.runtime.marks import compiled, inlined

NO_TARGET = 2**62

# How a search ended.
PROVEN = 0  # the engine's dual bound proves the point on the goal's side
SATURATED = 1  # the lower point carries the most bits that any power can
GAP = 2  # the two points are neighbours, and the engine is settled at their chord's slope
NEAR = 3  # on a coarse level, the two points are close enough to give the next its price
ABANDONED = 4  # by Ctrl-C, or after too many prices

_COARSEST = 16  # subcarriers; a coarser level costs more to set up than its price is worth
_NEAR_STEPS = 3  # between a coarse level's last points; more save settles but blur its price
_MOST_PRICES = 1000  # far more than any search needs, so that a fault cannot hang one

# Elasticity is d log(power or bits) / d log(price), and sets the size of steps in the price.
_LEAST_ELASTICITY = 0.1  # lower lets a plateau provoke a leap, and higher crawls across it
_INELASTIC = 1e-3  # marks a link that did not respond, on which steps need no caution

# Steps in the logarithm of the price. A settle takes time for each row that it moves, so long steps
# are dear, while short ones take more settles.
_FIRST_STEP = 64.0  # over N
_SATURATING_STEP = 5.0  # beyond this, it pays to work out the price at which the link saturates
_LARGEST_STEP = 50.0

#: Once a typical step's price is this many times a point's power, rounding may have hidden a
#: cheaper point. Lower searches again more often, and higher loses digits of the least power.
_RESOLVED_RATIO = 64.0


class Goal(NamedTuple):
    """The most bits within ``limit``, or, if there is a ``target``, the least power for it."""

    limit: float
    target: int


class Bracket(NamedTuple):
    """Where a search ended."""

    lower: Point  # within the limit, or short of the target
    upper: Point  # the opposite; its power is infinite until one is found
    last: Point  # at which the engine is settled
    ending: int
    elasticity: float  # as last measured


class Problems(NamedTuple):
    """A batch of problems."""

    rule: Rule
    thresholds: Floats  # [problem, mode]
    rows: Side
    columns: Side
    is_swapped: Bools  # [problem]: whether the rows are hop 2


@compiled
def thinned(problems: Problems, index: int, stride: int) -> Problem:
    """Every ``stride``-th subcarrier of one problem."""
    rows, columns = (
        classes_of(problems.rows, index, stride),
        classes_of(problems.columns, index, stride),
    )
    return Problem(problems.rule, problems.thresholds[index], rows, columns)


@compiled
def search(
    builder: Builder, problems: Problems, index: int, goal: Goal, stop: Bools
) -> tuple[Engine, Bracket]:
    """Solve on ever more of the subcarriers, each time starting from the coarser answer."""
    width, stride = min(problems.rows.order.shape[1], problems.columns.order.shape[1]), 1
    while width > _COARSEST * stride:
        stride *= builder.thinning
    engine = builder.build(thinned(problems, index, stride))
    price, elasticity = 1.0, 1.0
    if 1e-250 < goal.limit < np.inf:
        even_share = goal.limit / width / typical_step(problems.rule.bits)
        price = engine.first_price(goal.limit / stride, even_share)
    while True:
        target = goal.target if goal.target == NO_TARGET else goal.target // stride
        found = _bracket(
            engine, Goal(goal.limit / stride, target), price, elasticity, stride > 1, stop
        )
        if stride == 1:
            return engine, found
        price, elasticity = found.last.price, found.elasticity
        if found.ending == NEAR:
            price = chord_slope(found.lower, found.upper)
        elif _seems_saturated(found):
            # The next level may as well begin at a price that would prove its answer.
            enough = 2 * builder.thinning * (goal.limit / stride - found.lower.power)
            elasticity = _INELASTIC
            if enough * typical_step(problems.rule.bits) < _RESOLVED_RATIO / 2 * found.lower.power:
                price = max(price, enough)
            elif found.lower.price < price:  # which it will then try second
                price = engine.settle(found.lower.price, stop).price
        stride //= builder.thinning
        coarse = engine
        engine = builder.build(thinned(problems, index, stride))
        engine.inherit(coarse, stop)


@inlined
def _seems_saturated(found: Bracket) -> bool:
    """Whether a much higher price told nothing, on this level or a coarser one."""
    is_inelastic = found.last.price > 2 * found.lower.price or found.elasticity <= _INELASTIC
    return is_inelastic and found.upper.power == np.inf


@inlined
def is_below_resolution(power: float, step_price: float) -> bool:
    """Whether, at this price of a typical step, rounding may hide a saving on this power."""
    return power > 0 and step_price > _RESOLVED_RATIO * power


@inlined
def chord_slope(lower: Point, upper: Point) -> float:
    """The price at which the two points are equally good."""
    return (upper.power - lower.power) / (upper.bits - lower.bits)


@inlined
def is_below_chord(point: Point, lower: Point, upper: Point) -> bool:
    """Whether ``point`` shows that the two are not neighbours on the hull."""
    saving = (lower.power - point.power) + chord_slope(lower, upper) * (point.bits - lower.bits)
    return saving > ROUNDING * upper.power


@compiled
def _bracket(
    engine: Engine, goal: Goal, price: float, elasticity: float, is_coarse: bool, stop: Bools
) -> Bracket:
    none = empty_paths(0)
    lower, upper = Point(-1, 0.0, 0.0, none), Point(0, np.inf, np.inf, none)
    step, shortfall, ceiling, ending = 0.0, 0.0, np.inf, ABANDONED
    width, typical = _scales(engine)
    for _ in range(_MOST_PRICES):
        point = engine.settle(price, stop)
        on_chord = lower.bits >= 0 and upper.power < np.inf
        is_new = not on_chord or is_below_chord(point, lower, upper)
        if point.power <= goal.limit and point.bits < goal.target:
            if point.bits > lower.bits or (on_chord and is_new):
                lower = point
        elif point.power < upper.power:
            upper = point

        if _proves(point, lower, upper, goal, typical):
            ending = PROVEN
        elif upper.power == np.inf and price >= ceiling:
            ending = SATURATED
        elif not is_new:
            ending = GAP
        if ending != ABANDONED or stop[0]:
            break

        if lower.bits >= 0 and upper.power < np.inf:
            if not on_chord:
                elasticity = _shortfall(lower, goal, typical) - _shortfall(upper, goal, typical)
                elasticity = min(max(elasticity / step, _LEAST_ELASTICITY), 1e9)
            if is_coarse and upper.bits - lower.bits <= _NEAR_STEPS * typical:
                ending = NEAR
                break
            price = chord_slope(lower, upper)
            continue
        # Only one side is known: step towards the other, by the secant, or else further each time.
        before, shortfall = shortfall, abs(_shortfall(point, goal, typical))
        has_neared = step > 0 and shortfall < 0.75 * before
        elasticity = (before - shortfall) / step if has_neared else elasticity
        guess = 1.2 * shortfall / elasticity
        if upper.power < np.inf or elasticity > _INELASTIC:
            guess = min(guess, max(4 * step, _FIRST_STEP / width))
        step = min(max(guess, step / 2 if has_neared else 2 * step, 1e-14), _LARGEST_STEP)
        if upper.power < np.inf:
            price = max(price * math.exp(-step), 1e-300)
        else:
            enough = 2 * (goal.limit - point.power)  # a price that proves this point, if it stays
            if step > _SATURATING_STEP and ceiling == np.inf and enough > 1e6 * price:
                ceiling = 4 * width * engine.highest_power() + 1e-300  # a step is worth any power
            price = max(min(price * math.exp(step), enough, ceiling, 1e300), price)
    return Bracket(lower, upper, point, ending, elasticity)


@inlined
def _scales(engine: Engine) -> tuple[int, int]:
    return total(engine.problem.rows.size), typical_step(engine.problem.rule.bits)


@inlined
def _shortfall(point: Point, goal: Goal, typical: int) -> float:
    """The logarithm of the factor by which a point would have to grow, to within half a step."""
    if goal.target == NO_TARGET:
        have, want = point.power + point.price * typical, goal.limit + point.price * typical / 2
    else:
        have, want = point.bits + 1.0 * typical, goal.target + 0.5 * typical
    return math.log(min(max(want / have, 1 / math.e), math.e))


@inlined
def _proves(point: Point, lower: Point, upper: Point, goal: Goal, typical: int) -> bool:
    """Whether the dual line through ``point`` shows that the goal's side cannot be bettered."""
    if goal.target == NO_TARGET:
        one_more = lower.bits + 1 - point.bits
        return lower.bits >= 0 and point.power + point.price * one_more > goal.limit
    if upper.power == np.inf or is_below_resolution(upper.power, point.price * typical):
        return False
    least = point.power + point.price * (goal.target - point.bits)
    return upper.power * (1 - ROUNDING) <= max(least, 0.0)
