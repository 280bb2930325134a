"""Water-filling on amplify-and-forward paths, whose hop SNRs s and r give s·r / (1 + s + r)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from pairload.baselines.waterfilling import levels
from pairload.model.arrays import Floats, Ints

_NEWTON_STEPS = 60  # enough for a double root, where each only halves the error; most need five
_LAST_STEP = 1e-9  # relative; the error left is about its square, and less costs a step for nothing
_CLOSED = 1e-11  # a shortfall below this share is rounding; more would hide real ones


def fill_one_node(fixed_snr: Floats, gain: Floats, gap: float, budget: Floats) -> Floats:
    """The budgeted node's powers, when the other hop's SNR is fixed. The rate is concave in them.

    With z = power·gain / (1 + s) and k = 1 + s/gap, the level is floor·(1 + z)(1 + k·z).
    """
    is_usable = (fixed_snr > 0) & (gain > 0)
    unit = np.where(is_usable, (1 + fixed_snr) / gain, 0.0)  # the power at which z is 1
    floor = np.where(is_usable, gap * (1 + 1 / fixed_snr) / gain, np.inf)
    linear = 2 + fixed_snr / gap
    square = 4 * (1 - 1 / linear) / linear
    scale = 2 * unit / linear

    def power_at(level: Floats) -> Floats:
        excess = np.clip(level / floor - 1, 0, 1e300)
        return np.asarray(scale * (excess / (1 + np.sqrt(1 + square * excess))))

    unlimited = np.where(is_usable, np.inf, 0.0)
    return np.where(budget[:, None] < np.inf, levels.spend(power_at, budget), unlimited)


@dataclass(frozen=True)
class SharedPaths:
    """Paths on which both nodes draw on one budget, best first.

    With inverse gains x and y, the cheapest split gives an SNR of t for the power
    (x + y)·t + 2√(xy)·√(t(t + 1)). The rate is convex in that power at first, and then concave.
    """

    x: Floats
    y: Floats
    gap: float

    def select(self, problems: Ints) -> Self:
        """The same paths for part of the batch."""
        return type(self)(self.x[problems], self.y[problems], self.gap)

    @cached_property
    def _terms(self) -> tuple[Floats, Floats]:
        """The factors of t and of √(t(t + 1)) in the power."""
        return self.x + self.y, 2 * np.sqrt(self.x) * np.sqrt(self.y)

    def power(self, snr: Floats) -> Floats:
        """The least power for an SNR."""
        both, cross = self._terms
        return np.where(snr > 0, both * snr + cross * np.sqrt(snr) * np.sqrt(snr + 1), 0.0)

    def snr(self, power: Floats) -> Floats:
        """The inverse of :meth:`power`."""
        x = self.x / power
        y = self.y / power
        snr = 1 / (x + y + 2 * x * y + 2 * np.sqrt(x * (1 + x)) * np.sqrt(y * (1 + y)))
        return np.where(power > 0, snr, 0.0)

    def rate(self, power: Floats) -> Floats:
        """The nats of each path."""
        return np.log1p(self.snr(power) / self.gap)

    def split(self, power: Floats) -> tuple[Floats, Floats]:
        """What the source and the relay send of each path's power."""
        first, second = (1 / np.sqrt(1 + power / inverse) for inverse in (self.x, self.y))
        source = power / (1 + second / first)
        relay = power / (1 + first / second)
        is_split = (power > 0) & (power < np.inf)
        return np.where(is_split, source, power), np.where(is_split, relay, power)

    def stationary_snr(self, level: Floats) -> Floats:
        """The SNR on the concave part at which a nat costs ``level``; 0 if it always costs more.

        It is the larger root of level / slope − gap − t, with the slope of :meth:`power`. That is
        concave in t, so Newton's steps fall to the root from above, and pass its peak or zero
        only if there is none.
        """
        both, cross = self._terms
        snr = np.clip(level / (both + cross) - self.gap, 0, 1e300)
        for _ in range(_NEWTON_STEPS):
            root = np.sqrt(snr) * np.sqrt(snr + 1)
            slope = both + cross * ((snr + 0.5) / root)
            reach = level / slope
            descent = 1 - (reach / root) * (cross / slope) / (4 * root * root)
            step = (snr + self.gap - reach) / descent
            snr = np.where((descent > 0) & (step < snr), snr - np.maximum(step, 0), 0.0)
            if not ((snr > 0) & (step > _LAST_STEP * snr)).any():
                break
        return snr


def fill_both_nodes(paths: SharedPaths, budget: Floats) -> tuple[Floats, Floats]:
    """Powers within the budget, and how many more nats any others could carry at most.

    At any level, each path's best rate less power/level, summed, plus budget/level, bounds the
    rate. The powers that attain it jump as a path turns on. If the budget falls within such a jump,
    the answer is the best of filling with that path and without it, which may miss the bound.
    """
    is_finite = budget < np.inf
    budget = np.where(is_finite, budget, 0.0)
    most = paths.snr(budget[:, None])  # no path gets more than the budget, which tightens the bound

    def best_power(level: Floats) -> Floats:
        snr = np.minimum(paths.stationary_snr(level), most)
        power = np.where(snr < most, paths.power(snr), budget[:, None])
        return np.where(np.log1p(snr / paths.gap) > power / level, power, 0.0)

    low, high = levels.bracket(best_power, budget)
    less = best_power(low)
    more = best_power(high)
    bound = paths.rate(more).sum(axis=1) + (budget - more.sum(axis=1)) / high[:, 0]
    bound = np.fmin(bound, paths.rate(less).sum(axis=1) + (budget - less.sum(axis=1)) / low[:, 0])
    power = levels.spend_between(less, more, budget)
    rate = paths.rate(power).sum(axis=1)

    unsure = np.flatnonzero(bound > rate * (1 + _CLOSED))
    if len(unsure):
        some = paths.select(unsure)
        fitting = (more.cumsum(axis=1) <= budget[:, None]).sum(axis=1)
        for count in (fitting[unsure], fitting[unsure] + 1):
            other = _fill_first(some, count, budget[unsure])
            other_rate = some.rate(other).sum(axis=1)
            wins = other_rate > rate[unsure]
            power[unsure[wins]] = other[wins]
            rate[unsure[wins]] = other_rate[wins]
    unlimited = np.where(paths.x + paths.y < np.inf, np.inf, 0.0)
    shortfall = np.where(bound > rate * (1 + _CLOSED), bound - rate, 0.0)
    return np.where(is_finite[:, None], power, unlimited), shortfall


def _fill_first(paths: SharedPaths, count: Ints, budget: Floats) -> Floats:
    """Fill only the best ``count`` paths, each on the concave part of its rate."""
    is_used = np.arange(paths.x.shape[1]) < count[:, None]
    used = SharedPaths(np.where(is_used, paths.x, np.inf), paths.y, paths.gap)
    return levels.spend(lambda level: used.power(used.stationary_snr(level)), budget)
