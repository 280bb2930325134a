"""The allocation of so many bits whose thresholds could all rise the most.

Each probe asks whether the bits fit at one margin. An allocation that it finds has a margin of its
own, and the next probe lies just above that, as in Dinkelbach's method. Under masks that can creep,
so from the fourth probe on every second one leaps or bisects.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import sharing
from pairload.model.costs.paths import Costs, Powers
from pairload.model.limits import MARGIN_RESOLUTION_DB, MAX_MARGIN_DB
from pairload.model.results.solution import Solution, unproven
from pairload.solver import optimum, two_budgets
from pairload.solver.deadline import StoppingCriteria

_PRECISION_DB = (
    1e-7  # of an allocation's own margin; each factor of ten takes three more bisections
)
_NUDGE_DB = MARGIN_RESOLUTION_DB / 2


class Margins(NamedTuple):
    """Allocations with their margins in dB, and the duals at the bounds on those."""

    solution: Solution
    achieved: Floats  # −inf where the bits are out of reach
    bound: Floats
    tilt: Floats  # with two budgets, that of the duals
    split_tilt: Floats  # and the one from which the powers were found


def most_margin(
    costs: Costs, targets: Ints, budgets: Floats, criteria: StoppingCriteria
) -> Margins:
    """``budgets`` is ``[problem, node]``, and ``targets`` count steps."""
    best = unproven(costs, *np.zeros((2, *costs.hop1.gain.shape), np.int64))
    achieved = np.full(costs.problems, -np.inf)
    probe, tilts, split_tilts = np.zeros((3, costs.problems))
    lowest_failure, highest_doubt, bound = -achieved, achieved.copy(), -achieved
    # Part of the tolerance is left for the steps in which a bound is then sought.
    criteria, live, turn = (
        replace(criteria, tolerance=criteria.tolerance / 4),
        np.arange(costs.problems),
        0,
    )
    while len(live):
        own = costs.select(live), targets[live], budgets[live]
        found, is_ruled_out, tilt = _probe(*own, probe[live], criteria.select(live))
        margin = np.full(len(live), -np.inf)
        if len(at := np.flatnonzero(costs.bits[found.mode].sum(axis=1) >= targets[live])):
            paths = found.pairing[at], found.mode[at]
            margin[at] = own_margin(
                own[0].select(at), *paths, own[2][at], probe[live[at]], tilt[at]
            )

        best.failed_check[live] |= found.failed_check
        is_better = margin > achieved[live]
        kept = (best.pairing, found.pairing), (best.mode, found.mode), (split_tilts, tilt)
        for field, values in (*kept, (achieved, margin)):
            field[live[is_better]] = values[is_better]
        is_tighter = is_ruled_out & (probe[live] < bound[live]) & (margin < probe[live])
        best.put_evidence(live, found, is_tighter)
        bound[live[is_tighter]], tilts[live[is_tighter]] = probe[live[is_tighter]], tilt[is_tighter]
        failed = live[margin < probe[live]]
        lowest_failure[failed] = np.minimum(lowest_failure[failed], probe[failed])
        doubted = failed[probe[failed] < bound[failed]]
        highest_doubt[doubted] = np.maximum(highest_doubt[doubted], probe[doubted])

        turn += 1
        probe[live] = _next_probe(achieved[live], lowest_failure[live], highest_doubt[live], turn)
        is_open = (probe[live] < bound[live]) & (
            bound[live] > achieved[live] + MARGIN_RESOLUTION_DB
        )
        live = live[is_open & (np.abs(probe[live]) < MAX_MARGIN_DB)]
    best.proven[:] = (bound <= achieved + MARGIN_RESOLUTION_DB) & ~best.failed_check
    return Margins(best, achieved, bound, tilts, split_tilts)


def own_margin(
    costs: Costs, pairing: Ints, mode: Ints, budgets: Floats, start: Floats, tilt: Floats
) -> Floats:
    """The highest margin in dB at which these paths fit, searched for from ``start``."""

    def fits(at: Ints, margin_db: Floats) -> Bools:
        own = costs if len(at) == costs.problems else costs.select(at)
        return _powers_at(own, pairing[at], mode[at], budgets[at], margin_db, tilt[at])[1]

    return _highest_where(fits, start)


def powers_at(
    costs: Costs, pairing: Ints, mode: Ints, budgets: Floats, margin_db: Floats, tilt: Floats
) -> Powers:
    """Powers within the budgets that deliver a margin which these paths are known to reach."""
    return _powers_at(costs, pairing, mode, budgets, margin_db, tilt)[0]


def _powers_at(
    costs: Costs, pairing: Ints, mode: Ints, budgets: Floats, margin_db: Floats, tilt: Floats
) -> tuple[Powers, Bools]:
    margin = 10 ** (margin_db / 10)
    if budgets.shape[1] == 1:
        powers = costs.transmit(pairing, mode, margin)
        spent = powers.budgeted.sum(axis=1)
        return powers, (spent <= budgets[:, 0]) & (spent < np.inf)
    costs, budgets = sharing.for_two_budgets(costs, budgets)
    split = sharing.split_within(costs, pairing, mode, budgets, tilt, margin)
    return costs.as_sent(pairing, split.source, split.relay), split.fits


def _probe(
    costs: Costs, targets: Ints, budgets: Floats, margin_db: Floats, criteria: StoppingCriteria
) -> tuple[Solution, Bools, Floats]:
    """A good allocation at this margin, whether the bits surely do not fit, and the tilt."""
    raised = costs.with_margin(10 ** (margin_db / 10))
    if budgets.shape[1] == 2:
        shared = two_budgets.most_bits(raised, budgets, criteria, enough=targets)
        return shared.solution, shared.solution.most_bits < targets, shared.tilt
    found = optimum.least_power(raised, targets, criteria)
    is_short = costs.bits[found.mode].sum(axis=1) < targets
    return found, is_short | (found.least_power > budgets[:, 0]), np.zeros(len(targets))


def _next_probe(
    achieved: Floats, lowest_failure: Floats, highest_doubt: Floats, turn: int
) -> Floats:
    with np.errstate(invalid="ignore"):
        leap = np.fmin(achieved + 0.05 * 2.0 ** (turn // 2), (achieved + lowest_failure) / 2)
        probe = (
            achieved + _NUDGE_DB
            if turn < 3 or turn % 2 == 0
            else np.maximum(leap, achieved + _NUDGE_DB)
        )
        # Where a probe could be neither met nor ruled out, only a bound is left to find.
        beyond = achieved + 2 * np.maximum(highest_doubt - achieved, _NUDGE_DB)
        probe = np.where(lowest_failure - achieved <= MARGIN_RESOLUTION_DB, beyond, probe)
    downwards = np.maximum(2 * lowest_failure - 3, 1 - MAX_MARGIN_DB)
    return np.where(
        achieved > -np.inf, probe, np.where(downwards < lowest_failure, downwards, -np.inf)
    )


def _highest_where(holds: Callable[[Ints, Floats], Bools], start: Floats) -> Floats:
    """By galloping and then bisection; infinite if it is past the limit on either side."""
    low, high = np.full(len(start), -np.inf), np.full(len(start), np.inf)
    live, tried, stride = np.arange(len(start)), start, 0.25
    while len(live):
        is_low = holds(live, tried)
        low[live[is_low]], high[live[~is_low]] = tried[is_low], tried[~is_low]
        live = live[(high[live] - low[live] > _PRECISION_DB) & (np.abs(tried) < MAX_MARGIN_DB)]
        below, above = low[live], high[live]
        with np.errstate(invalid="ignore"):
            tried = np.where(
                above == np.inf,
                below + stride,
                np.where(below == -np.inf, above - stride, (below + above) / 2),
            )
        tried, stride = np.clip(tried, -MAX_MARGIN_DB, MAX_MARGIN_DB), 2 * stride
    return np.where(high < np.inf, low, np.inf)
