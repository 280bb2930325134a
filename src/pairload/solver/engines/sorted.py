"""The engine for costs threshold × (row weight + column weight), where best pairs with best.

The pairing is then known, and each pair picks its mode on its own.
"""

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
    put_path,
)
from pairload.solver.runtime.jit import compiled, inlined, inner_loop, larger, smaller


class SortedEngine(NamedTuple):
    """Its rows, and equally its columns, are the runs of equal pairs."""

    bits: Ints
    thresholds: Floats
    row_size: Ints
    column_size: Ints
    row_weight: Floats
    row_reach: Floats
    column_weight: Floats
    column_reach: Floats

    def first_price(self, limit: float, price: float) -> float:
        return price

    def inherit(self, coarse: "SortedEngine") -> None:
        """Nothing but the price is worth inheriting."""
        return

    def settle(self, price: float, stop: Bools) -> Point:
        modes, paths = _best_modes(self, price, 0)[0], empty_paths(len(self.row_size))
        used, bits, power, lost = 0, 0, 0.0, 0.0
        for pair in range(len(modes)):
            mode, size = modes[pair], self.row_size[pair]
            if mode > 0:
                put_path(paths, used, pair, pair, mode, size)
                used += 1
                bits += size * self.bits[mode]
                power, lost = add_exactly(power, lost, size * _cost(self, pair, mode))
        return Point(bits, power + lost, price, first_paths(paths, used))

    def dearest(self) -> float:
        row, column = 0.0, 0.0
        for pair in range(len(self.row_size)):
            row, column = max(row, self.row_weight[pair]), max(column, self.column_weight[pair])
        return float((row + column) * self.thresholds[-1])

    def potentials(self, price: float) -> tuple[Floats, Floats]:
        """From the weakest pair up, a column charges what the next row would pay to have it."""
        rows, envy = _best_modes(self, price, 0)[1], _best_modes(self, price, 1)[1]
        columns = filled(len(rows), 0.0)
        for pair in range(len(rows) - 2, -1, -1):
            columns[pair] = columns[pair + 1] + (envy[pair] - rows[pair + 1])
        for pair in range(len(rows)):
            rows[pair] = max(rows[pair] - columns[pair], 0.0)
        return rows, columns

    def reduced_costs(self, price: float) -> Floats:
        """Only a row's own column need be tried, since some optimum always pairs best with best."""
        best = _best_modes(self, price, 0)[1]
        reduced = np.empty((len(best), len(self.bits)))
        for pair in range(len(best)):
            for mode in range(len(self.bits)):
                profit = price * self.bits[mode] - _cost(self, pair, mode)
                reduced[pair, mode] = best[pair] - profit
        return reduced

    def pair(self, load: Ints, base: Point, stop: Bools) -> Point:
        paths = empty_paths(load.size)
        used, bits, power, lost = 0, 0, 0.0, 0.0
        for pair in range(len(self.row_size)):
            for mode in range(1, len(self.bits)):
                size = load[pair, mode]
                if size > 0:
                    put_path(paths, used, pair, pair, mode, size)
                    used += 1
                    bits += size * self.bits[mode]
                    power, lost = add_exactly(power, lost, size * _cost(self, pair, mode))
        return Point(bits, power + lost, base.price, first_paths(paths, used))


class SortedBuilder(NamedTuple):
    """Selects the sorted engine."""

    bits: Ints
    thresholds: Floats
    thinning: int = 8  # only the price is handed on, so few levels do

    def build(self, rows: Classes, columns: Classes) -> SortedEngine:
        """Lay the two hops side by side, and pad the narrower one with null subcarriers."""
        most = len(rows.size) + len(columns.size)
        sizes, terms = indices(most), np.empty((4, most))
        pairs, row, column, rows_taken, columns_taken = 0, 0, 0, 0, 0
        while row < len(rows.size) or column < len(columns.size):
            rows_left, terms[0, pairs], terms[1, pairs] = _rest_of(rows, row, rows_taken)
            columns_left, terms[2, pairs], terms[3, pairs] = _rest_of(
                columns, column, columns_taken
            )
            size = sizes[pairs] = min(rows_left, columns_left)
            pairs += 1
            row, rows_taken = (row + 1, 0) if size == rows_left else (row, rows_taken + size)
            column, columns_taken = (
                (column + 1, 0) if size == columns_left else (column, columns_taken + size)
            )
        return SortedEngine(
            self.bits,
            self.thresholds,
            sizes[:pairs],
            sizes[:pairs],
            terms[0][:pairs],
            terms[1][:pairs],
            terms[2][:pairs],
            terms[3][:pairs],
        )


@inner_loop
def _rest_of(classes: Classes, index: int, taken: int) -> tuple[int, float, float]:
    if index >= len(classes.size):
        return 2**62, 0.0, 0.0
    return classes.size[index] - taken, classes.weight[index], classes.reach[index]


@inlined
def _cost(engine: SortedEngine, pair: int, mode: int) -> float:
    need = engine.thresholds[mode]
    if min(engine.row_reach[pair], engine.column_reach[pair]) < need * (1 - EDGE):
        return np.inf
    return float(need * (engine.row_weight[pair] + engine.column_weight[pair]))


@compiled
def _best_modes(engine: SortedEngine, price: float, shift: int) -> tuple[Ints, Floats]:
    """For each column and the row ``shift`` places weaker, the most price·bits − power.

    The lowest mode that earns it comes first.
    """
    row_weight, row_reach = engine.row_weight[shift:], engine.row_reach[shift:]
    modes, best = filled_indices(len(row_weight), 0), filled(len(row_weight), 0.0)
    for mode in range(1, len(engine.bits)):
        need, earned = engine.thresholds[mode], price * engine.bits[mode]
        for pair in range(len(best)):
            profit = earned - need * (row_weight[pair] + engine.column_weight[pair])
            reach = smaller(row_reach[pair], engine.column_reach[pair])
            old_mode, old = modes[pair], best[pair]
            profit = profit if reach >= need * (1 - EDGE) else 0.0
            modes[pair], best[pair] = mode if profit > old else old_mode, larger(old, profit)
    return modes, best
