"""The highest rung of a ladder whose least power fits a budget.

Prices bound it from above, and rounding from below. Searches then try what lies between.
"""

import math
from typing import NamedTuple

import numpy as np

from pairload.model.questions.demands import Choice, Ladder
from pairload.model.results.obstacles import Obstacle
from pairload.programmes.users.progress import DualBound, Finding, Goal
from pairload.solver.users.cheapest import by_search
from pairload.solver.users.evidence import Evidence
from pairload.solver.users.pricing import FINE, ROUGH, Pricing

_MOST_AIMS = 40
_MOST_ROUNDINGS = 8
#: Prices serve for any level within this share of their own: to be rounded, and to start a search.
_NEAR, _NEAR_FOR_SEARCH = 1e-3, 0.02
_FIRST_DEPTH = 1 / 64
_SHARE_FOR_PROBE = 0.4  # of the time that is left, unless no lower level remains to be tried


class Summit(NamedTuple):
    """The best allocation that was found, and the highest level that is not ruled out."""

    choice: Choice
    level: float
    bound: float
    evidence: Evidence | None  # for the rung above the bound, unless there is no such rung
    obstacle: Obstacle | None


class Climb:
    """Keeps the best allocation, the bound, and the latest prices."""

    def __init__(self, pricing: Pricing, ladder: Ladder, budget: float, start: Choice) -> None:
        self._pricing, self._ladder, self._budget = pricing, ladder, budget
        self._best, self._low = start, ladder.level_of(start.option)
        self._high = max(ladder.top(min(pricing.costs.widths)), self._low)
        self._proof: Evidence | None = None
        self._latest: tuple[float, Evidence] | None = None

    def run(self, tolerance: float) -> Summit:
        """Climb until the level is within the share ``tolerance`` of its bound."""
        self._bound_by_prices()
        self._descend_by_rounding()
        obstacle = self._close_by_searches(tolerance)
        return Summit(self._best, self._low, self._high, self._proof, obstacle)

    @property
    def _power(self) -> float:
        return min(self._budget, self._pricing.ceiling)

    def _bound_by_prices(self) -> None:
        """Newton's method on the least power in decibels, which is nearly linear in the level."""
        ladder, fits = self._ladder, self._low
        aim = (self._low + self._high) / 2
        seconds_left = self._pricing.clock.for_prices()
        for _ in range(_MOST_AIMS):
            if fits >= self._high * (1 - _NEAR) or seconds_left() <= 0:
                return
            aim = min(max(ladder.at_most(min(aim, self._high)), ladder.above(fits)), self._high)
            evidence = self._price(aim, ROUGH)
            power = evidence.least_power(ladder.at(aim))
            rise = float(evidence.prices @ ladder.slope)
            fits = aim if aim <= self._high else fits
            if power > 0 and rise > 0 and self._power > 0:
                aim += (math.log(self._power) - math.log(power)) * power / rise
            if not fits < aim or power <= 0 or rise <= 0:
                aim = (fits + self._high) / 2

    def _descend_by_rounding(self) -> None:
        """Round at the bound, and then lower by more than that overdrew the budget."""
        level = too_high = self._high
        for attempt in range(_MOST_ROUNDINGS):
            if level <= self._low or self._pricing.clock.for_allocation() <= 0:
                return
            evidence = self._prices_near(level, _NEAR)
            level = min(level, self._high)
            choice = self._pricing.rounded(self._ladder.at(level))
            rise = float(evidence.prices @ self._ladder.slope)
            if choice is not None and choice.power <= self._budget:
                self._keep(choice)
                if self._low < level or too_high - level <= _NEAR_FOR_SEARCH * level:
                    return
                level = self._ladder.at_most((self._low + too_high) / 2)
                continue
            too_high, drop = level, (level - self._low) / 2
            if choice is not None and rise > 0:
                drop = min((choice.power - self._budget) / rise * 1.5 ** (attempt + 1), drop)
            level = min(self._ladder.at_most(level - drop), self._ladder.below(level))

    def _close_by_searches(self, tolerance: float) -> Obstacle | None:
        """Try the bound itself, and then levels further and further below it."""
        ladder, depth = self._ladder, 0.0  # as a share of the gap
        while (lowest := ladder.above(self._low)) <= self._high * (1 + 1e-14):
            if self._low >= self._high * (1 - tolerance):
                break
            if self._pricing.clock.for_search() <= 0:
                return Obstacle.TIME
            level = ladder.at_most(self._high - depth * (self._high - lowest))
            level = max(level, lowest)
            found = self._probe(level, is_last=level == lowest)
            if found.choice is not None:
                self._keep(found.choice)
                depth = max(depth, 0.25)
            elif found.obstacle is not None and level == lowest:
                return found.obstacle
            else:
                depth = min(max(4 * depth, _FIRST_DEPTH), 1.0)
        return None

    def _probe(self, level: float, is_last: bool) -> Finding:
        """Seek any allocation of that level within the budget, or lower the bound below it."""
        evidence, demands = self._prices_near(level, _NEAR_FOR_SEARCH), self._ladder.at(level)
        if level > self._high * (1 + 1e-14):
            return Finding(None, np.inf)
        seconds_left = self._pricing.clock.share(1.0 if is_last else _SHARE_FOR_PROBE)
        goal = Goal(self._budget, wants_best_bound=not is_last)
        found = by_search(self._pricing, demands, evidence, goal, Finding(None, 0.0), seconds_left)
        if found.choice is None and found.obstacle is None:
            self._high, self._proof = max(self._ladder.below(level), self._low), evidence
        if found.dual is not None:
            self._lower_the_bound(found.dual, evidence)
        return found

    def _keep(self, choice: Choice) -> None:
        level = self._ladder.level_of(choice.option)
        if level > self._low:
            self._best, self._low = choice, level

    def _prices_near(self, level: float, near: float) -> Evidence:
        if self._latest is None or abs(level - self._latest[0]) > near * level:
            self._latest = level, self._price(level, FINE)
        return self._latest[1]

    def _price(self, level: float, precision: float) -> Evidence:
        """Price a level, and lower the bound to what those prices leave open."""
        # Prices that only just rule a level out say little about the levels below it.
        evidence = self._pricing.price(self._ladder.at(level), 30 * self._budget, precision)
        self._lower_the_bound(evidence, evidence)
        return evidence

    def _lower_the_bound(self, dual: Evidence | DualBound, evidence: Evidence) -> None:
        """By bisection, to the highest rung whose dual bound fits the budget."""
        ladder, low, high = self._ladder, self._low, self._high
        while low < high * (1 - 1e-14):
            middle = max(ladder.at_most((low + high) / 2), ladder.above(low))
            if dual.least_power(ladder.at(middle)) <= self._power:
                low = middle
            else:
                high = ladder.below(middle)
        if low < self._high * (1 - 1e-14):
            self._high, self._proof = low, evidence
