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
    Paths,
    Point,
    Totals,
    add_exactly,
    filled,
    filled_indices,
    indices,
    point_of,
    put_path,
    total,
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
from pairload.solver.runtime.marks import compiled, inlined, inner_loop, larger, smaller

_ENDLESS = 2**62  # the size of the null class that pads the narrower hop
_BLOCK = 512  # pairs that try all modes together; more leave the fastest cache, fewer add loops


class SortedEngine(NamedTuple):
    """Its rows, and equally its columns, are the runs of equal pairs."""

    problem: Problem
    row_weight: Floats  # budgeted power per unit of SNR
    row_reach: Floats
    column_weight: Floats
    column_reach: Floats

    def first_price(self, limit: float, price: float) -> float:
        return price

    def inherit(self, coarse: "SortedEngine", stop: Bools) -> None:
        """Nothing but the price is worth inheriting."""
        return

    def settle(self, price: float, stop: Bools) -> Point:
        pairs = len(self.row_weight)
        modes, paths = indices(pairs), _empty_paths(pairs)
        _find_best_modes(self, price, 0, modes, np.empty(pairs))
        return point_of(paths, _add_up(self, modes, self.problem.rows.size, paths, 0), price)

    def highest_power(self) -> float:
        row, column = 0.0, 0.0
        for pair in range(len(self.row_weight)):
            row, column = max(row, self.row_weight[pair]), max(column, self.column_weight[pair])
        return float((row + column) * self.problem.thresholds[-1])

    def potentials(self, price: float) -> tuple[Floats, Floats]:
        """From the weakest pair up, a column's is what the next row would gain by having it."""
        pairs = len(self.row_weight)
        rows, columns, modes = np.empty(pairs), filled(pairs, 0.0), indices(pairs)
        _find_best_modes(self, price, 0, modes, rows)
        if self.problem.rule.pairs_freely:
            _find_best_modes(self, price, 1, modes, columns)
            for pair in range(pairs - 2, -1, -1):
                columns[pair] = larger(columns[pair + 1] + (columns[pair] - rows[pair + 1]), 0.0)
        for pair in range(pairs):
            rows[pair] = larger(rows[pair] - columns[pair], 0.0)
        return rows, columns

    def pair(self, load: Ints, price: float, slack: float, stop: Bools) -> Point:
        paths = _empty_paths(min(load.size, total(self.problem.rows.size)))
        used, bits, power = 0, 0, 0.0
        for mode in range(1, len(load)):
            used, more_bits, more_power = _add_up(
                self, filled_indices(load.shape[1], mode), load[mode], paths, used
            )
            bits, power = bits + more_bits, power + more_power
        return point_of(paths, (used, bits, power), price)


class SortedBuilder(NamedTuple):
    """Selects the sorted engine."""

    thinning: int = 8  # only the price is handed on, so few levels do
    uncompiled_seconds: float = 1e-5

    def build(self, problem: Problem) -> SortedEngine:
        """Lay the two hops side by side, and pad the narrower one with null subcarriers."""
        widest = max(total(problem.rows.size), total(problem.columns.size))
        most = min(len(problem.rows.size) + len(problem.columns.size), widest)
        rows, columns = new_classes(most), new_classes(most)
        pairs = _lay_side_by_side(problem, rows, columns)
        rows, columns, terms = (
            first_classes(rows, pairs),
            first_classes(columns, pairs),
            np.empty((4, pairs)),
        )
        _find_weights(rows, rows_are_fixed(problem.rule), terms[0], terms[1])
        _find_weights(columns, columns_are_fixed(problem.rule), terms[2], terms[3])
        paired = Problem(problem.rule, problem.thresholds, rows, columns)
        return SortedEngine(paired, terms[0], terms[1], terms[2], terms[3])


@compiled
def _empty_paths(length: int) -> Paths:
    """A pair is both row and column, so one array serves for the two."""
    room = np.empty((3, length), np.int64)
    return Paths(room[0], room[0], room[1], room[2])


@inner_loop
def _lay_side_by_side(problem: Problem, rows: Classes, columns: Classes) -> int:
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
    return pairs


@inlined
def _copy_rest(classes: Classes, index: int, taken: int, target: Classes, at: int) -> int:
    """Copy a class, or a null one past the last, and return how much of it is left."""
    if index < len(classes.size):
        copy_class(classes, index, target, at, 0)
        return int(classes.size[index] - taken)
    target.gain[at], target.direct[at], target.limit[at] = 0.0, 0.0, 0.0
    return _ENDLESS


@inner_loop
def _find_weights(classes: Classes, is_fixed: bool, weight: Floats, reach: Floats) -> None:
    for i in range(len(weight)):
        weight[i] = 0.0 if is_fixed else physics.weight(classes.gain[i])
        reach[i] = physics.reach(classes.gain[i], classes.limit[i])


@inner_loop
def _add_up(engine: SortedEngine, modes: Ints, sizes: Ints, paths: Paths, used: int) -> Totals:
    """Append each pair's paths in its mode. Returns the entries used, and those paths' totals."""
    bits, power, lost = 0, 0.0, 0.0
    for pair in range(len(modes)):
        mode, size = modes[pair], sizes[pair]
        if mode and size:
            put_path(paths, used, pair, pair, mode, size)
            weight = engine.row_weight[pair] + engine.column_weight[pair]
            used, bits = used + 1, bits + size * engine.problem.rule.bits[mode]
            power, lost = add_exactly(
                power, lost, size * (engine.problem.thresholds[mode] * weight)
            )
    return used, bits, power + lost


@inner_loop
def _find_best_modes(
    engine: SortedEngine, price: float, shift: int, modes: Ints, best: Floats
) -> None:
    """For each column and the row ``shift`` places weaker, the lowest best mode and its profit."""
    bits, thresholds = engine.problem.rule.bits, engine.problem.thresholds
    for pair in range(len(best)):
        modes[pair], best[pair] = 0, 0.0
    for start in range(0, len(best), _BLOCK):
        rows, own = slice(start + shift, start + shift + _BLOCK), slice(start, start + _BLOCK)
        weights = engine.row_weight[rows], engine.column_weight[own]
        reaches = engine.row_reach[rows], engine.column_reach[own]
        for mode in range(1, len(bits)):
            offer = mode, thresholds[mode], price * bits[mode]
            _take_if_better(offer, weights, reaches, modes[own], best[own])


@inlined
def _take_if_better(
    offer: tuple[int, float, float],
    weights: tuple[Floats, Floats],
    reaches: tuple[Floats, Floats],
    modes: Ints,
    best: Floats,
) -> None:
    mode, need, earned = offer
    for pair in range(len(weights[0])):
        profit = earned - need * (weights[0][pair] + weights[1][pair])
        profit = profit if need <= smaller(reaches[0][pair], reaches[1][pair]) else 0.0
        old_mode, old = modes[pair], best[pair]
        modes[pair], best[pair] = mode if profit > old else old_mode, larger(old, profit)
