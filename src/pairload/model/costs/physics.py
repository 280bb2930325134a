"""What a link delivers, and the least power that it needs.

On one path, ``a``, ``b`` and ``d`` are the gains of hop 1, hop 2 and the direct link, and ``need``
is a mode's linear threshold. A node's ``limit`` is its power if that is fixed, and else its cap.
One hop is decode-and-forward into a perfect second hop.

Every function takes arrays that broadcast. Of two values that ``where`` chooses between, the other
may be NaN, so callers silence NumPy's warnings. The core has the same least powers in
``core/costs/physics.hpp``, and the tests hold the two against each other.
"""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Values
from pairload.model.limits import EDGE, MAX_MAGNITUDE

# How a path's least power depends on its two subcarriers; see ``terms``.
SUM = 0  # a term of each
PRODUCT = 1  # the SNR that the fixed node's hop requires, times the other's power per SNR
BILINEAR = 2  # a term of each, and a product
OTHER = 3

#: A null subcarrier delivers only an SNR of zero, so its factor just has to sort last.
NULL_FACTOR = 2 * MAX_MAGNITUDE


class Scheme(NamedTuple):
    """What the relay does, and whose power the budget pays for."""

    amplifies: bool
    source_is_fixed: bool
    relay_is_fixed: bool
    has_direct: bool
    is_masked: bool


def form(scheme: Scheme) -> int:
    """The most special form that the least powers have."""
    if scheme.has_direct:
        return PRODUCT if scheme.source_is_fixed else OTHER
    if not scheme.amplifies:
        return SUM
    if scheme.source_is_fixed or scheme.relay_is_fixed:
        return PRODUCT
    return OTHER if scheme.is_masked else BILINEAR


def delivered_snr(scheme: Scheme, heard: Values, relayed: Values, overheard: Values) -> Values:
    """The end-to-end SNR, from those of hop 1, hop 2 and the direct link, in that order."""
    if scheme.amplifies:
        return overheard + heard / (1 + heard + relayed) * relayed
    return np.maximum(overheard, np.minimum(heard, overheard + relayed))


def least_powers(
    scheme: Scheme,
    need: Values,
    a: Values,
    d: Values,
    source_limit: Values,
    b: Values,
    relay_limit: Values,
) -> tuple[Values, Values]:
    """What the budget pays to the source and to the relay. Out of reach, their sum is infinite."""
    if scheme.source_is_fixed:
        overheard = d * source_limit if scheme.has_direct else 0.0
        return 0.0, _sent(required_snr(scheme, need, a * source_limit, overheard), b, relay_limit)
    if scheme.relay_is_fixed and not scheme.has_direct:
        return _sent(required_snr(scheme, need, b * relay_limit, 0.0), a, source_limit), 0.0
    if scheme.relay_is_fixed:
        source = _least_source_power(scheme, need, a, d, b * relay_limit)
        return np.where(source <= source_limit * (1 + EDGE), source, np.inf), 0.0
    if scheme.amplifies and not scheme.has_direct:
        return _two_hop_split(need, a, reach(a, source_limit), b, reach(b, relay_limit))
    if scheme.amplifies:
        return _amplified_split(need, a, d, source_limit, b, reach(b, relay_limit))
    if scheme.has_direct:
        return _decoded_split(scheme, need, a, d, source_limit, b, reach(b, relay_limit))
    return _sent(need, a, source_limit), _sent(need, b, relay_limit)


def terms(
    scheme: Scheme, is_fixed: bool, need: Values, gain: Values, direct: Values, limit: Values
) -> tuple[Values, Values, Values]:
    """One subcarrier's ``base`` power, ``factor`` and ``demand``, for any form but ``OTHER``.

    A path costs base₁ + base₂ + factor₁·factor₂, and is allowed if demand₁ ≤ −demand₂.
    """
    shape = form(scheme)
    if shape == SUM:
        return decoding_power(is_fixed, need, gain, limit), 0.0, 0.0
    if shape == BILINEAR:
        shared = np.sqrt(2 * np.sqrt(need * (need + 1)) * power_per_snr(gain))
        return _sent(need, gain, limit), shared, 0.0
    if is_fixed:
        snr = required_snr(scheme, need, gain * limit, direct * limit)
        return np.where(snr < np.inf, 0.0, np.inf), snr, snr
    return 0.0, np.where(gain > 0, power_per_snr(gain), NULL_FACTOR), -reach(gain, limit)


def decoding_power(is_fixed: bool, need: Values, gain: Values, limit: Values) -> Values:
    """What the budget pays for one hop to meet ``need`` on its own."""
    paid = 0.0 if is_fixed else need * power_per_snr(gain)
    return np.where(need <= reach(gain, limit), paid, np.inf)


def required_snr(scheme: Scheme, need: Values, fixed_snr: Values, overheard: Values) -> Values:
    """The SNR that one hop must deliver when the other's is fixed; infinite if none will do."""
    rest = need - overheard
    if scheme.amplifies:
        snr = np.where(
            fixed_snr > rest * (1 + EDGE), rest * ((1 + fixed_snr) / (fixed_snr - rest)), np.inf
        )
    else:
        snr = np.where(need <= fixed_snr * (1 + EDGE), rest, np.inf)
    return np.where(need <= overheard * (1 + EDGE), 0.0, snr)


def power_per_snr(gain: Values) -> Values:
    """Power per unit of SNR; zero on a null subcarrier."""
    return np.where(gain > 0, 1 / gain, 0.0)


def reach(gain: Values, limit: Values) -> Values:
    """The highest SNR that a subcarrier can deliver."""
    return np.where(gain > 0, gain * limit * (1 + EDGE), 0.0)


def power_at_ratio(scheme: Scheme, need: Values, a: Values, d: Values, b: Values) -> Values:
    """The least power s at which the three links' SNRs s·a, s·d and s·b meet ``need``."""
    if not scheme.amplifies:
        return np.minimum(need / d, np.maximum(need / a, need / (d + b)))
    both = a + b
    square, linear = d * both + a * b, d - need * both  # of a quadratic in s, which equals need
    root = np.sqrt(linear * linear + 4 * square * need)
    return np.where(
        linear > 0,
        2 * need / (linear + root),
        np.where(square > 0, (root - linear) / (2 * square), np.inf),
    )


def _sent(snr: Values, gain: Values, cap: Values) -> Values:
    """The power with which one hop delivers ``snr``; infinite if its cap forbids that."""
    return np.where(snr <= reach(gain, cap), snr * power_per_snr(gain), np.inf)


def _least_source_power(
    scheme: Scheme, need: Values, a: Values, d: Values, relayed: Values
) -> Values:
    """What the source must send beside a direct link, if hop 2 delivers the SNR ``relayed``."""
    if scheme.amplifies:
        both = a + d
        via = a * power_per_snr(both)
        past = d * power_per_snr(both)
        return (need + _least_excess(need, via, past, relayed)) / both
    unaided = np.where(need <= relayed * (1 + EDGE), 0.0, (need - relayed) / d)
    return np.minimum(need / d, np.maximum(need / a, unaided))


def _least_excess(need: Values, via: Values, past: Values, relayed: Values) -> Values:
    """How far p·(a + d) must exceed ``need`` under amplify-and-forward.

    ``via`` and ``past`` are the shares of a + d that go via the relay and past it. The excess is
    the positive root of a quadratic, taken in whichever way does not cancel.
    """
    constant = need * via * (1 + via * need)
    linear = relayed + past * (1 + via * need) - need * via * via
    root = np.sqrt(linear * linear + 4 * via * past * constant)
    is_rising = linear > np.where(past > 0, 0.0, need * EDGE)
    above = np.where(is_rising, 2 * constant, np.where(past > 0, root - linear, np.inf))
    return above / np.where(is_rising, linear + root, 2 * via * past)


def _two_hop_split(
    need: Values, a: Values, source_reach: Values, b: Values, relay_reach: Values
) -> tuple[Values, Values]:
    """Under amplify-and-forward, the hops' SNRs exceed ``need`` by amounts with a fixed product.

    Total power is convex in hop 2's excess, so the best is the free optimum, clamped.
    """
    product = need * (need + 1)
    room1 = source_reach - need
    room2 = relay_reach - need
    least = product / room1
    excess = np.minimum(np.maximum(np.sqrt(product / a) * np.sqrt(b), least), room2)
    allowed = (least <= room2) & (room1 > 2 * EDGE * need) & (room2 > EDGE * need)
    return (
        np.where(allowed, (need + product / excess) * (1 / a), np.inf),
        np.where(allowed, (need + excess) / b, np.inf),
    )


def _amplified_split(
    need: Values, a: Values, d: Values, source_cap: Values, b: Values, relay_reach: Values
) -> tuple[Values, Values]:
    """The cheapest split for amplify-and-forward with a direct link.

    The unknown is the excess of p·(a + d) over ``need``, and the rest is as in ``_least_excess``.
    """
    both = a + d
    via = a * power_per_snr(both)
    past = d * power_per_snr(both)
    least = _least_excess(need, via, past, relay_reach)
    most = reach(both, source_cap) - need
    alone = np.where(past > 0, need * via / past, np.inf)  # from here on, the relay is silent
    lead = b - via * d
    free = np.where(lead > 0, np.sqrt(need * via * (1 + via * need)) * np.sqrt(both / lead), np.inf)
    excess = np.minimum(np.maximum(np.minimum(free, alone), least), most)
    relayed = (need * via - excess * past) * ((1 + via * (need + excess)) / excess)
    relayed = np.where(excess < alone, np.minimum(np.maximum(relayed, 0.0), relay_reach), 0.0)
    allowed = (least <= most) & (least < np.inf) & ((most > 2 * EDGE * need) | (via == 0))
    return (
        np.where(allowed, (need + excess) * power_per_snr(both), np.inf),
        np.where(allowed, relayed * power_per_snr(b), np.inf),
    )


def _decoded_split(
    scheme: Scheme,
    need: Values,
    a: Values,
    d: Values,
    source_cap: Values,
    b: Values,
    relay_reach: Values,
) -> tuple[Values, Values]:
    """Once the relay can decode, the stronger of hop 2 and the direct link makes up the rest."""
    least = _least_source_power(scheme, need, a, d, relay_reach)
    most = source_cap * (1 + EDGE)
    source = np.where(b > d, least, np.maximum(least, np.minimum(most, need / d)))
    relayed = np.where(source < need / d, np.minimum(need - source * d, relay_reach), 0.0)
    allowed = (least <= most) & (least < np.inf)
    return (
        np.where(allowed, source, np.inf),
        np.where(allowed, np.maximum(relayed, 0.0) * power_per_snr(b), np.inf),
    )
