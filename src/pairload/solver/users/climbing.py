"""The highest rung of a ladder whose least power fits a budget.

Prices bound it from above, and rounding from below. Searches then try what lies between.
"""

import math
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Ints
from pairload.model.questions.demands import Choice, Ladder
from pairload.model.results.obstacles import Obstacle
from pairload.programmes.users.progress import DualBound, Finding, Goal
from pairload.solver.users.cheapest import by_search
from pairload.solver.users.evidence import Evidence
from pairload.solver.users.pricing import Pricing, RelayedPricing

_SAME = 1e-14  # the share within which two levels are one rung
_MOST_AIMS = 40
_MOST_ROUNDINGS = 8
#: Prices serve for any level within this share of their own: to be rounded, and to start a search.
_NEAR, _NEAR_FOR_SEARCH = 1e-3, 0.02
_CAUTION = 0.9  # the share of the aim that is rounded when there is time for no second try
_FIRST_DEPTH = 1 / 8
_SHARE_FOR_PROBE = 0.6  # of the time that is left, unless no lower level remains to be tried


class Summit(NamedTuple):
    """The best allocation that was found, and the highest level that is not ruled out."""

    choice: Choice
    bound: float
    is_proven: bool
    evidence: Evidence | None  # for the rung above the bound, unless there is no such rung
    obstacle: Obstacle | None


def climb(
    pricing: Pricing, ladder: Ladder, budget: float, start: Choice, tolerance: float
) -> Summit:
    """Climb from ``start`` until the level is within the share ``tolerance`` of its bound."""
    whole = _Climb(pricing, ladder, budget, start)
    if not isinstance(pricing, RelayedPricing):
        whole.approach()
        whole.try_the_bound(tolerance)
        return whole.close(tolerance)

    # Single pairings are cheap: one shows where to look, and a later one gets close.
    scout = _Climb(Pricing(pricing.costs, pricing.clock), ladder, budget, start)
    scout.approach()
    whole.keep(scout.best)
    whole.approach(scout.high)
    whole.try_the_bound(tolerance)
    if whole.is_open(tolerance) and whole.dual is not None and whole.dual.pairing is not None:
        paired = pricing.on_one_pairing(whole.dual.pairing)
        near = _Climb(paired, ladder, budget, whole.best, whole.high)
        whole.keep(near.close(max(tolerance, _NEAR / 4)).choice)
    return whole.close(tolerance)


class _Climb:
    """Keeps the best allocation, the bound, and the latest prices."""

    def __init__(
        self, pricing: Pricing, ladder: Ladder, budget: float, start: Choice, high: float = np.inf
    ) -> None:
        self._pricing = pricing
        self._ladder = ladder
        self._budget = budget
        self.best = start
        self._low = ladder.level_of(start.option)
        self.high = max(min(ladder.top(min(pricing.costs.widths)), high), self._low)
        self._proof: Evidence | None = None
        self.dual: DualBound | None = None  # of the latest search
        self._latest: tuple[float, Evidence] | None = None

    def approach(self, aim: float | None = None) -> None:
        """Do what takes no search, from a guess at the level."""
        level = self._bound_by_prices(aim or (self._low + self.high) / 2)
        # With whole modes, the searches gain the last part sooner than rounding does.
        are_whole = self._pricing.costs.mode_steps.are_whole
        self._descend_by_rounding(level, _NEAR_FOR_SEARCH if are_whole else _NEAR)

    def try_the_bound(self, tolerance: float) -> None:
        """A first search, whose prices on the cuts usually lower the bound by many rungs."""
        is_wide = self._ladder.above(self._low) < self.high * (1 - _SAME)
        if is_wide and self.is_open(tolerance) and self._pricing.clock.for_search() > 0:
            self._probe(self.high, is_last=False)

    def close(self, tolerance: float) -> Summit:
        """Search for the rest."""
        obstacle = self._close_by_searches(tolerance)
        return Summit(self.best, self.high, not self.is_open(0.0), self._proof, obstacle)

    def is_open(self, tolerance: float) -> bool:
        """Whether the level is further than that share from its bound."""
        return self._low < self.high * (1 - max(tolerance, _SAME))

    def keep(self, choice: Choice) -> None:
        """Take an allocation within the budget, if it is the best so far."""
        level = self._ladder.level_of(choice.option)
        if level > self._low:
            self.best = choice
            self._low = level

    @property
    def _power(self) -> float:
        return min(self._budget, self._pricing.ceiling)

    def _bound_by_prices(self, aim: float) -> float:
        """Newton's method on the least power in decibels, which is nearly linear in the level.

        Returns the bound, or if time runs out a level that is likely to fit.
        """
        ladder, fits = self._ladder, self._low
        seconds_left = self._pricing.clock.for_prices()
        for _ in range(_MOST_AIMS):
            if fits >= self.high * (1 - _NEAR):
                break
            if seconds_left() <= 0:
                return ladder.at_most(_CAUTION * min(aim, self.high))
            aim = min(max(ladder.at_most(min(aim, self.high)), ladder.above(fits)), self.high)
            evidence = self._price(aim)
            power = evidence.least_power(ladder.at(aim))
            rise = float(evidence.prices @ ladder.slope)
            fits = aim if aim <= self.high else fits
            if power > 0 and rise > 0 and self._power > 0:
                aim += (math.log(self._power) - math.log(power)) * power / rise
            if not fits < aim or power <= 0 or rise <= 0:
                aim = (fits + self.high) / 2
        return self.high

    def _descend_by_rounding(self, level: float, near: float, option: Ints | None = None) -> None:
        """Round at a level, lower until that fits, and halve what was skipped until it is ``near``.

        It starts from the prices' own options, or from those of a linear programme.
        """
        ladder = self._ladder
        too_high = level
        for attempt in range(_MOST_ROUNDINGS):
            if level <= self._low or self._pricing.clock.for_allocation() <= 0:
                return
            evidence = self._prices_near(level, _NEAR if option is None else _NEAR_FOR_SEARCH)
            level = min(level, self.high)
            if option is None:
                choice = self._pricing.rounded(ladder.at(level))
            else:
                choice = self._pricing.repaired(ladder.at(level), evidence.prices, option)
            if choice is None or choice.power > self._budget:
                too_high = level
                level = self._lowered(level, choice, evidence, attempt)
                continue
            self.keep(choice)
            if self._low < level or too_high - level <= near * level:
                return
            level = ladder.at_most((self._low + too_high) / 2)

    def _lowered(
        self, level: float, choice: Choice | None, evidence: Evidence, attempt: int
    ) -> float:
        """By more than a rounding overdrew the budget, and by ever more, up to half the gap."""
        ladder = self._ladder
        drop = (level - self._low) / 2
        rise = float(evidence.prices @ ladder.slope)
        if choice is not None and rise > 0:
            overdrawn = (choice.power - self._budget) / rise
            overdrawn += max(level - ladder.level_of(choice.option), 0.0)
            drop = min(max(1.5 * overdrawn, 3.0**attempt * _NEAR * drop), drop)
        return min(ladder.at_most(level - drop), ladder.below(level))

    def _close_by_searches(self, tolerance: float) -> Obstacle | None:
        """Try levels near the bound, and further below it after each failure."""
        ladder, depth = self._ladder, _FIRST_DEPTH  # as a share of the gap
        while self.is_open(tolerance):
            lowest = ladder.above(self._low)
            if self._pricing.clock.for_search() <= 0:
                return Obstacle.TIME
            level = ladder.at_most(self.high - depth * (self.high - lowest))
            level = max(level, lowest)
            found = self._probe(level, is_last=level == lowest)
            if found.choice is not None:
                depth = max(depth, 0.25)
            elif found.obstacle is not None and level == lowest:
                return found.obstacle
            else:
                depth = min(3 * depth, 1.0)
        return None

    def _probe(self, level: float, is_last: bool) -> Finding:
        """Seek any allocation of that level within the budget, or lower the bound below it."""
        evidence = self._prices_near(level, _NEAR_FOR_SEARCH)
        demands = self._ladder.at(level)
        if level > self.high * (1 + _SAME):
            return Finding(None, np.inf)
        seconds_left = self._pricing.clock.share(1.0 if is_last else _SHARE_FOR_PROBE)
        start = Finding(None, 0.0, dual=self.dual)
        goal = Goal(self._budget, wants_best_bound=not is_last)
        found = by_search(self._pricing, demands, evidence, goal, start, seconds_left)
        if found.choice is not None:
            self.keep(found.choice)
        elif found.obstacle is None:
            self.high = max(self._ladder.below(level), self._low)
            self._proof = evidence
        if found.dual is not None:
            self.dual = found.dual
            self._lower_the_bound(found.dual, evidence)
            if found.dual.option is not None and found.choice is None and self.is_open(_NEAR):
                self._descend_by_rounding(min(level, self.high), _NEAR / 4, found.dual.option)
        return found

    def _prices_near(self, level: float, near: float) -> Evidence:
        if self._latest is None or abs(level - self._latest[0]) > near * level:
            return self._price(level)
        return self._latest[1]

    def _price(self, level: float) -> Evidence:
        """Price a level, and lower the bound to what those prices leave open."""
        # Prices that only just rule a level out say little about the levels below it.
        evidence = self._pricing.price(self._ladder.at(level), 30 * self._budget)
        self._latest = level, evidence
        self._lower_the_bound(evidence, evidence)
        return evidence

    def _lower_the_bound(self, dual: Evidence | DualBound, evidence: Evidence) -> None:
        """By bisection, to the highest rung whose dual bound fits the budget."""
        ladder, low, high = self._ladder, self._low, self.high
        while low < high * (1 - _SAME):
            middle = max(ladder.at_most((low + high) / 2), ladder.above(low))
            if dual.least_power(ladder.at(middle)) <= self._power:
                low = middle
            else:
                high = ladder.below(middle)
        if low < self.high * (1 - _SAME):
            self.high = low
            self._proof = evidence
