"""Check what a batch of answers claims: first by the dual bound, then by a search.

Each question makes the same kind of claim: that no allocation carries so many bits within so much
power. A budget's bound rules out one more step, a target's rules out less power, and a margin's
rules out the target at thresholds that are raised by it.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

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


class _Standing(NamedTuple):
    """How each answer's stated bound stands to its objective, and to the dual bound."""

    room: Floats  # how much better than the objective the stated bound is
    allowance: Floats | float  # a smaller room counts as none
    is_supported: Bools  # the dual bound proves the stated one, but for rounding
    needs_search: Bools  # the dual bound leaves the claim open


class Claims:
    """The claims of a batch of answers: that ``_bits``, in steps, do not fit within ``_power``.

    Run ``dual_faults`` to its end first, and then ``search_faults``. They fill in ``verdicts``.
    """

    def __init__(self, costs: Costs, answers: Answers) -> None:
        self._answers = answers
        self._step = float(costs.steps.size)
        self._is_margin = answers.margin_db is not None
        self._is_rate = answers.target_bits is None
        self._is_power = answers.budget is None
        self._has_evidence = _has_evidence(answers)
        self._duals = self._stated_duals()
        self._bits = self._bits_ruled_out(costs)

        if self._is_margin and np.isfinite(answers.bound).any():
            costs = costs.with_margin(10 ** (np.clip(answers.bound, -1000, 1000) / 10))
        self._costs = costs
        #: Under two budgets: the costs and budgets before weighting, and the tilt of the weights.
        self._unweighted: tuple[Costs, Floats, Floats] | None = None
        self._power = answers.bound * (1 - TOLERANCE) if self._is_power else answers.budget[:, 0]
        if not self._is_power and answers.budget.shape[1] == 2:
            self._merge_budgets()

        self.verdicts = Verdicts(
            dual_bound=np.zeros(costs.problems),
            gap=np.zeros(costs.problems),
            by_dual=np.zeros(costs.problems, np.bool_),
            by_search=np.zeros(costs.problems, np.bool_),
        )

    def _stated_duals(self) -> dual.Duals:
        """The answers' price and potentials in steps, with zeros where they are not valid."""
        answers = self._answers
        stated = answers.price[:, None], answers.hop1_potential, answers.hop2_potential
        price, hop1, hop2 = (
            np.where(self._has_evidence[:, None], values, 0) / self._step for values in stated
        )
        return dual.Duals(price[:, 0], hop1, hop2)

    def _bits_ruled_out(self, costs: Costs) -> Ints:
        """One step more than the bound on a rate, or else the target."""
        stated = self._answers.bound if self._is_rate else self._answers.target_bits
        most = costs.widths[0] * costs.steps.bits[-1]
        bits = np.clip(np.nan_to_num(stated), -1, most + 1)
        return costs.steps.at_most(bits) + 1 if self._is_rate else costs.steps.at_least(bits)

    def _merge_budgets(self) -> None:
        """Turn two budgets into the one weighted sum that the price refers to."""
        costs, budgets = sharing.for_two_budgets(self._costs, self._answers.budget)
        weights = np.where(self._has_evidence[:, None], self._answers.weights, 1.0)
        tilt = np.log(weights[:, 0]) - np.log(weights[:, 1])
        self._unweighted = costs, budgets, tilt
        self._costs = costs.weighted(weights)
        self._power = (weights * budgets).sum(axis=1)

    def dual_faults(self) -> Iterator[Fault]:
        """Check the potentials, and the bound that they prove once any shortfall is made up."""
        yield from self._potential_faults()
        potentials = self._duals.hop1.sum(axis=1) + self._duals.hop2.sum(axis=1)
        potentials = np.where(self._has_evidence, potentials, np.inf)
        if self._is_power:
            standing = self._judge_power(potentials)
        else:
            standing = self._judge_bits(potentials + self._priced(self._power))
        self._needs_search = standing.needs_search
        self._is_tight = standing.room <= standing.allowance
        yield from self._bound_faults(standing)

    def _potential_faults(self) -> Iterator[Fault]:
        """Test the potentials against every path, and raise those of hop 1 that fall short."""
        yield Fault(
            ~self._has_evidence,
            lambda p: "the price and the potentials must be finite and not negative",
        )
        self._profits = dual.best_profits(self._costs, self._duals, 1)
        needed = self._profits.max(axis=0)
        falls_short = needed > self._duals.hop1 + TOLERANCE * self._costs.bits[-1]
        yield Fault(
            falls_short & self._has_evidence[:, None],
            lambda p, m: (
                f"hop1_potential[{m}] is {self._answers.hop1_potential[p, m]:.9g}, but one of its "
                f"paths needs {needed[p, m] * self._step:.9g}"
            ),
        )
        self._duals = self._duals._replace(hop1=np.maximum(self._duals.hop1, needed))

    def _judge_power(self, potentials: Floats) -> _Standing:
        """For a least power: no allocation needs less than (bits − Σ potentials) / price."""
        answers = self._answers
        price = self._duals.price
        with np.errstate(divide="ignore", invalid="ignore"):
            least = np.where(price > 0, np.maximum(self._bits - potentials, 0) / price, 0.0)
        allowance = TOLERANCE * answers.total_power
        self.verdicts.dual_bound = least
        self.verdicts.gap = answers.total_power - least
        self.verdicts.by_dual = self.verdicts.gap <= allowance
        is_supported = answers.bound <= least + allowance
        room = answers.total_power - answers.bound
        return _Standing(room, allowance, is_supported, needs_search=~is_supported)

    def _judge_bits(self, most_steps: Floats) -> _Standing:
        """For a rate or a margin, where the dual bound allows at most ``most_steps``."""
        answers = self._answers
        self.verdicts.dual_bound = most_steps * self._step
        self.verdicts.gap = self.verdicts.dual_bound - answers.total_bits
        rounded_up = most_steps * (1 + limits.EDGE)
        is_ruled_out = rounded_up < self._bits
        is_supported = most_steps * (1 - TOLERANCE) < self._bits
        if self._is_rate:
            carried = self._costs.bits[answers.mode].sum(axis=1)
            self.verdicts.by_dual = rounded_up < carried + 1
            room = answers.bound - answers.total_bits
            return _Standing(room, self._step / 2, is_supported, ~is_ruled_out)
        room = answers.bound - answers.margin_db
        self.verdicts.by_dual = is_ruled_out & (room <= limits.MARGIN_RESOLUTION_DB)
        is_supported |= answers.bound == np.inf
        return _Standing(room, limits.MARGIN_RESOLUTION_DB, is_supported, ~is_ruled_out)

    def _bound_faults(self, standing: _Standing) -> Iterator[Fault]:
        """A stated bound must lie between the objective and what is proven, and fit the status."""
        answers = self._answers
        bound = answers.bound
        is_beaten = ~(standing.room >= (0 if self._is_margin else -standing.allowance))
        yield Fault(
            is_beaten, lambda p: f"the bound, {bound[p]:.12g}, is beaten by the allocation itself"
        )
        unit = "bits there " if self._is_margin else ""
        yield Fault(
            ~(is_beaten | standing.is_supported | answers.searched.astype(bool)),
            lambda p: (
                f"the bound is {bound[p]:.12g}, but only {self.verdicts.dual_bound[p]:.12g} "
                f"{unit}is proven"
            ),
        )
        yield Fault(
            (answers.status == Status.OPTIMAL) & (standing.room > standing.allowance),
            lambda p: f"the status is optimal, but the bound is {bound[p]:.12g}",
        )

    def search_faults(self, is_sound: Bools, seconds: float) -> Iterator[Fault]:
        """Search behind each bound that says it rests on a search, with ``seconds`` for each."""
        is_open = is_sound & self._needs_search & self._answers.searched.astype(bool)
        if not self._is_margin and self._unweighted is None:
            is_bettered = self._bettered_by_one_path() & is_open[:, None]
            yield Fault(is_bettered, lambda p, m: f"another mode on subcarrier {m} beats the bound")
            is_open &= ~is_bettered.any(axis=1)
        if not is_open.any() or seconds <= 0:
            return

        chosen = np.flatnonzero(is_open)
        is_ruled_out, spent = self._by_residues(chosen)
        counterexamples: dict[int, str] = {}
        for at in np.flatnonzero(~is_ruled_out):  # the few that are left
            is_ruled_out[at] = self._by_programme(chosen[at], spent[at], seconds, counterexamples)
        self.verdicts.by_search[chosen] = is_ruled_out & self._is_tight[chosen]
        yield Fault(
            np.isin(np.arange(len(is_open)), list(counterexamples)),
            lambda p: f"the bound is false: {counterexamples[p]}",
        )

    def _priced(self, power: Floats, chosen: Ints | slice = slice(None)) -> Floats:
        """Price times power, which at a price of zero is zero even for an infinite power."""
        price = self._duals.price[chosen]
        return np.asarray(price * np.where(price > 0, power, 0.0))

    def _bettered_by_one_path(self) -> Bools:
        """``[problem, m]``: whether another mode on that path alone would refute the claim."""
        answers = self._answers
        costs = self._costs
        mode, problem, m = np.ogrid[: len(costs.bits), : costs.problems, : costs.widths[0]]
        path_bits = costs.bits[answers.mode]
        bits = path_bits.sum(axis=1, keepdims=True) - path_bits + costs.bits[mode]
        changed = costs.power(problem, m, np.maximum(answers.pairing, 0), mode)
        power = (answers.total_power[:, None] - answers.power + changed) * (1 + TOLERANCE)
        is_better = (bits >= self._bits[:, None]) & (power < self._power[:, None])
        return np.asarray(is_better.any(axis=0) & (answers.pairing >= 0))

    def _by_residues(self, chosen: Ints) -> tuple[Bools, Floats]:
        """Which claims hold by the modes of either hop alone, and what those of hop 1 must cost."""
        costs = self._costs.select(chosen)
        duals = self._duals.select(chosen)
        bits = self._bits[chosen]
        budget = self._priced(self._power[chosen], chosen)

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
        self, problem: int, spent: float, seconds: float, counterexamples: dict[int, str]
    ) -> bool:
        """Whether an integer programme proves one claim. If it refutes it, say how."""
        from pairload.programmes import plain  # loads HiGHS, which is slow

        one = np.array([problem])
        end = time.monotonic() + seconds
        costs = self._costs.select(one)
        unweighted = None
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
            cost += " at that margin" if self._is_margin else ""
            counterexamples[problem] = f"another allocation carries {bits:.12g} bits {cost}"
        return finding.is_ruled_out


def _has_evidence(answers: Answers) -> Bools:
    """Whether each price and potential is finite and not negative, and each weight positive."""
    columns = [answers.price[:, None], answers.hop1_potential, answers.hop2_potential]
    if answers.weights is not None:
        columns.append(1 / np.maximum(answers.weights, 0))
    numbers = np.hstack(columns)
    return np.asarray((np.isfinite(numbers) & (numbers >= 0)).all(axis=1))
