"""The users' prices for one pairing, by Newton's method on a smoothed dual.

At given prices, each path takes the option with the most profit. Smoothed, it takes every option
in a share that falls off as exp(profit / temperature), and the dual then has a Hessian. The
temperature is lowered until the smoothing costs next to nothing.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.questions.demands import Demands
from pairload.programmes.users.tables import dearest_of

_COOLING = 5.0
_MOST_COOLINGS = 40
_MOST_STEPS = 60  # at one temperature
#: The first temperature as a share of what a path earns, from a guess and from nearby prices.
_HOT, _WARM = 0.1, 0.004
_NEAR = 0.03  # the share by which needs may differ for their prices to count as nearby
_FEW_ROWS = 24
#: An option has no share once its profit is this many temperatures below its path's best.
_NEGLIGIBLE = 10.0
#: Larger tables take their first prices from every fourth path, if that leaves some for each user.
_SMALL_TABLE, _THINNING, _PATHS_PER_USER = 20_000, 4, 4


class Contenders(NamedTuple):
    """The options that are close to their path's best, path by path."""

    option: Ints
    path: Ints
    power: Floats
    starts: Ints  # [m]: where each path's begin


class Relaxation(NamedTuple):
    """Prices for the rows of some demands, and a fractional allocation that nearly meets them."""

    prices: Floats  # [row], in power per step
    contenders: Contenders
    share: Floats  # of each contender
    profit: Floats  # [m]: of each path's best option
    bound: float  # the dual function
    smoothed: float


class Start(NamedTuple):
    """The prices of other needs."""

    prices: Floats
    need: Ints


class _Dual:
    """The smoothed dual function. Only the options near each path's best are evaluated."""

    def __init__(self, power: Floats, worth: Ints, need: Floats) -> None:
        self._power = power
        self._need = need
        self._user = worth[:-1].argmax(axis=0)  # [option]
        self._carried, self._reward = worth[:-1].sum(axis=0) * 1.0, worth[-1] * 1.0
        self._top = np.maximum(worth.max(axis=1), 1.0)
        self._listed: tuple[Contenders, Floats, float] | None = None

    def at(self, prices: Floats, temperature: float) -> Relaxation:
        earned = prices[self._user] * self._carried + prices[-1] * self._reward
        contenders = self._contenders(earned, _NEGLIGIBLE * temperature)
        profit = earned[contenders.option] - contenders.power
        best = np.maximum.reduceat(profit, contenders.starts)
        behind = (profit - best[contenders.path]) / temperature
        share = np.maximum(np.exp(np.maximum(behind, -_NEGLIGIBLE)) - np.exp(-_NEGLIGIBLE), 0.0)
        total = np.add.reduceat(share, contenders.starts)
        bound = float(prices @ self._need - best.sum())
        smoothed = bound - temperature * float(np.log(total).sum())
        return Relaxation(prices, contenders, share / total[contenders.path], best, bound, smoothed)

    def climb(
        self, prices: Floats, temperature: float, is_done: Callable[[Relaxation], bool]
    ) -> Relaxation:
        """Take damped Newton steps to the top."""
        point = self.at(prices, temperature)
        # How far a step may go, as a share of each price. At first that is a few temperatures.
        trust = min(
            1.0, 5 * temperature * len(point.profit) / float(prices @ self._need + temperature)
        )
        slope, covariance = self._derivatives(point)
        for _ in range(_MOST_STEPS):
            is_free = (self._need > 0) & ((point.prices > 0) | (slope > 0))
            is_level = (np.abs(slope[is_free]) < 0.05 * self._top[is_free]).all()
            if is_level or trust < 1e-14 or is_done(point):
                break
            reach = point.prices + temperature / self._top
            step = _step(is_free, slope, covariance / temperature, reach * trust)
            trial = self.at(np.maximum(point.prices + step, 0.0), temperature)
            gain = trial.smoothed - point.smoothed
            expected = float(slope @ (trial.prices - point.prices))
            if gain > 0:
                point = trial
                slope, covariance = self._derivatives(point)
            if gain > 0.4 * expected > 0:
                trust = min(3 * trust, 4.0)
            elif gain <= 0.1 * abs(expected):
                trust = min(trust, np.abs(step / reach).max()) / 3
        return point

    def _contenders(self, earned: Floats, width: float) -> Contenders:
        """All within ``width`` of their path's best. The list is wider, to last a while."""
        if self._listed is not None:
            contenders, earned_then, listed_width = self._listed
            if width + np.ptp(earned - earned_then) <= listed_width < 12 * width:
                return contenders
        profit = earned[:, None] - self._power
        is_close = profit >= profit.max(axis=0) - 2 * width
        option, path = np.divmod(np.flatnonzero(is_close), profit.shape[1])
        by_path = np.argsort(path, kind="stable")
        option, path = option[by_path], path[by_path]
        starts = np.searchsorted(path, np.arange(profit.shape[1]))
        contenders = Contenders(option, path, self._power[option, path], starts)
        self._listed = contenders, earned, 2 * width
        return contenders

    def _derivatives(self, point: Relaxation) -> tuple[Floats, Floats]:
        """The gradient, and the covariance of the rows' sums."""
        option, path, _, _ = point.contenders
        users = len(self._need) - 1
        uses = np.bincount(option, point.share, len(self._user))
        sums = np.append(np.bincount(self._user, uses * self._carried, users), uses @ self._reward)

        is_open = (point.share > 0) & (point.share < 1)  # the other paths do not vary
        option = option[is_open]
        share = point.share[is_open]
        user, carried, reward = self._user[option], self._carried[option], self._reward[option]
        place = np.cumsum(np.diff(path[is_open], prepend=-1) > 0)
        places = int(place.max(initial=0)) + 1
        flat = np.bincount(user * places + place, share * carried, (users + 1) * places)
        means = np.asarray(flat, np.float64).reshape(-1, places)
        means[-1] = np.bincount(place, share * reward, places)
        squares = np.bincount(user, share * carried**2, users)
        moments = np.diag(np.append(squares, (share * reward**2).sum()))
        moments[-1, :-1] = moments[:-1, -1] = np.bincount(user, share * carried * reward, users)
        return self._need - sums, moments - _times_own_transpose(means)


def relax(
    power: Floats,
    demands: Demands,
    start: Start | None,
    precision: float,
    most_power: float,
    seconds_left: Callable[[], float],
) -> Relaxation:
    """Price the rows for ``power[option, m]``, to within the share ``precision`` of the bound.

    It ends early once the bound is above ``most_power``, as it will be if the demands are too high.
    """
    need = np.maximum(demands.need, 0) * 1.0
    prices, heat = _start(power, demands, start, seconds_left)
    dual = _Dual(power, demands.worth, need)
    temperature = heat * float(prices @ need) / power.shape[1] or 1.0

    def is_done(point: Relaxation) -> bool:
        return point.bound > most_power or seconds_left() <= 0 or not need.any()

    for _ in range(_MOST_COOLINGS):
        point = dual.climb(prices, temperature, is_done)
        allowed = precision * point.bound
        if point.bound <= 0:  # as it stays where paths are free
            allowed = min(precision, _WARM) * power.min(where=power > 0, initial=np.inf)
        if is_done(point) or max(point.bound - point.smoothed, temperature / 10) <= allowed:
            break
        prices = point.prices
        temperature = temperature / _COOLING
    return point


def _start(
    power: Floats, demands: Demands, other: Start | None, seconds_left: Callable[[], float]
) -> tuple[Floats, float]:
    """The first prices and their heat."""
    is_needed = demands.need > 0
    users = len(demands.need) - 1
    if other is not None and not other.prices[is_needed].any():
        other = None
    if other is not None and np.allclose(other.need, demands.need, rtol=_NEAR):
        return other.prices, _WARM
    if power.size > _SMALL_TABLE and power.shape[1] >= _THINNING * _PATHS_PER_USER * users:
        thin = np.ascontiguousarray(power[:, ::_THINNING])
        thinned = demands._replace(need=demands.need * (thin.shape[1] / power.shape[1]))
        ceiling = dearest_of(thin)
        coarse = relax(thin, thinned, other, 0.01, ceiling, seconds_left)
        if 0 < coarse.bound <= ceiling:
            return coarse.prices, _WARM
    if other is not None:
        return other.prices * is_needed, _COOLING * _WARM
    return _guess(power, demands), _HOT


def _step(is_free: Bools, slope: Floats, curvature: Floats, reach: Floats) -> Floats:
    """Newton's step, damped so that a price with no curvature moves by just its ``reach``."""
    matrix = curvature[is_free][:, is_free]
    damping = (np.abs(slope) + 1e-9)[is_free] / reach[is_free] + 1e-9 * np.abs(matrix.diagonal())
    step = np.zeros(len(slope))
    step[is_free] = np.linalg.solve(matrix + np.diag(damping), slope[is_free])
    return step


def _times_own_transpose(table: Floats) -> Floats:
    """A dense matrix product would start threads, which stall when the cores are in use."""
    if len(table) <= _FEW_ROWS:
        return np.asarray(np.einsum("ip,jp->ij", table, table))
    from scipy import sparse

    entries = sparse.csr_array(table)
    return np.asarray((entries @ entries.T).toarray())


def _guess(power: Floats, demands: Demands) -> Floats:
    """From what a step costs each row on its part of the band, at an even load."""
    worth, need = demands
    paths = power.shape[1]
    top = np.maximum(worth.max(axis=1), 1.0)
    prices = np.zeros(len(need))
    for row in np.flatnonzero(need > 0):
        part = paths * (need[row] / top[row]) / (need / top).sum()
        options = np.flatnonzero(worth[row])
        rank = min(int(part), paths - 1)
        per_step = np.partition(power[options], rank, axis=1)[:, rank] / worth[row, options]
        is_usable = (per_step > 0) & (per_step < np.inf)
        if is_usable.any():
            distance = np.abs(worth[row, options] - need[row] / part)
            prices[row] = 2 * per_step[is_usable][distance[is_usable].argmin()]
    if prices.any():
        return prices
    usable = power[(power > 0) & (power < np.inf)]
    return np.asarray((np.median(usable) if len(usable) else 1.0) / top * (need > 0))
