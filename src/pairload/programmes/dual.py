"""Recheck dual potentials against every path and mode, in plain NumPy. Bits count in steps."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs import physics
from pairload.model.costs.paths import Costs, Structure
from pairload.programmes.envelope import lowest_allowed

_PATHS_AT_ONCE = 2**15  # more leave the processor's cache, and fewer spend longer in Python


class Duals(NamedTuple):
    """The evidence of a batch's answers."""

    price: Floats  # [problem]
    hop1: Floats  # [problem, m]
    hop2: Floats  # [problem, n]

    def select(self, problems: Ints) -> "Duals":
        """The same for part of the batch."""
        return Duals._make(field[problems] for field in self)


def profit(
    costs: Costs, price: Floats, problem: Ints | int, m: Ints, n: Ints, mode: Ints | int
) -> Floats:
    """Bits − price·power of paths, or −inf where forbidden. The four indices broadcast together."""
    return np.asarray(costs.bits[mode] - _priced(price[problem], costs.power(problem, m, n, mode)))


def best_profits(
    costs: Costs, duals: Duals, number: int, poll: Callable[[], None] = lambda: None
) -> Floats:
    """``[mode, problem, subcarrier]``: on one hop, the most profit less the partner's potential.

    The most over all modes, silence included, is the least potential that the subcarrier needs.
    ``poll`` is called often, and may raise to end the work.
    """
    if not costs.pairs_freely:
        return paired_profits(costs, duals.price, sorted_pairing(costs)) - np.multiply.outer(
            costs.bits > 0, duals.hop2 if number == 1 else duals.hop1
        )
    profits = np.zeros((len(costs.bits), costs.problems, costs.widths[number - 1]))
    for mode in range(1, len(costs.bits)):
        poll()
        if costs.form == physics.OTHER:
            profits[mode] = _by_trying_all(costs, duals, number, mode, poll)
        else:
            profits[mode] = _by_terms(costs, duals, number, mode)
    return profits


def sorted_pairing(costs: Costs) -> Ints:
    """``[problem, m]``: best with best, and −1 where hop 2 has no subcarrier left."""
    if not costs.pairs_freely:
        return np.tile(np.arange(costs.widths[0]), (costs.problems, 1))
    first, second = (np.argsort(-costs.strength(hop), kind="stable") for hop in (1, 2))
    pairing = np.full(first.shape, -1)
    paths = min(costs.widths)
    np.put_along_axis(pairing, first[:, :paths], second[:, :paths], axis=1)
    return pairing


def known_pairing(costs: Costs) -> Ints | None:
    """A pairing that is best for any modes and for each node's power, where one is known.

    Where each hop's cost is its own, the rearrangement inequality makes the sorted pairing so.
    """
    return sorted_pairing(costs) if costs.structure is Structure.SORTED else None


def paired_profits(costs: Costs, price: Floats, pairing: Ints) -> Floats:
    """``[mode, problem, m]``: the profit of each path of a pairing."""
    mode, problem, m = np.ogrid[: len(costs.bits), : costs.problems, : costs.widths[0]]
    profits = profit(costs, price, problem, m, np.maximum(pairing, 0), mode)
    profits[1:, pairing < 0] = -np.inf
    return profits


def _priced(price: Floats, power: Floats) -> Floats:
    """Price times power, which stays infinite for a forbidden path even at a price of zero."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(power < np.inf, price * power, np.inf)


def _by_trying_all(
    costs: Costs, duals: Duals, number: int, mode: int, poll: Callable[[], None]
) -> Floats:
    """One mode of :func:`best_profits`, for costs with no structure."""
    width, partners = costs.widths if number == 1 else costs.widths[::-1]
    best = np.empty(costs.problems * width)
    partner = np.arange(partners)
    potential = duals.hop2 if number == 1 else duals.hop1
    stride = 1 + _PATHS_AT_ONCE // partners
    for start in range(0, len(best), stride):
        poll()
        flat = np.arange(start, min(start + stride, len(best)))
        problem, subcarrier = np.divmod(flat[:, None], width)
        m, n = (subcarrier, partner) if number == 1 else (partner, subcarrier)
        profits = profit(costs, duals.price, problem, m, n, mode) - potential[problem[:, 0]]
        best[start : start + stride] = profits.max(axis=1)
    return best.reshape(costs.problems, width)


def _by_terms(costs: Costs, duals: Duals, number: int, mode: int) -> Floats:
    """The same for costs that split into ``physics.terms``, in near-linear time.

    Each partner is then a line: its height plus its slope times the subcarrier's priced factor. The
    best partner is the lowest line that the masks allow.
    """
    base_power, factor, demand = _terms(costs, number, mode)
    partner_base_power, partner_factor, partner_demand = _terms(costs, 3 - number, mode)
    price = duals.price[:, None]
    height = _priced(price, partner_base_power) + (duals.hop2 if number == 1 else duals.hop1)
    if costs.form == physics.SUM:
        least = height.min(axis=1, keepdims=True)
    else:
        is_usable = base_power < np.inf
        x = np.where(is_usable, np.minimum(_priced(price, factor), 1e300), 0.0)
        supply = np.where(is_usable, -demand, -np.inf)
        slope = np.where(height < np.inf, partner_factor, 0.0)
        with np.errstate(over="ignore"):
            least = lowest_allowed(x, supply, slope, height, partner_demand)
    return np.asarray(costs.bits[mode] - _priced(price, base_power) - least)


def _terms(costs: Costs, number: int, mode: int) -> tuple[Floats, ...]:
    """``physics.terms`` of one hop and mode, each ``[problem, subcarrier]``."""
    hop = costs.hop(number)
    need = costs.thresholds[:, mode, None]
    with np.errstate(all="ignore"):
        terms = physics.terms(costs.scheme, costs.is_fixed(number), need, *hop.traits)
    return tuple(np.broadcast_to(term, hop.gain.shape) for term in terms)
