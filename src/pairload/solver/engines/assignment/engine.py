"""The engine for any costs: an assignment of rows to columns, by shortest augmenting paths."""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.assignment.augmenting import clear
from pairload.solver.engines.assignment.market import (
    ANY_MODE,
    NONE,
    Market,
    best_net,
    find_profits,
    find_profits_in,
    hold,
    new_market,
)
from pairload.solver.engines.assignment.rents import (
    History,
    new_history,
    remember,
    rents_above_silence,
    reprice,
    surpluses,
)
from pairload.solver.engines.assignment.tariff import Rule, new_tariff
from pairload.solver.engines.contract import (
    Classes,
    Paths,
    Point,
    add_exactly,
    empty_paths,
    filled_indices,
    first_paths,
    indices,
    potentials,
    put_path,
)
from pairload.solver.runtime.jit import compiled, inlined, inner_loop, larger


class AssignmentEngine(NamedTuple):
    """A market, and the rents at which it cleared lately."""

    bits: Ints
    row_size: Ints
    column_size: Ints
    market: Market
    history: History

    def first_price(self, limit: float, price: float) -> float:
        return price

    def inherit(self, coarse: "AssignmentEngine") -> None:
        """Rents go stale with the price, so ``rents`` finds coarse ones anew whenever needed."""
        return

    def settle(self, price: float, stop: Bools) -> Point:
        reprice(self.market, self.history, price, stop)
        clear(self.market, price, stop)
        remember(self.market, self.history, price)
        return _point(self.market, price)

    def dearest(self) -> float:
        losses, most = np.empty(len(self.column_size)), 0.0
        for row in range(len(self.row_size)):
            for mode in range(1, len(self.bits)):
                find_profits_in(self.market.tariff, row, mode, 0.0, 0, losses)
                most = max(most, _largest_loss(losses))
        return most

    def potentials(self, price: float) -> tuple[Floats, Floats]:
        return surpluses(self.market), rents_above_silence(self.market)

    def reduced_costs(self, price: float) -> Floats:
        rows, columns = potentials(self, price)
        reduced, profits = np.empty((len(rows), len(self.bits))), np.empty(len(columns))
        for row in range(len(rows)):
            reduced[row, 0] = rows[row]
            for mode in range(1, len(self.bits)):
                find_profits_in(self.market.tariff, row, mode, price * self.bits[mode], 0, profits)
                reduced[row, mode] = rows[row] - best_net(profits, columns)
        return reduced

    def pair(self, load: Ints, base: Point, stop: Bools) -> Point:
        """Clear a market with one row for each row and mode, which starts as ``base`` left off."""
        price, paths = self.history.price[0], base.paths
        market, parent, child = _split_rows(self.market, load)
        profit = np.empty(1)
        for i in range(len(paths.size)):
            row, column = child[paths.row[i], paths.mode[i]], paths.column[i]
            if row != NONE and market.waiting[row] > 0:
                size = min(paths.size[i], market.waiting[row])
                find_profits(market, row, price, column, profit)
                hold(market.holdings, row, column, size, profit[0], True)
                market.waiting[row] -= size
                market.vacancy[column] -= size
        if not clear(market, price, stop):
            return Point(0, np.inf, price, empty_paths(0))
        point = _point(market, price)
        for i in range(len(point.paths.row)):
            point.paths.row[i] = parent[point.paths.row[i]]
        return point


class AssignmentBuilder(NamedTuple):
    """Selects the assignment engine. It holds the fields of a ``Rule``."""

    bits: Ints
    thresholds: Floats
    formula: int
    is_capped: bool
    table: Floats
    thinning: int = 2

    def build(self, rows: Classes, columns: Classes) -> AssignmentEngine:
        rule = Rule(self.formula, self.is_capped, self.thresholds, self.table)
        any_mode = filled_indices(len(rows.size), ANY_MODE)
        market = new_market(new_tariff(rule, rows, columns), self.bits, any_mode)
        return AssignmentEngine(self.bits, rows.size, columns.size, market, new_history(market))


@compiled
def list_cheap_paths(
    engine: AssignmentEngine, price: float, most: Floats, room: int
) -> tuple[Paths, Floats]:
    """Up to ``room`` paths whose reduced cost is at most ``most[row, mode]``, and those costs."""
    rows, columns = potentials(engine, price)
    paths, reduced, used = empty_paths(room), np.empty(room), 0
    profits = np.empty(len(columns))
    for row in range(len(rows)):
        for mode in range(1, len(engine.bits)):
            if most[row, mode] == -np.inf:
                continue
            find_profits_in(engine.market.tariff, row, mode, price * engine.bits[mode], 0, profits)
            for column in range(len(columns)):
                cost = rows[row] + columns[column] - profits[column]
                if cost <= most[row, mode] and used < room:
                    size = min(engine.row_size[row], engine.column_size[column])
                    put_path(paths, used, row, column, mode, size)
                    reduced[used] = max(cost, 0.0)
                    used += 1
    return first_paths(paths, used), reduced[:used]


@inlined
def _largest_loss(profits: Floats) -> float:
    most = 0.0
    for j in range(len(profits)):
        most = larger(most, -profits[j] if profits[j] > -np.inf else 0.0)
    return most


@compiled
def _point(market: Market, price: float) -> Point:
    """Read the allocation off the holdings, each in the lowest of its best modes."""
    holdings = market.holdings
    paths = empty_paths(len(holdings.row))
    used, bits, power, lost = 0, 0, 0.0, 0.0
    for column in range(len(market.rent) - 1):
        holding = holdings.first[column]
        while holding != NONE:
            row, size = holdings.row[holding], holdings.size[holding]
            mode, cost = _best_mode(market, row, column, price)
            put_path(paths, used, row, column, mode, size)
            used += 1
            bits += size * market.bits[mode]
            power, lost = add_exactly(power, lost, size * cost)
            holding = holdings.next[holding]
    return Point(bits, power + lost, price, first_paths(paths, used))


@inner_loop
def _best_mode(market: Market, row: int, column: int, price: float) -> tuple[int, float]:
    best_mode, best_cost, best = 1, np.inf, -np.inf
    for mode in range(1, len(market.bits)):
        if market.only_mode[row] == ANY_MODE or market.only_mode[row] == mode:
            find_profits_in(market.tariff, row, mode, 0.0, column, market.scratch[:1])
            cost = -market.scratch[0]
            if price * market.bits[mode] - cost > best:
                best_mode, best_cost, best = mode, cost, price * market.bits[mode] - cost
    return best_mode, best_cost


@compiled
def _split_rows(market: Market, load: Ints) -> tuple[Market, Ints, Ints]:
    """An empty market at the same rents, with a row for each row and mode that has a load.

    Also returns each new row's old one, and the new row of each ``[row, mode]``.
    """
    own = market.tariff
    child = filled_indices(load.size, NONE).reshape(load.shape)
    parent, only_mode, size = indices(load.size), indices(load.size), indices(load.size)
    weight, reach, rows = np.empty(load.size), np.empty(load.size), 0
    for row in range(len(load)):
        for mode in range(1, len(market.bits)):
            if load[row, mode] > 0:
                child[row, mode], parent[rows] = rows, row
                only_mode[rows], size[rows] = mode, load[row, mode]
                weight[rows], reach[rows] = (
                    own.rows.weight[row],
                    own.rows.reach[row],
                )
                rows += 1
    forced = Classes(weight[:rows], reach[:rows], size[:rows])
    split = new_market(new_tariff(own.rule, forced, own.columns), market.bits, only_mode[:rows])
    for column in range(len(market.rent)):
        split.rent[column] = market.rent[column]
    for row in range(rows):
        for block in range(market.bound.shape[1]):
            split.bound[row, block] = market.bound[parent[row], block]
    return split, parent, child
