"""The powers of several members' options, for a batch of one, without a table of all paths."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs import physics
from pairload.model.costs.members import MemberCosts
from pairload.programmes import dual

PATHS_AT_ONCE = 2**16  # more leave the processor's cache, and fewer spend longer in Python
_FEW_PARTNERS = 256  # up to here, trying them all is quicker than a lower envelope


def paired_powers(costs: MemberCosts, pairing: Ints) -> Floats:
    """``[option, m]``: the power of each path of a pairing."""
    options = np.arange(len(costs.bits))[:, None]
    power = np.empty((len(options), len(pairing)))
    incoming = np.arange(len(pairing))
    stride = 1 + PATHS_AT_ONCE // len(pairing)
    for start in range(0, len(options), stride):
        some = slice(start, start + stride)
        power[some] = costs.power(0, incoming, np.maximum(pairing, 0), options[some])
    power[1:, pairing < 0] = np.inf
    return power


def own_terms(costs: MemberCosts, number: int) -> Floats:
    """``[option, subcarrier]``: what one hop costs, where a path costs the sum of both."""
    gain, _, limit = (
        values[0, costs.member % values.shape[1]] if np.ndim(values) else values
        for values in costs.hop(number).traits
    )
    with np.errstate(all="ignore"):
        need = costs.thresholds[0, :, None]
        return np.asarray(physics.decoding_power(costs.is_fixed(number), need, gain, limit))


def least_outlays(
    costs: MemberCosts,
    outgoing: Floats,
    price: float = 1.0,
    seconds_left: Callable[[], float] = lambda: np.inf,
) -> Floats:
    """``[option, m]``: the least over the partners of price·power plus their potential.

    Once time is up, the rest are 0, which is only a lower bound.
    """
    if not costs.pairs_freely:
        outlays = paired_powers(costs, np.arange(costs.widths[0]))
        np.multiply(outlays, price, out=outlays, where=outlays < np.inf)
        outlays[1:] += outgoing
        return outlays
    outlays = np.zeros((len(costs.bits), costs.widths[0]))
    if costs.form == physics.OTHER or len(outgoing) <= _FEW_PARTNERS:
        _scan(costs, outgoing, price, seconds_left, outlays)
        return outlays
    duals = dual.Duals(np.array([price]), outlays[:1], outgoing[None])
    unrewarded = replace(costs.mode_steps, counts=0 * costs.mode_steps.counts)
    for member, of_member in enumerate(outlays[1:].reshape(costs.members, costs.modes, -1)):
        if seconds_left() > 0:
            alone = replace(costs.alone(member), steps=unrewarded)
            of_member[:] = -dual.best_profits(alone, duals, 1)[1:, 0]
    return outlays


def dearest(costs: MemberCosts, seconds_left: Callable[[], float]) -> float:
    """More power than any allocation can use; infinite if there is no time to find out."""
    if not costs.pairs_freely:
        return dearest_of(paired_powers(costs, np.arange(costs.widths[0])))
    total = 0.0
    options = np.arange(len(costs.bits))[:, None]
    for m in range(costs.widths[0]):
        if seconds_left() <= 0:
            return np.inf
        power = costs.power(0, np.array(m), np.arange(costs.widths[1]), options)
        total += dearest_of(power.reshape(-1, 1))
    return total


def dearest_of(power: Floats) -> float:
    """The same for one pairing, whose powers are ``[option, m]``."""
    return float(power.max(axis=0, where=power < np.inf, initial=0.0).sum()) * (1 + 1e-9)


def _scan(
    costs: MemberCosts,
    outgoing: Floats,
    price: float,
    seconds_left: Callable[[], float],
    outlays: Floats,
) -> None:
    flat = outlays.reshape(-1)
    partners = np.arange(len(outgoing))
    stride = 1 + PATHS_AT_ONCE // len(partners)
    for start in range(outlays.shape[1], len(flat), stride):
        if seconds_left() <= 0:
            return
        places = np.arange(start, min(start + stride, len(flat)))
        option, m = np.divmod(places[:, None], outlays.shape[1])
        power = costs.power(0, m, partners, option)
        np.multiply(power, price, out=power, where=power < np.inf)
        flat[places] = (power + outgoing).min(axis=1)
