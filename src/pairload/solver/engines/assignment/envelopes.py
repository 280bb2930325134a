"""Price all paths at once where a path costs own₁ + own₂ + factor₁·factor₂.

In one mode each subcarrier of one hop is a line in the other's factor, and the best partners lie on
the lower envelope of those lines. A mask lets a row use only the columns up to some factor.
"""

from typing import NamedTuple

import numpy as np

from pairload.model import physics
from pairload.model.arrays import Floats, Ints
from pairload.solver.engines.assignment.graph import Edges, add_edge, with_room
from pairload.solver.engines.contract import filled, filled_indices, indices, rising_order
from pairload.solver.engines.problem import Classes, Problem
from pairload.solver.runtime.marks import compiled, inlined, inner_loop

_NONE = -1
_WINDOW = (
    2  # columns listed on each side of a row's best; more slow a search, fewer need more rounds
)
_FAR_GROWTH = 3.0  # in the distance between far columns; less lists more of them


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
    own, factor, demand, order = np.empty(width), np.empty(width), np.empty(width), indices(width)
    for rank in range(width):
        order[rank] = rank
    for mode in range(1, modes):
        need, count = problem.thresholds[mode], 0
        for rank in range(width):
            i = order[rank]  # the last mode's order mostly fits, and then saves a sort
            own[rank], factor[rank], demand[rank] = physics.terms(
                problem.rule.scheme,
                is_fixed,
                need,
                classes.gain[i],
                classes.direct[i],
                classes.limit[i],
            )
        ranks = rising_order(demand)
        for place in range(width):
            rank = ranks[place]
            ranks[place] = index[mode, count] = order[rank]
            terms.own[mode, count], terms.factor[mode, count] = own[rank], factor[rank]
            terms.demand[mode, count] = demand[rank]
            count += own[rank] < np.inf
        order, terms.usable[mode] = ranks, count
    return terms


@compiled
def best_partners(
    seekers: Terms, lines: Terms, mode: int, potential: Floats
) -> tuple[Ints, Floats]:
    """By rank, each seeker's best line in one mode, and the power plus that line's potential."""
    count, slope = seekers.usable[mode], lines.factor[mode]
    height, is_rising = np.empty(lines.usable[mode]), True
    for line in range(len(height)):
        height[line] = lines.own[mode, line] + potential[lines.member[mode, line]]
        is_rising = is_rising and (line == 0 or slope[line - 1] <= slope[line])
    best, cost = filled_indices(count, _NONE), filled(count, np.inf)
    points, demands = seekers.factor[mode][:count], (seekers.demand[mode], lines.demand[mode])
    if is_rising:
        _by_stack(points, slope, height, demands, best)
    else:
        _by_tree(points, slope, height, demands, best)
    for seeker in range(count):
        line = best[seeker]
        if line != _NONE:
            cost[seeker] = seekers.own[mode, seeker] + (height[line] + points[seeker] * slope[line])
    return best, cost


@compiled
def _by_stack(
    points: Floats, slope: Floats, height: Floats, demands: tuple[Floats, Floats], best: Ints
) -> None:
    """Lines come by rising slope, so each one joins the envelope at its end."""
    stack, crossing = (
        indices(len(height)),
        np.empty(len(height)),
    )  # where each passes the one before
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
    low, high = max(near - 3, 0), min(near + 4, len(falling))
    if falling[low] < value or (high < len(falling) and falling[high] >= value):
        low, high = 0, len(falling)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if falling[middle] >= value else (low, middle)
    return low


@compiled
def _by_tree(
    points: Floats, slope: Floats, height: Floats, demands: tuple[Floats, Floats], best: Ints
) -> None:
    """Lines come in any order but points are sorted: Li Chao's tree, with a node at each point."""
    held, line = filled_indices(len(points), _NONE), 0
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
def add_by_envelopes(
    edges: Edges,
    problem: Problem,
    rows: Terms,
    columns: Terms,
    only_mode: Ints,
    earned: Floats,
    potential: Floats,
    least: Floats,
    margin: float,
    reaches_far: bool,
) -> Edges:
    """Give each row the columns around its best, in every mode within ``margin`` of its best.

    ``least`` starts as each row's net cost of silence. Far columns let a search get past a run of
    columns whose rows a mask pins down.
    """
    modes = len(earned)
    found = [best_partners(rows, columns, mode, potential) for mode in range(modes)]
    for mode in range(1, modes):
        net = found[mode][1]
        for rank in range(len(net)):
            row = rows.member[mode, rank]
            net[rank] = net[rank] - earned[mode] if only_mode[row] in (0, mode) else np.inf
            least[row] = min(least[row], net[rank])

    for mode in range(1, modes):
        best, net = found[mode]
        count = columns.usable[mode]
        order, crowd = _neighbourhood(problem, columns, mode, potential), filled_indices(count, 0)
        ends = indices(count)  # of each column's run of subcarriers, in that order
        for place in range(count):
            size = problem.columns.size[columns.member[mode, order[place]]]
            ends[place] = size + (ends[place - 1] if place else 0)
        for rank in range(len(net)):
            row = rows.member[mode, rank]
            if net[rank] > least[row] + margin:
                continue
            anchor = 0 if problem.rule.form == physics.SUM else best[rank]
            ahead, size = crowd[anchor], problem.rows.size[row]
            crowd[anchor] += size * (net[rank] == least[row])
            most = 2 * (min(size, count) + 2 * _WINDOW) + 32  # with the far ones
            if edges.length[0] + most > len(edges.row):
                edges = with_room(edges, most)
            if reaches_far:
                _add_far(edges, rows, columns, mode, rank, order, anchor)
            _add_windows(edges, rows, columns, mode, rank, order, ends, anchor, ahead, size)
    return edges


@compiled
def _neighbourhood(problem: Problem, columns: Terms, mode: int, potential: Floats) -> Ints:
    """An order in which good columns lie together: by factor, or by net cost if they have none."""
    key = filled(columns.usable[mode], 0.0)
    if problem.rule.form == physics.SUM:
        for rank in range(len(key)):
            key[rank] = columns.own[mode, rank] + potential[columns.member[mode, rank]]
    return rising_order(key)


@inlined
def _add_windows(
    edges: Edges,
    rows: Terms,
    columns: Terms,
    mode: int,
    rank: int,
    order: Ints,
    ends: Ints,
    anchor: int,
    ahead: int,
    size: int,
) -> None:
    """List the ``anchor`` and its neighbours, beyond those that ``ahead`` earlier rows will want.

    Where many columns tie, all rows have the same anchor, and so they spread out over the ties.
    """
    low, high, far_low, far_high = anchor, anchor, anchor, anchor
    start = ends[anchor - 1] if anchor else 0
    if start + ahead + size > ends[anchor]:
        low, high = (
            _holder(ends, ends[anchor] - ahead - size),
            _holder(ends, ends[anchor] - ahead - 1),
        )
        far_low, far_high = _holder(ends, start + ahead), _holder(ends, start + ahead + size - 1)
    place, last = max(low - _WINDOW, 0), min(far_high + _WINDOW, len(order) - 1)
    while place <= last:
        _add_path(edges, rows, columns, mode, rank, order[place])
        place += 1
        if high + _WINDOW < place < anchor:
            place = anchor
        elif anchor < place < far_low - _WINDOW:
            place = far_low - _WINDOW


@inlined
def _add_far(
    edges: Edges, rows: Terms, columns: Terms, mode: int, rank: int, order: Ints, anchor: int
) -> None:
    """List columns ever further from the ``anchor``, up to about 2√N, and unlike for each row."""
    distance = _WINDOW * (1 + (_FAR_GROWTH - 1) * (rank * 0.618 % 1.0)) + 1
    while distance * distance < 4 * len(order):
        if anchor >= int(distance):
            _add_path(edges, rows, columns, mode, rank, order[anchor - int(distance)])
        if anchor + int(distance) < len(order):
            _add_path(edges, rows, columns, mode, rank, order[anchor + int(distance)])
        distance *= _FAR_GROWTH


@inlined
def _add_path(edges: Edges, rows: Terms, columns: Terms, mode: int, rank: int, column: int) -> None:
    if columns.demand[mode, column] <= -rows.demand[mode, rank]:
        power = rows.own[mode, rank] + columns.own[mode, column]
        power += rows.factor[mode, rank] * columns.factor[mode, column]
        add_edge(edges, rows.member[mode, rank], columns.member[mode, column], mode, 0, power)


@inner_loop
def _holder(ends: Ints, subcarrier: int) -> int:
    """The column that holds the subcarrier at this place, or the nearest."""
    low, high = -1, len(ends) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if ends[middle] <= subcarrier else (low, middle)
    return high
