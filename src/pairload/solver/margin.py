"""The allocation of so many bits whose thresholds could all rise the most.

Each *probe* asks whether the bits fit at one margin. An allocation that it finds has a margin of
its own, and the next probe lies just above that, as in Dinkelbach's method. Where a cap holds that
margin down it would creep, so the next probe then leaps to where the budget or the bits run out.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import sharing
from pairload.model.costs.paths import Costs
from pairload.model.limits import MARGIN_RESOLUTION_DB, MAX_MARGIN_DB
from pairload.model.results.solution import Solution, unproven
from pairload.solver import optimum, powers
from pairload.solver.deadline import StoppingCriteria
from pairload.solver.two_budgets.target import Attempt, carry

_NUDGE_DB = 0.9 * MARGIN_RESOLUTION_DB
_DB_PER_BIT = 3.0  # about what one more bit on every path needs
#: Of the draw against the margin, in decibels. It is mostly less, but a leap that goes too far may
#: saturate the link, which is slow to solve.
_FIRST_SLOPE = 1.5
_LONGEST_LEAP_DB = 10.0
#: Where only a bound is sought, each probe lies this many times further off than the last, and with
#: no time left, at least so far.
_BOUND_GROWTH, _LATE_STEP_DB = 4.0, 0.02
#: With no time left, the search still tries to bring its bound this close.
_USEFUL_BOUND_DB = 0.25
#: Dinkelbach's method mostly ends within so many probes. After them, every second one bisects.
_PLAIN_PROBES = 8
#: The part of the tolerance that a probe may use. The rest is for the steps that seek a bound.
_PROBE_TOLERANCE = 0.25


class Margins(NamedTuple):
    """Allocations with their margins in dB, and the duals at the bounds on those."""

    solution: Solution
    achieved: Floats  # −inf where the bits are out of reach
    bound: Floats
    tilt: Floats  # with two budgets, that of the duals


def most_margin(
    costs: Costs, targets: Ints, budgets: Floats, criteria: StoppingCriteria
) -> Margins:
    """``budgets`` is ``[problem, node]``, and ``targets`` count steps."""
    criteria = replace(criteria, tolerance=_PROBE_TOLERANCE * criteria.tolerance)
    search = _MarginSearch(costs, targets, budgets, criteria)
    live = np.arange(costs.problems)
    while len(live):
        with criteria.charging(live):
            live = search.probe(live)
    return search.result()


class _MarginSearch:
    """Every array is ``[problem]``, and every margin is in decibels."""

    def __init__(
        self, costs: Costs, targets: Ints, budgets: Floats, criteria: StoppingCriteria
    ) -> None:
        self._costs = costs
        self._targets = targets
        self._budgets = budgets
        self._criteria = criteria
        self._best = unproven(costs, *np.zeros((2, *costs.hop1.gain.shape), np.int64))
        self._achieved = np.full(costs.problems, -np.inf)
        self._bound = np.full(costs.problems, np.inf)
        self._bound_tilt = np.zeros(costs.problems)

        self._probe = np.zeros(costs.problems)  # the next
        self._probes = 0
        self._last_probe, self._last_draw_db = np.full((2, costs.problems), np.nan)
        self._tilt = np.zeros(costs.problems)
        if budgets.shape[1] == 2:
            self._tilt = sharing.balanced_tilt(sharing.for_two_budgets(costs, budgets)[1])
        self._lowest_failure = np.full(costs.problems, np.inf)
        self._highest_doubt = np.full(costs.problems, -np.inf)  # neither met nor ruled out
        self._bits_run_out = np.full(costs.problems, np.inf)  # about where

    def result(self) -> Margins:
        """The best allocations, with their bounds."""
        is_tight = self._bound <= self._achieved + MARGIN_RESOLUTION_DB
        self._best.proven[:] = is_tight & ~self._best.failed_check
        return Margins(self._best, self._achieved, self._bound, self._bound_tilt)

    def probe(self, live: Ints) -> Ints:
        """Make the next probe of each of these problems. Returns those that need another."""
        costs = self._costs if len(live) == self._costs.problems else self._costs.select(live)
        probe = self._probe[live]
        attempt = self._attempt(live, costs.with_margin(10 ** (probe / 10)))
        lacking = self._targets[live] - costs.bits[attempt.solution.mode].sum(axis=1)
        margin, is_capped = self._own_margins(live, costs, attempt, lacking)
        self._record(live, attempt, margin)

        with np.errstate(divide="ignore", invalid="ignore"):
            lacking_db = costs.steps.in_bits(lacking) * _DB_PER_BIT / min(costs.widths)
            self._bits_run_out[live] = np.where(
                lacking > 0, probe - lacking_db, self._bits_run_out[live]
            )
            budget_runs_out = self._where_budget_runs_out(live, 10 * np.log10(attempt.draw))
            self._probes += 1
            self._probe[live] = self._next_probe(live, budget_runs_out, is_capped)
        probe, bound = self._probe[live], self._bound[live]
        is_open = (probe < bound) & (bound > self._achieved[live] + MARGIN_RESOLUTION_DB)
        has_no_useful_bound = bound > self._achieved[live] + _USEFUL_BOUND_DB
        may_go_on = self._criteria.may_go_on[live] | has_no_useful_bound
        return np.asarray(live[is_open & may_go_on & (np.abs(probe) < MAX_MARGIN_DB)])

    def _attempt(self, live: Ints, raised: Costs) -> Attempt:
        targets, budgets = self._targets[live], self._budgets[live]
        criteria = self._criteria.select(live)
        if budgets.shape[1] == 2:
            attempt = carry(raised, targets, budgets, criteria, self._tilt[live])
            self._tilt[live] = attempt.tilt
            return attempt
        found = optimum.least_power(raised, targets, criteria, within=budgets[:, 0])
        is_short = raised.bits[found.mode].sum(axis=1) < targets
        is_ruled_out = is_short | (found.least_power > budgets[:, 0])
        draw = powers.draw(found.least_power, budgets[:, 0])
        return Attempt(found, draw, is_ruled_out, self._tilt[live])

    def _own_margins(
        self, live: Ints, costs: Costs, attempt: Attempt, lacking: Ints
    ) -> tuple[Floats, Bools]:
        """Of the attempt's allocations where they can matter, and whether a cap sets each."""
        margin = np.full(len(live), -np.inf)
        is_capped = np.zeros(len(live), np.bool_)
        is_last = attempt.is_ruled_out & (
            self._probe[live] <= self._achieved[live] + MARGIN_RESOLUTION_DB
        )
        at = np.flatnonzero((lacking <= 0) & ~is_last)
        if len(at):
            found = attempt.solution
            chosen_costs = costs if len(at) == len(live) else costs.select(at)
            start = self._probe[live[at]], attempt.tilt[at]
            margin[at], ceiling = powers.own_margin(
                chosen_costs, found.pairing[at], found.mode[at], self._budgets[live[at]], *start
            )
            is_capped[at] = margin[at] >= ceiling - _NUDGE_DB
        return margin, is_capped

    def _record(self, live: Ints, attempt: Attempt, margin: Floats) -> None:
        found = attempt.solution
        best = self._best
        probe = self._probe[live]
        best.failed_check[live] |= found.failed_check
        is_better = margin > self._achieved[live]
        best.pairing[live[is_better]] = found.pairing[is_better]
        best.mode[live[is_better]] = found.mode[is_better]
        self._achieved[live[is_better]] = margin[is_better]

        overtaken = live[self._achieved[live] >= self._lowest_failure[live]]
        self._lowest_failure[overtaken] = self._bound[overtaken]

        has_failed = self._achieved[live] < probe - _NUDGE_DB / 2
        is_tighter = attempt.is_ruled_out & (self._achieved[live] < probe)
        best.put_evidence(live, found, is_tighter)
        self._bound[live[is_tighter]] = probe[is_tighter]
        self._bound_tilt[live[is_tighter]] = attempt.tilt[is_tighter]
        failed = live[has_failed | is_tighter]
        self._lowest_failure[failed] = np.minimum(self._lowest_failure[failed], self._probe[failed])
        doubted = live[has_failed & ~is_tighter]
        self._highest_doubt[doubted] = np.maximum(
            self._highest_doubt[doubted], self._probe[doubted]
        )

    def _where_budget_runs_out(self, live: Ints, draw_db: Floats) -> Floats:
        """By the secant through the last two probes."""
        probe = self._probe[live]
        slope = (draw_db - self._last_draw_db[live]) / (probe - self._last_probe[live])
        slope = np.where((slope > 0) & (slope < np.inf), slope, _FIRST_SLOPE)
        self._last_probe[live], self._last_draw_db[live] = probe, draw_db
        return np.asarray(probe + np.minimum(-draw_db / slope, _LONGEST_LEAP_DB))

    def _next_probe(self, live: Ints, budget_runs_out: Floats, is_capped: Bools) -> Floats:
        achieved, failure = self._achieved[live], self._lowest_failure[live]
        middle = (achieved + failure) / 2
        leap = np.minimum(budget_runs_out, self._bits_run_out[live])
        leap = np.where((leap > achieved) & (leap < failure), leap, middle)
        leap = np.where(leap < np.inf, leap, achieved + _NUDGE_DB * 2.0**self._probes)
        has_met = achieved >= self._probe[live] - _NUDGE_DB / 2
        is_creeping = self._probes > _PLAIN_PROBES and self._probes % 2 == 1
        if is_creeping:
            leap = np.where(middle < np.inf, middle, leap)
        is_late = ~self._criteria.may_go_on[live]
        must_leap = (is_capped & has_met) | is_creeping
        probe = np.maximum(np.where(must_leap, leap, achieved), achieved + _NUDGE_DB)

        # Where a probe could be neither met nor ruled out, only a bound is left to find.
        doubted_db = np.maximum(self._highest_doubt[live] - achieved, _NUDGE_DB)
        beyond = achieved + _BOUND_GROWTH * doubted_db
        probe = np.where(failure - achieved <= MARGIN_RESOLUTION_DB, beyond, probe)
        late = np.fmax(
            np.maximum(beyond, achieved + _LATE_STEP_DB), budget_runs_out + _LATE_STEP_DB
        )
        probe = np.where(is_late, late, probe)

        lower = np.maximum(2 * failure - _DB_PER_BIT, 1 - MAX_MARGIN_DB)
        return np.where(achieved > -np.inf, probe, np.where(lower < failure, lower, -np.inf))
