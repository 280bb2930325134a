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
from pairload.model.costs import sharing
from pairload.model.costs.paths import Costs
from pairload.model.costs.tables import TableCosts
from pairload.programmes import dual, highs

_MOST_PATHS = 300_000  # HiGHS would not finish with more, and is slow to see its clock
_PATHS_AT_ONCE = 2**16
_MOST_CUTS = 50  # only a point on the very edge of two budgets needs more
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


class _Paths(NamedTuple):
    """Paths among classes of equal subcarriers."""

    row: Ints
    column: Ints
    mode: Ints
    reduced: Floats


class _Hop(NamedTuple):
    class_of: Ints  # [subcarrier]
    first: Ints  # [class]: one of its subcarriers
    potential: Floats  # [class]


def search(
    question: Question,
    seconds_left: Callable[[], float],
    pairing: Ints | None = None,
    spent: float = 0.0,
) -> Finding:
    """Over all pairings, or only over the modes of one.

    ``spent`` is what the rows' least reduced costs and the bits too many are known to sum to.
    """
    costs, duals = question.costs, question.duals
    if costs.bits[-1] > highs.MOST_STEPS:
        return Finding()

    def poll() -> None:
        if seconds_left() <= 0:
            raise TimeoutError

    try:
        if pairing is None:
            profits = dual.best_profits(costs, duals, 1, poll)
        else:
            profits = dual.paired_profits(costs, duals.price, pairing)
    except TimeoutError:
        return Finding()
    potentials = profits.max(axis=0)[0], duals.hop2[0] * (pairing is None)
    bound = math.fsum(np.concatenate(potentials)) + (
        duals.price[0] and duals.price[0] * question.power
    )
    slack = bound * (1 + 1e-13) - question.bits
    if not 0 < slack < np.inf:
        return Finding(is_ruled_out=slack <= 0)
    rows, columns = _classes(costs, potentials, pairing)
    cheapest, finding, tried = potentials[0] - profits[:, 0], Finding(), -1
    for share in _SHARES:
        allowance = share * max(slack - spent, 1e-9 * slack) + 1e-12 * costs.bits[-1]
        paths = _cheap_paths(
            question, rows, columns, cheapest, slack, allowance, pairing, seconds_left
        )
        if paths is None:
            return Finding()
        if len(paths.row) > tried:
            finding, tried = (
                _solve(question, rows, columns, paths, slack, seconds_left),
                len(paths.row),
            )
        if finding.pairing is not None:
            break
    return finding


def _classes(
    costs: Costs, potentials: tuple[Floats, Floats], pairing: Ints | None
) -> tuple[_Hop, _Hop]:
    traits = [
        np.stack(np.broadcast_arrays(*costs.hop(n).traits, potentials[n - 1]))[:, 0] for n in (1, 2)
    ]
    if isinstance(costs, TableCosts):
        traits[0][0], traits[1][0] = costs.row, costs.column
    if pairing is not None:  # a class of rows then has its own class of columns
        traits[0] = np.vstack((traits[0], np.where(pairing >= 0, traits[1][:, pairing[0]], -1.0)))
        traits[1] = np.full((1, costs.widths[1] + 1), -1.0)
        traits[1][0, pairing[0]] = np.unique(traits[0], axis=1, return_inverse=True)[1].ravel()
        traits[1] = traits[1][:, :-1]
    found = (np.unique(own, axis=1, return_index=True, return_inverse=True) for own in traits)
    rows, columns = (
        _Hop(class_of.ravel(), first, potential[first])
        for (_, first, class_of), potential in zip(found, potentials, strict=True)
    )
    return rows, columns


def _cheap_paths(
    question: Question,
    rows: _Hop,
    columns: _Hop,
    cheapest: Floats,
    slack: float,
    allowance: float,
    pairing: Ints | None,
    seconds_left: Callable[[], float],
) -> _Paths | None:
    mode, row = np.nonzero(cheapest[1:, rows.first] <= slack)
    mode, least = mode + 1, cheapest[mode + 1, rows.first[row]]
    if pairing is not None:
        return _Paths(row, columns.class_of[pairing[0, rows.first[row]]], mode, least)
    found, count = [], 0
    for part in np.array_split(
        np.arange(len(row)), 1 + len(row) * len(columns.first) // _PATHS_AT_ONCE
    ):
        m, k = rows.first[row[part], None], mode[part, None]
        profits = dual.profit(question.costs, question.duals.price, 0, m, columns.first, k)
        reduced = rows.potential[row[part], None] + columns.potential - profits
        extra = reduced - least[part, None]
        at, column = np.nonzero((reduced <= slack) & (extra <= allowance))
        found.append((row[part[at]], column, mode[part[at]], reduced[at, column]))
        if (count := count + len(at)) > _MOST_PATHS or seconds_left() <= 0:
            return None
    return _Paths._make(map(np.concatenate, zip(*found, strict=True)))


def _solve(
    question: Question,
    rows: _Hop,
    columns: _Hop,
    paths: _Paths,
    slack: float,
    seconds_left: Callable[[], float],
) -> Finding:
    tilts: list[Floats] = []
    if question.unweighted is not None:
        tilts = [
            sharing.balanced_tilt(question.unweighted[1]) + s * sharing.FULL_TILT for s in (-1, 1)
        ]
    while seconds_left() > 0 and len(tilts) < _MOST_CUTS:
        cuts = [_cut(question, rows, columns, paths, tilt) for tilt in tilts]
        if question.duals.price[0] == 0:  # reduced costs then say nothing of power
            cuts.append(_cut(question, rows, columns, paths, None))
        point, bound = highs.minimise(
            _programme(question, rows, columns, paths, slack, cuts),
            seconds_left,
            lambda cost, bound: bound > highs.SLACK or cost < 0.999 * highs.SLACK,
        )
        if bound > highs.SLACK or point is None:
            return Finding(is_ruled_out=bound > highs.SLACK)
        pairing, mode = _allocation(rows, columns, paths, point[: len(paths.row)])
        power = math.fsum(question.costs.transmit(pairing, mode).budgeted[0])
        if question.unweighted is None or power > question.power:
            return Finding(pairing, mode) if power <= question.power else Finding()
        costs, budgets, tilt = question.unweighted
        split = sharing.split_within(costs, pairing, mode, budgets, tilt)
        if split.fits[0]:
            return Finding(pairing, mode)
        if any(split.tilt == tilt for tilt in tilts):
            break
        tilts.append(split.tilt)
    return Finding()


def _cut(
    question: Question, rows: _Hop, columns: _Hop, paths: _Paths, tilt: Floats | None
) -> Floats:
    """Each path's share of the question's power, or of the budget that is weighted by ``tilt``."""
    costs, limit = question.costs, question.power
    if tilt is not None and question.unweighted is not None:
        (costs, budgets, _), weights = question.unweighted, sharing.weights_at(tilt)
        costs, limit = costs.weighted(weights), (weights * budgets).sum()
    power = costs.power(0, rows.first[paths.row], columns.first[paths.column], paths.mode)
    return np.asarray(np.minimum(power, 2 * limit + 1e-300) / (limit + 1e-301))


def _programme(
    question: Question, rows: _Hop, columns: _Hop, paths: _Paths, slack: float, cuts: list[Floats]
) -> highs.Programme:
    """The unknowns: paths, silent rows, unused columns, paths in each mode, and bits too many.

    The counts by mode are implied, but let HiGHS see which totals of bits can be made at all.
    """
    bits, sizes = question.costs.bits, [np.bincount(hop.class_of) for hop in (rows, columns)]
    path, silent, unused, count, surplus = _numbered(len(paths.row), *map(len, sizes), len(bits), 1)
    by_row, by_column, by_mode, total, by_cut = _numbered(*map(len, sizes), len(bits), 1, len(cuts))
    terms: list[tuple[Any, Any, Any]] = [
        (by_row[paths.row], path, 1.0),
        (by_row, silent, 1.0),
        (by_column[paths.column], path, 1.0),
        (by_column, unused, 1.0),
        (by_mode[paths.mode], path, 1.0),
        (by_mode, count, -1.0),
        (total, count, bits),
        (total, surplus, -1.0),
        *((at, path, _CUT_SCALE * cut) for at, cut in zip(by_cut, cuts, strict=True)),
    ]
    reduced = np.concatenate((paths.reduced, rows.potential, columns.potential, 0 * bits, [1.0]))
    most_paths = np.minimum(sizes[0][paths.row], sizes[1][paths.column])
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


def _allocation(rows: _Hop, columns: _Hop, paths: _Paths, counts: Ints) -> tuple[Ints, Ints]:
    """Give the chosen paths subcarriers of their classes, and pair the rest in order."""
    chosen = np.repeat(np.arange(len(counts)), counts)
    m, n = _members(rows, paths.row[chosen]), _members(columns, paths.column[chosen])
    pairing, mode = np.full(len(rows.class_of), -1), np.zeros(len(rows.class_of), np.int64)
    pairing[m], mode[m] = n, paths.mode[chosen]
    silent, spare = np.flatnonzero(pairing < 0), np.setdiff1d(np.arange(len(columns.class_of)), n)
    pairing[silent[: len(spare)]] = spare[: len(silent)]
    return pairing[None], mode[None]


def _members(hop: _Hop, classes: Ints) -> Ints:
    """A different subcarrier for each entry, from its class."""
    by_class, order = np.argsort(hop.class_of, kind="stable"), np.argsort(classes, kind="stable")
    rising = classes[order]
    repeat = np.arange(len(rising)) - np.searchsorted(rising, rising)
    members = np.empty(len(classes), np.int64)
    members[order] = by_class[np.searchsorted(hop.class_of[by_class], rising) + repeat]
    return members
