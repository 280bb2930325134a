"""Make the line engine's flow optimal, by Bellman-Ford and cancelling the cycles that it finds.

Every node has a value: what a path at that level costs in power and in rent for its column.
Every row has a surplus. The flow is optimal when values exist such that

- along a segment with ``c`` paths above it, value rises at a slope between the ``c``-th and the
  next weight, and
- each row's surplus is price·bits − value at its loaded nodes, and no less at its other nodes.

Sweeps raise values and lower surpluses towards that, noting what forced each change. If those
causes form a cycle, moving a path around it saves power.
"""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.contract import ROUNDING, filled, filled_indices, indices
from pairload.solver.runtime.jit import compiled, inlined, inner_loop

_NO_CAUSE = -1
_PLAIN_SWEEPS, _SHORT_LINE = 4, 200  # below either, following the causes costs more than it saves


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
    idle: Ints  # [row]: its silent subcarriers, which sit at the origin
    above: Ints  # [node]: the paths at or above it
    least_rise: Floats  # [node]: in value, along the segment below it
    most_rise: Floats
    value: Floats  # [node]
    surplus: Floats  # [row]
    cause: Ints  # [vertex]: the vertex that last forced a change
    visit: Ints  # [vertex]: scratch for finding cycles


@compiled
def new_flow(nodes: int, idle: Ints, surplus: Floats) -> Flow:
    """A flow with no paths. Its counts are yet to be set."""
    return Flow(
        filled_indices(nodes, 0),
        idle,
        indices(nodes),
        np.empty(nodes),
        np.empty(nodes),
        filled(nodes, 0.0),
        surplus,
        indices(nodes + len(idle)),
        indices(nodes + len(idle)),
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
    sweeps = 0
    while not stop[0] and _sweep(line, flow, price, tolerance):
        sweeps += 1
        if sweeps == 1:
            continue  # it only set the surpluses
        found, cancelled = _cancel_cycles(line, flow, price, tolerance)
        if found and not cancelled:
            tolerance *= 2  # the cycles were made by rounding; this also bounds the loop
        if cancelled and flow.value[0] > scale:
            _restart(flow, 0.0)  # values that have drifted this far would hide small savings
        elif sweeps > _PLAIN_SWEEPS and len(flow.value) > _SHORT_LINE:
            _follow_causes(line, flow, price)


@inlined
def _restart(flow: Flow, most: float) -> None:
    """Forget all causes, but keep the values up to ``most``."""
    origin = flow.value[0]
    for node in range(len(flow.value)):
        flow.value[node] = min(flow.value[node] - origin, most)
    for row in range(len(flow.surplus)):
        flow.surplus[row] = 0.0 if flow.idle[row] else np.inf
    for vertex in range(len(flow.cause)):
        flow.cause[vertex] = _NO_CAUSE


@inlined
def _sweep(line: Line, flow: Flow, price: float, tolerance: float) -> bool:
    """Relax every arc, up the line and down again. Returns whether any surplus fell."""
    value, surplus, cause, nodes = flow.value, flow.surplus, flow.cause, len(flow.value)
    changed = False
    for node in range(1, nodes):
        forced = value[node - 1] + flow.least_rise[node]
        if forced > value[node] and cause[node - 1] != node:
            value[node], cause[node] = forced, node - 1
        changed |= _relax_row(line, flow, node, price, tolerance)
    for node in range(nodes - 1, 0, -1):
        changed |= _relax_row(line, flow, node, price, tolerance)
        forced = value[node] - flow.most_rise[node]
        if forced > value[node - 1] and cause[node] != node - 1:
            value[node - 1], cause[node - 1] = forced, node
    for row in range(len(surplus)):
        if -surplus[row] > value[0] + tolerance:
            value[0], cause[0], changed = -surplus[row], nodes + row, True
    for row in range(len(surplus)):
        if flow.idle[row] and -value[0] < surplus[row] - tolerance:
            surplus[row], cause[nodes + row], changed = -value[0], 0, True
    return changed


@inlined
def _relax_row(line: Line, flow: Flow, node: int, price: float, tolerance: float) -> bool:
    row, vertex = line.row[node], len(flow.value) + line.row[node]
    earned = price * line.bits[node]
    shortfall = earned - flow.value[node] - flow.surplus[row]
    if shortfall > tolerance:
        flow.value[node], flow.cause[node] = earned - flow.surplus[row], vertex
    elif shortfall < -tolerance and flow.load[node]:
        flow.surplus[row], flow.cause[vertex] = earned - flow.value[node], node
        return True
    return False


@inlined
def _cancel_cycles(line: Line, flow: Flow, price: float, tolerance: float) -> tuple[int, int]:
    """Cancel every cycle of causes. Returns how many there were, and how many saved power."""
    cause, visit = flow.cause, flow.visit
    for vertex in range(len(visit)):
        visit[vertex] = 0
    found, cancelled = 0, 0
    for start in range(len(flow.value), len(visit)):  # every cycle passes through a row
        vertex = start
        while vertex != _NO_CAUSE and visit[vertex] == 0:
            visit[vertex] = start
            vertex = cause[vertex]
        if vertex == _NO_CAUSE or visit[vertex] != start:
            continue
        found += 1
        moved = False
        while _cycle_cost(line, flow, vertex, price) < -tolerance / 2:
            _move_around(line, flow, vertex)
            moved = True
        cancelled += moved
        while cause[vertex] != _NO_CAUSE:
            cause[vertex], vertex = _NO_CAUSE, cause[vertex]
    return found, cancelled


@inner_loop
def _follow_causes(line: Line, flow: Flow, price: float) -> None:
    """Pass every change on along the chains of causes, which must form no cycle.

    Where two modes share a range of rows, a chain zigzags between the two, and sweeps alone would
    advance by one link each: thousands of sweeps on a wide link.
    """
    value, surplus, cause, heir, nodes = (
        flow.value,
        flow.surplus,
        flow.cause,
        flow.visit,
        len(flow.value),
    )
    for vertex in range(len(heir)):
        heir[vertex] = _NO_CAUSE
    for start in range(nodes, len(heir)):
        vertex, below = start, start
        while heir[vertex] == _NO_CAUSE and cause[vertex] != _NO_CAUSE:
            heir[vertex], below, vertex = below, vertex, cause[vertex]
        while vertex != start:  # back down from the root, or from a vertex that is up to date
            if below >= nodes:
                row = below - nodes
                surplus[row] = min(surplus[row], price * line.bits[vertex] - value[vertex])
            elif vertex >= nodes:
                value[below] = max(value[below], price * line.bits[below] - surplus[vertex - nodes])
            elif vertex < below:
                value[below] = max(value[below], value[vertex] + flow.least_rise[below])
            else:
                value[below] = max(value[below], value[vertex] - flow.most_rise[vertex])
            vertex, below = below, heir[below]


@inlined
def _cycle_cost(line: Line, flow: Flow, first: int, price: float) -> float:
    """The change in power − price·bits if one more path went around the cycle."""
    nodes, vertex = len(flow.value), first
    power, bits = 0.0, 0.0
    while True:
        cause = flow.cause[vertex]
        if vertex >= nodes:  # the row leaves a node
            if (flow.load[cause] if cause else flow.idle[vertex - nodes]) == 0:
                return np.inf
            bits -= line.bits[cause]
        elif cause >= nodes:  # the row enters one
            bits += line.bits[vertex]
        elif cause > vertex:
            power += flow.most_rise[cause]
        elif flow.above[vertex] == 0:
            return np.inf
        else:
            power -= flow.least_rise[vertex]
        vertex = cause
        if vertex == first:
            return power - price * bits


@inlined
def _move_around(line: Line, flow: Flow, first: int) -> None:
    nodes, vertex = len(flow.value), first
    while True:
        cause = flow.cause[vertex]
        if vertex >= nodes:
            _add_path(flow, vertex - nodes, cause, -1)
        elif cause >= nodes:
            _add_path(flow, cause - nodes, vertex, 1)
        elif cause > vertex:
            count_paths(line, flow, cause, flow.above[cause] + 1)
        else:
            count_paths(line, flow, vertex, flow.above[vertex] - 1)
        vertex = cause
        if vertex == first:
            return


@inlined
def _add_path(flow: Flow, row: int, node: int, change: int) -> None:
    if node:
        flow.load[node] += change
    else:
        flow.idle[row] += change
