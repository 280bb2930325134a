"""Give a market first rents at a new price, so that its augmenting paths are short.

Rents from another price are a poor start: whole groups of columns must move against each other,
which takes about N searches of N steps. Between two close prices, a blend of their rents is
nearly right. Anywhere else, rents come from the market of every second subcarrier.
"""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats
from pairload.solver.engines.assignment.augmenting import clear
from pairload.solver.engines.assignment.market import (
    NONE,
    Market,
    can_beat,
    drop_empty,
    find_profits,
    new_market,
    profit_of,
    set_bounds,
)
from pairload.solver.engines.assignment.tariff import Tariff, new_tariff
from pairload.solver.engines.contract import ROUNDING, Classes, filled, indices, total
from pairload.solver.runtime.jit import compiled, inner_loop, larger

_REMEMBERED = 12  # prices
_CLOSE = 1.05  # the ratio of two prices whose rents may be blended
_NUDGE = 6.0  # a relative change in price of less than this over N moves only a few rows
_SMALL = 24  # subcarriers or classes, few enough to start from any rents


class History(NamedTuple):
    """The prices at which a market cleared, the latest first, and its rents at each."""

    price: Floats  # zero where there is none yet
    rent: Floats  # [price, column]


@compiled
def new_history(market: Market) -> History:
    """An empty one."""
    return History(filled(_REMEMBERED, 0.0), np.empty((_REMEMBERED, len(market.rent))))


@inner_loop
def remember(market: Market, history: History, price: float) -> None:
    """Note the present rents, and forget the oldest."""
    for age in range(_REMEMBERED - 1, 0, -1):
        history.price[age] = history.price[age - 1]
        for column in range(len(market.rent) if history.price[age] else 0):
            history.rent[age, column] = history.rent[age - 1, column]
    history.price[0] = price
    for column in range(len(market.rent)):
        history.rent[0, column] = max(market.rent[column] - market.rent[-1], 0.0)


@compiled
def rents_above_silence(market: Market) -> Floats:
    """The columns' dual potentials in a cleared market."""
    rents = np.empty(len(market.rent) - 1)
    for column in range(len(rents)):
        rents[column] = max(market.rent[column] - market.rent[-1], 0.0)
    return rents


@compiled
def surpluses(market: Market) -> Floats:
    """The rows' dual potentials in a cleared market."""
    holdings, rents = market.holdings, rents_above_silence(market)
    surplus = filled(len(market.waiting), 0.0)
    for column in range(len(rents)):
        holding = holdings.first[column]
        while holding != NONE:
            row = holdings.row[holding]
            surplus[row] = max(surplus[row], holdings.profit[holding] - rents[column])
            holding = holdings.next[holding]
    return surplus


@compiled
def reprice(market: Market, history: History, price: float, stop: Bools) -> None:
    """Set rents and true bounds for a new price, and evict the rows that would now rather move."""
    below, above = NONE, NONE
    for age in range(_REMEMBERED):
        past = history.price[age]
        if 0 < past <= price and (below == NONE or past > history.price[below]):
            below = age
        if past > price and (above == NONE or past < history.price[above]):
            above = age
    for slot in range(len(market.memo_of)):
        market.memo_of[slot] = NONE
    is_between = below != NONE and above != NONE
    if is_between and history.price[above] <= _CLOSE * history.price[below]:
        share = (price - history.price[below]) / (history.price[above] - history.price[below])
        _blend(market, history, below, above, share, price)
    elif _is_smooth(market) and abs(price - history.price[0]) * len(market.rent) < _NUDGE * price:
        _blend(market, history, 0, 0, 0.0, price)
    else:
        _start_from_coarser(market, price, stop)
    if not stop[0]:
        _evict(market, price)


@inner_loop
def _is_smooth(market: Market) -> bool:
    """Whether a formula gives the costs and no mask cuts them, so that rents bear a nudge."""
    rule = market.tariff.rule
    return not rule.is_capped and rule.table.size == 0 and len(market.rent) > _SMALL


@inner_loop
def _blend(
    market: Market, history: History, below: int, above: int, share: float, price: float
) -> None:
    largest_fall = 0.0
    for column in range(len(market.rent)):
        low, high = history.rent[below, column], history.rent[above, column]
        rent = low + share * (high - low)
        largest_fall, market.rent[column] = max(largest_fall, market.rent[column] - rent), rent
    lift = largest_fall + max(price - history.price[0], 0.0) * market.bits[-1]
    for row in range(len(market.bound)):
        for block in range(market.bound.shape[1]):
            market.bound[row, block] += lift


@compiled
def _start_from_coarser(market: Market, price: float, stop: Bools) -> None:
    """A column's first rent is the most that any row of the coarser market would pay for it."""
    own, stride = market.tariff, 1
    if max(len(own.rows.size), len(own.columns.size)) > _SMALL:
        while min(total(own.rows.size), total(own.columns.size)) > _SMALL * stride:
            stride *= 2
    bidders, surplus = own.rows, np.empty(0)
    while True:
        level = market if stride == 1 else _thinned(market, stride)
        tariff = Tariff(own.rule, bidders, level.tariff.columns, level.tariff.column_root)
        _let_bid(Market(tariff, *level[1:]), surplus, price, stop)
        for row in range(len(level.waiting)):
            if not stop[0]:
                set_bounds(level, row, price)
        if stride == 1 or not clear(level, price, stop):
            return
        bidders, surplus, stride = level.tariff.rows, surpluses(level), stride // 2


@inner_loop
def _let_bid(market: Market, surplus: Floats, price: float, stop: Bools) -> None:
    rent, profits = market.rent, market.scratch
    for column in range(len(rent)):
        rent[column] = 0.0
    for row in range(len(surplus)):
        if not stop[0]:
            find_profits(market, row, price, 0, profits)
            own = surplus[row]
            for column in range(len(rent)):
                rent[column] = larger(rent[column], profits[column] - own)


@compiled
def _thinned(market: Market, stride: int) -> Market:
    """A new market of every ``stride``-th subcarrier."""
    own = market.tariff
    tariff = new_tariff(own.rule, _every(stride, own.rows), _every(stride, own.columns))
    return new_market(tariff, market.bits, market.only_mode)


@compiled
def _every(stride: int, classes: Classes) -> Classes:
    most = len(classes.size)
    weight, reach, size = np.empty(most), np.empty(most), indices(most)
    kept, place = 0, stride // 2
    for index in range(most):
        weight[kept], reach[kept] = classes.weight[index], classes.reach[index]
        size[kept] = (place + classes.size[index]) // stride - place // stride
        place += classes.size[index]
        kept += size[kept] > 0
    return Classes(weight[:kept], reach[:kept], size[:kept])


@inner_loop
def _evict(market: Market, price: float) -> None:
    holdings, tolerance = market.holdings, ROUNDING * price * market.bits[-1]
    for column in range(len(market.rent)):
        holding = holdings.first[column]
        while holding != NONE:
            row = holdings.row[holding]
            profit = holdings.profit[holding] = profit_of(market, row, column, price)
            if can_beat(market, row, price, profit - market.rent[column] + tolerance):
                market.waiting[row] += holdings.size[holding]
                market.vacancy[column] += holdings.size[holding]
                holdings.size[holding] = 0
            holding = holdings.next[holding]
        drop_empty(holdings, column)
