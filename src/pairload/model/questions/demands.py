"""What is asked of an allocation to several users, as rows that it must meet.

There is a row for each user's bits, and a last one for the weighted sum. Every question is about
the least power that meets some rows. Under a budget, it is how high the rows' needs can climb.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs.members import MemberCosts
from pairload.model.limits import SUM_ROUNDING
from pairload.model.modes.steps import Steps

#: Where no coarser step fits the weighted bits, the highest reward has this many.
_FINEST_REWARD = 10**9


class Choice(NamedTuple):
    """One problem's allocation."""

    pairing: Ints  # [m]
    option: Ints  # [m]
    power: float

    @classmethod
    def of(cls, costs: MemberCosts, pairing: Ints, option: Ints) -> Self:
        """With its power worked out, for a batch of one."""
        m = np.flatnonzero(option)
        return cls(pairing, option, float(costs.power(0, m, pairing[m], option[m]).sum()))


class Demands(NamedTuple):
    """Rows whose sums over an allocation's options must reach their needs, all in whole steps."""

    worth: Ints  # [row, option]
    need: Ints  # [row]

    @classmethod
    def of(cls, costs: MemberCosts, bits: Ints, rewards: Ints | None = None) -> Self:
        """So many steps of ``bits`` for each user, and nothing yet of the sum of ``rewards``."""
        carried = costs.mode_steps.counts[costs.mode]
        worth = np.zeros((costs.members + 1, len(carried)), np.int64)
        worth[costs.member, np.arange(len(carried))] = carried
        worth[-1] = carried if rewards is None else rewards
        return cls(worth, np.append(bits, 0))

    def sums(self, option: Ints) -> Ints:
        """``[row]``: what an allocation has."""
        return self.worth @ np.bincount(option, minlength=self.worth.shape[1])

    def earned(self, prices: Floats) -> Floats:
        """``[option]``: what each is worth at a price for each row."""
        return np.asarray(np.einsum("r,ro->o", prices, self.worth))

    def are_met(self, option: Ints) -> bool:
        """Whether an allocation has all that is needed."""
        return bool((self.sums(option) >= self.need).all())


@dataclass(frozen=True)
class Ladder:
    """Demands that rise with a level: each row needs the level times its slope, or its floor.

    A *rung* is a level at which some row needs a whole number of steps exactly.
    """

    floor: Demands
    slope: Floats  # [row]

    @classmethod
    def of_sum(cls, floor: Demands) -> Self:
        """The level is the weighted sum, in its steps."""
        return cls(floor, np.append(np.zeros(len(floor.need) - 1), 1.0))

    @classmethod
    def of_shares(cls, costs: MemberCosts, shares: Floats) -> Self:
        """The level is the least of the users' steps over their shares."""
        return cls(Demands.of(costs, np.zeros(costs.members, np.int64)), np.append(shares, 0.0))

    def at(self, level: float) -> Demands:
        """What it takes to reach a level."""
        need = np.ceil(_snapped(level * self.slope)).astype(np.int64)
        return Demands(self.floor.worth, np.maximum(need, self.floor.need))

    def level_of(self, option: Ints) -> float:
        """The rung that an allocation reaches."""
        rises = self.slope > 0
        return float((self.floor.sums(option)[rises] / self.slope[rises]).min())

    def at_most(self, level: float) -> float:
        """The highest rung up to a level."""
        slope = self.slope[self.slope > 0]
        return float((np.floor(_snapped(level * slope)) / slope).max())

    def above(self, level: float) -> float:
        """The lowest rung above a level."""
        slope = self.slope[self.slope > 0]
        return float(((np.floor(_snapped(level * slope)) + 1) / slope).min())

    def below(self, level: float) -> float:
        """The highest rung below a level."""
        slope = self.slope[self.slope > 0]
        return float(((np.ceil(_snapped(level * slope)) - 1) / slope).max())

    def top(self, paths: int) -> float:
        """The highest rung if so many paths could all be in their top mode."""
        rises = self.slope > 0
        paths_per_level = self.slope[rises] / np.maximum(self.floor.worth[rises].max(axis=1), 1)
        return self.at_most(paths / paths_per_level.sum()) * bool(self.floor.worth[-1].any())


def dual_bound(prices: Floats, need: Ints, surplus: float) -> float:
    """The power that some needs take, if potentials that sum to ``surplus`` hold at the prices."""
    earnings = math.fsum(prices * need)
    return earnings - surplus - SUM_ROUNDING * (earnings + surplus)


def weighted_steps(modes: Steps, weights: Floats) -> Steps:
    """``[option]``: each user's weight times each mode's bits, as multiples of one step."""
    highest = float(weights.max()) or 1.0
    whole, unit = _whole_weights(tuple((weights / highest).tolist()))
    rewards = np.append(0, np.outer(weights, modes.bits[1:]))
    if unit * int(modes.counts[-1]) <= _FINEST_REWARD:
        counts = np.append(0, np.outer(whole, modes.counts[1:]))
        return Steps(counts, modes.size * Fraction(highest) / unit, rewards)
    size = float(rewards.max()) / _FINEST_REWARD
    counts = np.maximum(np.rint(rewards / size), rewards > 0).astype(np.int64)
    return Steps(counts, Fraction(size), rewards)


@lru_cache(maxsize=64)
def _whole_weights(weights: tuple[float, ...]) -> tuple[list[int], int]:
    """Weights up to 1, times the least number that makes them whole; and that number."""
    unit = 1
    for weight in set(weights):
        scaled = weight * unit
        if abs(scaled - round(scaled)) > 1e-14 * scaled:
            fraction = Fraction(weight).limit_denominator(10**5)
            unit = int(np.lcm(unit, fraction.denominator))
            if unit > _FINEST_REWARD or abs(fraction - weight) > 1e-14 * weight:
                return [], _FINEST_REWARD + 1
    return [round(weight * unit) for weight in weights], unit


def _snapped(steps: Floats) -> Floats:
    """Make whole what only rounding keeps from being so."""
    nearest = np.rint(steps)
    return np.where(np.abs(steps - nearest) <= 1e-14 * nearest, nearest, steps)
