"""The best allocation at one price where a path costs level(row, mode) × weight(column).

That is a relay with one node's power fixed. Once each row has a mode, the highest level takes the
lightest column, so no pairing is searched. All levels lie as nodes on one line, above an origin
that stands for silence. If ``c`` paths lie at or above a node, the segment below it costs its
length times the sum of the ``c`` lightest weights.

That is a flow with convex costs, which we improve by Klein's cycle cancelling, with cycles found by
Bellman-Ford. We depart from the textbook by sweeping along the line, by working on a shortlist of
nodes, and by starting from the flow of every second subcarrier.
"""

import math
from typing import NamedTuple

import numpy as np

from pairload.model import physics
from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.contract import (
    Point,
    add_exactly,
    empty_paths,
    filled,
    filled_indices,
    first_paths,
    indices,
    put_path,
    rising_order,
    total,
)
from pairload.solver.engines.line.cycles import Flow, Line, cancel_all, count_paths, new_flow
from pairload.solver.engines.line.shortlist import cancel_by_shortlist
from pairload.solver.engines.problem import Problem, typical_step
from pairload.solver.runtime.marks import compiled, inlined, inner_loop

_SHORT = 3  # nodes for each row; on a shorter line, a shortlist saves less than it costs


class LineEngine(NamedTuple):
    """Rows are the fixed node's subcarriers, and columns the budgeted node's."""

    problem: Problem
    column_weight: Floats
    node_of: Ints  # [row · modes + mode]; 0 where the row cannot reach the mode
    line: Line
    flow: Flow

    def first_price(self, limit: float, price: float) -> float:
        """Bisect for the price at which the heuristic spends the limit."""
        low, high = price / 8, limit / typical_step(self.problem.rule.bits)
        for _ in range(5):
            price = math.sqrt(low) * math.sqrt(high)
            low, high = (price, high) if _guess(self, price, 0) <= limit else (low, price)
        return low

    def inherit(self, coarse: "LineEngine") -> None:
        """Give each subcarrier the mode of its coarse neighbour, then shed what does not fit."""
        modes, flow, row_size = len(self.problem.thresholds), self.flow, self.problem.rows.size
        row = 0
        for coarse_row in range(len(coarse.flow.silent)):
            for mode in range(modes - 1, -1, -1):
                count = 2 * coarse.flow.silent[coarse_row]
                if mode > 0:
                    count = 2 * coarse.flow.load[coarse.node_of[coarse_row * modes + mode]]
                while count > 0 and row < len(row_size):
                    size = min(count, flow.silent[row])
                    flow.load[self.node_of[row * modes + mode]] += size
                    flow.silent[row] -= size
                    count -= size
                    row += flow.silent[row] == 0
        _shed_overload(self.line, flow, row_size)
        _interpolate(self.line.level, flow.potential, coarse.line.level, coarse.flow.potential)

    def settle(self, price: float, stop: Bools) -> Point:
        line, flow, bits = self.line, self.flow, self.problem.rule.bits
        if len(line.level) > 1 and flow.above[1] == 0:
            _guess(self, price, 1)
            _shed_overload(line, flow, self.problem.rows.size)
        if len(line.level) > _SHORT * len(flow.silent) + 32:
            cancel_by_shortlist(line, flow, price, bits, stop)
        else:
            cancel_all(line, flow, price, float(bits[-1]), stop)
        return _paired(self, self.flow.load, price)

    def highest_power(self) -> float:
        return float(self.line.level[-1] * self.line.weights[-2])

    def potentials(self, price: float) -> tuple[Floats, Floats]:
        """A used column has its node's potential less its path's power; a row has the rest."""
        line, flow, column_size = self.line, self.flow, self.problem.columns.size
        rows, columns = filled(len(flow.silent), 0.0), filled(len(column_size), 0.0)
        column, taken = 0, 0
        for node in range(len(line.level) - 1, 0, -1):
            own = flow.potential[node] - flow.potential[0]
            rows[line.row[node]] = max(rows[line.row[node]], price * line.bits[node] - own)
            while taken < flow.above[node]:
                columns[column] = max(own - line.level[node] * self.column_weight[column], 0.0)
                taken += column_size[column]
                column += 1
        return rows, columns

    def pair(self, load: Ints, price: float, slack: float, stop: Bools) -> Point:
        line = self.line
        by_node, above = filled_indices(len(line.level), 0), 0
        for node in range(len(line.level) - 1, 0, -1):
            by_node[node] = load[line.mode[node], line.row[node]]
            above += by_node[node]
            if above > line.room[node]:
                return Point(0, np.inf, price, empty_paths(0))
        return _paired(self, by_node, price)


class LineBuilder(NamedTuple):
    """Selects the line engine."""

    thinning: int = 2  # which ``inherit`` relies on
    uncompiled_seconds: float = 4e-5

    def build(self, problem: Problem) -> LineEngine:
        rows, columns, modes = problem.rows, problem.columns, len(problem.thresholds)
        weight, reach = np.empty(len(columns.size)), np.empty(len(columns.size))
        weights, rank = filled(total(columns.size) + 2, 0.0), 1
        for column in range(len(columns.size)):
            weight[column] = physics.weight(columns.gain[column])
            reach[column] = physics.reach(columns.gain[column], columns.limit[column])
            for _ in range(columns.size[column]):
                weights[rank] = max(weight[column], weights[rank - 1])
                rank += 1

        level, row, mode = _merged_levels(problem, reach[0])
        node_of, bits = filled_indices(len(rows.size) * modes, 0), np.empty(len(level))
        room, column, accepting = indices(len(level)), 0, 0
        for node in range(len(level) - 1, -1, -1):
            node_of[row[node] * modes + mode[node]] = node
            bits[node] = problem.rule.bits[mode[node]]
            while column < len(columns.size) and reach[column] >= level[node]:
                accepting += columns.size[column]
                column += 1
            room[node] = accepting
        line = Line(level, row, mode, bits, room, weights)
        flow = new_flow(len(level), indices(len(rows.size)), np.empty(len(rows.size)))
        _shed_overload(line, flow, rows.size)
        return LineEngine(problem, weight, node_of, line, flow)


@compiled
def _merged_levels(problem: Problem, highest: float) -> tuple[Floats, Ints, Ints]:
    """The level, row and mode of every node, rising.

    A level is the SNR that the other hop must deliver. Each mode is merged in from the top, which
    touches only the stretch where modes overlap.
    """
    rows, scheme = problem.rows, problem.rule.scheme
    most = 1 + len(rows.size) * (len(problem.thresholds) - 1)
    level, row, mode = np.empty(most), indices(most), indices(most)
    level[0], row[0], mode[0] = 0.0, 0, 0
    nodes, new_level, new_row = 1, np.empty(len(rows.size)), indices(len(rows.size))
    for new_mode in range(1, len(problem.thresholds)):
        need, able = problem.thresholds[new_mode], 0
        for own in range(len(rows.size)):
            power = rows.limit[own]
            snr = physics.level(scheme, need, rows.gain[own] * power, rows.direct[own] * power)
            new_level[able], new_row[able] = snr, own
            able += snr <= highest and snr < np.inf
        order, old = rising_order(new_level[:able]), nodes - 1
        for rank in range(able - 1, -1, -1):
            new = order[rank]
            while level[old] > new_level[new]:
                to = old + rank + 1
                level[to], row[to], mode[to] = level[old], row[old], mode[old]
                old -= 1
            to = old + rank + 1
            level[to], row[to], mode[to] = new_level[new], new_row[new], new_mode
        nodes += able
    return level[:nodes], row[:nodes], mode[:nodes]


@inner_loop
def _interpolate(levels: Floats, values: Floats, known_levels: Floats, known: Floats) -> None:
    """``numpy.interp`` for rising levels, which compiles far more slowly."""
    below = 0
    for node in range(len(levels)):
        while below + 1 < len(known) and known_levels[below + 1] <= levels[node]:
            below += 1
        values[node] = known[below]
        if below + 1 < len(known):
            length = known_levels[below + 1] - known_levels[below]
            share = (levels[node] - known_levels[below]) / length
            values[node] += share * (known[below + 1] - known[below])


@inlined
def _guess(engine: LineEngine, price: float, paths: int) -> float:
    """The power of the heuristic: best with best, each pair in its best mode.

    For each pair, it adds ``paths`` to the load of that mode's node.
    """
    line, modes, row_size = engine.line, len(engine.problem.thresholds), engine.problem.rows.size
    rank, power = 0, 0.0
    for row in range(len(row_size)):
        for _ in range(min(row_size[row], line.room[0] - rank)):
            rank += 1
            best_node, best = 0, 0.0
            for node in engine.node_of[row * modes + 1 : (row + 1) * modes]:
                if node == 0:
                    break
                profit = price * line.bits[node] - line.level[node] * line.weights[rank]
                best_node, best = node if profit > best else best_node, max(best, profit)
            engine.flow.load[best_node] += paths
            power += line.level[best_node] * line.weights[rank]
    return power


@inner_loop
def _shed_overload(line: Line, flow: Flow, row_size: Ints) -> None:
    """Silence the paths for which no column is left, and count the silent ones."""
    for row in range(len(row_size)):
        flow.silent[row] = row_size[row]
    above = flow.load[0] = 0
    for node in range(len(line.level) - 1, 0, -1):
        flow.load[node] = min(flow.load[node], line.room[node] - above)
        flow.silent[line.row[node]] -= flow.load[node]
        above += flow.load[node]
        count_paths(line, flow, node, above)


@compiled
def _paired(engine: LineEngine, load: Ints, price: float) -> Point:
    """Hand out the columns, lightest first, to the loaded nodes from the top down."""
    line = engine.line
    paths = empty_paths(len(line.weights))
    used, bits, power, lost = 0, 0, 0.0, 0.0
    column, spare = -1, 0
    for node in range(len(load) - 1, 0, -1):
        waiting = load[node]
        while waiting > 0:
            if spare == 0:
                column += 1
                spare = engine.problem.columns.size[column]
            size = min(waiting, spare)
            waiting, spare = waiting - size, spare - size
            put_path(paths, used, line.row[node], column, line.mode[node], size)
            used += 1
            bits += size * engine.problem.rule.bits[line.mode[node]]
            cost = line.level[node] * engine.column_weight[column]
            power, lost = add_exactly(power, lost, size * cost)
    return Point(bits, power + lost, price, first_paths(paths, used))
