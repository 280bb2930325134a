"""The engine for costs level(row, mode) × weight(column): amplify-and-forward with one node fixed.

Once each row has a mode, the highest level takes the lightest column, so no pairing is searched.
All levels lie as nodes on one line, above an origin that stands for silence. If ``c`` paths lie
at or above a node, the segment below it costs its length times the sum of the ``c`` lightest
weights. That is a flow with convex costs, which ``cycles`` improves until it is optimal.
"""

import math
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.limits import EDGE
from pairload.solver.engines.contract import (
    Classes,
    Point,
    add_exactly,
    empty_paths,
    filled,
    filled_indices,
    first_paths,
    indices,
    potentials,
    put_path,
    total,
)
from pairload.solver.engines.line.cycles import Flow, Line, cancel_all, count_paths, new_flow
from pairload.solver.engines.line.shortlist import cancel_by_shortlist
from pairload.solver.runtime.jit import compiled, inlined, inner_loop

_SHORT = 3  # nodes for each row; a longer line is settled on a shortlist


class LineEngine(NamedTuple):
    """Rows are the fixed node's subcarriers, and columns the budgeted node's."""

    bits: Ints
    row_size: Ints
    column_size: Ints
    column_weight: Floats
    column_reach: Floats
    node_of: Ints  # [row · modes + mode]; 0 where the row cannot reach the mode
    line: Line
    flow: Flow

    def first_price(self, limit: float, price: float) -> float:
        """Bisect for the price at which the heuristic spends the limit."""
        low, high = price / 8, limit
        for _ in range(5):
            price = math.sqrt(low) * math.sqrt(high)
            low, high = (price, high) if _guess(self, price, 0) <= limit else (low, price)
        return low

    def inherit(self, coarse: "LineEngine") -> None:
        """Give each subcarrier the mode of its coarse neighbour, then shed what does not fit."""
        modes, flow = len(self.bits), self.flow
        row = 0
        for coarse_row in range(len(coarse.row_size)):
            for mode in range(modes - 1, -1, -1):
                heirs = 2 * coarse.flow.idle[coarse_row]
                if mode > 0:
                    heirs = 2 * coarse.flow.load[coarse.node_of[coarse_row * modes + mode]]
                while heirs > 0 and row < len(self.row_size):
                    size = min(heirs, flow.idle[row])
                    flow.load[self.node_of[row * modes + mode]] += size
                    flow.idle[row] -= size
                    heirs -= size
                    row += flow.idle[row] == 0
        _shed_overload(self.line, flow, self.row_size)
        _interpolate(self.line.level, flow.value, coarse.line.level, coarse.flow.value)

    def settle(self, price: float, stop: Bools) -> Point:
        line, flow, top_bits = self.line, self.flow, float(self.bits[-1])
        if len(line.level) > 1 and flow.above[1] == 0:
            _guess(self, price, 1)
            _shed_overload(line, flow, self.row_size)
        if len(line.level) > _SHORT * len(self.row_size) + 32:
            cancel_by_shortlist(line, flow, price, top_bits, stop)
        else:
            cancel_all(line, flow, price, top_bits, stop)
        return _paired(self, self.flow.load, price)

    def dearest(self) -> float:
        return float(self.line.level[-1] * self.line.weights[-2])

    def potentials(self, price: float) -> tuple[Floats, Floats]:
        """A used column earns its node's value less its path's power; a row, the rest."""
        line, flow = self.line, self.flow
        rows, columns = filled(len(self.row_size), 0.0), filled(len(self.column_size), 0.0)
        column, taken = 0, 0
        for node in range(len(line.level) - 1, 0, -1):
            value = flow.value[node] - flow.value[0]
            rows[line.row[node]] = max(rows[line.row[node]], price * line.bits[node] - value)
            while taken < flow.above[node]:
                columns[column] = max(value - line.level[node] * self.column_weight[column], 0.0)
                taken += self.column_size[column]
                column += 1
        return rows, columns

    def reduced_costs(self, price: float) -> Floats:
        """A node's best column is the last that lies above it or the first that lies below."""
        rows, columns = potentials(self, price)
        line = self.line
        reduced = filled(len(self.node_of), np.inf).reshape(len(rows), len(self.bits))
        for row in range(len(rows)):
            reduced[row, 0] = rows[row]
        column, taken = 0, 0
        for node in range(len(line.level) - 1, 0, -1):
            while taken + self.column_size[column] < self.flow.above[node]:
                taken += self.column_size[column]
                column += 1
            level, row, least = line.level[node], line.row[node], np.inf
            for near in range(column, min(column + 2, len(columns))):
                if level <= self.column_reach[near]:
                    least = min(least, columns[near] + level * self.column_weight[near])
            reduced[row, line.mode[node]] = rows[row] + least - price * line.bits[node]
        return reduced

    def pair(self, load: Ints, base: Point, stop: Bools) -> Point:
        line = self.line
        by_node, above = filled_indices(len(line.level), 0), 0
        for node in range(len(line.level) - 1, 0, -1):
            by_node[node] = load[line.row[node], line.mode[node]]
            above += by_node[node]
            if above > line.room[node]:
                return Point(0, np.inf, base.price, empty_paths(0))
        return _paired(self, by_node, base.price)


class LineBuilder(NamedTuple):
    """Selects the line engine."""

    bits: Ints
    thresholds: Floats
    thinning: int = 2  # which ``inherit`` relies on

    def build(self, rows: Classes, columns: Classes) -> LineEngine:
        modes = len(self.bits)
        level, row, mode = _merged_levels(rows.reach, self.thresholds, columns.reach[0])
        node_of, bits = filled_indices(len(rows.size) * modes, 0), np.empty(len(level))
        room, column, accepting = indices(len(level)), 0, 0
        for node in range(len(level) - 1, -1, -1):
            node_of[row[node] * modes + mode[node]] = node
            bits[node] = self.bits[mode[node]]
            while column < len(columns.size) and columns.reach[column] >= level[node]:
                accepting += columns.size[column]
                column += 1
            room[node] = accepting

        weights, rank = filled(total(columns.size) + 2, 0.0), 1
        for column in range(len(columns.size)):
            for _ in range(columns.size[column]):
                weights[rank] = max(columns.weight[column], weights[rank - 1])
                rank += 1
        line = Line(level, row, mode, bits, room, weights)
        flow = new_flow(len(level), indices(len(rows.size)), np.empty(len(rows.size)))
        _shed_overload(line, flow, rows.size)
        return LineEngine(
            self.bits, rows.size, columns.size, columns.weight, columns.reach, node_of, line, flow
        )


@compiled
def _merged_levels(snrs: Floats, thresholds: Floats, highest: float) -> tuple[Floats, Ints, Ints]:
    """The level, row and mode of every node, rising.

    A level is the SNR that the other hop must deliver. In one mode it rises as the row weakens,
    so each mode is merged in from the top, which touches only the stretch where modes overlap.
    """
    most = 1 + len(snrs) * (len(thresholds) - 1)
    level, row, mode = np.empty(most), indices(most), indices(most)
    level[0], row[0], mode[0] = 0.0, 0, 0
    nodes, able = 1, len(snrs)
    for new_mode in range(1, len(thresholds)):
        need = thresholds[new_mode]
        while able > 0 and not (
            snrs[able - 1] > need * (1 + EDGE) and _level(snrs[able - 1], need) <= highest
        ):
            able -= 1
        old = nodes - 1
        for new_row in range(able - 1, -1, -1):
            new_level = _level(snrs[new_row], need)
            while level[old] > new_level:
                to = old + new_row + 1
                level[to], row[to], mode[to] = level[old], row[old], mode[old]
                old -= 1
            to = old + new_row + 1
            level[to], row[to], mode[to] = new_level, new_row, new_mode
        nodes += able
    return level[:nodes], row[:nodes], mode[:nodes]


@inner_loop
def _level(snr: float, need: float) -> float:
    return need * ((1 + snr) / (snr - need))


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
    line, modes, rank, power = engine.line, len(engine.bits), 0, 0.0
    for row in range(len(engine.row_size)):
        for _ in range(min(engine.row_size[row], line.room[0] - rank)):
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
        flow.idle[row] = row_size[row]
    above = flow.load[0] = 0
    for node in range(len(line.level) - 1, 0, -1):
        flow.load[node] = min(flow.load[node], line.room[node] - above)
        flow.idle[line.row[node]] -= flow.load[node]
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
                spare = engine.column_size[column]
            size = min(waiting, spare)
            waiting, spare = waiting - size, spare - size
            put_path(paths, used, line.row[node], column, line.mode[node], size)
            used += 1
            bits += size * engine.bits[line.mode[node]]
            cost = line.level[node] * engine.column_weight[column]
            power, lost = add_exactly(power, lost, size * cost)
    return Point(bits, power + lost, price, first_paths(paths, used))
