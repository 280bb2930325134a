"""What a search is after, and what it has found so far."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairload.model.arrays import Floats, Ints
from pairload.model.costs.members import MemberCosts
from pairload.model.limits import POWER_TOLERANCE, SUM_ROUNDING
from pairload.model.questions.demands import Choice, Demands, dual_bound
from pairload.model.results.obstacles import Obstacle
from pairload.programmes.users import programme
from pairload.programmes.users.cuts import Cuts
from pairload.programmes.users.network import Arcs, Network
from pairload.programmes.users.programme import Priced

_LEAST_SLACK = 1e-200  # less than any power, and safe to divide by


class Goal(NamedTuple):
    """Only allocations within ``power`` count, and the search ends once one is good enough."""

    power: float
    #: The share of the lower bound by which it may be dearer. If infinite, any will do.
    tolerance: float = np.inf
    #: Whether to go on to the best dual bound, even once that is above the power.
    wants_best_bound: bool = False

    def is_met(self, power: float, least_power: float) -> bool:
        """Whether an allocation of that power is good enough, when all need ``least_power``."""
        if self.tolerance == np.inf:
            return power <= self.power
        return power <= least_power * (1 + max(self.tolerance, POWER_TOLERANCE))


class DualBound(NamedTuple):
    """Prices on rows and cuts, with potentials. A search starts from one, and ends with one."""

    cuts: Cuts
    prices: Floats
    outgoing: Floats  # [n]: the potentials of hop 2
    surplus: float = np.inf  # the sum of all potentials, where that is known
    pool: Arcs | None = None  # the arcs that the linear programme found useful
    pairing: Ints | None = None  # the nearest to its optimum, where arcs are whole paths
    option: Ints | None = None  # the same, where the pairing is known

    @classmethod
    def of_rows(cls, prices: Floats, outgoing: Floats) -> "DualBound":
        """Without cuts."""
        return cls(Cuts.plain(len(prices)), prices, outgoing)

    def least_power(self, demands: Demands) -> float:
        """What any allocation needs that meets some demands with the same worths."""
        return dual_bound(self.prices, self.cuts.need(demands), self.surplus)


class Finding(NamedTuple):
    """The cheapest allocation that was found within the goal, and the power that all need."""

    choice: Choice | None
    least_power: float
    obstacle: Obstacle | None = None
    dual: DualBound | None = None

    def settles(self, goal: Goal) -> bool:
        """Whether the goal is met, or shown to be out of reach."""
        if self.choice is None:
            return self.least_power > goal.power
        return goal.is_met(self.choice.power, self.least_power)


class Progress:
    """One search for allocations of a network that meet some demands."""

    def __init__(
        self,
        costs: MemberCosts,
        network: Network,
        demands: Demands,
        goal: Goal,
        seconds_left: Callable[[], float],
        known: Choice | None = None,
    ) -> None:
        """Unless an allocation is ``known``, the goal's power must be finite."""
        self.costs = costs
        self.network = network
        self.demands = demands
        self.goal = goal
        self.seconds_left = seconds_left
        self.choice = known
        self.least_power = 0.0

    @property
    def is_settled(self) -> bool:
        """Whether the goal is met, or shown to be out of reach."""
        return self.is_settled_by(self.least_power)

    def is_settled_by(self, least_power: float) -> bool:
        """The same if all allocations needed so much power."""
        return Finding(self.choice, least_power).settles(self.goal)

    def slack(self, priced: Priced) -> float:
        """A little more than the reduced costs of any allocation that is still of interest."""
        power = self.goal.power if self.choice is None else self.choice.power
        return max((power - priced.dual_bound) * (1 + 1e-6) + SUM_ROUNDING * power, _LEAST_SLACK)

    def raise_bound(self, least_power: float) -> None:
        """Note that all allocations need so much power."""
        self.least_power = max(self.least_power, least_power)

    def consider(self, arcs: Arcs, uses: NDArray[Any], counts: NDArray[Any]) -> None:
        """Keep a programme's point if its allocation passes a recheck and is the best so far."""
        uses, counts = np.rint(uses).astype(np.int64), np.rint(counts).astype(np.int64)
        paths = programme.allocation(self.network, arcs, uses, counts)
        new = Choice.of(self.costs, *paths)
        old = self.choice
        is_better = new.power <= self.goal.power if old is None else new.power < old.power
        if is_better and self.demands.are_met(new.option):
            self.choice = new
