"""What the searches for the most bits and for a target share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import sharing
from pairload.model.costs.paths import Costs
from pairload.model.limits import OVERDRAFT
from pairload.model.results.solution import Solution, unproven
from pairload.programmes import dual
from pairload.solver.deadline import Deadline, StoppingCriteria
from pairload.solver.two_budgets.tilts import Tilts
from pairload.solver.two_budgets.trading import Trader

_MOST_STARTS = 4  # of the local search; earlier answers are too far off to be of use
_MOST_TILTS = 60  # far more than any search needs, so that a fault cannot hang one


class Search(ABC):
    """A batch's best allocations so far, with the evidence for their bounds."""

    def __init__(
        self, costs: Costs, budgets: Floats, criteria: StoppingCriteria, first_tilt: Floats | None
    ) -> None:
        """``budgets`` is ``[problem, node]``."""
        self._costs, self._budgets = sharing.for_two_budgets(costs, budgets)
        self._criteria = criteria
        silence = np.zeros(costs.hop1.gain.shape, np.int64)
        self._best = unproven(costs, dual.sorted_pairing(self._costs), silence)
        if first_tilt is None:
            first_tilt = sharing.balanced_tilt(self._budgets)
        self._tilts = Tilts(self._budgets, first_tilt)
        self._bound_tilt = first_tilt.copy()  # that of the evidence
        # The problems, pairings and modes of the weighted answers that settled nothing.
        self._tried: list[tuple[Ints, Ints, Ints]] = []

    def run(self) -> None:
        """Move the weights for the whole batch, and then see to each problem that is left."""
        everything = np.arange(self._costs.problems)
        live = everything
        for _ in range(_MOST_TILTS):
            with self._criteria.charging(live):
                live = self._try_tilts(live)
            live = live[self._criteria.may_go_on[live]]
            if len(live) == 0:
                break
        for problem in everything[self._is_unsettled(everything)].tolist():
            with self._criteria.deadline(problem) as deadline:
                self._settle(problem, deadline)

    @abstractmethod
    def _is_unsettled(self, problems: Ints) -> Bools:
        """Whether the question is still open."""

    @abstractmethod
    def _solve_weighted(self, live: Ints, tilt: Floats) -> tuple[Solution, sharing.Split, Bools]:
        """Solve at these weights, and keep what is better.

        Returns the answers, their split, and whether other weights are worth a try.
        """

    @abstractmethod
    def _settle(self, problem: int, deadline: Deadline) -> None:
        """Do what can be done for a problem that no weights settle."""

    @abstractmethod
    def _offer(self, live: Ints, pairing: Ints, mode: Ints, tilt: Floats) -> sharing.Split:
        """Keep the allocations that are the best so far."""

    def _share_to_beat(self, live: Ints) -> Floats:
        """Of the weighted budget: weights are worth a try if all allocations may need more."""
        return np.ones(len(live))

    def _try_tilts(self, live: Ints) -> Ints:
        """Returns the problems that should try another."""
        found, split, should_go_on = self._solve_weighted(live, self._tilts.next[live])
        self._best.failed_check[live] |= found.failed_check
        live = live[should_go_on]
        sums = split.first_sums[should_go_on]
        if len(live) == 0:
            return live
        self._tried.append((live, found.pairing[should_go_on], found.mode[should_go_on]))
        return live[self._tilts.move(live, sums, self._share_to_beat(live))]

    def _costs_of(self, live: Ints) -> Costs:
        return self._costs if len(live) == self._costs.problems else self._costs.select(live)

    def _weighted(self, live: Ints, tilt: Floats) -> tuple[Costs, Floats]:
        """The costs and the one budget at these tilts."""
        weights = sharing.weights_at(tilt)
        return self._costs_of(live).weighted(weights), (weights * self._budgets[live]).sum(axis=1)

    def _take_evidence(self, live: Ints, found: Solution, tilt: Floats, is_better: Bools) -> None:
        self._best.put_evidence(live, found, is_better)
        self._bound_tilt[live[is_better]] = tilt[is_better]

    def _traders(self, problem: int, deadline: Deadline) -> Iterator[tuple[Ints, Trader]]:
        """One for each of the last weighted answers, with its pairing, while they can help."""
        one = np.array([problem])
        starts = [
            (pairings[at], modes[at])
            for live, pairings, modes in self._tried
            if (at := live == problem).any()
        ]
        for paths in starts[: -_MOST_STARTS - 1 : -1]:
            given = self._costs.select(one), self._budgets[one], paths
            yield paths[0], Trader(*given, self._bound_tilt[one], self._best.price[problem])
            if not self._is_unsettled(one)[0] or deadline.seconds_left() <= 0:
                return

    def _ask_programme(self, problem: int, bits: int, deadline: Deadline) -> bool:
        """Whether ``bits`` steps surely do not fit. An allocation that does is offered."""
        from pairload.programmes import plain  # loads HiGHS, which is slow

        one = np.array([problem])
        best = self._best
        costs = self._costs.select(one)
        tilt = self._bound_tilt[one]
        weighted, budget = self._weighted(one, tilt)
        duals = dual.Duals(best.price[one], best.hop1_potential[one], best.hop2_potential[one])
        question = plain.Question(
            weighted, duals, bits, budget[0] * (1 + OVERDRAFT), (costs, self._budgets[one], tilt)
        )
        finding = plain.search(question, deadline.seconds_left, dual.known_pairing(costs))
        if finding.pairing is not None and finding.mode is not None:
            self._offer(one, finding.pairing, finding.mode, tilt)
        best.searched[problem] |= finding.is_ruled_out
        return finding.is_ruled_out
