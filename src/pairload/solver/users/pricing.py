"""The best prices for one problem's demands, and the allocation that they suggest.

On one hop, the smoothed dual finds them. Behind a relay it only gives a start, from one pairing,
and cutting planes go on from there.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs.members import MemberCosts
from pairload.model.questions.demands import Choice, Demands
from pairload.programmes.dual import sorted_pairing
from pairload.programmes.users import network, tables
from pairload.solver.deadline import StoppingCriteria
from pairload.solver.users import smoothing
from pairload.solver.users.clock import Clock, SecondsLeft
from pairload.solver.users.cutting import CuttingPlanes
from pairload.solver.users.evidence import Evidence
from pairload.solver.users.rounding import rounded

#: The share of the bound to which prices are found: for a search, and while a level is sought.
FINE, ROUGH = 2e-5, 1e-3


class Pricing(ABC):
    """One problem, with its latest pairing and prices."""

    def __init__(self, costs: MemberCosts, clock: Clock) -> None:
        self.costs, self.clock = costs, clock
        self._pairing = sorted_pairing(costs.strongest())[0]
        self._power = tables.paired_powers(costs, self._pairing)
        self._start: smoothing.Start | None = None
        self._relaxation: smoothing.Relaxation | None = None
        #: The most power that the first pairing can use.
        self.plausible = tables.dearest_of(self._power)
        #: More power than any allocation can use. Behind a relay it is found only when needed.
        self.ceiling = np.inf if costs.pairs_freely else self.plausible

    @abstractmethod
    def price(self, demands: Demands, most_power: float, precision: float = FINE) -> Evidence:
        """The best prices, or any whose bound is above ``most_power`` or the ceiling."""

    def rounded(self, demands: Demands) -> Choice | None:
        """An allocation near the latest prices' own, if one is at hand. Its sum may be short."""
        relaxation, is_fractional = self._relaxed(demands), not self.costs.mode_steps.are_whole
        option = rounded(self._power, demands, relaxation, is_fractional, self.clock.for_allocation)
        return None if option is None else Choice.of(self.costs, self._pairing, option)

    def paired_network(self, demands: Demands) -> tuple[network.Network, Floats]:
        """The options of the latest pairing, and the prices that suit it."""
        prices = self._relaxed(demands).prices
        return network.paired_network(self._power, self._pairing), prices

    @cached_property
    def whole_network(self) -> network.Network:
        """The options of all pairings."""
        if self.costs.pairs_freely:
            return network.whole_network(self.costs)
        return network.paired_network(self._power, self._pairing)

    def silence(self) -> Choice:
        """The allocation that carries nothing."""
        return Choice(self._pairing, np.zeros(len(self._pairing), np.int64), 0.0)

    def find_ceiling(self, seconds_left: SecondsLeft) -> float:
        """The ceiling, which takes a scan of all paths."""
        if self.ceiling == np.inf:
            self.ceiling = tables.dearest(self.costs, seconds_left)
        return self.ceiling

    def _relaxed(self, demands: Demands) -> smoothing.Relaxation:
        if self._relaxation is None:
            self._relaxation = self._relax(demands, tables.dearest_of(self._power), FINE)
        return self._relaxation

    def _relax(self, demands: Demands, most_power: float, precision: float) -> smoothing.Relaxation:
        seconds_left = self.clock.for_prices()
        return smoothing.relax(
            self._power, demands, self._start, precision, most_power, seconds_left
        )


class _OneHop(Pricing):
    def price(self, demands: Demands, most_power: float, precision: float = FINE) -> Evidence:
        self._relaxation = self._relax(demands, min(most_power, self.ceiling), precision)
        prices = self._relaxation.prices
        self._start = smoothing.Start(prices, demands.need)
        profit = self._relaxation.profit
        return Evidence(prices, profit, 0 * profit, math.fsum(profit), self._pairing)


class _Relayed(Pricing):
    def __init__(self, costs: MemberCosts, criteria: StoppingCriteria, clock: Clock) -> None:
        super().__init__(costs, clock)
        self._planes = CuttingPlanes(costs, criteria, self.plausible)

    def price(self, demands: Demands, most_power: float, precision: float = FINE) -> Evidence:
        seconds_left = self.clock.for_prices()

        def is_done(bound: float) -> bool:
            if self.plausible < bound <= most_power:
                self.find_ceiling(seconds_left)
            return bound > min(most_power, self.ceiling) or seconds_left() <= 0

        start = self._relax(demands, min(most_power, self.plausible), ROUGH).prices
        evidence = self._planes.climb(demands, start, precision, is_done)
        self._start = smoothing.Start(evidence.prices, demands.need)
        self._relaxation = None
        self._pair(evidence.pairing)
        return evidence

    def _pair(self, pairing: Ints) -> None:
        self._pairing, self._power = pairing, tables.paired_powers(self.costs, pairing)


def pricing_for(costs: MemberCosts, criteria: StoppingCriteria, clock: Clock) -> Pricing:
    """For a batch of one."""
    return _Relayed(costs, criteria, clock) if costs.pairs_freely else _OneHop(costs, clock)
