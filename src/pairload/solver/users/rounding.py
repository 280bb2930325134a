"""From a fractional allocation on one pairing to a whole one that meets the demands."""

from collections.abc import Callable

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.questions.demands import Demands
from pairload.solver.users.reloading import reloaded
from pairload.solver.users.smoothing import Relaxation


def repaired(
    power: Floats,
    demands: Demands,
    option: Ints,
    prices: Floats,
    is_fractional: bool,
    seconds_left: Callable[[], float],
) -> Ints | None:
    """``[m]``: options that meet the users' rows cheaply, and the last row as far as they can.

    It is ``None`` if these few steps leave a user short. Only what follows those rows is timed.
    """
    loading = _Loading(power, demands, option, seconds_left)
    if not loading.make_room(prices):
        return None
    users = len(demands.need) - 1
    for user in np.flatnonzero(demands.need[:users] > 0).tolist():
        if not loading.fill(user, prices[-1]):
            return None
        if is_fractional and prices[user] > 0 and seconds_left() > 0:
            loading.reload(user, prices)
    loading.fill(users, 0.0)
    loading.trim(prices)
    return loading.option


def diffused(relaxation: Relaxation, options: int) -> Ints:
    """Round path by path, and carry what each option is owed, so that ties are shared out."""
    (option, path, _, starts), share = relaxation.contenders, relaxation.share
    most = np.maximum.reduceat(share, starts)
    chosen = np.zeros(len(starts), np.int64)
    is_likeliest = share == most[path]
    chosen[path[is_likeliest]] = option[is_likeliest]
    owed = np.zeros(options)
    ends = np.append(starts[1:], len(option))
    for m in np.flatnonzero(most < 0.99):
        candidates, shares = option[starts[m] : ends[m]], share[starts[m] : ends[m]]
        owed[candidates] += shares
        claims = np.where(shares >= 0.01 * most[m], owed[candidates], -np.inf)
        chosen[m] = candidates[claims.argmax()]
        owed[chosen[m]] -= 1
    return chosen


class _Loading:
    """An allocation that is changed one path at a time."""

    def __init__(
        self, power: Floats, demands: Demands, option: Ints, seconds_left: Callable[[], float]
    ) -> None:
        self._power = power
        self._demands = demands
        self._seconds_left = seconds_left
        self._m = np.arange(len(option))
        self._users = len(demands.need) - 1
        self._carried = demands.worth[:-1].sum(axis=0)  # [option]
        self._user = demands.worth[:-1].argmax(axis=0)  # [option]
        self._modes = (len(power) - 1) // self._users
        self.option = np.where(power[option, self._m] < np.inf, option, 0)
        self._excess = demands.sums(self.option) - demands.need

    def make_room(self, prices: Floats) -> bool:
        """Hand paths over until each user's own could carry its bits, in their top modes."""
        by_user = self._power[1:].reshape(self._users, self._modes, -1)
        top = (by_user < np.inf).sum(axis=1)  # [user, m]; a mode in reach has all below it
        capacity = self._carried[top]
        earned = self._demands.earned(prices)
        owned = capacity[self._user[self.option], self._m] * (self.option > 0)
        spare = np.bincount(self._user[self.option], owned, self._users) - self._demands.need[:-1]
        for user in np.flatnonzero(spare < 0):
            options = np.flatnonzero(self._demands.worth[user])
            profits = earned[options, None] - self._power[options]
            best = options[profits.argmax(axis=0)]
            profit = profits.max(axis=0)
            while spare[user] < 0:
                owner = self._user[self.option]
                is_free = (self.option == 0) | (spare[owner] >= owned)
                loss = earned[self.option] - self._power[self.option, self._m] - profit
                loss = np.where(is_free, loss, np.inf)
                m = int(loss.argmin())
                if loss[m] == np.inf:
                    return False
                spare[owner[m]] -= owned[m]
                owned[m] = capacity[user, m]
                spare[user] += owned[m]
                self._change(m, best[m])
        return True

    def fill(self, row: int, price_of_sum: float) -> bool:
        """Meet a row by the changes with the least power per step, which leave no user short.

        What a change takes from the weighted sum must be bought back, at ``price_of_sum``.
        """
        worth = self._demands.worth[row]
        options = np.flatnonzero(worth)
        while self._excess[row] < 0:
            rate = self._rates(row, options, price_of_sum)
            lowest = rate.min(axis=0)
            if lowest.min() == np.inf or (row == self._users and self._seconds_left() <= 0):
                return False
            # Of the cheapest few, all are made at once that neither overshoot nor rob a user.
            few = min(1 - self._excess[row] // worth.max(), np.count_nonzero(lowest < np.inf))
            for turn, m in enumerate(np.argsort(lowest)[:few].tolist()):
                option = options[rate[:, m].argmin()]
                change = self._demands.worth[:, option] - self._demands.worth[:, self.option[m]]
                after = self._excess + change
                is_robbery = ((after < 0) & (change < 0))[:-1].any()
                if turn == 0 or not (after[row] > 0 or is_robbery):
                    self._change(m, option)
        return True

    def _rates(self, row: int, options: Ints, price_of_sum: float) -> Floats:
        """``[option, m]``: the further power for each step that a row still lacks."""
        worth, owner = self._demands.worth[row], self._user[self.option]
        is_free = (self._excess[owner] >= self._carried[self.option]) | (self.option == 0)
        is_allowed = is_free | (self._user[options, None] == owner)
        gain = np.minimum(worth[options, None] - worth[self.option], -self._excess[row])
        extra = self._power[options] - self._power[self.option, self._m]
        if price_of_sum:
            earned = price_of_sum * self._demands.worth[-1]
            extra += earned[self.option] - earned[options, None]
        rate = np.full(extra.shape, np.inf)
        np.divide(extra, gain, out=rate, where=is_allowed & (gain > 0))
        return rate

    def reload(self, user: int, prices: Floats) -> None:
        """Meet a user's row more closely, on the paths that it has."""
        options = np.append(0, np.flatnonzero(self._demands.worth[user]))
        paths = np.flatnonzero((self._user[self.option] == user) & (self.option > 0))
        steps = self._carried[options]
        mode = np.searchsorted(options, self.option[paths])
        price = prices[user] + prices[-1] * self._demands.worth[-1, options[-1]] / steps[-1]
        need = int(self._demands.need[user])
        mode = reloaded(self._power[options][:, paths], steps, mode, need, price)
        for m, option in zip(paths.tolist(), options[mode].tolist(), strict=True):
            self._change(m, option)

    def trim(self, prices: Floats) -> None:
        """Lower modes for as long as the demands stay met, the least profitable first."""
        total = self._demands.worth[-1]
        earned = self._demands.earned(prices)
        while self._seconds_left() > 0:
            lower = np.where((self.option - 1) % self._modes > 0, self.option - 1, 0)
            lower[self.option == 0] = 0
            lost = self._carried[self.option] - self._carried[lower]
            is_spare = lost <= self._excess[self._user[self.option]]
            is_spare &= total[self.option] - total[lower] <= self._excess[-1]
            saving = self._power[self.option, self._m] - self._power[lower, self._m]
            profit = earned[self.option] - earned[lower] - saving
            profit = np.where(is_spare & (saving > 0), profit, np.inf)
            m = int(profit.argmin())
            if profit[m] == np.inf:
                return
            self._change(m, lower[m])

    def _change(self, m: int, option: int) -> None:
        self._excess += self._demands.worth[:, option] - self._demands.worth[:, self.option[m]]
        self.option[m] = option
