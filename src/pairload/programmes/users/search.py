"""Settle whether demands can be met within some power, by three steps of rising cost."""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.questions.demands import Demands
from pairload.model.results.obstacles import Obstacle
from pairload.programmes import highs
from pairload.programmes.highs import SLACK
from pairload.programmes.users import listing, programme
from pairload.programmes.users.branching import Tree
from pairload.programmes.users.cuts import Cuts
from pairload.programmes.users.network import Arcs
from pairload.programmes.users.programme import Priced
from pairload.programmes.users.progress import DualBound, Finding, Progress
from pairload.programmes.users.relaxation import Relaxation

_MOST_ARCS = 300_000  # in a list; HiGHS would not finish with more
_ARCS_PER_USER = 16  # in a first programme, beyond one for each class of subcarriers
_ARCS_PER_KIND = 4
_MOST_ROUNDS = 60  # of the linear programme
_NEARLY = 1e-7  # the share of the power that further rounds are not worth
_GROWTH = 4
_MODEST_EARNINGS = 30.0  # times the power; less leaves more slack to search


class _Relaxed(NamedTuple):
    """The best prices of the linear programme, its cheapest arcs, and what is nearest to it."""

    priced: Priced
    pool: Arcs | None
    pairing: Ints | None = None  # where arcs are whole paths
    option: Ints | None = None  # where the pairing is known


def search(progress: Progress, start: DualBound) -> Finding:
    """The start may come from a search of the same network for other needs."""
    network = progress.network
    cuts, prices = start.cuts.merged(start.prices, Cuts.of(progress.demands))
    outgoing = network.outgoing_by_class(start.outgoing)
    priced = _priced(progress, cuts.rows(progress.demands), prices, outgoing)
    priced, pool, pairing, option = _price_the_cuts(progress, priced, start.pool)
    if network.lists_paths and not progress.is_settled and progress.seconds_left() > 0:
        listed, complete_to = _within_slack(progress, priced)
        first = _united(listed.select(slice(_first_size(progress))), pool)
        Tree(progress, priced, listed, complete_to, first).explore()
    obstacle = None if progress.is_settled else _ask_highs(progress, priced)
    if obstacle is Obstacle.PRECISION and (modest := _with_modest_prices(progress, priced)):
        obstacle = _ask_highs(progress, modest)
    outgoing = priced.potentials.hops[-1][network.hops[-1].class_of]
    surplus = priced.potentials.surplus
    bound = DualBound(cuts, priced.prices, outgoing, surplus, pool, pairing, option)
    return Finding(progress.choice, progress.least_power, obstacle, bound)


def _price_the_cuts(progress: Progress, priced: Priced, useful: Arcs | None) -> _Relaxed:
    """Solve the linear programme. Each round adds the arcs that the last one's prices favour."""

    def is_enough() -> bool:
        wants_more = progress.goal.wants_best_bound and progress.choice is None
        return (progress.is_settled and not wants_more) or progress.seconds_left() <= 0

    if is_enough():
        return _Relaxed(priced, useful)
    rare = listing.of_every_kind(progress.network, priced.potentials, _ARCS_PER_KIND)
    pool = _united(_united(_favourites(progress, priced), rare), useful)
    unit = max(progress.slack(priced), 1e-4 * (priced.potentials.surplus + abs(priced.dual_bound)))
    relaxation = Relaxation(progress.network, pool, priced, unit)
    found = None
    for _ in range(_MOST_ROUNDS):
        if (found := relaxation.solve(progress.seconds_left)) is None:
            break
        if found.is_whole:
            progress.consider(relaxation.pool, found.used, found.counts)
        latest = _priced(progress, priced.demands, found.prices, found.outgoing)
        priced = max(priced, latest, key=lambda rival: rival.dual_bound)
        is_converged = found.power - priced.dual_bound <= _NEARLY * found.power
        if is_enough() or (is_converged and (found.is_met or progress.is_settled)):
            break
        if not relaxation.add(_favourites(progress, latest)) and found.is_met:
            break
    cheapest_first = np.argsort(priced.potentials.cost(relaxation.pool))
    useful = relaxation.pool.select(cheapest_first[: _first_size(progress, _GROWTH)])
    network = progress.network
    if found is not None and network.lists_paths:
        pairing = programme.likeliest_pairing(network, relaxation.pool, found.used)
        return _Relaxed(priced, useful, pairing=pairing)
    if found is not None and network.pairing is not None and progress.choice is None:
        option = programme.likeliest_options(network, relaxation.pool, found.used, found.counts)
        return _Relaxed(priced, useful, option=option)
    return _Relaxed(priced, useful)


def _united(arcs: Arcs, others: Arcs | None) -> Arcs:
    return arcs if others is None else listing.concatenated([arcs, listing.without(others, arcs)])


def _ask_highs(progress: Progress, priced: Priced) -> Obstacle | None:
    """Give HiGHS the cheapest arcs, and then more, up to all that fit the slack."""
    if progress.seconds_left() <= 0:
        return Obstacle.TIME
    listed, complete_to = _within_slack(progress, priced)
    cost = np.append(priced.potentials.cost(listed), complete_to)
    further = 1
    while progress.seconds_left() > 0:
        slack = progress.slack(priced)
        before = progress.choice
        relevant = int(np.searchsorted(cost[:-1], slack, side="right"))
        is_few = relevant <= _first_size(progress, 2 * further)
        size = relevant if is_few else _first_size(progress, further)
        _solve(progress, priced, listed.select(slice(size)), min(cost[size], complete_to))
        if progress.is_settled:
            return None
        if size == relevant and progress.choice is before and progress.seconds_left() > 0:
            return Obstacle.SIZE if complete_to < slack else Obstacle.PRECISION
        further *= _GROWTH
    return Obstacle.TIME


def _with_modest_prices(progress: Progress, priced: Priced) -> Priced | None:
    """Lower prices, if the earnings so dwarf the power that their rounding blurs the bound."""
    power = priced.dual_bound + progress.slack(priced)
    earnings = float(priced.prices @ priced.demands.need)
    if earnings <= _MODEST_EARNINGS * power:
        return None
    scale = _MODEST_EARNINGS * power / earnings
    outgoing = scale * priced.potentials.hops[-1]
    return _priced(progress, priced.demands, scale * priced.prices, outgoing)


def _solve(progress: Progress, priced: Priced, arcs: Arcs, complete_to: float) -> None:
    """One integer programme. Any arc that it lacks costs ``complete_to`` or more."""
    slack = progress.slack(priced)
    base = priced.dual_bound

    def least_power(bound: float) -> float:
        return max(base + min(bound * slack / SLACK, complete_to, slack), progress.least_power)

    def is_enough(cost: float, bound: float) -> bool:
        power = base + cost * slack / SLACK
        return bound > SLACK or progress.goal.is_met(power, least_power(bound))

    built = programme.integer(progress.network, arcs, priced, slack)
    point, bound = highs.minimise(built, progress.seconds_left, is_enough)
    progress.raise_bound(least_power(bound))
    if point is not None:
        uses, rest = np.split(point, [len(arcs.kind)])
        progress.consider(arcs, uses, rest[: len(progress.costs.bits)])


def _priced(progress: Progress, rows: Demands, prices: Floats, outgoing: Floats) -> Priced:
    potentials = progress.network.potentials(rows.earned(prices), outgoing, progress.seconds_left)
    priced = Priced(rows, prices, potentials)
    progress.raise_bound(priced.dual_bound)
    return priced


def _first_size(progress: Progress, further: int = 1) -> int:
    """An arc for each class, and some ``further`` ones. Whole paths have many more near ties."""
    classes = sum(len(hop.first) for hop in progress.network.hops)
    ties = classes // 2 if progress.network.lists_paths else 0
    return classes + further * max(_ARCS_PER_USER * progress.costs.members, ties)


def _favourites(progress: Progress, priced: Priced) -> Arcs:
    network = progress.network
    size = _first_size(progress)
    return listing.cheapest(network, priced.potentials, np.inf, size, progress.seconds_left)[0]


def _within_slack(progress: Progress, priced: Priced) -> tuple[Arcs, float]:
    network = progress.network
    slack = progress.slack(priced)
    return listing.cheapest(network, priced.potentials, slack, _MOST_ARCS, progress.seconds_left)
