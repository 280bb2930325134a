"""Clear a market by shortest augmenting paths.

A search starts at a waiting row and ends at the nearest column with a vacancy, passing from
columns to the rows that hold them. It is Dijkstra's, but lazy: a row's block of columns is looked
at only once its bound says that it may hold the nearest one.
"""

import math
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.assignment.heap import push, replace_top
from pairload.solver.engines.assignment.market import (
    NONE,
    Market,
    block_range,
    drop_empty,
    hold,
    memo_slot,
    profit_of,
)
from pairload.solver.engines.contract import ROUNDING, filled, filled_indices, indices
from pairload.solver.runtime.jit import compiled, inlined, inner_loop, larger, smaller

#: The source of a search that lowers the rent of a vacant column, by leaving another one vacant.
_NOBODY = -1


class RowMarks(NamedTuple):
    """What a search notes of each row that it reaches."""

    search: Ints  # the number of the last one that did
    offset: Floats  # a column's distance by this row is this, less the profit, plus the rent
    column: Ints  # where the search came from,
    holding: Ints  # and by which holding
    seen: Ints  # the set of blocks that were looked at
    block: Ints  # the next to look at
    queue: Ints  # a heap of rows,
    queue_key: Floats  # by the least distance that their next block can give


class ColumnMarks(NamedTuple):
    """What a search notes of each column. Flags are 0 or infinity, so that adding applies them."""

    distance: Floats  # infinite before it is reached, and again once it is passed
    row: Ints  # where the search came from
    is_passed: Floats
    is_no_goal: Floats
    nearest: Floats  # [block]: the least distance
    passed: Ints  # the columns passed, in order,
    passed_at: Floats  # and their distances


@compiled
def clear(market: Market, price: float, stop: Bools) -> bool:
    """Place every waiting row, then make the rents of vacant columns those of silence.

    Returns whether that was possible; it is not when rows must use modes that do not fit.
    """
    rows, columns = _new_marks(len(market.waiting), len(market.rent), market.bound.shape[1])
    tolerance, search, step = ROUNDING * price * market.bits[-1], 0, _scatter(len(market.waiting))
    _mark_goals(market, columns, -np.inf)
    for turn in range(len(market.waiting)):
        source = turn * step % len(market.waiting)
        while market.waiting[source] > 0:
            search += 1
            if stop[0] or not _augment(market, rows, columns, source, search, price, tolerance):
                return False
    while _mark_goals(market, columns, market.rent[-1] + tolerance):
        search += 1
        if stop[0] or not _augment(market, rows, columns, _NOBODY, search, price, tolerance):
            return False
    return True


@inner_loop
def _mark_goals(market: Market, columns: ColumnMarks, least_rent: float) -> bool:
    """A goal is a column with a vacancy and a rent above the least. Returns whether any is."""
    found = False
    for column in range(len(market.rent)):
        is_goal = market.vacancy[column] > 0 and market.rent[column] > least_rent
        columns.is_no_goal[column] = 0.0 if is_goal else np.inf
        found |= is_goal
    return found


@inner_loop
def _scatter(rows: int) -> int:
    """A step that visits all rows in a well-mixed order.

    In order of strength, each row would want its neighbour's column and push on all before it.
    """
    step = int(0.618 * rows) + 1
    while math.gcd(step, rows) > 1:
        step += 1
    return step


@compiled
def _new_marks(rows: int, columns: int, blocks: int) -> tuple[RowMarks, ColumnMarks]:
    whole = np.empty((5, rows), np.int64)
    return (
        RowMarks(
            filled_indices(rows, 0),
            np.empty(rows),
            whole[0],
            whole[1],
            whole[2],
            whole[3],
            whole[4],
            np.empty(rows),
        ),
        ColumnMarks(
            filled(columns, np.inf),
            indices(columns),
            filled(columns, 0.0),
            np.empty(columns),
            filled(blocks, np.inf),
            indices(columns),
            np.empty(columns),
        ),
    )


@inner_loop
def _augment(
    market: Market,
    rows: RowMarks,
    columns: ColumnMarks,
    source: int,
    search: int,
    price: float,
    tolerance: float,
) -> bool:
    """Find one shortest path, shift the holdings along it, and raise the rents that it passed."""
    holdings, queued, passed, touched = market.holdings, 0, 0, 0
    length, goal_block = np.inf, 0  # of the shortest path so far
    if source == _NOBODY:
        touched, (length, goal_block) = -1, _reach_all(market, columns)
    else:
        rows.search[source], rows.offset[source], rows.seen[source] = search, 0.0, 0
        queued = push(rows.queue_key, rows.queue, queued, _next_block(market, rows, source), source)

    nearest_block = _least(columns.nearest)
    while True:
        by_column, by_row = columns.nearest[nearest_block], rows.queue_key[0] if queued else np.inf
        if length <= min(by_column, by_row) + tolerance:
            break
        if by_row <= by_column + tolerance:  # among ties, this finds a vacancy soonest
            row = rows.queue[0]
            block = rows.block[row]
            profits = market.memo[memo_slot(market, row, block, price)]
            to_goal = _relax(market, columns, row, rows.offset[row], block, profits)
            if to_goal < length:
                length, goal_block = to_goal, block
            if columns.nearest[block] < by_column:
                nearest_block = block
            rows.seen[row] |= 1 << block
            touched |= 1 << block
            replace_top(rows.queue_key, rows.queue, queued, _next_block(market, rows, row), row)
            continue

        column = _pass_nearest(market, columns, nearest_block)
        nearest_block = _least(columns.nearest)
        columns.passed[passed], columns.passed_at[passed] = column, by_column
        passed += 1
        holding = holdings.first[column]
        while holding != NONE:
            row = holdings.row[holding]
            if rows.search[row] != search:
                rows.search[row], rows.seen[row] = search, 0
                rows.column[row], rows.holding[row] = column, holding
                rows.offset[row] = by_column + (holdings.profit[holding] - market.rent[column])
                key = _next_block(market, rows, row)
                queued = push(rows.queue_key, rows.queue, queued, key, row)
            holding = holdings.next[holding]

    if length == np.inf:
        return False
    goal = block_range(market, goal_block)[0]
    while columns.distance[goal] + columns.is_no_goal[goal] != length:
        goal += 1
    _shift(market, rows, columns, source, goal, price)
    for i in range(passed):
        market.rent[columns.passed[i]] += max(length - columns.passed_at[i], 0.0)
        columns.is_passed[columns.passed[i]] = 0.0
    _forget(market, columns, touched)
    return True


@inner_loop
def _reach_all(market: Market, columns: ColumnMarks) -> tuple[float, int]:
    """Start from nobody, whose profits are all zero. Returns the nearest goal and its block."""
    length, goal_block = np.inf, 0
    for column in range(len(market.rent)):
        rent, block = market.rent[column], column // market.block_width
        columns.distance[column], columns.row[column] = rent, _NOBODY
        columns.nearest[block] = min(columns.nearest[block], rent)
        if rent + columns.is_no_goal[column] < length:
            length, goal_block = rent, block
    return length, goal_block


@inlined
def _forget(market: Market, columns: ColumnMarks, blocks: int) -> None:
    for block in range(len(columns.nearest)):
        if blocks >> block & 1:
            first, last = block_range(market, block)
            columns.nearest[block], distance = np.inf, columns.distance[first:last]
            for j in range(len(distance)):
                distance[j] = np.inf


@inlined
def _next_block(market: Market, rows: RowMarks, row: int) -> float:
    """Pick the row's most promising block not yet seen. Returns the least distance it can give."""
    bounds, seen, best, chosen = market.bound[row], rows.seen[row], -np.inf, 0
    for block in range(len(bounds)):
        bound = bounds[block]
        bound = -np.inf if seen >> block & 1 else bound
        best, chosen = larger(best, bound), block if bound > best else chosen
    rows.block[row] = chosen
    return float(rows.offset[row] - best)


@inlined
def _least(values: Floats) -> int:
    chosen, least = 0, np.inf
    for i in range(len(values)):
        least, chosen = smaller(least, values[i]), i if values[i] < least else chosen
    return chosen


@inlined
def _relax(
    market: Market, columns: ColumnMarks, row: int, offset: float, block: int, profits: Floats
) -> float:
    """Reach a block's columns from a row. Returns the least distance of a goal among them."""
    first, last = block_range(market, block)
    rent, is_passed = market.rent[first:last], columns.is_passed[first:last]
    distance, came_from = columns.distance[first:last], columns.row[first:last]
    is_no_goal = columns.is_no_goal[first:last]
    best, nearest, to_goal = -np.inf, np.inf, np.inf
    for j in range(len(rent)):
        net, old, old_row = profits[j] - rent[j], distance[j], came_from[j]
        new = smaller(offset - net + is_passed[j], old)
        distance[j], came_from[j] = new, row if new < old else old_row
        best, nearest = larger(best, net), smaller(nearest, new)
        to_goal = smaller(to_goal, new + is_no_goal[j])
    market.bound[row, block], columns.nearest[block] = best, nearest
    return to_goal


@inlined
def _pass_nearest(market: Market, columns: ColumnMarks, block: int) -> int:
    """Mark the block's nearest column as passed, and return it."""
    column, last = block_range(market, block)
    distance, nearest = columns.distance[column:last], np.inf
    while columns.distance[column] != columns.nearest[block]:
        column += 1
    columns.distance[column] = columns.is_passed[column] = np.inf
    for j in range(len(distance)):
        nearest = smaller(nearest, distance[j])
    columns.nearest[block] = nearest
    return column


@inner_loop
def _shift(
    market: Market, rows: RowMarks, columns: ColumnMarks, source: int, goal: int, price: float
) -> None:
    """Move as many subcarriers as the path allows, each to the next column along it."""
    holdings, size, column = market.holdings, market.vacancy[goal], goal
    while columns.row[column] != source:
        row = columns.row[column]
        size, column = min(size, holdings.size[rows.holding[row]]), rows.column[row]
    if source == _NOBODY:
        market.vacancy[column] += size
    else:
        size = min(size, market.waiting[source])
        market.waiting[source] -= size
    market.vacancy[goal] -= size
    columns.is_no_goal[goal] = 0.0 if market.vacancy[goal] else np.inf

    column = goal
    while columns.row[column] != _NOBODY:
        row = columns.row[column]
        if row != source:
            holdings.size[rows.holding[row]] -= size
            drop_empty(holdings, rows.column[row])
        hold(
            holdings,
            row,
            column,
            size,
            profit_of(market, row, column, price),
            market.tariff.rows.size[row] == size,
        )
        if row == source:
            break
        column = rows.column[row]
