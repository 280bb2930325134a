"""How each engine's pairing responds to a change of load, as a network for the core.

A path that a row gains in some mode enters the network at a vertex and must flow to vertex 0; one
that it loses flows the other way. The cheapest such flow is the change in reduced cost.
"""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.solver import calls
from pairload.solver.engines.assignment.engine import AssignmentEngine
from pairload.solver.engines.contract import Engine, Paths
from pairload.solver.engines.line.engine import LineEngine

_MOST_ARCS = 1_000_000  # HiGHS needs about a gigabyte for as many


class Duals(NamedTuple):
    """What the engine knows at the settled price, in power."""

    price: float
    reduced: Floats  # [row, mode]: the least reduced cost over all columns
    rows: Floats
    columns: Floats


class Arcs(NamedTuple):
    """Each arc's flow may change by ``low`` to ``high``, at ``cost`` a path."""

    tail: Ints
    head: Ints
    low: Ints
    high: Ints
    cost: Floats


class Network(NamedTuple):
    """The arcs, and how each option joins them. An option is a row in a mode."""

    options: tuple[Ints, Ints]  # the row and the mode
    entry: Ints  # [option]: its vertex
    cost: Floats  # [option]: what a path costs to get there
    arcs: Arcs
    is_exact: bool  # false if large changes are made too cheap, for want of detail


def network_of(
    engine: Engine, duals: Duals, paths: Paths, load: Ints, allowance: Floats, detail: int
) -> Network | None:
    """The network around an allocation on the hull, or ``None`` if it would be too large.

    It holds the options with an ``allowance`` of zero or more, which is how far above the
    option's least reduced cost a path's may lie.
    """
    allowed = allowance >= 0
    if isinstance(engine, AssignmentEngine):
        return _assignment(engine, duals, paths, allowance)
    row, mode = np.nonzero(allowed & (allowed.sum(axis=1) > 1)[:, None])
    options = row, mode
    if isinstance(engine, LineEngine):
        return _line(engine, duals, load, options, detail)
    entry = np.zeros(len(options[0]), np.int64)
    return Network(options, entry, duals.reduced[options], _joined(), True)


def _line(
    engine: LineEngine, duals: Duals, load: Ints, options: tuple[Ints, ...], detail: int
) -> Network | None:
    """The vertices are the options' nodes. Each stretch between two is a few parallel arcs.

    They give the convex cost of the first ``detail`` paths that it gains or loses, and the last
    stands for all further ones.
    """
    line, (row, mode) = engine.line, options
    node = engine.node_of.reshape(load.shape)[row, mode]
    value = engine.flow.value - engine.flow.value[0]
    cost = duals.rows[row] + value[node] - duals.price * engine.bits[mode]
    stops = np.union1d([0], node)
    if 2 * detail * len(stops) > _MOST_ARCS:
        return None

    segments = slice(1, stops[-1] + 1)
    above = np.cumsum(load[line.row, line.mode][::-1])[::-1][segments]
    length, rise = np.diff(line.level)[: stops[-1]], np.diff(value)[: stops[-1]]
    top = np.arange(1, len(stops))
    parts, is_exact = [], True
    for sign, room in ((1, line.room[segments] - above), (-1, above)):
        room = np.minimum.reduceat(room, stops[:-1])
        is_exact &= bool(room.max() <= detail)
        for count in range(1, min(detail, room.max()) + 1):
            rank = above + count if sign > 0 else above + 1 - count
            slope = line.weights.take(rank, mode="clip")
            step = np.add.reduceat(length * slope - rise, stops[:-1])
            span = sign * np.clip(room - count + 1, 0, room if count == detail else 1)
            piece = Arcs(top, top - 1, np.minimum(span, 0), np.maximum(span, 0), step)
            parts.append(Arcs._make(part[span != 0] for part in piece))
    return Network((row, mode), np.searchsorted(stops, node), cost, _joined(*parts), is_exact)


def _assignment(
    engine: AssignmentEngine, duals: Duals, paths: Paths, allowance: Floats
) -> Network | None:
    """Vertices 1 and up are the columns, then the options. Only cheap paths are arcs."""
    row, mode = np.nonzero(allowance >= 0)
    columns = len(engine.column_size)
    most = np.full(allowance.shape, -np.inf)
    most[row, mode] = duals.reduced[row, mode] + allowance[row, mode]
    cheap, reduced = calls.cheap_paths(engine, duals.price, most, _MOST_ARCS)
    if len(reduced) == _MOST_ARCS:
        return None

    vertex = np.zeros(allowance.shape, np.int64)
    vertex[row, mode] = np.where(mode > 0, 1 + columns + np.arange(len(row)), 0)
    used = np.bincount(paths.column, paths.size, minlength=columns).astype(np.int64)
    gained = Arcs(
        vertex[cheap.row, cheap.mode], 1 + cheap.column, 0 * cheap.size, cheap.size, reduced
    )
    zero = 0 * paths.size
    lost = Arcs(
        vertex[paths.row, paths.mode], 1 + paths.column, -paths.size, zero, zero.astype(float)
    )
    leaving = Arcs(
        1 + np.arange(columns),
        np.zeros(columns, np.int64),
        -used,
        engine.column_size - used,
        -duals.columns,
    )
    cost = np.where(mode > 0, 0.0, duals.rows[row])
    return Network((row, mode), vertex[row, mode], cost, _joined(gained, lost, leaving), True)


def _joined(*parts: Arcs) -> Arcs:
    none = Arcs(*np.empty((5, 0), np.int64))
    return Arcs(*(np.concatenate(field) for field in zip(none, *parts, strict=True)))
