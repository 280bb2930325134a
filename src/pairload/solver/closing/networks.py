"""How each engine's pairing responds to a change of load, as a network for the integer programme.

A path that a row gains with some option enters the network at a vertex and must flow to vertex 0;
one that it loses flows the other way. The cheapest such flow is the change in reduced cost.
"""

from typing import NamedTuple

import numpy as np

from pairload import _core
from pairload.model.arrays import Floats, Ints
from pairload.programmes.highs import MOST_UNKNOWNS
from pairload.solver.deadline import Deadline


class Arcs(NamedTuple):
    """Each arc's flow may change by ``low`` to ``high``, at ``cost`` a path."""

    tail: Ints
    head: Ints
    low: Ints
    high: Ints
    cost: Floats


class Network(NamedTuple):
    """The arcs, and how each choice joins them. A choice is a row with an option."""

    option: Ints  # [choice], as are the next three
    row: Ints
    entry: Ints  # its vertex
    cost: Floats  # what a path costs to get there
    arcs: Arcs
    is_exact: bool = True  # false if large changes are made too cheap, for want of detail


def lower_load(gap: _core.OpenGap) -> Ints:
    """``[option, row]``: the lower neighbour's."""
    row, _, option, size = gap.lower_paths()
    row_size = gap.sizes()[0]
    load = np.zeros((len(gap.rewards()), len(row_size)), np.int64)
    np.add.at(load, (option, row), size)
    load[0] = row_size - load.sum(axis=0)
    return load


def network_of(
    gap: _core.OpenGap, load: Ints, allowance: Floats, detail: int, deadline: Deadline
) -> Network | None:
    """The network around the lower neighbour and its ``load``, unless it would be too large.

    It holds the choices with an ``allowance`` of zero or more, which is how far above the choice's
    least reduced cost a path's may lie.
    """
    if gap.engine is _core.Engine.ASSIGNMENT and gap.form is not _core.Form.SUM:
        return _of_single_paths(gap, allowance, deadline)
    is_allowed = allowance >= 0
    option, row = np.nonzero(is_allowed & (is_allowed.sum(axis=0) > 1))
    if len(row) > MOST_UNKNOWNS:
        return None
    if gap.engine is _core.Engine.LINE:
        return _of_line(gap, load, option, row, detail)
    cost = gap.reduced()[option, row]
    if gap.engine is _core.Engine.ASSIGNMENT:
        return Network(option, row, option, cost, _arcs_by_option(gap, allowance.max()))
    return Network(option, row, np.zeros_like(row), cost, _joined())


def _of_line(
    gap: _core.OpenGap, load: Ints, option: Ints, row: Ints, detail: int
) -> Network | None:
    """The vertices are the choices' nodes. Each stretch between two is a few parallel arcs.

    They give the convex cost of the first ``detail`` paths that it gains or loses, and the last
    stands for all further ones.
    """
    level, potential, node_row, node_option, node_room, weight_by_rank = gap.line()
    node_of = np.zeros(load.shape, np.int64)
    node_of[node_option, node_row] = np.arange(len(level))
    node = node_of[option, row]
    potential = potential - potential[0]
    cost = gap.potentials()[0][row] + potential[node] - gap.price * gap.rewards()[option]
    stops = np.union1d([0], node)
    if 2 * detail * len(stops) > MOST_UNKNOWNS:
        return None
    if len(stops) == 1:
        return Network(option, row, node, cost, _joined())

    segments = slice(1, stops[-1] + 1)
    above = np.cumsum(load[node_option, node_row][::-1])[::-1][segments]
    length = np.diff(level)[: stops[-1]]
    rise = np.diff(potential)[: stops[-1]]
    top = np.arange(1, len(stops))
    parts = []
    is_exact = True
    for sign, segment_room in ((1, node_room[segments] - above), (-1, above)):
        room = np.minimum.reduceat(segment_room, stops[:-1])
        is_exact &= bool(room.max() <= detail)
        for count in range(1, min(detail, room.max()) + 1):
            rank = above + count if sign > 0 else above + 1 - count
            slope = weight_by_rank.take(rank, mode="clip")
            step = np.add.reduceat(length * slope - rise, stops[:-1])
            span = sign * np.clip(room - count + 1, 0, room if count == detail else 1)
            piece = Arcs(top, top - 1, np.minimum(span, 0), np.maximum(span, 0), step)
            parts.append(Arcs._make(part[span != 0] for part in piece))
    return Network(option, row, np.searchsorted(stops, node), cost, _joined(*parts), is_exact)


def _arcs_by_option(gap: _core.OpenGap, allowance: float) -> Arcs:
    """Where costs are a sum, rows meet columns only by option. The options' vertices come first."""
    _, path_column, path_option, path_size = gap.lower_paths()
    net = gap.column_terms() + gap.potentials()[1]
    with np.errstate(invalid="ignore"):
        reduced = net - net.min(axis=1, keepdims=True)
    held = np.zeros(net.shape, np.int64)
    np.add.at(held, (path_option, path_column), path_size)
    reduced[held > 0] = 0.0
    is_cheap = reduced <= allowance + gap.noise(0.0)
    is_cheap[0] = False
    option, column = np.nonzero(is_cheap)
    room = gap.sizes()[1][column] - held[is_cheap]
    entering = Arcs(option, len(net) + column, -held[is_cheap], room, reduced[is_cheap])
    return _joined(entering, _arcs_from_columns(gap, len(net)))


def _arcs_from_columns(gap: _core.OpenGap, first: int) -> Arcs:
    """From each column's vertex, numbered from ``first``, to vertex 0."""
    _, path_column, _, path_size = gap.lower_paths()
    size = gap.sizes()[1]
    used = np.bincount(path_column, path_size, minlength=len(size)).astype(np.int64)
    vertex = first + np.arange(len(size))
    return Arcs(vertex, np.zeros_like(vertex), -used, size - used, -gap.potentials()[1])


def _of_single_paths(gap: _core.OpenGap, allowance: Floats, deadline: Deadline) -> Network | None:
    """Vertices 1 and up are the columns, then the choices. Only cheap paths are arcs."""
    most_reduced = np.where(
        allowance >= 0, gap.reduced() + allowance.clip(0) + gap.noise(0.0), -1.0
    )
    cheap = gap.cheap_paths(most_reduced, MOST_UNKNOWNS, deadline.seconds_left(), deadline.tick)
    if cheap is None:
        return None
    option, row = np.nonzero(allowance >= 0)
    row_size, column_size = gap.sizes()
    vertex = np.zeros(allowance.shape, np.int64)
    vertex[option, row] = np.where(option > 0, 1 + len(column_size) + np.arange(len(row)), 0)

    new_row, new_column, new_option, reduced = cheap
    room = np.minimum(row_size[new_row], column_size[new_column])
    gained = Arcs(vertex[new_option, new_row], 1 + new_column, np.zeros_like(room), room, reduced)
    old_row, old_column, old_option, size = gap.lower_paths()
    nothing = np.zeros_like(size)
    lost = Arcs(vertex[old_option, old_row], 1 + old_column, -size, nothing, nothing.astype(float))
    cost = np.where(option > 0, 0.0, gap.potentials()[0][row])
    arcs = _joined(gained, lost, _arcs_from_columns(gap, 1))
    return Network(option, row, vertex[option, row], cost, arcs)


def _joined(*parts: Arcs) -> Arcs:
    none = Arcs(*np.empty((5, 0), np.int64))
    return Arcs(*(np.concatenate(field) for field in zip(none, *parts, strict=True)))
