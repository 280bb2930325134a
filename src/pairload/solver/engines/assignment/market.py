"""The state of the assignment engine: which rows hold which columns, and at what rents.

A row's profit on a column is the most of price·bits − power over its modes. The allocation is
optimal when every row holds only columns with its highest profit less rent, and no column with a
vacancy charges more than the idle column: an extra, last one that stands for silence.

No matrix of profits is kept. The columns are cut into a few dozen blocks, and each row keeps a
bound on its profit less rent in each block. At one price rents only rise, so bounds stay true.
"""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.solver.engines.assignment.tariff import Tariff, offer
from pairload.solver.engines.contract import filled, filled_indices, indices, total
from pairload.solver.runtime.jit import compiled, inlined, inner_loop, larger

NONE = -1
ANY_MODE = 0

_MOST_BLOCKS = 62  # a set of blocks fits in one integer
_MOST_MEMO = 2**22  # profits


class Holdings(NamedTuple):
    """A linked list for each column, of the rows that hold it. The rest are ``[holding]``."""

    first: Ints  # [column]; one more entry, at the end, starts the list of unused holdings
    next: Ints
    row: Ints
    size: Ints
    profit: Floats


class Market(NamedTuple):
    """Arrays by column end with the idle column."""

    tariff: Tariff
    bits: Ints
    only_mode: Ints  # [row]: the one mode that it must use, or ANY_MODE
    waiting: Ints  # [row]: its subcarriers that hold no column yet
    vacancy: Ints  # [column]
    rent: Floats  # [column]
    block_width: int
    bound: Floats  # [row, block]
    holdings: Holdings
    scratch: Floats  # [column]
    memo: Floats  # [slot, column of a block]: profits that were looked at lately,
    memo_of: Ints  # [slot]: and for which row and block


@compiled
def new_market(tariff: Tariff, bits: Ints, only_mode: Ints) -> Market:
    """A market in which every row waits, every rent is zero, and no bound is set."""
    row_size = tariff.rows.size
    columns, paths = len(tariff.columns.size) + 1, total(row_size)
    waiting, vacancy = indices(len(row_size)), filled_indices(columns, paths + 1)
    for row in range(len(row_size)):
        waiting[row] = row_size[row]
    for column in range(columns - 1):
        vacancy[column] = tariff.columns.size[column]

    room = min(paths, len(row_size) * columns) + 1
    holdings = Holdings(
        filled_indices(columns + 1, NONE),
        indices(room),
        indices(room),
        indices(room),
        np.empty(room),
    )
    holdings.first[-1] = 0
    for holding in range(room):
        holdings.next[holding] = holding + 1

    width = min(64 * (1 + columns // (64 * _MOST_BLOCKS)), columns)
    bound = np.empty((len(row_size), (columns + width - 1) // width))
    slots = min(bound.size, _MOST_MEMO // width)
    return Market(
        tariff,
        bits,
        only_mode,
        waiting,
        vacancy,
        filled(columns, 0.0),
        width,
        bound,
        holdings,
        np.empty(columns),
        np.empty((slots, width)),
        filled_indices(slots, NONE),
    )


@inner_loop
def find_profits(market: Market, row: int, price: float, first: int, profits: Floats) -> None:
    """Fill in the row's profits on the columns from ``first`` on."""
    only, real = market.only_mode[row], profits[: len(market.rent) - 1 - first]
    for j in range(len(profits)):
        profits[j] = -np.inf
    for mode in range(max(only, 1), len(market.bits) if only == ANY_MODE else only + 1):
        offer(market.tariff, row, mode, price * market.bits[mode], first, real)
    if only == ANY_MODE and len(real) < len(profits):
        profits[-1] = 0.0


@inner_loop
def find_profits_in(
    tariff: Tariff, row: int, mode: int, earned: float, first: int, profits: Floats
) -> None:
    """The same in one mode, and not for the idle column."""
    for j in range(len(profits)):
        profits[j] = -np.inf
    offer(tariff, row, mode, earned, first, profits)


@inlined
def memo_slot(market: Market, row: int, block: int, price: float) -> int:
    """The slot of the memo that holds the row's profits on a block, filled if need be."""
    (rows, blocks), slots = market.bound.shape, len(market.memo_of)
    slot = key = row * blocks + block
    if slots < rows * blocks:
        slots_each = max(slots // rows, 1)
        slot = (row * slots_each + block % slots_each) % slots
    if market.memo_of[slot] != key:
        first, last = block_range(market, block)
        market.memo_of[slot] = key
        find_profits(market, row, price, first, market.memo[slot][: last - first])
    return int(slot)


@inlined
def block_range(market: Market, block: int) -> tuple[int, int]:
    """The block's first column, and the one after its last."""
    first = block * market.block_width
    return first, min(first + market.block_width, len(market.rent))


@inlined
def best_net(profits: Floats, rents: Floats) -> float:
    """The highest profit less rent."""
    best = -np.inf
    for j in range(len(rents)):
        best = larger(best, profits[j] - rents[j])
    return best


@inlined
def profit_of(market: Market, row: int, column: int, price: float) -> float:
    """One profit, by way of its block."""
    block = column // market.block_width
    return float(market.memo[memo_slot(market, row, block, price), column % market.block_width])


@inner_loop
def set_bounds(market: Market, row: int, price: float) -> None:
    """Make all of a row's bounds exact."""
    find_profits(market, row, price, 0, market.scratch)
    for block in range(market.bound.shape[1]):
        first, last = block_range(market, block)
        market.bound[row, block] = best_net(market.scratch[first:last], market.rent[first:last])


@inner_loop
def can_beat(market: Market, row: int, price: float, net: float) -> bool:
    """Whether some column gives the row a profit less rent above ``net``."""
    for block in range(market.bound.shape[1]):
        if market.bound[row, block] > net:
            first, last = block_range(market, block)
            profits = market.memo[memo_slot(market, row, block, price)]
            market.bound[row, block] = best_net(profits, market.rent[first:last])
            if market.bound[row, block] > net:
                return True
    return False


@inner_loop
def hold(holdings: Holdings, row: int, column: int, size: int, profit: float, is_new: bool) -> None:
    """Give a row more of a column. ``is_new`` promises that it has none of it yet."""
    holding = NONE if is_new else holdings.first[column]
    while holding != NONE and holdings.row[holding] != row:
        holding = holdings.next[holding]
    if holding == NONE:
        holding = holdings.first[-1]
        holdings.first[-1] = holdings.next[holding]
        holdings.next[holding], holdings.first[column] = holdings.first[column], holding
        holdings.row[holding], holdings.size[holding], holdings.profit[holding] = row, 0, profit
    holdings.size[holding] += size


@inner_loop
def drop_empty(holdings: Holdings, column: int) -> None:
    """Take the column's holdings of size zero off its list."""
    previous, holding = NONE, holdings.first[column]
    while holding != NONE:
        following = holdings.next[holding]
        if holdings.size[holding] > 0:
            previous = holding
        else:
            if previous == NONE:
                holdings.first[column] = following
            else:
                holdings.next[previous] = following
            holdings.next[holding], holdings.first[-1] = holdings.first[-1], holding
        holding = following
