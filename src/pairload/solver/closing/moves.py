"""List the loads that could beat the best one known, those with the fewest changes first.

An allocation costs the hull's power for its bits plus the reduced costs of its paths. A move
takes one subcarrier of a row to another mode, and costs at least that row's least reduced cost
in it. So only a set of moves that is cheap enough in sum can be of use, and such sets are few.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.solver.runtime.deadline import Patience

_MOST_MOVES = 24  # in one set; what needs more is left to the core


class MoveList(NamedTuple):
    """Moves, the cheapest first."""

    cost: Floats
    gain: Ints  # in bits
    row: Ints
    old: Ints  # the mode
    new: Ints


class Moves:
    """The moves from a load on the hull that lacks ``wanted`` bits.

    ``slack`` is what a useful set may cost. Lower it as better allocations turn up.
    """

    def __init__(
        self, load: Ints, reduced: Floats, bits: Ints, price: float, wanted: int, slack: float
    ) -> None:
        self.slack = slack
        self._base, self._wanted = load, wanted
        rows, modes = np.nonzero(load)
        group, new = np.nonzero(reduced[rows] <= slack)
        is_change = new != modes[group]
        row, old, new = rows[group][is_change], modes[group][is_change], new[is_change]
        cost, gain = np.maximum(reduced[row, new], 0.0), bits[new] - bits[old]

        self._reach = wanted + 2 * int(np.abs(gain).max(initial=1))
        self._finish = _finishing_costs(gain, cost, price, self._reach)
        total = cost + self._finish[-1][self._reach + wanted - gain]
        order = np.flatnonzero(total <= slack)
        order = order[np.argsort(cost[order], kind="stable")]
        self.useful = MoveList(cost[order], gain[order], row[order], old[order], new[order])
        self._least_with = total[order]

        #: No set that is yet to be tried costs less. Raise it if a better bound is known.
        self.least_cost = float(self._finish[-1][self._reach + wanted])

    @property
    def is_exhausted(self) -> bool:
        """Whether no useful set is left."""
        return self.least_cost > self.slack

    def allowances(self) -> Floats:
        """``[row, mode]``: the slack that is left for the pairing if a row uses that mode."""
        allowance = np.where(self._base > 0, self.slack - self.least_cost, -np.inf)
        least_with = np.maximum(self._least_with, self.least_cost)
        np.maximum.at(allowance, (self.useful.row, self.useful.new), self.slack - least_with)
        return allowance

    def loads(self, effort: int, patience: Patience) -> Iterator[Ints]:
        """Yield each useful load, in one array that is changed in place.

        If that takes at most ``effort`` steps and ends in time, ``is_exhausted`` turns true.
        """
        self._patience, self._effort, self._load = patience, effort, self._base.copy()
        self._converted: list[tuple[float, int, int, int, int]] = []
        self._tables = [table.tolist() for table in self._finish]
        for count in range(1, _MOST_MOVES + 1):
            self._needs_more = False
            if not self.is_exhausted:
                yield from self._extend(0, count, self._wanted, 0.0)
            if self._effort < 0:
                return
            if not self._needs_more:
                self.least_cost = np.inf
                return

    def _extend(self, first: int, count: int, wanted: int, spent: float) -> Iterator[Ints]:
        """Add exactly ``count`` more moves, from the ``first``-cheapest on."""
        load, base, reach = self._load, self._base, self._reach
        any_length, short = self._tables[-1], self._tables[min(count, len(self._tables)) - 1]
        for index, (cost, gain, row, old, new) in self._listed(first):
            self._spend_a_step(checks_clock=self._effort % 1024 == 0)
            cost, rest = spent + cost, wanted - gain
            if self._effort < 0 or max(cost, self.least_cost) > self.slack:
                return
            is_tabled = abs(rest) <= reach
            if is_tabled and cost + any_length[reach + rest] > self.slack:
                continue
            if not 0 < load[row, old] <= base[row, old] or load[row, new] < base[row, new]:
                continue  # nothing is left to move, or this would undo another move
            self._needs_more |= count == 1
            if is_tabled and cost + short[reach + rest] > self.slack:
                self._needs_more = True
                continue
            load[row, old] -= 1
            load[row, new] += 1
            if count > 1:
                yield from self._extend(index, count - 1, rest, cost)
            elif rest <= 0:
                yield load
                self._spend_a_step(checks_clock=True)
            load[row, old] += 1
            load[row, new] -= 1

    def _spend_a_step(self, checks_clock: bool) -> None:
        is_late = checks_clock and self._patience.seconds_left <= 0
        self._effort = -1 if is_late else self._effort - 1

    def _listed(self, first: int) -> Iterator[tuple[int, tuple[float, int, int, int, int]]]:
        """The moves as Python numbers, which are converted only when the search gets to them."""
        for index in range(first, len(self.useful.cost)):
            if index == len(self._converted):
                more = (part[index : 2 * index + 16].tolist() for part in self.useful)
                self._converted.extend(zip(*more, strict=True))
            yield index, self._converted[index]


def _finishing_costs(gain: Ints, cost: Floats, price: float, reach: int) -> list[Floats]:
    """Lower bounds on the cost of ``wanted`` more bits, at index ``reach + wanted``.

    Table ``j`` allows ``j`` moves, and the last any number. The cheapest move of each gain may be
    repeated at will, and a bit too many costs the price. Moves can always be put in an order that
    keeps ``wanted`` within the table, since its half-width is at least the largest gain.
    """
    cheapest = np.full(2 * reach + 1, np.inf)
    np.minimum.at(cheapest, reach + gain, cost)
    gains = np.flatnonzero(cheapest < np.inf) - reach
    wanted = np.arange(-reach, reach + 1)
    rest = wanted[:, None] - gains
    step = np.where(rest > reach, np.inf, cheapest[reach + gains])
    rest = reach + np.minimum(np.maximum(rest, -reach), reach)

    tables = [np.where(wanted <= 0, -price * wanted, np.inf)]
    while True:
        table = np.minimum(tables[-1], (tables[-1][rest] + step).min(axis=1, initial=np.inf))
        if (table == tables[-1]).all():
            return tables
        tables[_MOST_MOVES:] = []
        tables.append(table)
