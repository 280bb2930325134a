"""The linear programme of a network, on a pool of its arcs that grows as the prices ask."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.programmes.highs import SLACK
from pairload.programmes.linear import LinearProgramme
from pairload.programmes.users import listing
from pairload.programmes.users.network import Arcs, Network
from pairload.programmes.users.programme import Builder, Priced, add_paths, arc_terms

#: The least and the most paths in some groups of options, by the group's number.
Limits: TypeAlias = dict[int, tuple[float, float]]

_DOUBT = 2e-6  # what HiGHS's optimum may be off by
_DEAREST = 1e6  # in units; anything dearer is left out
#: How far a row's price may rise at first, as a share of what the row's best option earns.
_FIRST_RISE = 0.1


class Fractions(NamedTuple):
    """The optimum on the pool."""

    power: float
    least_power: float  # the same, less what HiGHS may be off by
    row_price: Floats  # of all the programme's rows, in power
    prices: Floats  # [row]
    outgoing: Floats  # the potentials of the last hop's classes
    used: Floats  # [arc of the pool]
    counts: Floats  # [option]
    is_met: bool  # if not, the pool's arcs leave some row short

    @property
    def is_whole(self) -> bool:
        """Whether it is an allocation."""
        both = np.append(self.used, self.counts)
        return self.is_met and bool((np.abs(both - np.rint(both)) < 1e-6).all())


class Relaxation:
    """Its costs are the reduced costs at ``priced``, scaled so that ``unit`` is ``SLACK``.

    A row may fall short at a cost. That keeps its price from rising too far at once.
    """

    def __init__(self, network: Network, pool: Arcs, priced: Priced, unit: float) -> None:
        self.pool = pool
        self._used = np.arange(len(pool.kind))
        self._priced = priced
        self._unit = unit
        self._scale = SLACK / unit
        builder = Builder()
        self._paths = add_paths(
            builder, network, pool, priced, self._scale, _DEAREST * unit, np.inf
        )

        worth, need = priced.demands
        self._per_step = per_step = 1 / np.maximum(worth.max(axis=1), 1)
        self._by_demand = builder.rows(need * per_step, need * per_step)
        row, option = np.nonzero(worth)
        factor = worth[row, option] * per_step[row]
        builder.terms.append((self._by_demand[row], self._paths.counts[option], factor))
        surplus = builder.unknowns(priced.prices * self._scale / per_step, 0.0, np.inf)
        most_earned = ((worth > 0) * priced.demands.earned(priced.prices)).max(axis=1)
        self._penalty = _FIRST_RISE * (most_earned + unit / len(need)) * self._scale
        self._shortage = builder.unknowns(self._penalty, 0.0, np.inf)
        builder.terms += [(self._by_demand, surplus, -1.0), (self._by_demand, self._shortage, 1.0)]
        self._programme = LinearProgramme(builder.programme())
        self._row_of_group: dict[int, int] = {}
        self._limits: Limits = {}
        #: The power that HiGHS's tolerances amount to.
        self.doubt = _DOUBT / self._scale

    def limit(self, limits: Limits, options_of: Callable[[int], Ints]) -> None:
        """Replace the limits on the paths in groups of options. They too give way at a cost."""
        for group in limits.keys() - self._row_of_group.keys():
            row = self._programme.add_sum(self._paths.counts[options_of(group)])
            penalty = np.full(2, SLACK)
            terms = [(row, np.arange(2), np.array([1.0, -1.0]))]
            either_way = self._programme.add_unknowns(
                penalty, np.zeros(2), np.full(2, np.inf), terms
            )
            self._row_of_group[group] = row
            self._shortage = np.append(self._shortage, either_way)
            self._penalty = np.append(self._penalty, penalty)
        for group in sorted(limits.keys() | self._limits.keys()):
            low, high = limits.get(group, (-np.inf, np.inf))
            self._programme.set_range(self._row_of_group[group], low, high)
        self._limits = limits

    def savings(self, found: Fractions, arcs: Arcs, extra: Floats) -> Floats:
        """The power that each arc would save, at the prices of an optimum."""
        saving = found.row_price[self._paths.by_kind][arcs.kind] - extra
        for rows, end in zip(self._paths.by_class, arcs.ends, strict=False):
            saving += np.append(found.row_price[rows], 0.0)[end]
        return saving

    def add(self, arcs: Arcs) -> int:
        """Add those that the pool lacks, and return how many they are."""
        arcs = listing.without(arcs, self.pool)
        if len(arcs.kind) == 0:
            return 0
        extra = self._priced.potentials.extra(arcs)
        cost = np.minimum(extra, _DEAREST * self._unit) * self._scale
        count = len(extra)
        terms = arc_terms(self._paths, arcs, np.arange(count))
        used = self._programme.add_unknowns(cost, np.zeros(count), np.full(count, np.inf), terms)
        self._used = np.append(self._used, used)
        self.pool = listing.concatenated([self.pool, arcs])
        return count

    def solve(self, seconds_left: Callable[[], float]) -> Fractions | None:
        """Rows that fall short may rise further in price the next time."""
        vertex = self._programme.minimise(seconds_left)
        if vertex is None:
            return None
        is_short = vertex.point[self._shortage] > 1e-7
        self._penalty[is_short] = np.minimum(4 * self._penalty[is_short], _DEAREST**2)
        self._programme.set_costs(self._shortage[is_short], self._penalty[is_short])

        priced = self._priced
        change = vertex.row_price / self._scale
        prices = priced.prices + change[self._by_demand] * self._per_step
        outgoing = priced.potentials.hops[-1] - change[self._paths.by_class[-1]]
        return Fractions(
            power=priced.dual_bound + vertex.cost / self._scale,
            least_power=priced.dual_bound + vertex.cost / self._scale - self.doubt,
            row_price=change,
            prices=np.maximum(prices, 0.0),
            outgoing=np.maximum(outgoing, 0.0),
            used=vertex.point[self._used],
            counts=vertex.point[self._paths.counts],
            is_met=not is_short.any(),
        )
