"""Pick out the arcs of a network that a programme is given."""

from collections.abc import Callable

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.programmes.users.network import NONE, Arcs, Network, Potentials
from pairload.programmes.users.tables import PATHS_AT_ONCE


def cheapest(
    network: Network,
    potentials: Potentials,
    slack: float,
    most: int,
    seconds_left: Callable[[], float],
) -> tuple[Arcs, float]:
    """The ``most`` cheapest arcs within the slack, by rising cost.

    Also returns the least that any other may cost, which is infinite if all of those are listed.
    """
    kind, start, at_best = _starts(potentials, slack, most)
    found = [network.arcs_from(potentials, kind[:0], start[:0], slack)]
    complete_to = np.inf if len(kind) <= most else float(at_best[most])
    stride = 1 + PATHS_AT_ONCE // (len(network.hops[-1].first) if network.lists_paths else 1)
    for first in range(0, len(kind), stride):
        if at_best[first] > complete_to or (first and seconds_left() <= 0):
            complete_to = min(complete_to, at_best[first])
            break
        some = slice(first, first + stride)
        found.append(
            network.arcs_from(potentials, kind[some], start[some], min(slack, complete_to))
        )
        if sum(len(arcs.kind) for arcs in found) > 2 * most:
            kept, next_cost = _sorted(found, potentials, most)
            found = [kept]
            complete_to = min(complete_to, next_cost)
    kept, next_cost = _sorted(found, potentials, most)
    return kept, min(complete_to, next_cost)


def of_every_kind(network: Network, potentials: Potentials, count: int) -> Arcs:
    """So many of each kind's cheapest, even of a kind that is dear, since a cut may need it."""
    found = []
    first_kind = 0
    for outlay in potentials.outlays:
        taken = min(count, outlay.shape[1])
        start = np.argpartition(outlay, taken - 1, axis=1)[:, :taken]
        kind = np.arange(len(outlay))[:, None] + 0 * start
        is_usable = (outlay[kind, start] < np.inf) & (potentials.least[kind + first_kind] < np.inf)
        kind = kind[is_usable] + first_kind
        start = start[is_usable]
        found.append(network.arcs_from(potentials, kind, start, -np.inf))
        first_kind += len(outlay)
    return concatenated(found)


def without(arcs: Arcs, others: Arcs) -> Arcs:
    """Those of ``arcs`` that are not among the ``others``."""
    both = concatenated([arcs, others])
    ends = both.kind, both.incoming - NONE, both.outgoing - NONE
    number = np.ravel_multi_index(ends, [end.max(initial=0) + 1 for end in ends])
    count = len(arcs.kind)
    return arcs.select(np.flatnonzero(~np.isin(number[:count], number[count:], kind="sort")))


def _starts(potentials: Potentials, slack: float, most: int) -> tuple[Ints, Ints, Floats]:
    """The kinds and classes of the cheapest arcs, one more than ``most``, by their least cost."""
    found = []
    first_kind = 0
    for outlay in potentials.outlays:
        kinds = slice(first_kind, first_kind + len(outlay))
        cost = outlay + (potentials.least[kinds] - potentials.lowest[kinds])[:, None]
        limit = min(slack, np.finfo(float).max)
        if cost.size > most:
            limit = min(limit, np.partition(cost.ravel(), most)[most])
        kind, start = np.nonzero(cost <= limit)
        found.append((kind + first_kind, start, cost[kind, start]))
        first_kind += len(outlay)
    kind, start, cost = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(cost, kind="stable")[: most + 1]
    return kind[order], start[order], cost[order]


def concatenated(found: list[Arcs]) -> Arcs:
    """One after another."""
    return Arcs._make(map(np.concatenate, zip(*found, strict=True)))


def _sorted(found: list[Arcs], potentials: Potentials, most: int) -> tuple[Arcs, float]:
    """The ``most`` cheapest arcs in rising order, and the cost of the next."""
    arcs = concatenated(found)
    cost = potentials.cost(arcs)
    order = np.argsort(cost, kind="stable")
    return arcs.select(order[:most]), float(cost[order[most]]) if len(order) > most else np.inf
