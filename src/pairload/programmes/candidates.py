"""The paths that go into the plain integer programme, among classes of equal subcarriers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs.paths import Costs
from pairload.model.costs.tables import TableCosts
from pairload.programmes import dual

#: The column of a path that goes over the direct link alone, and takes any that is left.
ANY_COLUMN = -1

_MOST_PATHS = 300_000  # HiGHS would not finish with more
_PATHS_AT_ONCE = 2**16


class Paths(NamedTuple):
    """Each is a row and a column in one mode."""

    row: Ints
    column: Ints
    mode: Ints
    reduced: Floats


class Classes(NamedTuple):
    """Of one hop."""

    class_of: Ints  # [subcarrier]
    first: Ints  # [class]: one of its subcarriers
    potential: Floats  # [class]


def classes(
    costs: Costs, potentials: tuple[Floats, Floats], pairing: Ints | None
) -> tuple[Classes, Classes]:
    """The rows and the columns, for all pairings or for one."""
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
    found = (np.unique(of_hop, axis=1, return_index=True, return_inverse=True) for of_hop in traits)
    rows, columns = (
        Classes(class_of.ravel(), first, potential[first])
        for (_, first, class_of), potential in zip(found, potentials, strict=True)
    )
    return rows, columns


def of_pairing(
    rows: Classes, columns: Classes, cheapest: Floats, slack: float, pairing: Ints
) -> Paths:
    """The modes within the slack, where ``cheapest[mode, m]`` is their reduced cost."""
    mode, row = np.nonzero(cheapest[1:, rows.first] <= slack)
    m = rows.first[row]
    return Paths(row, columns.class_of[pairing[0, m]], mode + 1, cheapest[mode + 1, m])


def within(
    costs: Costs,
    price: Floats,
    hops: tuple[Classes, Classes],
    most_reduced: Floats,
    poll: Callable[[], None],
) -> Paths | None:
    """Those with a reduced cost up to ``most_reduced[mode, m]``, unless they are too many."""
    rows, columns = hops
    mode, row = np.nonzero(most_reduced[1:, rows.first] >= 0)
    mode += 1
    found = []
    count = 0
    parts = 1 + len(row) * len(columns.first) // _PATHS_AT_ONCE
    for part in np.array_split(np.arange(len(row)), parts):
        poll()
        m = rows.first[row[part], None]
        own_mode = mode[part, None]
        profits = dual.profit(costs, price, 0, m, columns.first, own_mode)
        reduced = rows.potential[row[part], None] + columns.potential - profits
        at, column = np.nonzero(reduced <= most_reduced[own_mode, m])
        found.append((row[part[at]], column, mode[part[at]], reduced[at, column]))
        count += len(at)
        if count > _MOST_PATHS:
            return None
    return Paths._make(map(np.concatenate, zip(*found, strict=True)))


def merged(costs: Costs, hops: tuple[Classes, Classes], paths: Paths) -> tuple[Paths, Ints]:
    """Make one of all the paths of a row and mode on which the relay is silent.

    They differ only in which column they waste, and HiGHS would try every way to share those out.
    Also returns the number that each given path now has.
    """
    rows, columns = hops
    m = rows.first[paths.row]
    power = costs.power(0, m, columns.first[paths.column], paths.mode)
    is_alone = power >= costs.power_alone(0, m, paths.mode)
    column = np.where(is_alone, ANY_COLUMN, paths.column)
    kinds, number = np.unique([paths.row, column, paths.mode], axis=1, return_inverse=True)
    # Its column then counts as unused, which costs that column's potential.
    reduced = np.full(kinds.shape[1], np.inf)
    np.minimum.at(
        reduced, number.ravel(), paths.reduced - is_alone * columns.potential[paths.column]
    )
    return Paths(kinds[0], kinds[1], kinds[2], reduced), number.ravel()


def allocation(rows: Classes, columns: Classes, paths: Paths, counts: Ints) -> tuple[Ints, Ints]:
    """Give the chosen paths subcarriers of their classes, and pair the rest in order."""
    chosen = np.repeat(np.arange(len(counts)), counts)
    has_column = paths.column[chosen] != ANY_COLUMN
    m, n = _members(rows, paths.row[chosen]), _members(columns, paths.column[chosen[has_column]])
    pairing = np.full(len(rows.class_of), -1)
    mode = np.zeros(len(rows.class_of), np.int64)
    pairing[m[has_column]] = n
    mode[m] = paths.mode[chosen]
    silent = np.flatnonzero(pairing < 0)
    spare = np.setdiff1d(np.arange(len(columns.class_of)), n)
    pairing[silent[: len(spare)]] = spare[: len(silent)]
    return pairing[None], mode[None]


def _members(hop: Classes, classes: Ints) -> Ints:
    """A different subcarrier for each entry, from its class."""
    by_class, order = np.argsort(hop.class_of, kind="stable"), np.argsort(classes, kind="stable")
    rising = classes[order]
    repeat = np.arange(len(rising)) - np.searchsorted(rising, rising)
    members = np.empty(len(classes), np.int64)
    members[order] = by_class[np.searchsorted(hop.class_of[by_class], rising) + repeat]
    return members
