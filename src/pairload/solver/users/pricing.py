"""The best prices for one problem's demands, and the allocation that they suggest.

On one hop, the smoothed dual finds them. Behind a relay it only gives a start, from one pairing,
and cutting planes go on from there.
"""

import math
from functools import cached_property

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs.members import MemberCosts
from pairload.model.questions.demands import Choice, Demands
from pairload.programmes.dual import sorted_pairing
from pairload.programmes.users import tables
from pairload.programmes.users.network import Network, paired_network, whole_network
from pairload.solver.users import rounding, smoothing
from pairload.solver.users.clock import Clock, SecondsLeft
from pairload.solver.users.cutting import CuttingPlanes
from pairload.solver.users.evidence import Evidence

#: The share of the bound to which prices are found. A search then finds them exactly.
_PRECISION = 1e-4
#: Behind a relay, the share of the time that may go to the options of a single pairing.
_SHARE_FOR_ONE_PAIRING = 0.25


class Pricing:
    """The options of one pairing: all there is on one hop, and behind a relay a quick estimate."""

    def __init__(self, costs: MemberCosts, clock: Clock, pairing: Ints | None = None) -> None:
        self.costs = costs
        self.clock = clock
        self._pairing = sorted_pairing(costs.strongest())[0] if pairing is None else pairing
        self._power = tables.paired_powers(costs, self._pairing)
        self._start: smoothing.Start | None = None
        self._relaxation: smoothing.Relaxation | None = None
        #: The most power that the first pairing can use.
        self.plausible = tables.dearest_of(self._power)
        #: More power than any allocation can use, as far as that is known.
        self.ceiling = self.plausible

    @cached_property
    def network(self) -> Network:
        """What the allocations are made of."""
        return paired_network(self._power, self._pairing)

    def price(self, demands: Demands, most_power: float) -> Evidence:
        """The best prices, or any whose bound is above ``most_power`` or the ceiling."""
        self._relaxation = self._relax(demands, min(most_power, self.ceiling))
        prices, profit = self._relaxation.prices, self._relaxation.profit
        self._start = smoothing.Start(prices, demands.need)
        return Evidence(prices, profit, 0 * profit, math.fsum(profit), self._pairing)

    def rounded(self, demands: Demands) -> Choice | None:
        """An allocation near the latest prices' own, if one is at hand. Its sum may be short."""
        if self._relaxation is None:
            self._relaxation = self._relax(demands, tables.dearest_of(self._power))
        option = rounding.diffused(self._relaxation, len(self._power))
        return self.repaired(demands, self._relaxation.prices, option)

    def repaired(self, demands: Demands, prices: Floats, option: Ints) -> Choice | None:
        """The same near these options of the pairing."""
        is_fractional = not self.costs.mode_steps.are_whole
        found = rounding.repaired(
            self._power, demands, option, prices, is_fractional, self.clock.for_allocation
        )
        return None if found is None else Choice.of(self.costs, self._pairing, found)

    def silence(self) -> Choice:
        """The allocation that carries nothing."""
        return Choice(self._pairing, np.zeros(len(self._pairing), np.int64), 0.0)

    def find_ceiling(self, seconds_left: SecondsLeft) -> float:
        """The ceiling, even if it takes a scan of all paths."""
        if self.ceiling == np.inf:
            self.ceiling = tables.dearest(self.costs, seconds_left)
        return self.ceiling

    def _relax(self, demands: Demands, most_power: float) -> smoothing.Relaxation:
        seconds_left = self.clock.for_prices()
        return smoothing.relax(
            self._power, demands, self._start, _PRECISION, most_power, seconds_left
        )


class RelayedPricing(Pricing):
    """The options of all pairings. Its own is the best at the latest prices."""

    def __init__(self, costs: MemberCosts, clock: Clock) -> None:
        super().__init__(costs, clock)
        self.ceiling = np.inf
        self._planes = CuttingPlanes(costs, self.plausible)

    @cached_property
    def network(self) -> Network:
        return whole_network(self.costs)

    def on_one_pairing(self, pairing: Ints) -> Pricing:
        """That pairing alone, with part of the time. It is quickly searched."""
        paired = Pricing(self.costs, Clock(self.clock.share(_SHARE_FOR_ONE_PAIRING)), pairing)
        paired._start = self._start
        return paired

    def price(self, demands: Demands, most_power: float) -> Evidence:
        self._relaxation = self._relax(demands, min(most_power, self.plausible))
        seconds_left = self.clock.for_prices()
        start = self._relaxation.prices

        def is_enough(bound: float) -> bool:
            if self.plausible < bound <= most_power:
                self.find_ceiling(seconds_left)
            return bound > min(most_power, self.ceiling)

        evidence = self._planes.climb(demands, start, _PRECISION, is_enough, seconds_left)
        if evidence is None:  # these potentials hold even if every path were free
            first = np.full(len(self._pairing), demands.earned(start).max())
            second = np.zeros(self.costs.widths[1])
            return Evidence(start, first, second, math.fsum(first), self._pairing)
        self._start = smoothing.Start(evidence.prices, demands.need)
        self._relaxation = None
        self._pairing = evidence.pairing
        self._power = tables.paired_powers(self.costs, evidence.pairing)
        return evidence
