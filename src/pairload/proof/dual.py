"""Recheck dual potentials against every path and mode, in plain NumPy."""

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs import Costs, Hop

_PATHS_AT_ONCE = 2**16


def needed_potentials(costs: Costs, price: float, hop2_potential: Floats) -> Floats:
    """The least potential of each incoming subcarrier that covers all of its paths.

    That is the most of bits − price·power − ``hop2_potential``, and never below zero.
    ``costs`` holds one problem.
    """
    best_of = _own_path
    if costs.pairs_freely:
        is_large = costs.widths[0] * costs.widths[1] > _PATHS_AT_ONCE
        best_of = _best_by_halving if costs.is_monge and is_large else _best_of_all
    needed = np.zeros(costs.widths[0])
    for mode in range(1, len(costs.bits)):
        needed = np.maximum(needed, best_of(_Profit(costs, mode, price, hop2_potential)))
    return needed


class _Profit:
    """What one mode earns on a path, after its power and its outgoing subcarrier are paid for."""

    def __init__(self, costs: Costs, mode: int, price: float, hop2_potential: Floats) -> None:
        self.costs, self.mode, self.price, self.rent = costs, mode, price, hop2_potential

    def __call__(self, m: Ints, n: Ints) -> Floats:
        power = self.costs.power(0, m, n, self.mode)
        with np.errstate(invalid="ignore", over="ignore"):
            profit = self.costs.bits[self.mode] - self.price * power - self.rent[n]
        return np.where(np.isfinite(power), profit, -np.inf)


def _own_path(profit: _Profit) -> Floats:
    subcarriers = np.arange(profit.costs.widths[0])
    return profit(subcarriers, subcarriers)


def _best_of_all(profit: _Profit) -> Floats:
    m, n = (np.arange(width) for width in profit.costs.widths)
    parts = np.array_split(m, min(len(m), 1 + len(m) * len(n) // _PATHS_AT_ONCE))
    return np.concatenate([profit(part[:, None], n).max(axis=1) for part in parts])


def _best_by_halving(profit: _Profit) -> Floats:
    """The same in N·log N steps, where a stronger ``m`` never prefers a stronger ``n``.

    The best partners of two incoming subcarriers then enclose those of all between them.
    """
    costs = profit.costs
    best = np.full(costs.widths[0], -np.inf)
    m, n = _weakest_first(costs.hop1), _weakest_first(costs.hop2)[::-1]
    m = m[np.isfinite(profit(m, n[:1]))]
    n = n[np.isfinite(profit(m[-1:], n))] if len(m) else n
    partner = np.full(len(m) + 2, len(n) - 1)  # by place in m, from 1, between two sentinels
    partner[0] = 0
    for level in reversed(range(len(m).bit_length())):
        places = np.arange(2**level, len(m) + 1, 2 ** (level + 1))
        first = partner[places - 2**level]
        lengths = partner[np.minimum(places + 2**level, len(m) + 1)] - first + 1
        starts = np.cumsum(lengths) - lengths
        tried = np.arange(lengths.sum()) + np.repeat(first - starts, lengths)
        profits = profit(np.repeat(m[places - 1], lengths), n[tried])
        best[m[places - 1]] = most = np.maximum.reduceat(profits, starts)
        winners = np.where(profits == np.repeat(most, lengths), tried, len(n))
        partner[places] = np.minimum.reduceat(winners, starts)
    return best


def _weakest_first(hop: Hop) -> Ints:
    return np.argsort(hop.strength[0])
