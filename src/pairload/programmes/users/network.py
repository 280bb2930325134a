"""What an allocation to several members can be made of, and the reduced costs at given prices.

A *layer* ties the number of paths in each option to subcarriers, through *arcs*. With a known
pairing there is one layer, whose arcs take an incoming subcarrier. If a path costs a term for each
hop, each hop has its own. Otherwise an arc is a whole path. Equal subcarriers form a *class*, and
options that cost the same in a layer form a *kind*, which spares HiGHS their symmetry.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs import physics
from pairload.model.costs.members import MemberCosts
from pairload.model.costs.paths import Hop
from pairload.programmes.users import tables

NONE = -1  # the class of an arc on a hop where it takes no subcarrier


class Classes(NamedTuple):
    """The equal subcarriers of one hop."""

    class_of: Ints  # [subcarrier]
    first: Ints  # [class]: one of its subcarriers
    size: Ints  # [class]


class Arcs(NamedTuple):
    """Each takes a subcarrier of one hop or both, for an option of its kind."""

    incoming: Ints
    outgoing: Ints
    kind: Ints
    power: Floats

    @property
    def ends(self) -> tuple[Ints, Ints]:
        """The classes on each hop."""
        return self.incoming, self.outgoing

    def select(self, chosen: Ints | slice) -> "Arcs":
        """Some of them."""
        return Arcs._make(field[chosen] for field in self)


class Potentials(NamedTuple):
    """In power, such that no path earns more than its power and its subcarriers' potentials.

    An arc's *outlay* is its power and its potentials. A path's reduced cost is that of its option,
    plus what its arcs' outlays are above the lowest of their kinds.
    """

    hops: list[Floats]  # each [class]
    surplus: float  # their sum over all subcarriers
    outlays: list[Floats]  # for each layer, [kind, class]: the lowest of the arcs that start there
    lowest: Floats  # [kind]
    reduced: Floats  # [option]
    least: Floats  # [kind]: the least reduced cost of its options

    def extra(self, arcs: Arcs) -> Floats:
        """What each arc's outlay is above the lowest of its kind."""
        outlay = arcs.power - self.lowest[arcs.kind]
        for potential, end in zip(self.hops, arcs.ends, strict=False):
            outlay += np.append(potential, 0.0)[end]
        return np.maximum(outlay, 0.0)

    def cost(self, arcs: Arcs) -> Floats:
        """The least reduced cost of any path that uses each arc."""
        return self.extra(arcs) + self.least[arcs.kind]


class Network(ABC):
    """The arcs of one problem, which are listed only as they are needed."""

    hops: list[Classes]
    kind_of: Ints  # [layer, option]; the layers' kinds are numbered one after another
    pairing: Ints | None = None
    lists_paths = False  # whether an arc takes a subcarrier of each hop

    @abstractmethod
    def potentials(
        self, earned: Floats, outgoing: Floats, seconds_left: Callable[[], float]
    ) -> Potentials:
        """The least on hop 1 that go with those of hop 2's classes, and what each option earns."""

    @abstractmethod
    def arcs_from(self, potentials: Potentials, kind: Ints, start: Ints, most_cost: float) -> Arcs:
        """The arcs of these kinds that start in these classes; at least those within the cost."""

    def outgoing_by_class(self, potential: Floats) -> Floats:
        """If one of some equal subcarriers can do with a potential, all of them can."""
        lowest = np.full(len(self.hops[-1].first), np.inf)
        np.minimum.at(lowest, self.hops[-1].class_of, potential)
        return lowest

    def _completed(self, earned: Floats, hops: list[Floats], outlays: list[Floats]) -> Potentials:
        surplus = math.fsum(
            np.concatenate(
                [potential * hop.size for potential, hop in zip(hops, self.hops, strict=True)]
            )
        )
        lowest = np.concatenate([table.min(axis=1) for table in outlays])
        reduced = np.maximum(lowest[self.kind_of].sum(axis=0) - earned, 0.0)
        reduced[0] = np.inf  # silence takes no arc
        least = np.full(len(lowest), np.inf)
        for kind in self.kind_of:
            np.minimum.at(least, kind, reduced)
        lowest[lowest == np.inf] = 0.0
        return Potentials(hops, surplus, outlays, lowest, reduced, least)


class _Terms(Network):
    """Each layer is a table of powers on one hop."""

    def __init__(self, powers: list[Floats], pairing: Ints | None = None) -> None:
        self.pairing = pairing
        self.hops = [_classes(table.T) for table in powers]
        self._tables: list[Floats] = []  # each [kind, class]
        kinds = []
        for hop, table in zip(self.hops, powers, strict=True):
            alike = _classes(table[1:])
            kinds.append(np.append(0, alike.class_of + 1) + sum(map(len, self._tables)))
            self._tables.append(table[np.append(0, alike.first + 1)].take(hop.first, axis=1))
        self.kind_of = np.array(kinds)

    def potentials(
        self, earned: Floats, outgoing: Floats, seconds_left: Callable[[], float]
    ) -> Potentials:
        first, *others = self._tables
        outlays = [table + outgoing for table in others]
        left = earned
        for outlay in outlays:
            left = earned - outlay.min(axis=1)[self.kind_of[1] - len(first)]
        most_left = np.zeros(len(first))
        np.maximum.at(most_left, self.kind_of[0], left)
        incoming = (most_left[:, None] - first).max(axis=0)
        hops = [incoming, outgoing][: len(self.hops)]
        return self._completed(earned, hops, [first + incoming, *outlays])

    def arcs_from(self, potentials: Potentials, kind: Ints, start: Ints, most_cost: float) -> Arcs:
        first, last = self._tables[0], self._tables[-1]
        is_first = kind < len(first)
        power = np.empty(len(kind))
        power[is_first] = first[kind[is_first], start[is_first]]
        power[~is_first] = last[kind[~is_first] - len(first), start[~is_first]]
        return Arcs(np.where(is_first, start, NONE), np.where(is_first, NONE, start), kind, power)


class _Paths(Network):
    """Any costs."""

    lists_paths = True

    def __init__(self, costs: MemberCosts) -> None:
        self._costs = costs
        self.hops = [_classes(np.concatenate(_arrays(costs.hop(n))).T) for n in (1, 2)]
        by_member = [
            np.broadcast_to(values, (costs.members, values.shape[1]))
            for values in _arrays(costs.hop1) + _arrays(costs.hop2)
        ]
        alike = _classes(np.hstack(by_member)).class_of
        self.kind_of = costs.option(alike[costs.member], costs.mode)[None]
        self._options = np.unique(self.kind_of[0], return_index=True)[1]  # [kind]

    def potentials(
        self, earned: Floats, outgoing: Floats, seconds_left: Callable[[], float]
    ) -> Potentials:
        rows, columns = self.hops
        outlays = tables.least_outlays(self._costs, outgoing[columns.class_of], 1.0, seconds_left)
        outlays = outlays[:, rows.first]
        incoming = (earned[:, None] - outlays).max(axis=0)
        return self._completed(earned, [incoming, outgoing], [outlays[self._options] + incoming])

    def arcs_from(self, potentials: Potentials, kind: Ints, start: Ints, most_cost: float) -> Arcs:
        """Each start keeps its cheapest arc, whatever that costs."""
        rows, columns = self.hops
        incoming, outgoing = potentials.hops
        power = self._costs.power(
            0, rows.first[start, None], columns.first, self._options[kind, None]
        )
        outlay = power + outgoing
        room = most_cost - potentials.least[kind] + potentials.lowest[kind] - incoming[start]
        is_kept = outlay <= room[:, None]
        is_kept[np.arange(len(kind)), outlay.argmin(axis=1)] = True
        at, column = np.nonzero(is_kept & (power < np.inf))
        return Arcs(start[at], column, kind[at], power[at, column])


def whole_network(costs: MemberCosts) -> Network:
    """Over all pairings."""
    if not costs.pairs_freely:
        pairing = np.arange(costs.widths[0])
        return paired_network(tables.paired_powers(costs, pairing), pairing)
    if costs.form == physics.SUM:
        return _Terms([tables.own_terms(costs, number) for number in (1, 2)])
    return _Paths(costs)


def paired_network(power: Floats, pairing: Ints) -> Network:
    """Over the options of one pairing, whose powers are ``[option, m]``."""
    return _Terms([power], pairing)


def _arrays(hop: Hop) -> list[Floats]:
    """All that tells a hop's subcarriers apart, each ``[member, subcarrier]``."""
    return [values[0] for values in hop.traits if np.ndim(values)]


def _classes(table: Floats) -> Classes:
    """Of the rows that are equal."""
    rows = np.ascontiguousarray(table).view(f"V{table.shape[1] * table.itemsize}").ravel()
    _, first, number, size = np.unique(
        rows, return_index=True, return_inverse=True, return_counts=True
    )
    return Classes(number, first, size)
