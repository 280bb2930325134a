"""Search one problem for an allocation with so many bits within so much power, by HiGHS.

Once potentials hold, such an allocation's reduced costs sum to at most the dual bound less its
bits: the *slack*. So only the paths within the slack go into the plain integer programme, with
equal subcarriers merged. With two budgets, each point that does not fit adds a weighted budget.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs import physics, sharing
from pairload.model.costs.paths import Costs
from pairload.model.limits import MAX_PROGRAMME_STEPS
from pairload.programmes import candidates, dual, highs
from pairload.programmes.candidates import ANY_COLUMN, Classes, Paths

_MOST_CUTS = 50  # only a point on the very edge of two budgets needs more
#: From the question's tilt, of the first weighted budgets besides each node's own. Where a split
#: can vary, a programme without them mostly takes another run.
_FIRST_CUTS = (-0.3, 0.3)
_CUT_SCALE = 1e5  # a weighted budget, in the unit of its row
#: Shares of the slack that are tried in turn. The small ones find an allocation sooner, if there is
#: one, and are wasted if there is none.
_SHARES = (1e-3, 0.03, 1.0)


class Question(NamedTuple):
    """Whether ``bits`` steps fit in ``power``, for a batch of one."""

    costs: Costs  # with two budgets, as weighted
    duals: dual.Duals
    bits: int
    power: float
    #: With two budgets, the plain costs, the budgets ``[1, node]`` and the tilt of the weights.
    unweighted: tuple[Costs, Floats, Floats] | None = None


class Finding(NamedTuple):
    """An allocation ``[1, m]`` that does fit, or whether there is surely none."""

    pairing: Ints | None = None
    mode: Ints | None = None
    is_ruled_out: bool = False


def search(
    question: Question,
    seconds_left: Callable[[], float],
    pairing: Ints | None = None,
    spent: float = 0.0,
) -> Finding:
    """Over all pairings, or only over the modes of one.

    ``spent`` is what the rows' least reduced costs and the bits too many are known to sum to.
    """
    if question.costs.bits[-1] > MAX_PROGRAMME_STEPS:
        return Finding()
    try:
        return _search(question, seconds_left, pairing, spent)
    except TimeoutError:
        return Finding()


def _search(
    question: Question, seconds_left: Callable[[], float], pairing: Ints | None, spent: float
) -> Finding:
    def poll() -> None:
        if seconds_left() <= 0:
            raise TimeoutError

    costs, duals = question.costs, question.duals
    if pairing is None:
        profits = dual.best_profits(costs, duals, 1, poll)
    else:
        profits = dual.paired_profits(costs, duals.price, pairing)
    potentials = profits.max(axis=0)[0], duals.hop2[0] * (pairing is None)
    priced_power = duals.price[0] and duals.price[0] * question.power
    bound = math.fsum(np.concatenate(potentials)) + priced_power
    slack = bound * (1 + 1e-13) - question.bits
    if not 0 < slack < np.inf:
        return Finding(is_ruled_out=slack <= 0)
    hops = candidates.classes(costs, potentials, pairing)
    cheapest = potentials[0] - profits[:, 0]
    if pairing is not None:
        paths = candidates.of_pairing(*hops, cheapest, slack, pairing)
        return _Runs(question, hops, slack, seconds_left).solve(paths, may_merge=False)

    runs = _Runs(question, hops, slack, seconds_left)
    finding = Finding()
    tried = -1
    for share in _SHARES:
        allowance = share * max(slack - spent, 1e-9 * slack) + 1e-12 * costs.bits[-1]
        most_reduced = np.where(cheapest <= slack, np.minimum(cheapest + allowance, slack), -1.0)
        listed = candidates.within(costs, duals.price, hops, most_reduced, poll)
        if listed is None:
            return Finding()
        if len(listed.row) > tried:
            finding = runs.solve(listed, costs.scheme.has_direct)
            tried = len(listed.row)
        if finding.pairing is not None:
            break
    return finding


class _Runs:
    """The runs of HiGHS on one question, and the weighted budgets that they have needed."""

    def __init__(
        self,
        question: Question,
        hops: tuple[Classes, Classes],
        slack: float,
        seconds_left: Callable[[], float],
    ) -> None:
        self._question = question
        self._hops = hops
        self._slack = slack
        self._seconds_left = seconds_left
        self._tilts: list[Floats | None] = []
        if question.duals.price[0] == 0:  # reduced costs then say nothing of power
            self._tilts.append(None)
        if question.unweighted is not None:
            costs, budgets, tilt = question.unweighted
            balanced = sharing.balanced_tilt(budgets)
            self._tilts += [balanced - sharing.FULL_TILT, balanced + sharing.FULL_TILT]
            if costs.form != physics.SUM:
                self._tilts += [tilt + offset for offset in _FIRST_CUTS]

    def solve(self, listed: Paths, may_merge: bool) -> Finding:
        """A merged path counts as the cheapest of its parts, which are parted if that misleads."""
        question = self._question
        paths = listed
        number = np.arange(len(listed.row))
        if may_merge:
            paths, number = candidates.merged(question.costs, self._hops, listed)

        def cut_at(tilt: Floats | None) -> Floats:
            cut = np.full(len(paths.row), np.inf)
            np.minimum.at(cut, number, _cut(question, *self._hops, listed, tilt))
            return cut

        cuts = [cut_at(tilt) for tilt in self._tilts]
        while self._seconds_left() > 0 and len(cuts) < _MOST_CUTS:
            point, bound = highs.minimise(
                _programme(question, *self._hops, paths, self._slack, cuts),
                self._seconds_left,
                lambda cost, bound: bound > highs.SLACK or cost < 0.999 * highs.SLACK,
            )
            if bound > highs.SLACK or point is None:
                return Finding(is_ruled_out=bound > highs.SLACK)
            counts = point[: len(paths.row)]
            pairing, mode = candidates.allocation(*self._hops, paths, counts)
            if math.fsum(question.costs.transmit(pairing, mode).budgeted[0]) > question.power:
                return Finding()
            if question.unweighted is None:
                return Finding(pairing, mode)
            costs, budgets, tilt = question.unweighted
            split = sharing.split_within(costs, pairing, mode, budgets, tilt)
            if split.fits[0]:
                return Finding(pairing, mode)
            tightest = sharing.best_split(costs, pairing, mode, budgets, split.tilt).tilt
            is_known = any(tightest == known for known in self._tilts)
            self._tilts.append(tightest)
            cuts.append(cut_at(tightest))
            if is_known or (may_merge and cuts[-1] @ counts <= 1):
                return self.solve(listed, may_merge=False) if may_merge else Finding()
        return Finding()


def _cut(
    question: Question, rows: Classes, columns: Classes, paths: Paths, tilt: Floats | None
) -> Floats:
    """Each path's share of the question's power, or of the budget that is weighted by ``tilt``."""
    costs, limit = question.costs, question.power
    if tilt is not None and question.unweighted is not None:
        costs, budgets, _ = question.unweighted
        weights = sharing.weights_at(tilt)
        costs = costs.weighted(weights)
        limit = (weights * budgets).sum()
    power = costs.power(0, rows.first[paths.row], columns.first[paths.column], paths.mode)
    return np.asarray(np.minimum(power, 2 * limit + 1e-300) / (limit + 1e-301))


def _programme(
    question: Question,
    rows: Classes,
    columns: Classes,
    paths: Paths,
    slack: float,
    cuts: list[Floats],
) -> highs.Programme:
    """The unknowns: paths, silent rows, unused columns, paths in each mode, and bits too many.

    The counts by mode are implied, but let HiGHS see which totals of bits can be made at all.
    """
    bits = question.costs.bits
    sizes = [np.bincount(hop.class_of) for hop in (rows, columns)]
    path, silent, unused, count, surplus = _numbered(len(paths.row), *map(len, sizes), len(bits), 1)
    by_row, by_column, by_mode, total, by_cut = _numbered(*map(len, sizes), len(bits), 1, len(cuts))
    has_column = paths.column != ANY_COLUMN
    terms: list[tuple[Any, Any, Any]] = [
        (by_row[paths.row], path, 1.0),
        (by_row, silent, 1.0),
        (by_column[paths.column], path, 1.0 * has_column),
        (by_column, unused, 1.0),
        (by_mode[paths.mode], path, 1.0),
        (by_mode, count, -1.0),
        (total, count, bits),
        (total, surplus, -1.0),
        *((at, path, _CUT_SCALE * cut) for at, cut in zip(by_cut, cuts, strict=True)),
    ]
    reduced = np.concatenate((paths.reduced, rows.potential, columns.potential, 0 * bits, [1.0]))
    most_paths = np.minimum(
        sizes[0][paths.row], np.where(has_column, sizes[1][paths.column], np.inf)
    )
    high = np.concatenate((most_paths, *sizes, 0 * bits + len(rows.class_of), [math.floor(slack)]))
    is_affordable = reduced <= slack
    cost = np.where(is_affordable, np.maximum(reduced, 0.0) * (highs.SLACK / slack), 0.0)
    fixed = np.concatenate((*sizes, 0 * bits, [question.bits]))
    row_low, row_high = (
        np.append(fixed, [0.0] * len(cuts)),
        np.append(fixed, [_CUT_SCALE] * len(cuts)),
    )
    return highs.Programme(cost, 0.0 * high, 1.0 * high * is_affordable, terms, row_low, row_high)


def _numbered(*lengths: int) -> Iterator[Ints]:
    """Consecutive runs of numbers from 0."""
    return iter(np.split(np.arange(sum(lengths)), np.cumsum(lengths)[:-1]))
