"""How each engine's pairing responds to a change of load, as a network for the core.

A path that a row gains in some mode enters the network at a vertex and must flow to vertex 0; one
that it loses flows the other way. The cheapest such flow is the change in reduced cost.
"""

from typing import NamedTuple

import numpy as np

from pairload.model import physics
from pairload.model.arrays import Floats, Ints
from pairload.programmes.highs import MOST_UNKNOWNS
from pairload.solver.closing.gap import Gap, noise
from pairload.solver.engines.assignment.engine import AssignmentEngine
from pairload.solver.engines.contract import Engine
from pairload.solver.engines.line.engine import LineEngine
from pairload.solver.engines.problem import Problem, columns_are_fixed
from pairload.solver.runtime.deadline import Deadline


class Arcs(NamedTuple):
    """Each arc's flow may change by ``low`` to ``high``, at ``cost`` a path."""

    tail: Ints
    head: Ints
    low: Ints
    high: Ints
    cost: Floats


class Network(NamedTuple):
    """The arcs, and how each option joins them. An option is a row in a mode."""

    options: tuple[Ints, Ints]  # the mode and the row
    entry: Ints  # [option]: its vertex
    cost: Floats  # [option]: what a path costs to get there
    arcs: Arcs
    is_exact: bool  # false if large changes are made too cheap, for want of detail


def network_of(
    engine: Engine, gap: Gap, load: Ints, allowance: Floats, detail: int, deadline: Deadline
) -> Network | None:
    """The network around the lower neighbour and its ``load``, unless it would be too large.

    It holds the options with an ``allowance`` of zero or more, which is how far above the
    option's least reduced cost a path's may lie.
    """
    allowed = allowance >= 0
    if isinstance(engine, AssignmentEngine) and engine.problem.rule.form != physics.SUM:
        return _assignment(engine.problem, gap, allowance, deadline)
    mode, row = np.nonzero(allowed & (allowed.sum(axis=0) > 1))
    if isinstance(engine, LineEngine):
        return _line(engine, gap, load, (mode, row), detail)
    if isinstance(engine, AssignmentEngine):
        arcs = _by_mode(engine.problem, gap, allowance.max())
        return Network((mode, row), mode, gap.reduced[mode, row], arcs, True)
    return Network((mode, row), 0 * mode, gap.reduced[mode, row], _joined(), True)


def _line(
    engine: LineEngine, gap: Gap, load: Ints, options: tuple[Ints, Ints], detail: int
) -> Network | None:
    """The vertices are the options' nodes. Each stretch between two is a few parallel arcs.

    They give the convex cost of the first ``detail`` paths that it gains or loses, and the last
    stands for all further ones.
    """
    line, (mode, row) = engine.line, options
    node = engine.node_of.reshape(-1, len(load))[row, mode]
    potential = engine.flow.potential - engine.flow.potential[0]
    cost = gap.row_potential[row] + potential[node] - gap.price * engine.problem.rule.bits[mode]
    stops = np.union1d([0], node)
    if 2 * detail * len(stops) > MOST_UNKNOWNS:
        return None
    if len(stops) == 1:
        return Network(options, node, cost, _joined(), True)

    segments = slice(1, stops[-1] + 1)
    above = np.cumsum(load[line.mode, line.row][::-1])[::-1][segments]
    length, rise = np.diff(line.level)[: stops[-1]], np.diff(potential)[: stops[-1]]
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
    return Network(options, np.searchsorted(stops, node), cost, _joined(*parts), is_exact)


def _by_mode(problem: Problem, gap: Gap, allowance: float) -> Arcs:
    """Where costs are a sum, rows meet columns only by mode. The modes' vertices come first."""
    (gain, _, limit, sizes), paths = problem.columns, gap.lower.paths
    is_fixed, modes = columns_are_fixed(problem.rule), len(problem.thresholds)
    with np.errstate(all="ignore"):
        net = physics.decoding_power(is_fixed, problem.thresholds[:, None], gain, limit)
        net = net + gap.column_potential
        reduced = net - net.min(axis=1, keepdims=True)
    held = np.zeros(net.shape, np.int64)
    np.add.at(held, (paths.mode, paths.column), paths.size)
    is_cheap = (reduced <= allowance + noise(gap.price, problem.rule.bits[-1], 0.0)) | (held > 0)
    is_cheap[0] = False
    mode, column = np.nonzero(is_cheap)
    held, reduced = held[is_cheap], np.where(held > 0, 0.0, reduced)[is_cheap]
    entering = Arcs(mode, modes + column, -held, sizes[column] - held, reduced)
    return _joined(entering, _leaving(problem, gap, modes))


def _leaving(problem: Problem, gap: Gap, first: int) -> Arcs:
    """From each column's vertex, numbered from ``first``, to vertex 0."""
    paths, sizes = gap.lower.paths, problem.columns.size
    used = np.bincount(paths.column, paths.size, minlength=len(sizes)).astype(np.int64)
    return Arcs(first + np.arange(len(sizes)), 0 * used, -used, sizes - used, -gap.column_potential)


def _assignment(
    problem: Problem, gap: Gap, allowance: Floats, deadline: Deadline
) -> Network | None:
    """Vertices 1 and up are the columns, then the options. Only cheap paths are arcs."""
    (mode, row), paths, sizes = np.nonzero(allowance >= 0), gap.lower.paths, problem.columns.size
    vertex = np.zeros(allowance.shape, np.int64)
    vertex[mode, row] = np.where(mode > 0, 1 + len(sizes) + np.arange(len(row)), 0)
    most = gap.reduced + np.maximum(allowance, 0) + noise(gap.price, problem.rule.bits[-1], 0.0)
    parts, count = [], 0
    for k, m in zip(mode[mode > 0].tolist(), row[mode > 0].tolist(), strict=True):
        profit = gap.price * problem.rule.bits[k] - _powers(problem, m, k)
        reduced = gap.row_potential[m] + gap.column_potential - profit
        n = np.flatnonzero(reduced <= most[k, m])
        size = np.minimum(problem.rows.size[m], sizes[n])
        parts.append(Arcs(0 * n + vertex[k, m], 1 + n, 0 * n, size, np.maximum(reduced[n], 0.0)))
        if (count := count + len(n)) > MOST_UNKNOWNS or deadline.seconds_left() <= 0:
            return None

    zero = 0 * paths.size
    lost = Arcs(
        vertex[paths.mode, paths.row], 1 + paths.column, -paths.size, zero, np.zeros(len(zero))
    )
    arcs = _joined(*parts, lost, _leaving(problem, gap, 1))
    cost = np.where(mode > 0, 0.0, gap.row_potential[row])
    return Network((mode, row), vertex[mode, row], cost, arcs, True)


def _powers(problem: Problem, row: int, mode: int) -> Floats:
    """Of a row's paths to every column."""
    rule, first, second = problem.rule, [trait[row] for trait in problem.rows], problem.columns
    if rule.table.size:
        return np.asarray(rule.table[int(first[0]), mode - 1, second.gain.astype(np.int64)])
    (a, d, source, _), (b, _, relay, _) = (second, first) if rule.is_swapped else (first, second)
    with np.errstate(all="ignore"):
        powers = physics.least_powers(rule.scheme, problem.thresholds[mode], a, d, source, b, relay)
    return np.asarray(powers[0] + powers[1])


def _joined(*parts: Arcs) -> Arcs:
    none = Arcs(*np.empty((5, 0), np.int64))
    return Arcs(*(np.concatenate(field) for field in zip(none, *parts, strict=True)))
