"""Check an engine's proof against every path and mode, in code that no engine shares.

Potentials prove an allocation best at a price if none is negative, no path's profit exceeds the sum
of its two potentials, and they all sum to the allocation's profit. The amount by which a path falls
short of its potentials is its *reduced cost*, which gap closing takes from here too.
"""

import numpy as np

from pairload.model import physics
from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.contract import (
    Point,
    add_exactly,
    filled,
    identity_order,
    rising_order,
    total,
)
from pairload.solver.engines.problem import (
    Problem,
    columns_are_fixed,
    fill_powers,
    new_classes,
    path_power,
    rows_are_fixed,
    typical_step,
)
from pairload.solver.runtime.marks import compiled, inlined, inner_loop, larger, smaller

#: For each path, a proof may be off by this share of price × top bits. Less would fail sound proofs
#: on very wide links, whose potentials gather rounding, and more would pass small faults.
_TOLERANCE = 2e-13
_BLOCK = 16  # columns that are ruled out together; more are quicker to bound, but less tightly


@inner_loop
def check_proof(problem: Problem, point: Point, rows: Floats, columns: Floats, stop: Bools) -> bool:
    """Whether the potentials prove ``point`` best at its price.

    If not, they are raised in place until they at least give a true bound.
    """
    _clip(rows)
    _clip(columns)
    _raise_profits(problem, point.price, rows, columns, 0.0, rows[None], stop)
    return _sums_to_profit(problem, point, rows, columns)


@compiled
def is_valid(problem: Problem, point: Point) -> bool:
    """Whether ``point`` uses no subcarrier twice, and has the bits and power that it states."""
    return _adds_up(problem, point, problem.rows.size.copy(), problem.columns.size.copy())


@compiled
def reduced_costs(
    problem: Problem, price: float, rows: Floats, columns: Floats, stop: Bools
) -> Floats:
    """``[mode, row]``: the least reduced cost over all columns.

    Above the price of a typical step it may be only a bound, since such moves are seldom tried.
    Where best pairs with best, a row need only try its own column, which gives a higher bound.
    """
    bits = problem.rule.bits
    profits = filled(len(bits) * len(rows), -np.inf).reshape(len(bits), len(rows))
    if problem.rule.is_sorted:
        for mode in range(1, len(bits)):
            _by_own_column(problem, mode, price * bits[mode], profits[mode])
    else:
        _raise_profits(problem, price, rows, columns, price * typical_step(bits), profits, stop)
    return _below_best(profits)


@compiled
def _below_best(profits: Floats) -> Floats:
    """Turn each row's profits into what they lack of its best. Silence has none."""
    best = profits[0]
    for row in range(len(best)):
        best[row] = 0.0
    for mode in range(1, len(profits)):
        for row in range(len(best)):
            best[row] = larger(best[row], profits[mode, row])
    for mode in range(1, len(profits)):
        for row in range(len(best)):
            profits[mode, row] = best[row] - profits[mode, row]
    return profits


@inlined
def _clip(potentials: Floats) -> None:
    for i in range(len(potentials)):
        own = potentials[i]
        potentials[i] = own if (own > 0) & (own < np.inf) else 0.0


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


@inner_loop
def _raise_profits(
    problem: Problem,
    price: float,
    rows: Floats,
    columns: Floats,
    slack: float,
    profits: Floats,
    stop: Bools,
) -> None:
    """Raise ``profits[mode, row]`` to the most that a path leaves over its column's potential.

    If there is only one line of profits, all modes share it.
    """
    rule = problem.rule
    if rule.form in (physics.PRODUCT, physics.BILINEAR):
        _by_envelopes(problem, price, columns, profits)
        return
    for mode in range(1, len(rule.bits)):
        earned, best = price * rule.bits[mode], profits[min(mode, len(profits) - 1)]
        if not rule.pairs_freely:
            _by_own_column(problem, mode, earned, best)
        elif rule.form == physics.SUM:
            _by_minimum(problem, mode, earned, columns, best)
        else:
            _by_scanning(problem, mode, earned, slack, rows, columns, best, stop)


@inlined
def _own_term(problem: Problem, mode: int, of_rows: bool, index: int) -> float:
    """For costs that are a sum, one row's or one column's term."""
    gain, _, limit, _ = problem.rows if of_rows else problem.columns
    is_fixed = rows_are_fixed(problem.rule) if of_rows else columns_are_fixed(problem.rule)
    need = problem.thresholds[mode]
    return float(physics.decoding_power(is_fixed, need, gain[index], limit[index]))


@inner_loop
def _by_own_column(problem: Problem, mode: int, earned: float, best: Floats) -> None:
    for row in range(len(best)):
        power = _own_term(problem, mode, True, row) + _own_term(problem, mode, False, row)
        best[row] = larger(best[row], earned - power)


@inner_loop
def _by_minimum(problem: Problem, mode: int, earned: float, columns: Floats, best: Floats) -> None:
    lowest = np.inf
    for column in range(len(columns)):
        lowest = smaller(lowest, _own_term(problem, mode, False, column) + columns[column])
    for row in range(len(best)):
        best[row] = larger(best[row], earned - (lowest + _own_term(problem, mode, True, row)))


@compiled
def _by_envelopes(problem: Problem, price: float, columns: Floats, profits: Floats) -> None:
    """Where only the rows' terms depend on the mode, each mode goes on with the last envelope."""
    rule, rows = problem.rule, profits.shape[1]
    work = np.empty((3, 3, max(rows, len(columns))))  # the hops' terms, and the envelope
    by_demand, by_slope, extent = identity_order(rows), identity_order(len(columns)), (0, 0)
    for mode in range(1, len(rule.bits)):
        if mode == 1 or not rows_are_fixed(rule):
            _find_terms(problem, mode, False, work[1])
            _reorder(by_slope, work[1, 1])
            extent = 0, 0
        _find_terms(problem, mode, True, work[0])
        _reorder(by_demand, work[0, 2])
        earned, best = price * rule.bits[mode], profits[min(mode, len(profits) - 1)]
        extent = _by_envelope(work, (by_demand, by_slope), extent, earned, columns, best)


@compiled
def _reorder(order: Ints, values: Floats) -> None:
    """Make ``values`` rise along ``order``, as they mostly do already."""
    is_rising = True
    for place in range(1, len(order)):
        is_rising &= values[order[place - 1]] <= values[order[place]]
    if not is_rising:
        for place, index in enumerate(rising_order(values[: len(order)])):
            order[place] = index


@inner_loop
def _find_terms(problem: Problem, mode: int, of_rows: bool, terms: Floats) -> None:
    gain, direct, limit, _ = problem.rows if of_rows else problem.columns
    is_fixed = rows_are_fixed(problem.rule) if of_rows else columns_are_fixed(problem.rule)
    scheme, need = problem.rule.scheme, problem.thresholds[mode]
    owns, factors, demands = terms[0], terms[1], terms[2]
    for i in range(len(gain)):
        own, factor, demand = physics.terms(scheme, is_fixed, need, gain[i], direct[i], limit[i])
        owns[i], factors[i], demands[i] = own, factor if own < np.inf else np.inf, demand


@inner_loop
def _by_envelope(
    work: Floats,
    orders: tuple[Ints, Ints],
    extent: tuple[int, int],
    earned: float,
    columns: Floats,
    best: Floats,
) -> tuple[int, int]:
    """Each column is a line in the row's factor, and a row may use those up to some slope.

    So the lower envelope grows by rising slope, while rows are served by falling demand. Line ``i``
    of the envelope is the lowest at factors from ``until[i]`` down to the next line's. Its
    ``extent``, which is also returned, counts the columns that were added and the lines they left.
    """
    own, factor, demand = work[0, 0], work[0, 1], work[0, 2]
    offset, slope, column_demand = work[1, 0], work[1, 1], work[1, 2]
    offsets, slopes, until = work[2, 0], work[2, 1], work[2, 2]
    (by_demand, by_slope), (added, lines), at, usable = orders, extent, 0, len(best)
    while usable and own[by_demand[usable - 1]] == np.inf:
        usable -= 1
    if usable and added and demand[by_demand[usable - 1]] > -column_demand[by_slope[added - 1]]:
        added, lines = 0, 0  # it holds a column that the first row may not use
    for rank in range(usable - 1, -1, -1):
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
        if lines > 0 and own[row] < np.inf:
            at = _line_at(until, lines, factor[row], min(at, lines - 1))
            cost = own[row] + (offsets[at] + factor[row] * slopes[at])
            best[row] = larger(best[row], earned - cost)
    return added, lines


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
    earned: float,
    slack: float,
    rows: Floats,
    columns: Floats,
    best: Floats,
    stop: Bools,
) -> None:
    """Try every block of columns that could bring a row's profit within ``slack`` of its best.

    Power falls as a column's gain or limit rises, so the highest of each bound a block. The entries
    of a table follow no such rule.
    """
    blocks = (len(columns) + _BLOCK - 1) // _BLOCK
    ideal, lowest = new_classes(blocks), filled(blocks, np.inf)
    for column in range(len(columns)):
        block, is_first = column // _BLOCK, column % _BLOCK == 0
        ideal.gain[block] = max(
            0.0 if is_first else ideal.gain[block], problem.columns.gain[column]
        )
        ideal.limit[block] = max(
            0.0 if is_first else ideal.limit[block], problem.columns.limit[column]
        )
        lowest[block] = min(lowest[block], columns[column])
    bounds, powers = filled(blocks, 0.0), np.empty(_BLOCK)
    for row in range(len(rows)):
        least = np.inf
        if stop[0]:
            return
        if problem.rule.table.size == 0:
            fill_powers(problem, row, mode, ideal, 0, bounds)
        for block in range(blocks):
            cost, first = bounds[block] + lowest[block], block * _BLOCK
            if cost + rows[row] <= earned + slack and cost < least:
                count, cost = min(_BLOCK, len(columns) - first), np.inf
                fill_powers(problem, row, mode, problem.columns, first, powers[:count])
                for j in range(count):
                    cost = smaller(cost, powers[j] + columns[first + j])
            least = smaller(least, cost)
        best[row] = larger(best[row], earned - least)
