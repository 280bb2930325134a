"""Clear a market by shortest augmenting paths.

A search starts at a waiting row and ends at the nearest column with a vacancy, passing from
columns to the rows that hold them. It is Dijkstra's, but lazy: a row's block of columns is looked
at only once its bound says that it may hold the nearest one.
"""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.contract import ROUNDING, filled, filled_indices, indices
from pairload.solver.engines.heap import push, replace_top
from pairload.solver.engines.jit import compiled, inlined, inner_loop
from pairload.solver.engines.market import NONE, Market, block_range, drop_empty, find_profits, hold

#: The source of a search that lowers the rent of a vacant column, by leaving another one vacant.
_NOBODY = -1
_PASSED = -np.inf  # the distance of a column that the search has gone through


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
    """What a search notes of each column."""

    distance: Floats
    row: Ints  # where the search came from,
    profit: Floats  # and that row's profit
    nearest: Floats  # [block]: the least distance of a column not yet passed
    passed: Ints  # the columns passed, in order,
    passed_at: Floats  # and their distances


@compiled
def clear(market: Market, price: float, stop: Bools) -> bool:
    """Place every waiting row, then make the rents of vacant columns those of silence.

    Returns whether that was possible; it is not when rows must use modes that do not fit.
    """
    rows, columns = _new_marks(len(market.waiting), len(market.rent), market.bound.shape[1])
    tolerance, search = ROUNDING * price * market.bits[-1], 0
    for source in range(len(market.waiting)):
        while market.waiting[source] > 0:
            search += 1
            if stop[0] or not _augment(market, rows, columns, source, search, price, tolerance):
                return False
    for column in range(len(market.rent) - 1):
        while market.vacancy[column] > 0 and market.rent[column] > market.rent[-1] + tolerance:
            search += 1
            if stop[0] or not _augment(market, rows, columns, _NOBODY, search, price, tolerance):
                return False
    return True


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
    goal, least_rent = NONE, -np.inf  # a goal has a vacancy and a rent above this
    if source == _NOBODY:
        least_rent, touched = market.rent[-1] + tolerance, -1
        for column in range(len(market.rent)):
            market.scratch[column] = 0.0
        for block in range(len(columns.nearest)):
            goal = _relax(market, columns, _NOBODY, 0.0, block, goal, least_rent)[0]
    else:
        rows.search[source], rows.offset[source], rows.seen[source] = search, 0.0, 0
        queued = push(rows.queue_key, rows.queue, queued, _next_block(market, rows, source), source)

    length = np.inf
    while True:
        block = _least(columns.nearest)
        by_column, by_row = columns.nearest[block], rows.queue_key[0] if queued else np.inf
        length = np.inf if goal == NONE else columns.distance[goal]
        if length <= min(by_column, by_row) + tolerance:
            break
        if by_row <= by_column + tolerance:  # among ties, this finds a vacancy soonest
            row = rows.queue[0]
            block = rows.block[row]
            first, last = block_range(market, block)
            find_profits(market, row, price, first, last)
            goal, market.bound[row, block] = _relax(
                market, columns, row, rows.offset[row], block, goal, least_rent
            )
            rows.seen[row] |= 1 << block
            touched |= 1 << block
            replace_top(rows.queue_key, rows.queue, queued, _next_block(market, rows, row), row)
            continue

        column = _pass_nearest(market, columns, block)
        columns.passed[passed], columns.passed_at[passed] = column, by_column
        passed += 1
        holding = holdings.first[column]
        while holding != NONE:
            row = holdings.row[holding]
            if rows.search[row] != search:
                rows.search[row], rows.seen[row] = search, 0
                rows.column[row], rows.holding[row] = column, holding
                rows.offset[row] = by_column + (holdings.profit[holding] - market.rent[column])
                queued = push(
                    rows.queue_key, rows.queue, queued, _next_block(market, rows, row), row
                )
            holding = holdings.next[holding]

    if length == np.inf:
        return False
    for i in range(passed):
        market.rent[columns.passed[i]] += max(length - columns.passed_at[i], 0.0)
    _shift(market, rows, columns, source, goal)
    for block in range(len(columns.nearest)):
        if touched >> block & 1:
            first, last = block_range(market, block)
            columns.nearest[block] = np.inf
            for column in range(first, last):
                columns.distance[column] = np.inf
    return True


@inlined
def _next_block(market: Market, rows: RowMarks, row: int) -> float:
    """Pick the row's most promising block not yet seen. Returns the least distance it can give."""
    bounds, seen, best, chosen = market.bound[row], rows.seen[row], -np.inf, 0
    for block in range(len(bounds)):
        if bounds[block] > best and not seen >> block & 1:
            best, chosen = bounds[block], block
    rows.block[row] = chosen
    return float(rows.offset[row] - best)


@inlined
def _least(values: Floats) -> int:
    chosen, least = 0, np.inf
    for i in range(len(values)):
        if values[i] < least:
            chosen, least = i, values[i]
    return chosen


@inlined
def _relax(
    market: Market,
    columns: ColumnMarks,
    row: int,
    offset: float,
    block: int,
    goal: int,
    least_rent: float,
) -> tuple[int, float]:
    """Reach a block's columns from a row whose profits are in the scratch.

    Returns the nearest goal so far, and the row's highest profit less rent in the block.
    """
    first, last = block_range(market, block)
    best, nearest = -np.inf, columns.nearest[block]
    for column in range(first, last):
        net = market.scratch[column] - market.rent[column]
        best = net if net > best else best
        distance = offset - net
        if distance < columns.distance[column]:
            columns.distance[column], columns.row[column] = distance, row
            columns.profit[column] = market.scratch[column]
            nearest = distance if distance < nearest else nearest
            is_goal = market.vacancy[column] > 0 and market.rent[column] > least_rent
            if is_goal and (goal == NONE or distance < columns.distance[goal]):
                goal = column
    columns.nearest[block] = nearest
    return goal, best


@inlined
def _pass_nearest(market: Market, columns: ColumnMarks, block: int) -> int:
    """Mark the block's nearest column as passed, and return it."""
    first, last = block_range(market, block)
    chosen, runner_up = NONE, np.inf
    for column in range(first, last):
        distance = columns.distance[column]
        if distance == columns.nearest[block] and chosen == NONE:
            chosen = column
        elif _PASSED < distance < runner_up:
            runner_up = distance
    columns.distance[chosen], columns.nearest[block] = _PASSED, runner_up
    return chosen


@inner_loop
def _shift(market: Market, rows: RowMarks, columns: ColumnMarks, source: int, goal: int) -> None:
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

    column = goal
    while columns.row[column] != _NOBODY:
        row = columns.row[column]
        if row != source:
            holdings.size[rows.holding[row]] -= size
            drop_empty(holdings, rows.column[row])
        hold(holdings, row, column, size, columns.profit[column], market.row_size[row] == size)
        if row == source:
            break
        column = rows.column[row]
