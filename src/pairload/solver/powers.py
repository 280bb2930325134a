"""The powers of given paths: the least ones, and the highest margin that the budgets pay for."""

from collections.abc import Callable

import numpy as np

from pairload import _core
from pairload.model.arrays import Floats, Ints
from pairload.model.costs import sharing
from pairload.model.costs.paths import Costs, Powers
from pairload.model.costs.tables import TableCosts
from pairload.model.limits import MAX_MARGIN_DB
from pairload.solver import layout

_PRECISION_DB = 1e-7  # of a margin
_AIM_DB = -_PRECISION_DB / 4  # for the draw, so that a step which is nearly right fits
_LEAST_SLOPE = 0.5  # power rises at least as the square root of a threshold
_LONGEST_STEP_DB = 30.0
_SECANT_STEPS = 12  # after these, only bisection is sure to get on


def least_powers(costs: Costs, pairing: Ints, mode: Ints) -> Powers:
    """What ``costs.transmit`` gives, but from the core, which is several times quicker."""
    if isinstance(costs, TableCosts):
        return costs.transmit(pairing, mode)
    total, source = np.zeros(mode.shape), np.zeros(mode.shape)
    relay = np.zeros(costs.hop2.gain.shape)
    _core.fill_least_powers(layout.batch_of(costs), pairing, mode, total, source, relay)
    if not costs.pairs_freely:
        return Powers(total, source, None)
    return Powers(
        total,
        np.array(costs.hop1.limit) if costs.scheme.source_is_fixed else source,
        np.array(costs.hop2.limit) if costs.scheme.relay_is_fixed else relay,
    )


def draw(spent: Floats, budget: Floats) -> Floats:
    """The share of a budget that is spent. Nothing of nothing is none, and infinity never fits."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(spent > 0, np.where(spent < np.inf, spent / budget, np.inf), 0.0)


def at_margin(
    costs: Costs, pairing: Ints, mode: Ints, budgets: Floats, margin_db: Floats
) -> Powers:
    """Powers within the budgets that deliver a margin which these paths are known to reach."""
    margin = 10 ** (margin_db / 10)
    if budgets.shape[1] == 1:
        return _raised_powers(costs, pairing, mode, margin)
    costs, budgets = sharing.for_two_budgets(costs, budgets)
    tilt = np.zeros(costs.problems)
    split = sharing.split_within(costs.with_margin(margin), pairing, mode, budgets, tilt)
    return costs.as_sent(pairing, split.source, split.relay)


def own_margin(
    costs: Costs, pairing: Ints, mode: Ints, budgets: Floats, start_db: Floats, tilt: Floats
) -> tuple[Floats, Floats]:
    """The highest margin in dB at which these paths fit, and the one that their caps allow.

    The search starts from ``start_db``, and under two budgets from ``tilt``.
    """
    if budgets.shape[1] == 2:
        costs, budgets = sharing.for_two_budgets(costs, budgets)
    last_tilt = tilt.copy()

    def draw_at(live: Ints, margin_db: Floats) -> Floats:
        live_costs = costs if len(live) == costs.problems else costs.select(live)
        paths = (pairing[live], mode[live])
        margin = 10 ** (margin_db / 10)
        if budgets.shape[1] == 1:
            spent = _raised_powers(live_costs, *paths, margin).budgeted.sum(axis=1)
            return draw(spent, budgets[live, 0])
        split = sharing.best_split(
            live_costs.with_margin(margin), *paths, budgets[live], last_tilt[live]
        )
        last_tilt[live] = split.tilt
        return split.draw

    with np.errstate(divide="ignore", invalid="ignore"):
        ceiling_db = 10 * np.log10(costs.highest_margin(pairing, mode)) + _AIM_DB
        return _highest_fitting(draw_at, start_db, ceiling_db), ceiling_db


def _raised_powers(costs: Costs, pairing: Ints, mode: Ints, margin: Floats) -> Powers:
    if isinstance(costs, TableCosts):  # which would work out a whole new table
        return costs.transmit(pairing, mode, margin)
    return least_powers(costs.with_margin(margin), pairing, mode)


def _highest_fitting(
    draw_at: Callable[[Ints, Floats], Floats], start_db: Floats, ceiling_db: Floats
) -> Floats:
    """By the secant in decibels, on which the draw is nearly a straight line.

    It is infinite if it is past the limit on either side.
    """
    low, high = np.full(len(start_db), -np.inf), np.full(len(start_db), np.inf)
    ceiling_db = ceiling_db.clip(-MAX_MARGIN_DB, MAX_MARGIN_DB)
    live = np.arange(len(start_db))
    tried = np.minimum(start_db, ceiling_db)
    last = tried
    last_draw_db = np.nan * tried
    steps = 0
    while True:
        draw_db = 10 * np.log10(draw_at(live, tried))
        fits = draw_db <= 0
        low[live[fits]], high[live[~fits]] = tried[fits], tried[~fits]
        below, above = low[live], high[live]
        is_spent = fits & (draw_db > -_LEAST_SLOPE * _PRECISION_DB)
        is_open = ~is_spent & (above - below > _PRECISION_DB)
        is_open &= (below < ceiling_db[live]) & (above > -MAX_MARGIN_DB)
        if not is_open.any():
            return np.where(low < MAX_MARGIN_DB, low, np.inf)

        slope = (draw_db - last_draw_db) / (tried - last)
        slope = np.where((slope > 0) & (slope < np.inf), slope, 1.0)
        wished = tried - ((draw_db - _AIM_DB) / slope).clip(-_LONGEST_STEP_DB, _LONGEST_STEP_DB)
        wished = wished.clip(-MAX_MARGIN_DB, ceiling_db[live])
        is_enclosed = above - below < np.inf
        is_doubtful = (wished <= below) | (wished >= above) | (steps >= _SECANT_STEPS)
        wished = np.where(is_enclosed & is_doubtful, (below + above) / 2, wished)
        last, last_draw_db = tried[is_open], draw_db[is_open]
        live = live[is_open]
        tried = wished[is_open]
        steps = steps + 1
