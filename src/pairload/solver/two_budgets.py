"""The most bits within a budget for each node, by a search on the weights of a total budget.

This is Glover's surrogate relaxation. Any weights give an upper bound. An allocation that keeps the
weighted budget but overdraws one node shows which way they must move, and at least how far. What is
left once no weights remain is a true gap, which an integer programme closes.
"""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import sharing
from pairload.model.costs.paths import Costs
from pairload.model.limits import OVERDRAFT
from pairload.model.results.solution import Solution, unproven
from pairload.programmes import dual
from pairload.solver import optimum
from pairload.solver.deadline import StoppingCriteria

_FIRST_STRIDE = (
    2.0  # in the tilt; longer finds a slack budget sooner, and overshoots two tight ones
)
_NARROWEST = 1e-9  # range of tilts that is still searched
_MOST_TILTS = 60  # far more than any search needs, so that a fault cannot hang one
_ABSURD_TILT = 20.0  # beyond it, the cheapest split wastes the power of the node that has plenty


class Shared(NamedTuple):
    """A solution, with what each node sends on each path and the tilt that its duals refer to."""

    solution: Solution
    source: Floats
    relay: Floats
    tilt: Floats


def most_bits(
    costs: Costs, budgets: Floats, criteria: StoppingCriteria, enough: Ints | None = None
) -> Shared:
    """``budgets`` is ``[problem, node]``. With ``enough``, it only asks whether those steps fit."""
    search = _Search(*sharing.for_two_budgets(costs, budgets), criteria, enough)
    search.move_weights()
    if len(unsettled := search.unsettled(np.arange(costs.problems))):
        search.back_off(unsettled)
        for problem in search.unsettled(unsettled):
            search.close_gap(problem)
    return search.result()


class _Search:
    def __init__(
        self, costs: Costs, budgets: Floats, criteria: StoppingCriteria, enough: Ints | None
    ) -> None:
        self._costs, self._budgets, self._criteria, self._enough = costs, budgets, criteria, enough
        silence = np.zeros(costs.hop1.gain.shape, np.int64)
        self._best = unproven(costs, dual.sorted_pairing(costs), silence)
        self._bits, self._powers = np.zeros(costs.problems, np.int64), np.zeros((2, *silence.shape))
        self._tilt = sharing.balanced_tilt(budgets)  # the latest
        self._bound_tilt = self._tilt.copy()

    def unsettled(self, problems: Ints) -> Ints:
        """Those that are not yet within the tolerance."""
        bits, bound = self._bits[problems], self._best.most_bits[problems]
        if self._enough is not None:
            return problems[(bits < self._enough[problems]) & (self._enough[problems] <= bound)]
        return problems[bound - bits > self._criteria.tolerance * bound]

    def move_weights(self) -> None:
        """Narrow each problem's range of tilts until it is empty, or the problem is settled."""
        live, stride = np.arange(self._costs.problems), _FIRST_STRIDE
        low, high = self._tilt - 2 * sharing.FULL_TILT, self._tilt + 2 * sharing.FULL_TILT
        for _ in range(_MOST_TILTS):
            over = self._try(live, 1.0)
            # That allocation keeps the weighted budget up to the tilt where its overdrafts cancel.
            with np.errstate(divide="ignore", invalid="ignore"):
                edge = np.log(np.abs(over[:, 1] / over[:, 0]))
            tilt, is_source = self._tilt[live], over[:, 0] > 0
            low[live] = np.where(is_source, np.fmax(edge, tilt), low[live])
            high[live] = np.where(is_source, high[live], np.fmin(edge, tilt))
            reach = np.minimum((high[live] - low[live]) / 2, stride)
            self._tilt[live] = np.where(
                reach > 0, np.where(is_source, low[live] + reach, high[live] - reach), tilt
            )
            live, stride = (
                self.unsettled(live[(reach > _NARROWEST) & (over > 0).any(axis=1)]),
                2 * stride,
            )
            if len(live) == 0:
                return

    def back_off(self, live: Ints) -> None:
        """Find an allocation that fits, by spending ever less of the weighted budget."""
        cut = 1 / (4 * self._costs.widths[0])
        while len(live) and cut < 1:
            live, cut = live[(self._try(live, 1 - cut) > 0).any(axis=1)], 2 * cut

    def close_gap(self, problem: int) -> None:
        """Ask the integer programme for the bits that are still open, at the bound's weights."""
        from pairload.programmes import plain  # loads HiGHS, which is slow

        one, best = np.array([problem]), self._best
        costs, budgets, tilt = self._costs.select(one), self._budgets[one], self._bound_tilt[one]
        weights, known = sharing.weights_at(tilt), dual.known_pairing(costs)
        duals = dual.Duals(best.price[one], best.hop1_potential[one], best.hop2_potential[one])
        power = float((weights * budgets).sum()) * (1 + OVERDRAFT)
        with self._criteria.deadline(problem) as deadline:
            while len(self.unsettled(one)) and deadline.seconds_left() > 0:
                middle = (self._bits[problem] + best.most_bits[problem] + 1) // 2
                bits = int(middle if self._enough is None else self._enough[problem])
                question = plain.Question(
                    costs.weighted(weights), duals, bits, power, (costs, budgets, tilt)
                )
                finding = plain.search(question, deadline.seconds_left, known)
                if finding.pairing is not None and finding.mode is not None:
                    self._offer(one, finding.pairing, finding.mode, tilt, costs)
                elif finding.is_ruled_out:
                    best.most_bits[problem], best.searched[problem] = bits - 1, True
                else:
                    break

    def result(self) -> Shared:
        """The best allocations, with their bounds."""
        best, costs = self._best, self._costs
        best.proven[:] = (self._bits == best.most_bits) & ~best.failed_check
        if len(lopsided := np.flatnonzero(np.abs(self._tilt) > _ABSURD_TILT)):
            paths = best.pairing[lopsided], best.mode[lopsided]
            even = sharing.split_within(
                costs.select(lopsided), *paths, self._budgets[lopsided], np.zeros(len(lopsided))
            )
            self._powers[:, lopsided[even.fits]] = even.source[even.fits], even.relay[even.fits]
        return Shared(best, self._powers[0], self._powers[1], self._bound_tilt)

    def _try(self, live: Ints, share: float) -> Floats:
        """Solve for a share of the weighted budget. Returns each node's overdraft, or zeros."""
        costs = self._costs if len(live) == self._costs.problems else self._costs.select(live)
        tilt, budgets, best = self._tilt[live], self._budgets[live], self._best
        weights = sharing.weights_at(tilt)
        total = (weights * budgets).sum(axis=1) * share
        found = optimum.most_bits(costs.weighted(weights), total, self._criteria.select(live))
        best.failed_check[live] |= found.failed_check
        if share == 1:
            is_tighter = found.most_bits <= best.most_bits[live]
            best.put_evidence(live, found, is_tighter)
            best.most_bits[live[is_tighter]] = found.most_bits[is_tighter]
            self._bound_tilt[live[is_tighter]] = tilt[is_tighter]
        split = self._offer(live, found.pairing, found.mode, tilt, costs)
        return np.where(split.fits[:, None], 0.0, split.first_sums - budgets)

    def _offer(
        self, live: Ints, pairing: Ints, mode: Ints, tilt: Floats, costs: Costs
    ) -> sharing.Split:
        """Keep the allocations that fit and are the best so far, with the costs of ``live``."""
        split = sharing.split_within(costs, pairing, mode, self._budgets[live], tilt)
        bits = costs.bits[mode].sum(axis=1)
        is_better: Bools = split.fits & (bits > self._bits[live])
        if is_better.any():
            better = live[is_better]
            self._best.pairing[better], self._best.mode[better] = (
                pairing[is_better],
                mode[is_better],
            )
            self._powers[:, better] = split.source[is_better], split.relay[is_better]
            self._bits[better] = bits[is_better]
        return split
