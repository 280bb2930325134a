"""Choose each row's edges from the envelopes: a window of columns around its best."""

import math

import numpy as np

from pairload.model import physics
from pairload.model.arrays import Floats, Ints
from pairload.model.limits import MAX_SUBCARRIERS
from pairload.solver.engines.assignment.envelopes import Terms, best_partners
from pairload.solver.engines.assignment.graph import Edges, add_edge, with_room
from pairload.solver.engines.contract import filled, filled_indices, indices, rising_order
from pairload.solver.engines.problem import Problem
from pairload.solver.runtime.marks import compiled, inlined, inner_loop

#: Columns listed on each side of a row's best. More slow a search, and fewer need more rounds. The
#: balance lies higher under a mask.
_WINDOW, _MASKED_WINDOW = 2, 6
_FAR_GROWTH = 3.0  # in the distance between far columns; less lists more of them
#: Far columns reach over this share of all. With less, a nearly saturated mask takes many times as
#: long, and more gains nothing.
_FAR_REACH = 0.3
_MOST_FAR = 2 * math.ceil(math.log(_FAR_REACH * MAX_SUBCARRIERS, _FAR_GROWTH))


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
    best, net = np.empty(rows.member.shape, np.int64), np.empty(rows.member.shape)
    for mode in range(1, len(earned)):
        best_partners(rows, columns, mode, potential, best[mode], net[mode])
        _lower_to_net(rows, mode, only_mode, earned[mode], net[mode], least)

    near = indices(len(least))
    for mode in range(1, len(earned)):
        count, room = _find_near(problem, rows, mode, net[mode], least, margin, near)
        if count:
            edges, order = with_room(edges, room), _neighbourhood(problem, columns, mode, potential)
            scratch = filled_indices(len(order), 0), indices(len(order))
            found = near[:count], best[mode], net[mode]
            _add_near(
                edges, problem, rows, columns, mode, found, least, order, scratch, reaches_far
            )
    return edges


@inner_loop
def _lower_to_net(
    rows: Terms, mode: int, only_mode: Ints, earned: float, cost: Floats, least: Floats
) -> None:
    for rank in range(rows.usable[mode]):
        row = rows.member[mode, rank]
        cost[rank] = (
            cost[rank] - earned if only_mode[row] == 0 or only_mode[row] == mode else np.inf
        )
        least[row] = min(least[row], cost[rank])


@inner_loop
def _find_near(
    problem: Problem, rows: Terms, mode: int, net: Floats, least: Floats, margin: float, near: Ints
) -> tuple[int, int]:
    """List the ranks for which this mode is nearly best. Returns how many, and their most edges."""
    count, room, neighbours = 0, 0, 4 * _window(problem) + _MOST_FAR
    for rank in range(rows.usable[mode]):
        row = rows.member[mode, rank]
        if net[rank] <= least[row] + margin:
            near[count], count = rank, count + 1
            room += 2 * min(problem.rows.size[row], len(problem.columns.size)) + neighbours
    return count, room


@inner_loop
def _add_near(
    edges: Edges,
    problem: Problem,
    rows: Terms,
    columns: Terms,
    mode: int,
    found: tuple[Ints, Ints, Floats],
    least: Floats,
    order: Ints,
    scratch: tuple[Ints, Ints],
    reaches_far: bool,
) -> None:
    """``crowd`` counts the subcarriers that want a column most; ``ends`` is where its own end."""
    (near, best, net), (crowd, ends), end = found, scratch, 0
    window = _window(problem)
    for place in range(len(order)):
        ends[place] = end = end + problem.columns.size[columns.member[mode, order[place]]]
    for rank in near:
        row = rows.member[mode, rank]
        anchor, size = 0 if problem.rule.form == physics.SUM else best[rank], problem.rows.size[row]
        ahead = crowd[anchor]
        _add_windows(edges, rows, columns, mode, rank, order, ends, anchor, ahead, size, window)
        crowd[anchor] += size * (net[rank] == least[row])
        if reaches_far:
            _add_far(edges, rows, columns, mode, rank, order, anchor, window)


@inlined
def _window(problem: Problem) -> int:
    return _MASKED_WINDOW if problem.rule.scheme.is_masked else _WINDOW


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
    window: int,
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
    place, last = max(low - window, 0), min(far_high + window, len(order) - 1)
    while place <= last:
        _add_path(edges, rows, columns, mode, rank, order[place])
        place += 1
        if high + window < place < anchor:
            place = anchor
        elif anchor < place < far_low - window:
            place = far_low - window


@inlined
def _add_far(
    edges: Edges,
    rows: Terms,
    columns: Terms,
    mode: int,
    rank: int,
    order: Ints,
    anchor: int,
    window: int,
) -> None:
    """List columns ever further from the ``anchor``, at other distances for each row."""
    distance = window * (1 + (_FAR_GROWTH - 1) * (rank * 0.618 % 1.0)) + 1
    while distance < _FAR_REACH * len(order):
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


@inlined
def _holder(ends: Ints, subcarrier: int) -> int:
    """The column that holds the subcarrier at this place, or the nearest."""
    low, high = -1, len(ends) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if ends[middle] <= subcarrier else (low, middle)
    return high
