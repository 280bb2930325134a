"""Rows that say what whole modes cannot do, such as make an odd total out of even ones.

If a row needs R steps, then counted in lots of d it needs ⌈R/d⌉ lots. That is a further row, a
*cut*. With a cut for each mode's size, the linear programme is usually exact.
"""

from typing import NamedTuple, Self

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.questions.demands import Demands

_MOST_LOTS = 12  # for one row
_MOST_ENTRIES = 2**23  # cuts times options
_MOST_STEPS = 2**14  # finer rows gain nothing by cuts


class Cuts(NamedTuple):
    """Mixed-integer roundings of some rows. With lots of 1, a row stands for itself."""

    row: Ints  # [cut], as are the rest
    lot: Ints
    rest: Ints  # a part of a lot counts in proportion, up to this

    @classmethod
    def of(cls, demands: Demands) -> Self:
        """The rows that need anything, and their cuts that are tight at these needs."""
        most = min(_MOST_LOTS, _MOST_ENTRIES // demands.worth.size)
        found = [(row, 1, 1) for row in np.flatnonzero(demands.need > 0)]
        for row, _, _ in list(found):
            need = demands.need[row]
            found += [(row, lot, need % lot) for lot in _lots(demands.worth[row], need)[:most]]
        return cls(*np.array(found, np.int64).reshape(-1, 3).T)

    @classmethod
    def plain(cls, rows: int) -> Self:
        """So many rows as they are."""
        return cls(np.arange(rows), np.ones(rows, np.int64), np.ones(rows, np.int64))

    def rows(self, demands: Demands) -> Demands:
        """What an allocation meets if it meets the demands."""
        return Demands(self._rounded(demands.worth[self.row].T).T, self.need(demands))

    def need(self, demands: Demands) -> Ints:
        """The needs of those rows. They hold for any demands with the same worths."""
        return self._rounded(demands.need[self.row])

    def merged(self, prices: Floats, others: "Cuts") -> tuple["Cuts", Floats]:
        """Those of these that have a price, and the others, which get none."""
        priced = np.transpose(self)[prices > 0]
        both, place = np.unique(
            np.vstack((priced, np.transpose(others))), axis=0, return_inverse=True
        )
        kept = np.zeros(len(both))
        kept[place.ravel()[: len(priced)]] = prices[prices > 0]
        return Cuts(*both.T), kept

    def _rounded(self, steps: Ints) -> Ints:
        return np.asarray(steps // self.lot * self.rest + np.minimum(steps % self.lot, self.rest))


def _lots(worth: Ints, need: int) -> Ints:
    """The options' sizes and their common divisors, where the need is no multiple of them."""
    sizes = np.unique(worth[(worth > 0) & (worth.max() <= _MOST_STEPS)])
    lots = np.unique(np.append(sizes, np.gcd.accumulate(sizes[::-1])))
    return np.asarray(lots[need % lots > 0])
