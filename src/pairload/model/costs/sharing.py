"""Share the power of given paths between source and relay, so that each keeps its own budget.

Any weights turn the two budgets into one that follows from them: a total budget on scaled gains.
For given paths, the powers that suffice form a convex set. So they fit both budgets exactly if they
fit every weighted one, and the cheapest split at some weights shows which it is.

The *tilt* is the logarithm of the source's weight over the relay's. The *draw* of some powers is
the larger of the shares that they spend of the two budgets, so they fit if it is at most 1.
"""

from collections.abc import Callable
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
_MOST_TILTS = 80  # enough to gallop anywhere and then narrow down to rounding
_FIRST_STRIDE = 0.05  # in the tilt, at least
_PRECISION = 2e-9  # of the least draw


class Split(NamedTuple):
    """What each node sends on each path, ``[problem, m]``, and how that suits the budgets."""

    source: Floats
    relay: Floats
    draw: Floats  # the larger of the two shares of a budget that are spent
    fits: Bools
    tilt: Floats  # at which even the cheapest split spends the most of the weighted budget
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


def split_within(costs: Costs, pairing: Ints, mode: Ints, budgets: Floats, tilt: Floats) -> Split:
    """Look for powers that keep both budgets, starting from the cheapest split at ``tilt``."""

    def is_known(least: Floats, most: Floats) -> Bools:
        return (most <= 1 + OVERDRAFT) | (least > 1 + OVERDRAFT)

    return _balanced(costs, (pairing, mode), budgets, tilt, is_known)


def best_split(costs: Costs, pairing: Ints, mode: Ints, budgets: Floats, tilt: Floats) -> Split:
    """The same for the powers with the least draw."""

    def is_known(least: Floats, most: Floats) -> Bools:
        return least >= most * (1 - _PRECISION)

    return _balanced(costs, (pairing, mode), budgets, tilt, is_known)


def _cheapest_split(costs: Costs, pairing: Ints, mode: Ints, tilt: Floats) -> Floats:
    """``[problem, node, m]``: the powers with the least weighted sum."""
    weights = weights_at(tilt)
    powers = np.stack(costs.weighted(weights).node_powers(pairing, mode), axis=1)
    return np.asarray(powers / weights[:, :, None])


def _shares(powers: Floats, budgets: Floats) -> Floats:
    """``[..., node]``: of each budget, what is spent."""
    return np.asarray(powers.sum(axis=-1) / np.maximum(budgets, 1e-300))


def _balanced(
    costs: Costs,
    paths: tuple[Ints, Ints],
    budgets: Floats,
    tilt: Floats,
    is_known: Callable[[Floats, Floats], Bools],
) -> Split:
    """Narrow the least draw down, until enough ``is_known`` from its two bounds."""
    with np.errstate(all="ignore"):
        if costs.form == physics.SUM:  # there is no choice
            powers = np.stack(costs.node_powers(*paths), axis=1)
            first_sums = powers.sum(axis=2)
            shares = _shares(powers, budgets)
            tilt = balanced_tilt(budgets) + np.where(shares[:, 0] > shares[:, 1], 1, -1) * FULL_TILT
        else:
            search = _SplitSearch(costs, paths, budgets, tilt)
            first_sums = search.run(is_known)
            powers, tilt = search.best, search.tightest_tilt
        draw = _shares(powers, budgets).max(axis=1)
    return Split(powers[:, 0], powers[:, 1], draw, draw <= 1 + OVERDRAFT, tilt, first_sums)


class _SplitSearch:
    """Keeps the last split that was heavier on each node. A blend of the two can even them out."""

    def __init__(
        self, costs: Costs, paths: tuple[Ints, Ints], budgets: Floats, tilt: Floats
    ) -> None:
        self._costs = costs
        self._paths = paths
        self._budgets = budgets
        self._tilt = tilt.copy()
        self.best = _cheapest_split(costs, *paths, tilt)
        self.tightest_tilt = tilt.copy()
        self._least = np.full(len(tilt), -np.inf)  # no split has a lower draw
        self._sides = np.full((2, *self.best.shape), np.nan)
        self._side_tilts = np.full((2, len(tilt)), np.nan)

    def run(self, is_known: Callable[[Floats, Floats], Bools]) -> Floats:
        """Returns the sums of the first split."""
        live = np.arange(len(self._tilt))
        powers = self.best.copy()
        first_sums = powers.sum(axis=2)
        for turn in range(_MOST_TILTS):
            most = self._take(live, powers)
            live = live[~is_known(self._least[live], most) & (most < np.inf)]
            if len(live) == 0:
                break
            self._tilt[live] = self._next_tilt(live, turn)
            costs = self._costs if len(live) == len(self._tilt) else self._costs.select(live)
            pairing, mode = self._paths
            powers = _cheapest_split(costs, pairing[live], mode[live], self._tilt[live])
        return np.asarray(first_sums)

    def _take(self, live: Ints, powers: Floats) -> Floats:
        """Learn from the cheapest splits at the present tilts. Returns the best draws so far."""
        budgets, tilt = self._budgets[live], self._tilt[live]
        shares = _shares(powers, budgets)
        weighted = weights_at(tilt) * budgets
        least = (shares * weighted).sum(axis=1) / np.maximum(weighted.sum(axis=1), 1e-300)
        is_tighter = least > self._least[live]
        self._least[live[is_tighter]] = least[is_tighter]
        self.tightest_tilt[live[is_tighter]] = tilt[is_tighter]

        side = (shares[:, 1] > shares[:, 0]).astype(np.int64)
        self._sides[side, live], self._side_tilts[side, live] = powers, tilt
        sides = self._sides[:, live]
        lean = -np.diff(_shares(sides, budgets))  # towards the source, by side
        share = (lean[0] / (lean[0] - lean[1]))[:, None]
        draw = _shares(self.best[live], budgets).max(axis=1)
        for candidate in (powers, (1 - share) * sides[0] + share * sides[1]):
            own_draw = _shares(candidate, budgets).max(axis=1)
            self.best[live[own_draw < draw]] = candidate[own_draw < draw]
            draw = np.fmin(draw, own_draw)
        return np.asarray(draw)

    def _next_tilt(self, live: Ints, turn: int) -> Floats:
        """Gallop until both sides are known. Then the secant takes turns with their chord.

        The secant is quick where the powers move smoothly, and the chord ends where they jump.
        """
        sums = self._sides[:, live].sum(axis=3)
        low, high = self._side_tilts[:, live]
        lean = -np.diff(np.log(sums / self._budgets[live]))[..., 0]
        if turn % 3 == 2 or not self._costs.scheme.amplifies:
            between = np.log((sums[1, :, 1] - sums[0, :, 1]) / (sums[0, :, 0] - sums[1, :, 0]))
        else:
            between = low + (high - low) * lean[0] / (lean[0] - lean[1])
        between = np.where((between > low) & (between < high), between, (low + high) / 2)
        stride = np.fmax(np.fmax(4 * lean[0], -4 * lean[1]), _FIRST_STRIDE) * 3.0**turn
        stride = np.minimum(stride, FULL_TILT / 4)
        galloped = np.where(np.isnan(high), low + stride, high - stride)
        return np.asarray(np.where(np.isnan(between), galloped, between))
