"""Check an engine's proof against every path and mode, in code that no engine shares.

Potentials prove an allocation best at a price if none is negative, no path's profit exceeds the sum
of its two potentials, and they all sum to the allocation's profit. The amount by which a path falls
short of its potentials is its *reduced cost*, which gap closing takes from here too.
"""

import numpy as np

from pairload.model import physics
from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.contract import Point, add_exactly, filled, rising_order, total
from pairload.solver.engines.problem import (
    Problem,
    columns_are_fixed,
    fill_powers,
    new_classes,
    path_power,
    rows_are_fixed,
)
from pairload.solver.runtime.marks import compiled, inlined, inner_loop, larger, smaller

#: For each path, a proof may be off by this share of price × top bits. Less would fail sound proofs
#: on very wide links, whose potentials gather rounding, and more would pass small faults.
_TOLERANCE = 2e-13
_BLOCK = 16  # columns that are ruled out together; more are quicker to bound, but less tightly


@compiled
def check_proof(problem: Problem, point: Point, rows: Floats, columns: Floats, stop: Bools) -> bool:
    """Whether the potentials prove ``point`` best at its price.

    If not, they are raised in place until they at least give a true bound.
    """
    bits, price = problem.rule.bits, point.price
    for column in range(len(columns)):
        columns[column] = columns[column] if 0 < columns[column] < np.inf else 0.0
    for row in range(len(rows)):
        rows[row] = rows[row] if 0 < rows[row] < np.inf else 0.0
    least = np.empty(len(rows))
    for mode in range(1, len(bits)):
        earned = price * bits[mode]
        _least_costs(problem, mode, earned, rows, columns, 0.0, least, stop)
        for row in range(len(rows)):
            rows[row] = larger(rows[row], earned - least[row])

    return _sums_to_profit(problem, point, rows, columns)


@compiled
def is_valid(problem: Problem, point: Point) -> bool:
    """Whether ``point`` uses no subcarrier twice, and has the bits and power that it states."""
    return _adds_up(problem, point, problem.rows.size.copy(), problem.columns.size.copy())


@compiled
def reduced_costs(
    problem: Problem, price: float, rows: Floats, columns: Floats, slack: float, stop: Bools
) -> Floats:
    """``[mode, row]``: the least reduced cost over all columns. Above ``slack`` it may be inexact.

    Where best pairs with best, a row need only try its own column, which gives a higher bound.
    """
    bits = problem.rule.bits
    reduced, lowest = np.empty((len(bits), len(rows))), filled(len(rows), 0.0)
    for mode in range(1, len(bits)):
        earned, own = price * bits[mode], reduced[mode]
        if problem.rule.is_sorted:
            _own_columns(problem, mode, own)
        else:
            _least_costs(problem, mode, earned, rows, columns, slack, own, stop)
        for row in range(len(rows)):
            own[row] -= earned
            lowest[row] = smaller(lowest[row], own[row])
    for mode in range(len(bits)):
        for row in range(len(rows)):
            reduced[mode, row] = (reduced[mode, row] if mode else 0.0) - lowest[row]
    return reduced


@inner_loop
def _sums_to_profit(problem: Problem, point: Point, rows: Floats, columns: Floats) -> bool:
    gap, lost = point.power - point.price * point.bits, 0.0
    for row in range(len(rows)):
        gap, lost = add_exactly(gap, lost, problem.rows.size[row] * rows[row])
    for column in range(len(columns)):
        gap, lost = add_exactly(gap, lost, problem.columns.size[column] * columns[column])
    allowed = _TOLERANCE * point.price * problem.rule.bits[-1] * (1 + total(point.paths.size))
    return bool(abs(gap + lost) <= allowed)


@inner_loop
def _adds_up(problem: Problem, point: Point, rows_left: Ints, columns_left: Ints) -> bool:
    paths, bits, power, lost = point.paths, 0, 0.0, 0.0
    for i in range(len(paths.size)):
        row, column, mode, size = paths.row[i], paths.column[i], paths.mode[i], paths.size[i]
        rows_left[row] -= size
        columns_left[column] -= size
        if min(rows_left[row], columns_left[column]) < 0:
            return False
        bits += size * problem.rule.bits[mode]
        power, lost = add_exactly(power, lost, size * path_power(problem, row, column, mode))
    return bits == point.bits and abs(power + lost - point.power) <= 1e-13 * point.power


@compiled
def _least_costs(
    problem: Problem,
    mode: int,
    earned: float,
    rows: Floats,
    columns: Floats,
    slack: float,
    least: Floats,
    stop: Bools,
) -> None:
    """For each row, the least over all columns of a path's power plus the column's potential."""
    if not problem.rule.pairs_freely:
        _own_columns(problem, mode, least)
    elif problem.rule.form == physics.SUM:
        _by_minimum(problem, mode, columns, least)
    elif problem.rule.form == physics.OTHER:
        _by_scanning(problem, mode, earned + slack, rows, columns, least, stop)
    else:
        work = np.empty((3, 3, max(len(rows), len(columns))))  # the hops' terms, and the envelope
        _find_terms(problem, mode, True, work[0])
        _find_terms(problem, mode, False, work[1])
        orders = rising_order(work[0, 2, : len(rows)]), rising_order(work[1, 1, : len(columns)])
        _by_envelope(work, orders, columns, least)


@inlined
def _add_own_terms(problem: Problem, mode: int, of_rows: bool, totals: Floats) -> None:
    """For costs that are a sum, add each row's or each column's term."""
    gain, _, limit, _ = problem.rows if of_rows else problem.columns
    is_fixed = rows_are_fixed(problem.rule) if of_rows else columns_are_fixed(problem.rule)
    need = problem.thresholds[mode]
    for i in range(len(totals)):
        totals[i] += physics.decoding_power(is_fixed, need, gain[i], limit[i])


@inner_loop
def _own_columns(problem: Problem, mode: int, least: Floats) -> None:
    for row in range(len(least)):
        least[row] = 0.0
    _add_own_terms(problem, mode, True, least)
    _add_own_terms(problem, mode, False, least)


@inner_loop
def _by_minimum(problem: Problem, mode: int, columns: Floats, least: Floats) -> None:
    (gain, _, limit, _), is_fixed = problem.columns, columns_are_fixed(problem.rule)
    need, lowest = problem.thresholds[mode], np.inf
    for j in range(len(columns)):
        lowest = smaller(
            lowest, physics.decoding_power(is_fixed, need, gain[j], limit[j]) + columns[j]
        )
    for row in range(len(least)):
        least[row] = lowest
    _add_own_terms(problem, mode, True, least)


@inner_loop
def _find_terms(problem: Problem, mode: int, of_rows: bool, terms: Floats) -> None:
    gain, direct, limit, _ = problem.rows if of_rows else problem.columns
    is_fixed = rows_are_fixed(problem.rule) if of_rows else columns_are_fixed(problem.rule)
    scheme, need = problem.rule.scheme, problem.thresholds[mode]
    for i in range(len(gain)):
        own, factor, demand = physics.terms(scheme, is_fixed, need, gain[i], direct[i], limit[i])
        terms[0, i], terms[1, i], terms[2, i] = own, factor if own < np.inf else np.inf, demand


@inner_loop
def _by_envelope(work: Floats, orders: tuple[Ints, Ints], columns: Floats, least: Floats) -> None:
    """Each column is a line in the row's factor, and a row may use those up to some slope.

    So the lower envelope grows by rising slope, while rows are served by falling demand. Line ``i``
    of the envelope is the lowest at factors from ``until[i]`` down to the next line's.
    """
    own, factor, demand = work[0, 0], work[0, 1], work[0, 2]
    offset, slope, column_demand = work[1, 0], work[1, 1], work[1, 2]
    offsets, slopes, until = work[2, 0], work[2, 1], work[2, 2]
    (by_demand, by_slope), lines, added, at = orders, 0, 0, 0
    for rank in range(len(least) - 1, -1, -1):
        row = by_demand[rank]
        while added < len(columns) and demand[row] <= -column_demand[by_slope[added]]:
            column = by_slope[added]
            height, crossing = offset[column] + columns[column], np.inf
            added += 1
            while lines > 0 and height < offsets[lines - 1]:
                crossing = (offsets[lines - 1] - height) / (slope[column] - slopes[lines - 1])
                if crossing < until[lines - 1]:
                    break
                lines, crossing = lines - 1, np.inf
            if height < (offsets[lines - 1] if lines else np.inf):
                slopes[lines], offsets[lines], until[lines] = slope[column], height, crossing
                lines += 1
        least[row] = np.inf
        if lines > 0 and own[row] < np.inf:
            at = _line_at(until, lines, factor[row], min(at, lines - 1))
            least[row] = own[row] + (offsets[at] + factor[row] * slopes[at])


@inlined
def _line_at(until: Floats, lines: int, factor: float, near: int) -> int:
    """The last line whose range reaches up to ``factor``, by galloping from ``near``."""
    low, high, stride = near, near + 1, 1
    while until[low] < factor:
        low, high, stride = max(low - stride, 0), low, 2 * stride
    while high < lines and until[high] >= factor:
        low, high, stride = high, min(high + stride, lines), 2 * stride
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if until[middle] >= factor else (low, middle)
    return low


@compiled
def _by_scanning(
    problem: Problem,
    mode: int,
    ceiling: float,
    rows: Floats,
    columns: Floats,
    least: Floats,
    stop: Bools,
) -> None:
    """Try every block of columns that could bring a row's cost, with its potential, to ``ceiling``.

    Power falls as a column's gain or limit rises, so the highest of each bound a block. The entries
    of a table follow no such rule.
    """
    blocks = (len(columns) + _BLOCK - 1) // _BLOCK
    best, lowest = new_classes(blocks), filled(blocks, np.inf)
    for column in range(len(columns)):
        block, is_first = column // _BLOCK, column % _BLOCK == 0
        best.gain[block] = max(0.0 if is_first else best.gain[block], problem.columns.gain[column])
        best.limit[block] = max(
            0.0 if is_first else best.limit[block], problem.columns.limit[column]
        )
        lowest[block] = min(lowest[block], columns[column])
    bounds, powers = filled(blocks, 0.0), np.empty(_BLOCK)
    for row in range(len(rows)):
        least[row] = np.inf
        if stop[0]:
            continue
        if problem.rule.table.size == 0:
            fill_powers(problem, row, mode, best, 0, bounds)
        for block in range(blocks):
            cost, first = bounds[block] + lowest[block], block * _BLOCK
            if cost + rows[row] <= ceiling and cost < least[row]:
                count, cost = min(_BLOCK, len(columns) - first), np.inf
                fill_powers(problem, row, mode, problem.columns, first, powers[:count])
                for j in range(count):
                    cost = smaller(cost, powers[j] + columns[first + j])
            least[row] = smaller(least[row], cost)
