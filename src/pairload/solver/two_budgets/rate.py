"""The most bits within a budget for each node."""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import sharing
from pairload.model.costs.paths import Costs
from pairload.model.results.solution import Solution
from pairload.solver import optimum
from pairload.solver.deadline import Deadline, StoppingCriteria
from pairload.solver.two_budgets.search import Search
from pairload.solver.two_budgets.trading import Trader

_ABSURD_TILT = 20.0  # beyond it, the cheapest split wastes the power of the node that has plenty


class Shared(NamedTuple):
    """A solution, with what each node sends on each path and the tilt that its duals refer to."""

    solution: Solution
    source: Floats
    relay: Floats
    tilt: Floats


def most_bits(costs: Costs, budgets: Floats, criteria: StoppingCriteria) -> Shared:
    """``budgets`` is ``[problem, node]``."""
    search = _RateSearch(costs, budgets, criteria)
    search.run()
    return search.result()


class _RateSearch(Search):
    def __init__(self, costs: Costs, budgets: Floats, criteria: StoppingCriteria) -> None:
        super().__init__(costs, budgets, criteria, None)
        self._bits = np.zeros(costs.problems, np.int64)
        self._powers = np.zeros((2, *self._best.mode.shape))

    def result(self) -> Shared:
        """The best allocations, with their bounds."""
        best = self._best
        best.proven[:] = (self._bits == best.most_bits) & ~best.failed_check
        if len(lopsided := np.flatnonzero(np.abs(self._tilts.next) > _ABSURD_TILT)):
            paths = best.pairing[lopsided], best.mode[lopsided]
            even = sharing.split_within(
                self._costs_of(lopsided), *paths, self._budgets[lopsided], np.zeros(len(lopsided))
            )
            self._powers[:, lopsided[even.fits]] = even.source[even.fits], even.relay[even.fits]
        return Shared(best, self._powers[0], self._powers[1], self._bound_tilt)

    def _is_unsettled(self, problems: Ints) -> Bools:
        bound = self._best.most_bits[problems]
        return bound - self._bits[problems] > self._criteria.tolerance * bound

    def _solve_weighted(self, live: Ints, tilt: Floats) -> tuple[Solution, sharing.Split, Bools]:
        """A gap at these weights is closed only once its allocation is seen to fit."""
        found, split = self._solve_for_bound(live, tilt, is_quick=True)
        if (again := split.fits & self._is_unsettled(live) & ~found.proven).any():
            closed, closed_split = self._solve_for_bound(live[again], tilt[again], is_quick=False)
            found.put(np.flatnonzero(again), closed)
            split.fits[again], split.first_sums[again] = closed_split.fits, closed_split.first_sums
        return found, split, ~split.fits & self._is_unsettled(live)

    def _solve_for_bound(
        self, live: Ints, tilt: Floats, is_quick: bool
    ) -> tuple[Solution, sharing.Split]:
        criteria = self._criteria.select(live)
        found = optimum.most_bits(*self._weighted(live, tilt), criteria, is_quick=is_quick)
        is_tighter = found.most_bits <= self._best.most_bits[live]
        self._take_evidence(live, found, tilt, is_tighter)
        self._best.most_bits[live[is_tighter]] = found.most_bits[is_tighter]
        return found, self._offer(live, found.pairing, found.mode, tilt)

    def _offer(self, live: Ints, pairing: Ints, mode: Ints, tilt: Floats) -> sharing.Split:
        split = sharing.split_within(self._costs_of(live), pairing, mode, self._budgets[live], tilt)
        bits = self._costs.bits[mode].sum(axis=1)
        if (is_better := split.fits & (bits > self._bits[live])).any():
            better = live[is_better]
            self._best.pairing[better] = pairing[is_better]
            self._best.mode[better] = mode[is_better]
            self._powers[:, better] = split.source[is_better], split.relay[is_better]
            self._bits[better] = bits[is_better]
        return split

    def _settle(self, problem: int, deadline: Deadline) -> None:
        one = np.array([problem])
        bound = self._best.most_bits
        for pairing, trader in self._traders(problem, deadline):
            self._trade(one, pairing, trader, deadline)
        if self._bits[problem] == 0:
            self._back_off(one)
        while self._is_unsettled(one)[0] and deadline.seconds_left() > 0:
            bits = int(self._bits[problem] + bound[problem] + 1) // 2
            if self._ask_programme(problem, bits, deadline):
                bound[problem] = bits - 1
            elif self._bits[problem] < bits:
                return

    def _trade(self, one: Ints, pairing: Ints, trader: Trader, deadline: Deadline) -> None:
        """Ask from the bound downwards, in ever longer strides and then by bisection.

        Out of time, it goes on only until some allocation fits.
        """
        highest = int(self._best.most_bits[one[0]])
        stride = max(int(self._criteria.tolerance * highest / 2), 1)
        target = highest + 1 - stride
        while highest > (known := int(self._bits[one[0]])) and self._is_unsettled(one)[0]:
            if known and self._criteria.is_timed and deadline.seconds_left() <= 0:
                return
            target = max(target, (known + highest + 1) // 2)
            if trader.trade(target) <= 1:
                self._offer(one, pairing, trader.mode[None], self._bound_tilt[one])
            if self._bits[one[0]] < target:
                highest = target - 1
            target, stride = target - stride, 2 * stride

    def _back_off(self, one: Ints) -> None:
        """Find any allocation that fits, by spending ever less of the weighted budget."""
        tilt = self._tilts.next[one]
        weighted, budget = self._weighted(one, tilt)
        cut = 1 / (4 * self._costs.widths[0])
        while cut < 1:
            found = optimum.most_bits(
                weighted, budget * (1 - cut), self._criteria.select(one), is_quick=True
            )
            if self._offer(one, found.pairing, found.mode, tilt).fits[0]:
                return
            cut *= 4
