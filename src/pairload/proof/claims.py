"""Check what a batch of answers claims: first by the dual bound, then by a search.

Each question makes the same kind of claim: that no allocation carries so many bits within so much
power. A budget's bound rules out one more step, a target's rules out less power, and a margin's
rules out the target at thresholds that are raised by it.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pairload.model import limits
from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import sharing
from pairload.model.costs.paths import Costs
from pairload.model.results.allocation import Status
from pairload.programmes import dual
from pairload.proof import residues
from pairload.proof.feasibility import TOLERANCE, Answers, Fault


@dataclass
class Verdicts:
    """For each problem, what has been shown so far."""

    dual_bound: Floats
    gap: Floats
    by_dual: Bools  # the dual bound alone proves the objective
    by_search: Bools


class Claims:
    """The bounds of a batch of answers, in steps of bits."""

    def __init__(self, costs: Costs, answers: Answers) -> None:
        self._answers, self._step = answers, float(costs.steps.size)
        self._is_margin, self._is_rate = answers.margin_db is not None, answers.target_bits is None
        self._is_power = answers.budget is None
        if self._is_margin and np.isfinite(answers.bound).any():
            costs = costs.with_margin(10 ** (np.clip(answers.bound, -1000, 1000) / 10))

        evidence = answers.price[:, None], answers.hop1_potential, answers.hop2_potential
        numbers = np.hstack(
            (*evidence, *([] if answers.weights is None else [1 / np.maximum(answers.weights, 0)]))
        )
        self._has_evidence = (np.isfinite(numbers) & (numbers >= 0)).all(axis=1)
        price, first, second = (
            np.where(self._has_evidence[:, None], x, 0) / self._step for x in evidence
        )
        self._duals = dual.Duals(price[:, 0], first, second)

        self._unweighted: tuple[Costs, Floats, Floats] | None = None
        self._power = answers.bound * (1 - TOLERANCE) if self._is_power else answers.budget[:, 0]
        if not self._is_power and answers.budget.shape[1] == 2:
            costs, budgets = sharing.for_two_budgets(costs, answers.budget)
            weights = np.where(self._has_evidence[:, None], answers.weights, 1.0)
            self._unweighted = costs, budgets, np.log(weights[:, 0]) - np.log(weights[:, 1])
            costs, self._power = costs.weighted(weights), (weights * budgets).sum(axis=1)
        self._costs, most = costs, costs.widths[0] * costs.steps.bits[-1]
        asked = np.clip(
            np.nan_to_num(answers.bound if self._is_rate else answers.target_bits), -1, most + 1
        )
        self._bits = (
            costs.steps.at_most(asked) + 1 if self._is_rate else costs.steps.at_least(asked)
        )
        nothing = np.zeros(costs.problems, np.bool_)
        self.verdicts = Verdicts(
            np.zeros(costs.problems), np.zeros(costs.problems), nothing, nothing.copy()
        )

    def dual_faults(self) -> Iterator[Fault]:
        """Check the potentials, and the bound that they prove once any shortfall is made up."""
        answers, costs, duals = self._answers, self._costs, self._duals
        yield Fault(
            ~self._has_evidence,
            lambda p: "the price and the potentials must be finite and not negative",
        )
        self._profits = dual.best_profits(costs, duals, 1)
        needed, step = self._profits.max(axis=0), self._step
        yield Fault(
            (needed > duals.hop1 + TOLERANCE * costs.bits[-1]) & self._has_evidence[:, None],
            lambda p, m: (
                f"hop1_potential[{m}] is {answers.hop1_potential[p, m]:.9g}, but one of its "
                f"paths needs {needed[p, m] * step:.9g}"
            ),
        )
        self._duals = duals = duals._replace(hop1=np.maximum(duals.hop1, needed))
        surplus = np.where(
            self._has_evidence, duals.hop1.sum(axis=1) + duals.hop2.sum(axis=1), np.inf
        )
        most = surplus + self._priced(self._power)
        self._is_open = ~(most * (1 + limits.EDGE) < self._bits)

        verdicts, bound = self.verdicts, answers.bound
        if self._is_power:
            with np.errstate(divide="ignore", invalid="ignore"):
                least = np.where(
                    duals.price > 0, np.maximum(self._bits - surplus, 0) / duals.price, 0.0
                )
            margin, value = TOLERANCE * answers.total_power, answers.total_power
            verdicts.dual_bound, verdicts.gap = least, value - least
            room, is_supported = value - bound, bound <= least + margin
            verdicts.by_dual, self._is_open = verdicts.gap <= margin, ~is_supported
        else:
            verdicts.dual_bound, verdicts.gap = most * step, most * step - answers.total_bits
            is_supported = most * (1 - TOLERANCE) < self._bits
            if self._is_rate:
                room, margin = bound - answers.total_bits, step / 2
                verdicts.by_dual = (
                    most * (1 + limits.EDGE) < costs.bits[answers.mode].sum(axis=1) + 1
                )
            else:
                room, margin = bound - answers.margin_db, limits.MARGIN_RESOLUTION_DB
                is_supported |= bound == np.inf
                verdicts.by_dual = ~self._is_open & (room <= margin)
        self._is_tight = room <= margin

        is_beaten = ~(room >= (0 if self._is_margin else -margin))
        yield Fault(
            is_beaten, lambda p: f"the bound, {bound[p]:.12g}, is beaten by the allocation itself"
        )
        yield Fault(
            ~(is_beaten | is_supported | answers.searched.astype(bool)),
            lambda p: (
                f"the bound is {bound[p]:.12g}, but only {verdicts.dual_bound[p]:.12g} "
                f"{'bits there ' * self._is_margin}is proven"
            ),
        )
        yield Fault(
            (answers.status == Status.OPTIMAL) & (room > margin),
            lambda p: f"the status is optimal, but the bound is {bound[p]:.12g}",
        )

    def search_faults(self, is_sound: Bools, seconds: float) -> Iterator[Fault]:
        """Search behind each bound that says it rests on a search, with ``seconds`` for each."""
        is_open = is_sound & self._is_open & self._answers.searched.astype(bool)
        if not self._is_margin and self._unweighted is None:
            is_bettered = self._bettered_by_one_path() & is_open[:, None]
            yield Fault(is_bettered, lambda p, m: f"another mode on subcarrier {m} beats the bound")
            is_open &= ~is_bettered.any(axis=1)
        if not is_open.any() or seconds <= 0:
            return

        chosen = np.flatnonzero(is_open)
        is_ruled_out, spent = self._by_residues(chosen)
        found: dict[int, str] = {}
        for at in np.flatnonzero(~is_ruled_out):  # the few that are left
            is_ruled_out[at] = self._by_programme(chosen[at], spent[at], seconds, found)
        self.verdicts.by_search[chosen] = is_ruled_out & self._is_tight[chosen]
        yield Fault(
            np.isin(np.arange(len(is_open)), list(found)),
            lambda p: f"the bound is false: {found[p]}",
        )

    def _priced(self, power: Floats, chosen: Ints | slice = slice(None)) -> Floats:
        price = self._duals.price[chosen]
        return np.asarray(price * np.where(price > 0, power, 0.0))

    def _bettered_by_one_path(self) -> Bools:
        answers, costs = self._answers, self._costs
        mode, problem, m = np.ogrid[: len(costs.bits), : costs.problems, : costs.widths[0]]
        own = costs.bits[answers.mode]
        bits = own.sum(axis=1, keepdims=True) - own + costs.bits[mode]
        changed = costs.power(problem, m, np.maximum(answers.pairing, 0), mode)
        power = (answers.total_power[:, None] - answers.power + changed) * (1 + TOLERANCE)
        is_better = (bits >= self._bits[:, None]) & (power < self._power[:, None])
        return np.asarray(is_better.any(axis=0) & (answers.pairing >= 0))

    def _by_residues(self, chosen: Ints) -> tuple[Bools, Floats]:
        """Which claims hold by the modes of either hop alone, and what those of hop 1 must cost."""
        costs, duals = self._costs.select(chosen), self._duals.select(chosen)
        bits, budget = self._bits[chosen], self._priced(self._power[chosen], chosen)

        def excess(
            profits: Floats, others: Floats | float, at: Ints | slice
        ) -> tuple[Bools, Floats]:
            best = profits.max(axis=0)
            slack = (best.sum(axis=1) + others + budget[at]) * (1 + limits.EDGE) - bits[at]
            least = residues.least_excess(best - profits, costs.bits, bits[at], slack)
            return least > slack, least

        if (pairing := dual.known_pairing(costs)) is not None:
            return excess(dual.paired_profits(costs, duals.price, pairing), 0.0, slice(None))
        holds, spent = excess(self._profits[:, chosen], duals.hop2.sum(axis=1), slice(None))
        if len(rest := np.flatnonzero(~holds)):
            profits = dual.best_profits(costs.select(rest), duals.select(rest), 2)
            holds[rest] = excess(profits, duals.hop1[rest].sum(axis=1), rest)[0]
        return holds, spent

    def _by_programme(
        self, problem: int, spent: float, seconds: float, found: dict[int, str]
    ) -> bool:
        from pairload.programmes import plain  # loads HiGHS, which is slow

        one, end = np.array([problem]), time.monotonic() + seconds
        costs, unweighted = self._costs.select(one), None
        if self._unweighted is not None:
            unweighted = (
                self._unweighted[0].select(one),
                self._unweighted[1][one],
                self._unweighted[2][one],
            )
        goal = int(self._bits[problem]), float(self._power[problem])
        question = plain.Question(costs, self._duals.select(one), *goal, unweighted)
        finding = plain.search(
            question, lambda: end - time.monotonic(), dual.known_pairing(costs), spent
        )
        if finding.pairing is not None and finding.mode is not None:
            bits = costs.steps.in_bits(costs.bits[finding.mode].sum())
            power = costs.transmit(finding.pairing, finding.mode).budgeted.sum()
            cost = "within both budgets" if unweighted else f"at a power of {power:.12g}"
            there = " at that margin" * self._is_margin
            found[problem] = f"another allocation carries {bits:.12g} bits {cost}{there}"
        return finding.is_ruled_out
