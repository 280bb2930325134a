"""Share the power of given paths between source and relay, so that each keeps its own budget.

Any weights turn the two budgets into one that follows from them: a total budget on scaled gains.
For given paths, the powers that suffice form a convex set. So they fit both budgets exactly if they
fit every weighted one, and the cheapest split at some weights shows which it is.

The *tilt* is the logarithm of the source's weight over the relay's.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import physics
from pairload.model.costs.paths import Costs
from pairload.model.costs.tables import TableCosts
from pairload.model.errors import InputError
from pairload.model.limits import OVERDRAFT

#: At this far from the balanced tilt, one node's budget is lost in the rounding of the other's.
FULL_TILT = 40.0

_UNLIMITED = 1e100  # times the other node's budget; it stands for an infinite one
_MOST_TILTS = 80  # enough to gallop anywhere and then bisect down to rounding


class Split(NamedTuple):
    """What each node sends on each path, ``[problem, m]``, and whether that keeps both budgets."""

    source: Floats
    relay: Floats
    fits: Bools
    tilt: Floats  # where it does not, one at which the weighted budget is overdrawn
    first_sums: Floats  # [problem, node]: of the cheapest split at the first tilt


def for_two_budgets(costs: Costs, budgets: Floats) -> tuple[Costs, Floats]:
    """The same problems with finite ``budgets[problem, node]``, and nulls for a node with none."""
    if not costs.pairs_freely or isinstance(costs, TableCosts):
        kind = "a custom or table link" if costs.pairs_freely else "one hop"
        raise InputError(f"Budgets are for AmplifyForward and DecodeForward, but this is {kind}")
    for number, node in enumerate(("source", "relay"), 1):
        if costs.is_fixed(number):
            raise InputError(
                f"Budgets limit both nodes, but {node}_power is fixed; drop it, or give one budget"
            )
    if not budgets.all():
        has_source, has_relay = (budgets > 0).T[:, :, None]
        direct = None if costs.hop1.direct is None else costs.hop1.direct * has_source
        hop1 = replace(costs.hop1, gain=costs.hop1.gain * has_source, direct=direct)
        costs = replace(
            costs, hop1=hop1, hop2=replace(costs.hop2, gain=costs.hop2.gain * has_relay)
        )
    if np.isinf(budgets).any():
        other = budgets[:, ::-1]
        unit = np.where((other > 0) & (other < np.inf), other, 1.0)
        budgets = np.where(budgets < np.inf, budgets, _UNLIMITED * unit)
    return costs, budgets


def balanced_tilt(budgets: Floats) -> Floats:
    """The one at which both budgets weigh the same."""
    logs = np.log(np.where(budgets.all(axis=1, keepdims=True), budgets, 1.0))
    return np.asarray(logs[:, 1] - logs[:, 0])


def weights_at(tilt: Floats) -> Floats:
    """``[problem, node]``, of which the larger is 1."""
    return np.exp(np.minimum(tilt[:, None] * (1.0, -1.0), 0.0))


def cheapest_split(
    costs: Costs, pairing: Ints, mode: Ints, tilt: Floats, margin: Floats | None = None
) -> Floats:
    """``[node, problem, m]``: the powers with the least weighted sum."""
    if costs.form == physics.SUM:  # there is no choice
        return np.array(costs.node_powers(pairing, mode, margin))
    weights = weights_at(tilt)
    return np.asarray(
        costs.weighted(weights).node_powers(pairing, mode, margin) / weights.T[:, :, None]
    )


def split_within(
    costs: Costs,
    pairing: Ints,
    mode: Ints,
    budgets: Floats,
    tilt: Floats,
    margin: Floats | None = None,
) -> Split:
    """Look for powers that keep both budgets, starting from the cheapest split at ``tilt``."""
    powers, limits = cheapest_split(costs, pairing, mode, tilt, margin), budgets * (1 + OVERDRAFT)
    sums = powers.sum(axis=2).T
    over = sums - limits
    fits = (over <= 0).all(axis=1)
    if fits.all():
        return Split(powers[0], powers[1], fits, tilt, sums)
    if costs.form == physics.SUM:
        return Split(
            powers[0],
            powers[1],
            fits,
            balanced_tilt(budgets) + np.sign(over[:, 0]) * FULL_TILT,
            sums,
        )

    # The last split that overdrew each node, and its tilt, enclose those that may fit.
    tilt, ends, sides = (
        tilt.copy(),
        np.tile([-np.inf, np.inf], (len(tilt), 1)),
        np.zeros((2, *powers.shape)),
    )
    live, stride = np.arange(len(tilt)), 0.5
    for _ in range(_MOST_TILTS):
        with np.errstate(invalid="ignore"):
            may_fit = (over * weights_at(tilt[live])).sum(axis=1) <= 0
        is_open = may_fit & ~fits[live]
        live, side = live[is_open], (over[is_open, 1] > 0).astype(np.int64)
        ends[live, side], sides[side, :, live] = tilt[live], powers[:, live].swapaxes(0, 1)
        enclosed = live[np.isfinite(ends[live]).all(axis=1)]
        fits[enclosed], powers[:, enclosed] = _blend(sides[:, :, enclosed], limits[enclosed])
        live = live[~fits[live]]
        if len(live) == 0:
            break
        low, high = ends[live].T
        tilt[live] = np.where(
            high == np.inf,
            low + stride,
            np.where(low == -np.inf, high - stride, low / 2 + high / 2),
        )
        own_margin, stride = (
            None if margin is None else margin[live],
            min(2 * stride, FULL_TILT / 2),
        )
        powers[:, live] = cheapest_split(
            costs.select(live), pairing[live], mode[live], tilt[live], own_margin
        )
        over = powers[:, live].sum(axis=2).T - limits[live]
        fits[live] = (over <= 0).all(axis=1)
    return Split(powers[0], powers[1], fits, tilt, sums)


def _blend(sides: Floats, limits: Floats) -> tuple[Bools, Floats]:
    """Whether a mix of two splits, each of which overdraws one node, keeps both; and that mix."""
    over = sides.sum(axis=3) - limits.T  # [side, node, problem]
    least, most = over[0, 0] / (over[0, 0] - over[1, 0]), over[0, 1] / (over[0, 1] - over[1, 1])
    share = ((least + most) / 2)[:, None]
    return least <= most, (1 - share) * sides[0] + share * sides[1]
