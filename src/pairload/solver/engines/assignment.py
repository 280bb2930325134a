"""The engine for any costs: an assignment of rows to columns, kept warm from price to price."""

import math
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.augmenting import clear
from pairload.solver.engines.contract import (
    ROUNDING,
    Classes,
    Paths,
    Point,
    add_exactly,
    empty_paths,
    filled,
    filled_indices,
    first_paths,
    indices,
    potentials,
    put_path,
)
from pairload.solver.engines.jit import compiled, inner_loop
from pairload.solver.engines.market import (
    ANY_MODE,
    NONE,
    Market,
    best_net,
    can_beat,
    drop_empty,
    find_profits,
    find_profits_in,
    hold,
    new_market,
    set_bounds,
)
from pairload.solver.engines.tariff import Tariff


class AssignmentEngine(NamedTuple):
    """A market, and the price at which it was last cleared."""

    bits: Ints
    row_size: Ints
    column_size: Ints
    market: Market
    last_price: Floats  # one entry, which is zero at first

    def inherit(self, coarse: "AssignmentEngine", price: float) -> None:
        """A column's first rent is the most that any coarse row would pay for it."""
        surplus, rent = potentials(coarse, price)[0], self.market.rent
        weight, reach = coarse.market.tariff.row_weight, coarse.market.tariff.row_reach
        bidders = _with_rows(self.market, weight, reach, coarse.row_size, coarse.market.only_mode)
        for row in range(len(surplus)):
            find_profits(bidders, row, price, 0, len(rent))
            for column in range(len(rent) - 1):
                rent[column] = max(rent[column], bidders.scratch[column] - surplus[row])

    def settle(self, price: float, stop: Bools) -> Point:
        _reprice(self.market, self.last_price[0], price, stop)
        self.last_price[0] = price
        clear(self.market, price, stop)
        return _point(self.market, price)

    def dearest(self) -> float:
        market, columns, most = self.market, len(self.column_size), 0.0
        for row in range(len(self.row_size)):
            for mode in range(1, len(self.bits)):
                find_profits_in(market, row, mode, 0.0, 0, columns)
                for loss in market.scratch[:columns]:
                    most = -loss if most < -loss < np.inf else most
        return most

    def potentials(self, price: float) -> tuple[Floats, Floats]:
        holdings, rent = self.market.holdings, self.market.rent
        rows, columns = filled(len(self.row_size), 0.0), np.empty(len(self.column_size))
        for column in range(len(columns)):
            columns[column] = max(rent[column] - rent[-1], 0.0)
            holding = holdings.first[column]
            while holding != NONE:
                row = holdings.row[holding]
                rows[row] = max(rows[row], holdings.profit[holding] - columns[column])
                holding = holdings.next[holding]
        return rows, columns

    def reduced_costs(self, price: float) -> Floats:
        rows, columns = potentials(self, price)
        reduced = np.empty((len(rows), len(self.bits)))
        for row in range(len(rows)):
            reduced[row, 0] = rows[row]
            for mode in range(1, len(self.bits)):
                find_profits_in(self.market, row, mode, price * self.bits[mode], 0, len(columns))
                reduced[row, mode] = rows[row] - best_net(self.market.scratch[:-1], columns)
        return reduced

    def pair(self, load: Ints, base: Point, stop: Bools) -> Point:
        """Clear a market with one row for each row and mode, which starts as ``base`` left off."""
        price, paths = self.last_price[0], base.paths
        market, parent, child = _split_rows(self.market, load)
        for i in range(len(paths.size)):
            row, column, mode = child[paths.row[i], paths.mode[i]], paths.column[i], paths.mode[i]
            if row != NONE and market.waiting[row] > 0:
                size = min(paths.size[i], market.waiting[row])
                find_profits_in(market, row, mode, price * self.bits[mode], column, column + 1)
                hold(market.holdings, row, column, size, market.scratch[column], True)
                market.waiting[row] -= size
                market.vacancy[column] -= size
        if not clear(market, price, stop):
            return Point(0, np.inf, price, empty_paths(0))
        point = _point(market, price)
        for i in range(len(point.paths.row)):
            point.paths.row[i] = parent[point.paths.row[i]]
        return point


class AssignmentBuilder(NamedTuple):
    """Selects the assignment engine. The fields are those of ``Tariff``."""

    bits: Ints
    thresholds: Floats
    formula: int
    is_capped: bool
    table: Floats

    def build(self, rows: Classes, columns: Classes) -> AssignmentEngine:
        roots = np.empty(len(columns.weight))
        for column in range(len(roots)):
            roots[column] = math.sqrt(columns.weight[column])
        tariff = Tariff(
            self.formula,
            self.is_capped,
            self.thresholds,
            self.table,
            rows.weight,
            rows.reach,
            columns,
            roots,
        )
        market = new_market(tariff, self.bits, rows.size, filled_indices(len(rows.size), ANY_MODE))
        return AssignmentEngine(self.bits, rows.size, columns.size, market, filled(1, 0.0))


@compiled
def list_cheap_paths(
    engine: AssignmentEngine, price: float, most: Floats, room: int
) -> tuple[Paths, Floats]:
    """Up to ``room`` paths whose reduced cost is at most ``most[row, mode]``, and those costs."""
    rows, columns = potentials(engine, price)
    paths, reduced, used = empty_paths(room), np.empty(room), 0
    for row in range(len(rows)):
        for mode in range(1, len(engine.bits)):
            if most[row, mode] == -np.inf:
                continue
            find_profits_in(engine.market, row, mode, price * engine.bits[mode], 0, len(columns))
            for column in range(len(columns)):
                cost = rows[row] + columns[column] - engine.market.scratch[column]
                if cost <= most[row, mode] and used < room:
                    size = min(engine.row_size[row], engine.column_size[column])
                    put_path(paths, used, row, column, mode, size)
                    reduced[used] = max(cost, 0.0)
                    used += 1
    return first_paths(paths, used), reduced[:used]


@inner_loop
def _reprice(market: Market, old: float, price: float, stop: Bools) -> None:
    """Make the bounds true at a new price, and evict the rows that would now rather move."""
    holdings, top_bits, floor = market.holdings, market.bits[-1], market.rent[-1]
    for column in range(len(market.rent)):
        market.rent[column] = min(max(market.rent[column] - floor, 0.0), price * top_bits)
    is_near = 0.9 * old <= price <= 1.1 * old
    lift = floor + abs(price - old) * top_bits  # profits may have risen, or rents been clipped
    for row in range(len(market.row_size)):
        if stop[0]:
            return
        if is_near:
            for block in range(market.bound.shape[1]):
                market.bound[row, block] += lift
        else:
            set_bounds(market, row, price)

    for column in range(len(market.rent)):
        holding = holdings.first[column]
        while holding != NONE:
            row = holdings.row[holding]
            find_profits(market, row, price, column, column + 1)
            profit = holdings.profit[holding] = market.scratch[column]
            if can_beat(
                market, row, price, profit - market.rent[column] + ROUNDING * price * top_bits
            ):
                market.waiting[row] += holdings.size[holding]
                market.vacancy[column] += holdings.size[holding]
                holdings.size[holding] = 0
            holding = holdings.next[holding]
        drop_empty(holdings, column)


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
            find_profits_in(market, row, mode, 0.0, column, column + 1)
            cost = -market.scratch[column]
            if price * market.bits[mode] - cost > best:
                best_mode, best_cost, best = mode, cost, price * market.bits[mode] - cost
    return best_mode, best_cost


@compiled
def _with_rows(
    market: Market, weight: Floats, reach: Floats, size: Ints, only_mode: Ints
) -> Market:
    """An empty market of the same columns and other rows."""
    own = market.tariff
    tariff = Tariff(
        own.formula,
        own.is_capped,
        own.thresholds,
        own.table,
        weight,
        reach,
        own.columns,
        own.column_root,
    )
    return new_market(tariff, market.bits, size, only_mode)


@compiled
def _split_rows(market: Market, load: Ints) -> tuple[Market, Ints, Ints]:
    """An empty market at the same rents, with a row for each row and mode that has a load.

    Also returns each new row's old one, and the new row of each ``[row, mode]``.
    """
    child = filled_indices(load.size, NONE).reshape(load.shape)
    parent, only_mode, size = indices(load.size), indices(load.size), indices(load.size)
    weight, reach, rows = np.empty(load.size), np.empty(load.size), 0
    for row in range(len(load)):
        for mode in range(1, len(market.bits)):
            if load[row, mode] > 0:
                child[row, mode], parent[rows] = rows, row
                only_mode[rows], size[rows] = mode, load[row, mode]
                weight[rows], reach[rows] = (
                    market.tariff.row_weight[row],
                    market.tariff.row_reach[row],
                )
                rows += 1
    split = _with_rows(market, weight[:rows], reach[:rows], size[:rows], only_mode[:rows])
    for column in range(len(market.rent)):
        split.rent[column] = market.rent[column]
    for row in range(rows):
        for block in range(market.bound.shape[1]):
            split.bound[row, block] = market.bound[parent[row], block]
    return split, parent, child
