"""Price all paths at once where a path costs own₁ + own₂ + factor₁·factor₂.

In one mode each subcarrier of one hop is a line in the other's factor, and the best partners lie on
the lower envelope of those lines. A mask lets a row use only the columns up to some factor.
"""

from typing import NamedTuple

import numpy as np

from pairload.model import physics
from pairload.model.arrays import Floats, Ints
from pairload.solver.engines.contract import filled_indices, identity_order, indices, rising_order
from pairload.solver.engines.problem import Classes, Problem
from pairload.solver.runtime.marks import compiled, inlined, inner_loop

_NONE = -1


class Terms(NamedTuple):
    """One hop's ``physics.terms``. Each array is ``[mode, rank]``, by rising demand."""

    member: Ints  # the class
    own: Floats
    factor: Floats
    demand: Floats
    usable: Ints  # [mode]: the classes that can use it; the others are left out


@compiled
def terms_of(problem: Problem, classes: Classes, is_fixed: bool) -> Terms:
    """The terms of one hop, or none if the costs have no such form."""
    modes = len(problem.thresholds)
    width = 0 if problem.rule.form == physics.OTHER else len(classes.size)
    values, index = np.empty((3, modes, width)), np.empty((modes, width), np.int64)
    terms = Terms(index, values[0], values[1], values[2], filled_indices(modes, 0))
    found, order = np.empty((3, width)), identity_order(width)
    for mode in range(1, modes):
        # The last mode's order mostly fits, and then saves a sort.
        _find_terms(problem, classes, is_fixed, mode, order, found)
        ranks = rising_order(found[2])
        _keep_usable(terms, mode, found, order, ranks)
        order = ranks
    return terms


@inner_loop
def _find_terms(
    problem: Problem, classes: Classes, is_fixed: bool, mode: int, order: Ints, found: Floats
) -> None:
    scheme, need = problem.rule.scheme, problem.thresholds[mode]
    for rank, i in enumerate(order):
        traits = classes.gain[i], classes.direct[i], classes.limit[i]
        found[0, rank], found[1, rank], found[2, rank] = physics.terms(
            scheme, is_fixed, need, *traits
        )


@inner_loop
def _keep_usable(terms: Terms, mode: int, found: Floats, order: Ints, ranks: Ints) -> None:
    """Store the terms in the order of ``ranks``, which are then turned into classes."""
    count = 0
    for place, rank in enumerate(ranks):
        ranks[place] = terms.member[mode, count] = order[rank]
        terms.own[mode, count], terms.factor[mode, count] = found[0, rank], found[1, rank]
        terms.demand[mode, count] = found[2, rank]
        count += found[0, rank] < np.inf
    terms.usable[mode] = count


@compiled
def best_partners(
    seekers: Terms, lines: Terms, mode: int, potential: Floats, best: Ints, cost: Floats
) -> None:
    """By rank, find each seeker's best line in one mode, and the power plus its potential."""
    count, slope, own = seekers.usable[mode], lines.factor[mode], seekers.own[mode]
    height, offset, member, is_rising = (
        np.empty(lines.usable[mode]),
        lines.own[mode],
        lines.member[mode],
        True,
    )
    for line in range(len(height)):
        height[line] = offset[line] + potential[member[line]]
        is_rising &= slope[max(line - 1, 0)] <= slope[line]
    for seeker in range(count):
        best[seeker], cost[seeker] = _NONE, np.inf
    points, demands = seekers.factor[mode][:count], (seekers.demand[mode], lines.demand[mode])
    if is_rising:
        _by_stack(points, slope, height, demands, best, indices(len(height)), np.empty(len(height)))
    else:
        _by_tree(points, slope, height, demands, best, filled_indices(count, _NONE))
    for seeker in range(count):
        line = best[seeker]
        if line != _NONE:
            cost[seeker] = own[seeker] + (height[line] + points[seeker] * slope[line])


@inner_loop
def _by_stack(
    points: Floats,
    slope: Floats,
    height: Floats,
    demands: tuple[Floats, Floats],
    best: Ints,
    stack: Ints,
    crossing: Floats,
) -> None:
    """Lines come by rising slope, so each joins the envelope at its end, below a crossing."""
    size, line, near = 0, 0, 0
    for seeker in range(len(points) - 1, -1, -1):
        while line < len(height) and demands[1][line] <= -demands[0][seeker]:
            at = np.inf
            while size and at == np.inf and height[line] < height[stack[size - 1]]:
                top = stack[size - 1]
                at = (height[top] - height[line]) / (slope[line] - slope[top])
                if at >= crossing[size - 1]:
                    size, at = size - 1, np.inf
            if size == 0 or at < np.inf:
                stack[size], crossing[size] = line, at
                size += 1
            line += 1
        if size:
            near = _last_at_least(crossing[:size], points[seeker], min(near, size - 1))
            best[seeker] = stack[near]


@inlined
def _last_at_least(falling: Floats, value: float, near: int) -> int:
    """A bisection that first tries the few entries around ``near``."""
    low, high = max(near - 2, 0), min(near + 2, len(falling))
    if falling[low] < value or (high < len(falling) and falling[high] >= value):
        low, high = 0, len(falling)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if falling[middle] >= value else (low, middle)
    return low


@inner_loop
def _by_tree(
    points: Floats,
    slope: Floats,
    height: Floats,
    demands: tuple[Floats, Floats],
    best: Ints,
    held: Ints,
) -> None:
    """Lines come in any order but points are sorted: Li Chao's tree, with a node at each point."""
    line = 0
    for seeker in range(len(points) - 1, -1, -1):
        while line < len(height) and demands[1][line] <= -demands[0][seeker]:
            low, high, new = 0, len(points), line
            while low < high and new != _NONE:
                middle = (low + high) >> 1
                old, x = held[middle], points[middle]
                if old == _NONE or height[new] + x * slope[new] < height[old] + x * slope[old]:
                    held[middle], new, old = new, old, new
                if new != _NONE:  # the loser may still be lower on one side
                    low, high = (low, middle) if slope[new] > slope[old] else (middle + 1, high)
            line += 1
        low, high, least, x = 0, len(points), np.inf, points[seeker]
        while low < high:
            middle = (low + high) >> 1
            own = held[middle]
            if own != _NONE and height[own] + x * slope[own] < least:
                best[seeker], least = own, height[own] + x * slope[own]
            low, high = (low, middle) if seeker < middle else (middle + 1, high)


@compiled
def highest_terms(terms: Terms) -> tuple[float, float]:
    """Of ``own`` and ``factor``, but for a null subcarrier's, which takes no power."""
    own, factor = 0.0, 0.0
    for mode in range(len(terms.usable)):
        for rank in range(terms.usable[mode]):
            own = max(own, terms.own[mode, rank])
            if terms.factor[mode, rank] != physics.NULL_FACTOR:
                factor = max(factor, terms.factor[mode, rank])
    return own, factor
