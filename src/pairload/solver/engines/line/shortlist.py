"""Settle a long line on the few nodes that matter.

Most of a row's modes are far from its best. So the flow is improved on a shortlist of nodes, the
others take their potentials from their neighbours, and any that then look better join the list.
"""

import numpy as np

from pairload.model.arrays import Bools, Ints
from pairload.solver.engines.contract import ROUNDING, filled_indices, indices
from pairload.solver.engines.line.cycles import Flow, Line, cancel_all, count_paths, new_flow
from pairload.solver.engines.problem import typical_step
from pairload.solver.runtime.marks import compiled, inner_loop

#: A node is listed within this many steps' price, over N, of its row's best. More make each
#: round slower, and fewer make more rounds.
_MARGIN = 6.0


@compiled
def cancel_by_shortlist(line: Line, flow: Flow, price: float, bits: Ints, stop: Bools) -> None:
    """Do what ``cancel_all`` does, but update only loads, counts and nodes' potentials."""
    is_listed = filled_indices(len(line.level), 0)
    _estimate(line, flow, price)
    margin, top_bits = _MARGIN * typical_step(bits) / len(line.weights), float(bits[-1])
    while True:
        short_line, short_flow, nodes = _shorten(line, flow, price, margin, is_listed)
        margin *= 4
        cancel_all(short_line, short_flow, price, top_bits, stop)
        tolerance = ROUNDING * price * top_bits
        if _lengthen(line, flow, short_flow, nodes, price, tolerance) or stop[0]:
            return


@inner_loop
def _estimate(line: Line, flow: Flow, price: float) -> None:
    """Rough potentials: the old ones, made to fit the present loads."""
    for row in range(len(flow.silent)):
        flow.row_potential[row] = 0.0 if flow.silent[row] else np.inf
    old, potential, flow.potential[0] = flow.potential[0], 0.0, 0.0
    for node in range(1, len(line.level)):
        length, above = line.level[node] - line.level[node - 1], flow.above[node]
        rise, old = (
            max(flow.potential[node] - old, length * line.weights[above]),
            flow.potential[node],
        )
        if above < line.room[node]:
            rise = min(rise, length * line.weights[above + 1])
        potential += rise
        flow.potential[node] = potential
        if flow.load[node]:
            row = line.row[node]
            flow.row_potential[row] = min(
                flow.row_potential[row], price * line.bits[node] - potential
            )


@compiled
def _shorten(
    line: Line, flow: Flow, price: float, margin: float, is_listed: Ints
) -> tuple[Line, Flow, Ints]:
    """List more nodes. Returns the line and flow of all listed so far, and which those are."""
    nodes, count = filled_indices(len(line.level), 0), 1
    for node in range(1, len(line.level)):
        profit = price * (line.bits[node] + margin) - flow.potential[node]
        is_listed[node] |= (flow.load[node] > 0) | (profit > flow.row_potential[line.row[node]])
        nodes[count] = node
        count += is_listed[node]

    level, bits = np.empty(count), np.empty(count)
    short = Line(level, indices(count), indices(count), bits, indices(count), line.weights)
    short_flow = new_flow(count, flow.silent, flow.row_potential)
    for place in range(count):
        node = nodes[place]
        level[place], bits[place] = line.level[node], line.bits[node]
        short.row[place], short.room[place] = line.row[node], line.room[node]
        short_flow.load[place], short_flow.potential[place] = flow.load[node], flow.potential[node]
        if place > 0:
            count_paths(short, short_flow, place, flow.above[node])
    return short, short_flow, nodes[:count]


@inner_loop
def _lengthen(
    line: Line, flow: Flow, short: Flow, nodes: Ints, price: float, tolerance: float
) -> bool:
    """Carry a short flow back to the whole line. Returns whether it is optimal there too."""
    is_optimal = True
    for place in range(len(nodes)):
        node, potential = nodes[place], short.potential[place]
        flow.load[node], flow.above[node] = short.load[place], short.above[place]
        flow.potential[node] = potential
        end, above, slope = len(line.level), 0, line.weights[1]
        if place + 1 < len(nodes):
            end, above = nodes[place + 1], short.above[place + 1]
            length = line.level[end] - line.level[node]
            slope = (short.potential[place + 1] - potential) / length if length > 0 else 0.0
        for other in range(node + 1, end):
            flow.above[other] = above
            flow.potential[other] = potential + slope * (line.level[other] - line.level[node])
            profit = price * line.bits[other] - flow.potential[other]
            is_optimal &= profit <= flow.row_potential[line.row[other]] + tolerance
    return is_optimal
