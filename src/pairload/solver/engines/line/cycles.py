"""Make the line engine's flow optimal, by Bellman-Ford and cancelling the cycles that it finds.

Nodes and rows have potentials. A node's is what a path at its level costs, in power and in its
column's potential. The flow is optimal when potentials exist such that

- along a segment with ``c`` paths above it, the nodes' rise at a slope between the ``c``-th and the
  next weight, and
- each row's is price·bits less the node's at its loaded nodes, and no less at its other nodes.

Sweeps raise those of nodes and lower those of rows towards that, noting the predecessor that forced
each change. If predecessors form a cycle, moving a path around it saves power.
"""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.contract import ROUNDING, filled, filled_indices, indices
from pairload.solver.runtime.marks import compiled, inlined, inner_loop, larger

_NONE = -1
# Following the predecessors saves sweeps, but costs more than that before so many of them, or on a
# line of fewer nodes.
_PLAIN_SWEEPS, _SHORT_LINE = 8, 200


class Line(NamedTuple):
    """The fixed part. All but ``weights`` are ``[node]``, and node 0 is the origin."""

    level: Floats
    row: Ints
    mode: Ints
    bits: Floats
    room: Ints  # how many columns reach this level
    weights: Floats  # of every single column, rising, from index 1


class Flow(NamedTuple):
    """The changing part. Vertices are numbered nodes first, then rows."""

    load: Ints  # [node]: the paths at it
    silent: Ints  # [row]: its silent subcarriers, which sit at the origin
    above: Ints  # [node]: the paths at or above it
    least_rise: Floats  # [node]: in potential, along the segment below it
    most_rise: Floats
    potential: Floats  # [node]
    row_potential: Floats  # [row]
    predecessor: Ints  # [vertex]: the vertex that last forced a change
    visit: Ints  # [vertex]: scratch for finding cycles


@compiled
def new_flow(nodes: int, silent: Ints, row_potential: Floats) -> Flow:
    """A flow with no paths. Its rises are yet to be set, by ``count_paths``."""
    return Flow(
        filled_indices(nodes, 0),
        silent,
        filled_indices(nodes, 0),
        np.empty(nodes),
        np.empty(nodes),
        filled(nodes, 0.0),
        row_potential,
        indices(nodes + len(silent)),
        indices(nodes + len(silent)),
    )


@inlined
def count_paths(line: Line, flow: Flow, node: int, above: int) -> None:
    """Record that ``above`` paths lie at or above ``node``."""
    length = line.level[node] - line.level[node - 1]
    flow.above[node] = above
    flow.least_rise[node] = length * line.weights[above]
    flow.most_rise[node] = length * line.weights[above + 1] if above < line.room[node] else np.inf


@inner_loop
def cancel_all(line: Line, flow: Flow, price: float, top_bits: float, stop: Bools) -> None:
    """Improve the flow until it is optimal at ``price``."""
    scale = price * top_bits
    tolerance = ROUNDING * scale
    _restart(flow, scale)
    sweeps, idle = 0, 0
    while not stop[0] and _sweep(line, flow, price, tolerance):
        sweeps += 1
        if sweeps == 1:
            continue  # it only set the rows' potentials
        found, cancelled = _cancel_cycles(line, flow, price, tolerance)
        idle = 0 if cancelled else idle + 1
        # By then Bellman-Ford has ended or shown a true cycle, so only rounding can be at work.
        if (found and not cancelled) or idle > len(flow.visit):
            tolerance, idle = 2 * tolerance, 0
        if cancelled and flow.potential[0] > scale:
            _restart(flow, 0.0)  # potentials that have drifted this far would hide small savings
        elif sweeps > _PLAIN_SWEEPS and len(flow.potential) > _SHORT_LINE:
            _follow_predecessors(line, flow, price)


@inlined
def _restart(flow: Flow, most: float) -> None:
    """Forget all predecessors, but keep the nodes' potentials up to ``most``."""
    origin = flow.potential[0]
    for node in range(len(flow.potential)):
        flow.potential[node] = min(flow.potential[node] - origin, most)
    for row in range(len(flow.row_potential)):
        flow.row_potential[row] = 0.0 if flow.silent[row] else np.inf
    for vertex in range(len(flow.predecessor)):
        flow.predecessor[vertex] = _NONE


@inlined
def _sweep(line: Line, flow: Flow, price: float, tolerance: float) -> bool:
    """Relax every arc, up the line and down again. Returns whether any row's potential fell.

    A gain within half the tolerance leaves the predecessor alone. Between equal weights a segment's
    two arcs are equally long, so rounding could else put a cycle of no cost in the way of a real
    one. With the whole tolerance, a cycle could keep moving its rows and yet never close.
    """
    potential, row_potential, predecessor = flow.potential, flow.row_potential, flow.predecessor
    nodes = len(potential)
    changed, here = False, potential[0]
    for node in range(1, nodes):
        here += flow.least_rise[node]
        here, has_fallen = _relax(line, flow, node, here, node - 1, price, tolerance)
        changed |= has_fallen
    for node in range(nodes - 1, 1, -1):
        here -= flow.most_rise[node]
        here, has_fallen = _relax(line, flow, node - 1, here, node, price, tolerance)
        changed |= has_fallen
    if nodes > 1:
        here -= flow.most_rise[1]
        if here > potential[0] + tolerance / 2:
            predecessor[0] = 1
        potential[0] = larger(potential[0], here)
    for row in range(len(row_potential)):
        if -row_potential[row] > potential[0] + tolerance:
            potential[0], predecessor[0], changed = -row_potential[row], nodes + row, True
    for row in range(len(row_potential)):
        if flow.silent[row] and -potential[0] < row_potential[row] - tolerance:
            row_potential[row], predecessor[nodes + row], changed = -potential[0], 0, True
    return changed


@inlined
def _relax(
    line: Line, flow: Flow, node: int, forced: float, by: int, price: float, tolerance: float
) -> tuple[float, bool]:
    """Relax a node's arcs: from its neighbour ``by``, which forces a potential, and with its row.

    Returns the node's potential, and whether the row's fell.
    """
    row, here = line.row[node], flow.potential[node]
    vertex, earned = len(flow.potential) + row, price * line.bits[node]
    least = earned - flow.row_potential[row]
    if forced > here + tolerance / 2:
        flow.predecessor[node] = by
    here = larger(here, forced)
    if here < least - tolerance:
        here, flow.predecessor[node] = least, vertex
    flow.potential[node] = here
    if here > least + tolerance and flow.load[node]:
        flow.row_potential[row], flow.predecessor[vertex] = earned - here, node
        return here, True
    return here, False


@inlined
def _cancel_cycles(line: Line, flow: Flow, price: float, tolerance: float) -> tuple[int, int]:
    """Cancel every cycle of predecessors. Returns how many there were, and how many saved power."""
    predecessor, visit = flow.predecessor, flow.visit
    for vertex in range(len(visit)):
        visit[vertex] = 0
    found, cancelled = 0, 0
    for start in range(len(flow.potential), len(visit)):  # every cycle passes through a row
        vertex = start
        while vertex != _NONE and visit[vertex] == 0:
            visit[vertex] = start
            vertex = predecessor[vertex]
        if vertex == _NONE or visit[vertex] != start:
            continue
        found += 1
        moved = False
        while _cycle_cost(line, flow, vertex, price) < -tolerance / 2:
            _move_around(line, flow, vertex)
            moved = True
        cancelled += moved
        while predecessor[vertex] != _NONE:
            predecessor[vertex], vertex = _NONE, predecessor[vertex]
    return found, cancelled


@inner_loop
def _follow_predecessors(line: Line, flow: Flow, price: float) -> None:
    """Pass every change on along the chains of predecessors, which must form no cycle.

    Where two modes share a range of rows, a chain zigzags between the two, and sweeps alone would
    advance by one link each: thousands of sweeps on a wide link.
    """
    potential, row_potential, predecessor = flow.potential, flow.row_potential, flow.predecessor
    successor, nodes = flow.visit, len(flow.potential)
    for vertex in range(len(successor)):
        successor[vertex] = _NONE
    for start in range(nodes, len(successor)):
        vertex, below = start, start
        while successor[vertex] == _NONE and predecessor[vertex] != _NONE:
            successor[vertex], below, vertex = below, vertex, predecessor[vertex]
        while vertex != start:  # back down from the root, or from a vertex that is up to date
            if below >= nodes:
                row = below - nodes
                row_potential[row] = min(
                    row_potential[row], price * line.bits[vertex] - potential[vertex]
                )
            elif vertex >= nodes:
                potential[below] = max(
                    potential[below], price * line.bits[below] - row_potential[vertex - nodes]
                )
            elif vertex < below:
                potential[below] = max(potential[below], potential[vertex] + flow.least_rise[below])
            else:
                potential[below] = max(potential[below], potential[vertex] - flow.most_rise[vertex])
            vertex, below = below, successor[below]


@inlined
def _cycle_cost(line: Line, flow: Flow, first: int, price: float) -> float:
    """The change in power − price·bits if one more path went around the cycle."""
    nodes, vertex = len(flow.potential), first
    power, bits = 0.0, 0.0
    while True:
        predecessor = flow.predecessor[vertex]
        if vertex >= nodes:  # the row leaves a node
            if (flow.load[predecessor] if predecessor else flow.silent[vertex - nodes]) == 0:
                return np.inf
            bits -= line.bits[predecessor]
        elif predecessor >= nodes:  # the row enters one
            bits += line.bits[vertex]
        elif predecessor > vertex:
            power += flow.most_rise[predecessor]
        elif flow.above[vertex] == 0:
            return np.inf
        else:
            power -= flow.least_rise[vertex]
        vertex = predecessor
        if vertex == first:
            return power - price * bits


@inlined
def _move_around(line: Line, flow: Flow, first: int) -> None:
    nodes, vertex = len(flow.potential), first
    while True:
        predecessor = flow.predecessor[vertex]
        if vertex >= nodes:
            _add_path(flow, vertex - nodes, predecessor, -1)
        elif predecessor >= nodes:
            _add_path(flow, predecessor - nodes, vertex, 1)
        elif predecessor > vertex:
            count_paths(line, flow, predecessor, flow.above[predecessor] + 1)
        else:
            count_paths(line, flow, vertex, flow.above[vertex] - 1)
        vertex = predecessor
        if vertex == first:
            return


@inlined
def _add_path(flow: Flow, row: int, node: int, change: int) -> None:
    if node:
        flow.load[node] += change
    else:
        flow.silent[row] += change
