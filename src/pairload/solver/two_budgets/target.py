"""Whether so many bits fit in a budget for each node, and with how low a draw."""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import sharing
from pairload.model.costs.paths import Costs
from pairload.model.results.solution import Solution
from pairload.solver import optimum, powers
from pairload.solver.deadline import Deadline, StoppingCriteria
from pairload.solver.two_budgets.search import Search

#: Weights are tried as long as they could raise the bound on the draw by this share of what it
#: lacks of 1. Less takes more tilts; more leaves a poorer allocation and a larger programme.
_GAIN_WORTH_A_TRY = 0.1


class Attempt(NamedTuple):
    """The allocations with the least draw that carry the target, or else those with most bits."""

    solution: Solution
    draw: Floats  # infinite if the target is out of reach
    is_ruled_out: Bools
    tilt: Floats  # that of the duals


def carry(
    costs: Costs, targets: Ints, budgets: Floats, criteria: StoppingCriteria, first_tilt: Floats
) -> Attempt:
    """``budgets`` is ``[problem, node]``, and ``targets`` count steps."""
    search = _TargetSearch(costs, targets, budgets, criteria, first_tilt)
    search.run()
    return search.result()


class _TargetSearch(Search):
    def __init__(
        self,
        costs: Costs,
        targets: Ints,
        budgets: Floats,
        criteria: StoppingCriteria,
        first_tilt: Floats,
    ) -> None:
        super().__init__(costs, budgets, criteria, first_tilt)
        self._targets = targets
        self._draw = np.full(costs.problems, np.inf)
        self._least_draw = np.full(costs.problems, -np.inf)  # its bound
        self._is_ruled_out = np.zeros(costs.problems, np.bool_)

    def result(self) -> Attempt:
        """What is known."""
        return Attempt(self._best, self._draw, self._is_ruled_out, self._bound_tilt)

    def _is_unsettled(self, problems: Ints) -> Bools:
        return ~self._is_ruled_out[problems] & (self._draw[problems] > 1)

    def _solve_weighted(self, live: Ints, tilt: Floats) -> tuple[Solution, sharing.Split, Bools]:
        weighted, budget = self._weighted(live, tilt)
        targets = self._targets[live]
        found = optimum.least_power(weighted, targets, self._criteria.select(live), within=budget)
        is_short = weighted.bits[found.mode].sum(axis=1) < targets
        least_draw = np.where(is_short, np.inf, powers.draw(found.least_power, budget))
        self._take_evidence(live, found, tilt, least_draw > self._least_draw[live])
        self._least_draw[live] = np.maximum(self._least_draw[live], least_draw)
        self._is_ruled_out[live] = is_short | (found.least_power > budget)

        split = self._offer(live, found.pairing, found.mode, tilt)
        will_do = self._draw[live] <= self._share_to_beat(live)
        return found, split, ~self._is_ruled_out[live] & ~will_do

    def _share_to_beat(self, live: Ints) -> Floats:
        least = self._least_draw[live].clip(0, 1)
        return np.asarray(least + _GAIN_WORTH_A_TRY * (1 - least))

    def _offer(self, live: Ints, pairing: Ints, mode: Ints, tilt: Floats) -> sharing.Split:
        split = sharing.best_split(self._costs_of(live), pairing, mode, self._budgets[live], tilt)
        is_short = self._costs.bits[mode].sum(axis=1) < self._targets[live]
        draw = np.where(is_short, np.inf, split.draw)
        is_better = draw <= self._draw[live]
        better = live[is_better]
        self._best.pairing[better] = pairing[is_better]
        self._best.mode[better] = mode[is_better]
        self._draw[better] = draw[is_better]
        return split

    def _settle(self, problem: int, deadline: Deadline) -> None:
        one = np.array([problem])
        target = int(self._targets[problem])
        for pairing, trader in self._traders(problem, deadline):
            if trader.trade(target) < self._draw[problem]:
                self._offer(one, pairing, trader.mode[None], self._bound_tilt[one])
        if self._is_unsettled(one)[0] and deadline.seconds_left() > 0:
            self._is_ruled_out[problem] = self._ask_programme(problem, target, deadline)
