"""The best allocation at one price where a path costs threshold × (row weight + column weight).

By the rearrangement inequality (Hardy, Littlewood and Pólya), best pairs with best. Each pair then
picks its mode on its own, as in the Lagrangian loading of Krongold, Ramchandran and Jones. We add
the dual potentials of that pairing.
"""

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
    put_path,
)
from pairload.solver.engines.problem import (
    Classes,
    Problem,
    columns_are_fixed,
    copy_class,
    first_classes,
    new_classes,
    rows_are_fixed,
)
from pairload.solver.runtime.marks import compiled, inlined, larger, smaller

_ENDLESS = 2**62  # the size of the null class that pads the narrower hop


class SortedEngine(NamedTuple):
    """Its rows, and equally its columns, are the runs of equal pairs."""

    problem: Problem
    row_weight: Floats  # budgeted power per unit of SNR
    row_reach: Floats
    column_weight: Floats
    column_reach: Floats

    def first_price(self, limit: float, price: float) -> float:
        return price

    def inherit(self, coarse: "SortedEngine") -> None:
        """Nothing but the price is worth inheriting."""
        return

    def settle(self, price: float, stop: Bools) -> Point:
        sizes = self.problem.rows.size
        modes, paths = _best_modes(self, price, 0)[0], empty_paths(len(sizes))
        used, bits, power, lost = 0, 0, 0.0, 0.0
        for pair in range(len(modes)):
            mode, size = modes[pair], sizes[pair]
            if mode > 0:
                put_path(paths, used, pair, pair, mode, size)
                used += 1
                bits += size * self.problem.rule.bits[mode]
                power, lost = add_exactly(power, lost, size * _power(self, pair, mode))
        return Point(bits, power + lost, price, first_paths(paths, used))

    def highest_power(self) -> float:
        row, column = 0.0, 0.0
        for pair in range(len(self.row_weight)):
            row, column = max(row, self.row_weight[pair]), max(column, self.column_weight[pair])
        return float((row + column) * self.problem.thresholds[-1])

    def potentials(self, price: float) -> tuple[Floats, Floats]:
        """From the weakest pair up, a column's is what the next row would gain by having it."""
        rows = _best_modes(self, price, 0)[1]
        columns = filled(len(rows), 0.0)
        if self.problem.rule.pairs_freely:
            next_rows = _best_modes(self, price, 1)[1]
            for pair in range(len(rows) - 2, -1, -1):
                columns[pair] = max(columns[pair + 1] + (next_rows[pair] - rows[pair + 1]), 0.0)
        for pair in range(len(rows)):
            rows[pair] = max(rows[pair] - columns[pair], 0.0)
        return rows, columns

    def pair(self, load: Ints, price: float, slack: float, stop: Bools) -> Point:
        paths = empty_paths(load.size)
        used, bits, power, lost = 0, 0, 0.0, 0.0
        for mode in range(1, len(load)):
            for pair in range(load.shape[1]):
                size = load[mode, pair]
                if size > 0:
                    put_path(paths, used, pair, pair, mode, size)
                    used += 1
                    bits += size * self.problem.rule.bits[mode]
                    power, lost = add_exactly(power, lost, size * _power(self, pair, mode))
        return Point(bits, power + lost, price, first_paths(paths, used))


class SortedBuilder(NamedTuple):
    """Selects the sorted engine."""

    thinning: int = 8  # only the price is handed on, so few levels do
    uncompiled_seconds: float = 1e-5

    def build(self, problem: Problem) -> SortedEngine:
        """Lay the two hops side by side, and pad the narrower one with null subcarriers."""
        most = len(problem.rows.size) + len(problem.columns.size)
        rows, columns = new_classes(most), new_classes(most)
        pairs, row, column, rows_taken, columns_taken = 0, 0, 0, 0, 0
        while row < len(problem.rows.size) or column < len(problem.columns.size):
            rows_left = _copy_rest(problem.rows, row, rows_taken, rows, pairs)
            columns_left = _copy_rest(problem.columns, column, columns_taken, columns, pairs)
            size = rows.size[pairs] = columns.size[pairs] = min(rows_left, columns_left)
            pairs += 1
            row, rows_taken = (row + 1, 0) if size == rows_left else (row, rows_taken + size)
            column, columns_taken = (
                (column + 1, 0) if size == columns_left else (column, columns_taken + size)
            )
        rows, columns = first_classes(rows, pairs), first_classes(columns, pairs)
        row_weight, row_reach = _weights_and_reaches(rows, rows_are_fixed(problem.rule))
        column_weight, column_reach = _weights_and_reaches(columns, columns_are_fixed(problem.rule))
        paired = Problem(problem.rule, problem.thresholds, rows, columns)
        return SortedEngine(paired, row_weight, row_reach, column_weight, column_reach)


@inlined
def _copy_rest(classes: Classes, index: int, taken: int, target: Classes, at: int) -> int:
    """Copy a class, or a null one past the last, and return how much of it is left."""
    if index < len(classes.size):
        copy_class(classes, index, target, at, 0)
        return int(classes.size[index] - taken)
    target.gain[at], target.direct[at], target.limit[at] = 0.0, 0.0, 0.0
    return _ENDLESS


@compiled
def _weights_and_reaches(classes: Classes, is_fixed: bool) -> tuple[Floats, Floats]:
    weight, reach = np.empty(len(classes.size)), np.empty(len(classes.size))
    for i in range(len(weight)):
        weight[i] = 0.0 if is_fixed else physics.weight(classes.gain[i])
        reach[i] = physics.reach(classes.gain[i], classes.limit[i])
    return weight, reach


@inlined
def _power(engine: SortedEngine, pair: int, mode: int) -> float:
    weight = engine.row_weight[pair] + engine.column_weight[pair]
    return float(engine.problem.thresholds[mode] * weight)


@compiled
def _best_modes(engine: SortedEngine, price: float, shift: int) -> tuple[Ints, Floats]:
    """For each column and the row ``shift`` places weaker, the lowest best mode and its profit."""
    row_weight, row_reach = engine.row_weight[shift:], engine.row_reach[shift:]
    modes, best = filled_indices(len(row_weight), 0), filled(len(row_weight), 0.0)
    bits, thresholds = engine.problem.rule.bits, engine.problem.thresholds
    for mode in range(1, len(bits)):
        need, earned = thresholds[mode], price * bits[mode]
        for pair in range(len(best)):
            profit = earned - need * (row_weight[pair] + engine.column_weight[pair])
            reach = smaller(row_reach[pair], engine.column_reach[pair])
            old_mode, old = modes[pair], best[pair]
            profit = profit if need <= reach else 0.0
            modes[pair], best[pair] = mode if profit > old else old_mode, larger(old, profit)
    return modes, best
