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

from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.contract import (
    Paths,
    Point,
    Totals,
    add_exactly,
    empty_paths,
    filled,
    indices,
    point_of,
    put_path,
)
from pairload.solver.engines.line.cycles import Flow, Line, cancel_all, count_paths, new_flow
from pairload.solver.engines.line.nodes import new_line
from pairload.solver.engines.line.shortlist import cancel_by_shortlist
from pairload.solver.engines.problem import Problem, typical_step
from pairload.solver.runtime.marks import inlined, inner_loop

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

    def inherit(self, coarse: "LineEngine", stop: Bools) -> None:
        """Give each subcarrier the mode of its coarse neighbour, then shed what does not fit."""
        _copy_modes(self, coarse)
        _shed_overload(self.line, self.flow, self.problem.rows.size)
        _interpolate(self.line.level, self.flow.potential, coarse.line.level, coarse.flow.potential)

    def settle(self, price: float, stop: Bools) -> Point:
        paths = empty_paths(len(self.line.weights))
        return point_of(paths, _settle(self, price, paths, stop), price)

    def highest_power(self) -> float:
        return float(self.line.level[-1] * self.line.weights[-2])

    def potentials(self, price: float) -> tuple[Floats, Floats]:
        """A used column has its node's potential less its path's power; a row has the rest."""
        rows, columns = filled(len(self.flow.silent), 0.0), filled(len(self.column_weight), 0.0)
        _find_potentials(self, price, rows, columns)
        return rows, columns

    def pair(self, load: Ints, price: float, slack: float, stop: Bools) -> Point:
        by_node, paths = indices(len(self.line.level)), empty_paths(len(self.line.weights))
        if _place_on_line(self.line, load, by_node):
            return point_of(paths, _hand_out_columns(self, by_node, paths), price)
        return Point(0, np.inf, price, empty_paths(0))


class LineBuilder(NamedTuple):
    """Selects the line engine."""

    thinning: int = 2  # which ``inherit`` relies on
    uncompiled_seconds: float = 4e-5

    def build(self, problem: Problem) -> LineEngine:
        line, weight, node_of = new_line(problem)
        flow = new_flow(len(line.level), problem.rows.size.copy(), np.empty(len(problem.rows.size)))
        return LineEngine(problem, weight, node_of, line, flow)


@inner_loop
def _settle(engine: LineEngine, price: float, paths: Paths, stop: Bools) -> Totals:
    line, flow, bits = engine.line, engine.flow, engine.problem.rule.bits
    if len(line.level) > 1 and flow.above[1] == 0:
        _guess(engine, price, 1)
        _shed_overload(line, flow, engine.problem.rows.size)
    if len(line.level) > _SHORT * len(flow.silent) + 32:
        cancel_by_shortlist(line, flow, price, bits, stop)
    else:
        cancel_all(line, flow, price, float(bits[-1]), stop)
    return _hand_out_columns(engine, flow.load, paths)


@inner_loop
def _copy_modes(engine: LineEngine, coarse: LineEngine) -> None:
    modes, flow, row = len(engine.problem.thresholds), engine.flow, 0
    for coarse_row in range(len(coarse.flow.silent)):
        for mode in range(modes - 1, -1, -1):
            count = 2 * coarse.flow.silent[coarse_row]
            if mode > 0:
                count = 2 * coarse.flow.load[coarse.node_of[coarse_row * modes + mode]]
            while count > 0 and row < len(flow.silent):
                size = min(count, flow.silent[row])
                flow.load[engine.node_of[row * modes + mode]] += size
                flow.silent[row] -= size
                count -= size
                row += flow.silent[row] == 0


@inner_loop
def _find_potentials(engine: LineEngine, price: float, rows: Floats, columns: Floats) -> None:
    line, flow, column, taken = engine.line, engine.flow, 0, 0
    for node in range(len(line.level) - 1, 0, -1):
        own = flow.potential[node] - flow.potential[0]
        rows[line.row[node]] = max(rows[line.row[node]], price * line.bits[node] - own)
        while taken < flow.above[node]:
            columns[column] = max(own - line.level[node] * engine.column_weight[column], 0.0)
            taken += engine.problem.columns.size[column]
            column += 1


@inner_loop
def _place_on_line(line: Line, load: Ints, by_node: Ints) -> bool:
    """Turn ``load[mode, row]`` into a load by node. Returns whether there are columns for it."""
    above = 0
    for node in range(len(line.level) - 1, 0, -1):
        by_node[node] = load[line.mode[node], line.row[node]]
        above += by_node[node]
        if above > line.room[node]:
            return False
    return True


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


@inner_loop
def _hand_out_columns(engine: LineEngine, load: Ints, paths: Paths) -> Totals:
    """Lightest first, to the loaded nodes from the top down."""
    line, used, bits, power, lost = engine.line, 0, 0, 0.0, 0.0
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
    return used, bits, power + lost
