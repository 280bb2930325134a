"""The integer programme on some arcs of a network, and the allocation that a point stands for."""

from typing import Any, NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.questions.demands import Demands, dual_bound
from pairload.programmes import highs
from pairload.programmes.users.network import NONE, Arcs, Classes, Network, Potentials

#: Larger factors are written in digits of this base, or HiGHS's tolerances could hide a step.
_BASE = 2**14


class Priced(NamedTuple):
    """Demands with a price on each row, and potentials that hold at those prices."""

    demands: Demands
    prices: Floats  # [row]
    potentials: Potentials

    @property
    def dual_bound(self) -> float:
        """The power that the prices alone show to be needed."""
        return dual_bound(self.prices, self.demands.need, self.potentials.surplus)


class Paths(NamedTuple):
    """Where a programme counts paths."""

    counts: Ints  # [option]: unknowns
    by_kind: Ints  # rows
    by_class: list[Ints]  # rows, for each hop


class Builder:
    """Collects unknowns and rows, and numbers them."""

    def __init__(self) -> None:
        self._unknowns: list[Floats] = []
        self._rows: list[Floats] = []
        self.terms: list[tuple[Any, Any, Any]] = []

    def unknowns(self, cost: Any, low: Any, high: Any) -> Ints:
        return _appended(self._unknowns, cost, low, high)

    def rows(self, low: Any, high: Any) -> Ints:
        return _appended(self._rows, low, high)

    def programme(self) -> highs.Programme:
        cost, low, high = np.hstack(self._unknowns)
        row_low, row_high = np.hstack(self._rows)
        return highs.Programme(cost, low, high, self.terms, row_low, row_high)


def integer(network: Network, arcs: Arcs, priced: Priced, slack: float) -> highs.Programme:
    """The least sum of reduced costs, scaled so that the slack is ``highs.SLACK``.

    Its first unknowns count the arcs, and the next the paths in each option.
    """
    builder = Builder()
    scale = highs.SLACK / slack
    paths = len(network.hops[0].class_of)
    counts = add_paths(builder, network, arcs, priced, scale, slack, paths).counts
    worth, need = priced.demands
    is_fine = worth.max(axis=1, initial=0) > _BASE
    coarse = np.flatnonzero(~is_fine)
    price = priced.prices[~is_fine]
    by_demand = builder.rows(need[coarse], need[coarse])
    row, option = np.nonzero(worth[coarse])
    builder.terms.append((by_demand[row], counts[option], worth[coarse[row], option]))
    builder.terms.append((by_demand, _surplus(builder, price * scale, paths * _BASE), -1.0))
    for fine in np.flatnonzero(is_fine):
        _add_in_digits(builder, counts, worth[fine], need[fine], priced.prices[fine] * scale, paths)
    return builder.programme()


def allocation(network: Network, arcs: Arcs, uses: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """The pairing and the options from the arcs' ``uses`` and the options' ``counts``."""
    options = np.repeat(np.arange(len(counts)), counts)
    by_kind = np.argsort(arcs.kind, kind="stable")
    used = np.repeat(by_kind, uses[by_kind]).reshape(len(network.kind_of), len(options))
    arc_of = np.empty_like(used)  # [layer, path]
    for layer, kind in enumerate(network.kind_of):
        arc_of[layer, np.argsort(kind[options], kind="stable")] = used[layer]

    m = _subcarriers(network.hops[0], arcs.incoming[arc_of[0]])
    option = np.zeros(len(network.hops[0].class_of), np.int64)
    option[m] = options
    if network.pairing is not None:
        return network.pairing, option
    return _pairing(network, m, arcs.outgoing[arc_of[-1]]), option


def likeliest_pairing(network: Network, paths: Arcs, used: Floats) -> Ints:
    """A pairing from fractions of whole paths."""
    uses = _likeliest_uses(network, paths, used)
    incoming = _subcarriers(network.hops[0], paths.incoming.repeat(uses))
    return _pairing(network, incoming, paths.outgoing.repeat(uses))


def likeliest_options(network: Network, arcs: Arcs, used: Floats, counts: Floats) -> Ints:
    """``[m]``: options from fractions of the arcs of a known pairing. They may miss the demands."""
    uses = _likeliest_uses(network, arcs, used)
    kind_of = network.kind_of[0]
    whole = np.zeros(len(counts), np.int64)
    for kind in np.unique(arcs.kind[uses > 0]):  # its options share its uses as they did before
        options = np.flatnonzero(kind_of == kind)
        so_far = np.cumsum(counts[options] + 1e-9)
        so_far *= uses[arcs.kind == kind].sum() / so_far[-1]
        whole[options] = np.diff(np.rint(so_far), prepend=0)
    return allocation(network, arcs, uses, whole)[1]


def _likeliest_uses(network: Network, arcs: Arcs, used: Floats) -> Ints:
    """Whole numbers that the subcarriers allow, of which the most used arcs have first pick."""
    left = [hop.size.copy() for hop in network.hops]
    uses = np.zeros(len(used), np.int64)
    for arc in np.argsort(-used)[: np.count_nonzero(used > 1e-6)]:
        ends = [(unused, end[arc]) for unused, end in zip(left, arcs.ends, strict=False)]
        uses[arc] = min(max(round(used[arc]), 1), *(unused[end] for unused, end in ends))
        for unused, end in ends:
            unused[end] -= uses[arc]
    return uses


def add_paths(
    builder: Builder,
    network: Network,
    arcs: Arcs,
    priced: Priced,
    scale: float,
    most_cost: float,
    most_paths: float,
) -> Paths:
    """Count the arcs, the paths in each option and the idle subcarriers, unless too dear."""

    def unknowns(reduced: Floats) -> Ints:
        is_affordable = reduced <= most_cost
        cost = np.where(is_affordable, reduced, 0.0) * scale
        return builder.unknowns(cost, 0.0, np.where(is_affordable, most_paths, 0.0))

    used = unknowns(priced.potentials.extra(arcs))
    counts = unknowns(priced.potentials.reduced)
    by_kind = builder.rows(np.zeros(network.kind_of.max() + 1), 0.0)
    builder.terms += [(by_kind[kind], counts, -1.0) for kind in network.kind_of]
    paths = Paths(counts, by_kind, [builder.rows(hop.size, hop.size) for hop in network.hops])
    for rows, potential in zip(paths.by_class, priced.potentials.hops, strict=True):
        builder.terms.append((rows, unknowns(potential), 1.0))
    builder.terms += arc_terms(paths, arcs, used)
    return paths


def arc_terms(paths: Paths, arcs: Arcs, unknowns: Ints) -> list[tuple[Ints, Ints, float]]:
    """An arc counts towards its kind, and takes a subcarrier at each of its ends."""
    terms = [(paths.by_kind[arcs.kind], unknowns, 1.0)]
    for rows, end in zip(paths.by_class, arcs.ends, strict=False):
        terms.append((rows[end[end != NONE]], unknowns[end != NONE], 1.0))
    return terms


def _surplus(builder: Builder, cost: Any, most: int) -> Ints:
    """Unknowns for steps beyond a need, as many of each as the slack pays for."""
    affordable = np.floor(highs.SLACK / np.maximum(cost, highs.SLACK / most))
    return builder.unknowns(np.minimum(cost, 2 * highs.SLACK), 0.0, affordable)


def _add_in_digits(
    builder: Builder, counts: Ints, worth: Ints, need: int, cost: float, paths: int
) -> None:
    """One row of the demands as a written sum: a row for each digit, with carries between."""
    places = np.arange(int(np.log2(worth.max()) // np.log2(_BASE)) + 1)
    values = _BASE**places
    digits = np.append(worth, need) // values[:, None]
    digits[:-1] %= _BASE
    by_digit = builder.rows(digits[:, -1], digits[:, -1])
    place, option = np.nonzero(digits[:, :-1])
    builder.terms.append((by_digit[place], counts[option], digits[place, option]))
    builder.terms.append((by_digit, _surplus(builder, cost * values, paths * _BASE), -1.0))
    carries = builder.unknowns(np.zeros(len(places) - 1), -1.0, paths + 1.0)
    builder.terms += [(by_digit[:-1], carries, -float(_BASE)), (by_digit[1:], carries, 1.0)]


def _appended(parts: list[Floats], *columns: Any) -> Ints:
    start = sum(part.shape[1] for part in parts)
    parts.append(np.array(np.broadcast_arrays(*columns), np.float64))
    return np.arange(start, start + parts[-1].shape[1])


def _pairing(network: Network, incoming: Ints, classes: Ints) -> Ints:
    """Give these subcarriers partners from those classes, and pair the rest in order."""
    first, second = network.hops
    pairing = np.full(len(first.class_of), -1)
    pairing[incoming] = _subcarriers(second, classes)
    silent = np.flatnonzero(pairing < 0)
    spare = np.setdiff1d(np.arange(len(second.class_of)), pairing)
    pairing[silent[: len(spare)]] = spare[: len(silent)]
    return pairing


def _subcarriers(hop: Classes, classes: Ints) -> Ints:
    """A different subcarrier for each entry, from its class."""
    by_class = np.argsort(hop.class_of, kind="stable")
    order = np.argsort(classes, kind="stable")
    rising = classes[order]
    repeat = np.arange(len(rising)) - np.searchsorted(rising, rising)
    found = np.empty(len(classes), np.int64)
    found[order] = by_class[np.searchsorted(hop.class_of[by_class], rising) + repeat]
    return found
