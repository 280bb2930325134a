"""Water-filling on each kind of link, with the pairing.

The best subcarrier of one hop goes with the best of the other, and so on down. That loses nothing
at any budget, even where the rate is not concave. The rate is supermodular in the two hops' SNRs,
so any allocation's SNRs carry the most when paired in order; and they cost the least when the
highest goes on the highest gain. So a bound for this pairing holds for every pairing.
"""

from typing import NamedTuple

import numpy as np

from pairload.baselines.waterfilling import amplify, linear
from pairload.model.arrays import Floats, Ints


class Hop(NamedTuple):
    """Linear gains, ``[problem, subcarrier]``, and the node's powers if they are fixed."""

    gain: Floats
    fixed: Floats | None

    @property
    def strength(self) -> Floats:
        """What ranks the subcarriers: the SNR of a fixed node, or else the gain."""
        return self.gain if self.fixed is None else self.gain * self.fixed


class Filled(NamedTuple):
    """A relay's answer. All but ``relay`` and ``shortfall`` are by incoming subcarrier."""

    pairing: Ints
    nats: Floats
    power: Floats
    source: Floats
    relay: Floats
    shortfall: Floats  # how many more nats each problem could carry at most


def fill_hop(
    gain: Floats, cap: Floats | None, gap: float, budget: Floats, nats: Floats, power: Floats
) -> None:
    """Write the ``nats`` and the ``power`` of a single hop in place, which saves two copies."""
    with np.errstate(all="ignore"):  # nulls and unlimited budgets pass through as infinities
        floor = np.divide(gap, gain, out=nats)
        if cap is None:
            linear.fill(floor, budget, out=power)
        else:
            power[...] = linear.fill_capped(floor, cap, budget)
        _log1p_in_place(np.divide(power, floor, out=nats))


def _log1p_in_place(values: Floats) -> None:
    """The plain logarithm plus what rounding took: as exact, and on most processors quicker."""
    sums = values + 1
    values -= sums - 1
    values /= sums
    np.fmax(values, -1.0, out=values)  # in place of the NaN that infinity leaves
    values += np.log(sums, out=sums)


def fill_relay(hop1: Hop, hop2: Hop, amplifies: bool, gap: float, budget: Floats) -> Filled:
    """Pair the hops and fill the paths. The budget pays for each node that is not fixed."""
    problem = np.arange(len(budget))[:, None]
    paths = min(hop1.gain.shape[1], hop2.gain.shape[1])
    m, n = (np.argsort(-hop.strength, kind="stable")[:, :paths] for hop in (hop1, hop2))
    first = hop1.strength[problem, m]
    second = hop2.strength[problem, n]
    shortfall = np.zeros(len(budget))
    with np.errstate(all="ignore"):
        if hop1.fixed is not None:
            snr, power = _one_node(first, second, amplifies, gap, budget)
            source = hop1.fixed.copy()
            relay = _scattered(power, n, hop2)
        elif hop2.fixed is not None:
            snr, power = _one_node(second, first, amplifies, gap, budget)
            source = _scattered(power, m, hop1)
            relay = hop2.fixed.copy()
        elif amplifies:
            shared = amplify.SharedPaths(1 / first, 1 / second, gap)
            power, shortfall = amplify.fill_both_nodes(shared, budget)
            snr = shared.snr(power)
            source_share, relay_share = shared.split(power)
            source = _scattered(source_share, m, hop1)
            relay = _scattered(relay_share, n, hop2)
        else:
            gain = 1 / (1 / first + 1 / second)  # of the path, when both hops have one SNR
            power = linear.fill(gap / gain, budget)
            snr = power * gain
            source = _scattered(np.where(power > 0, snr / first, 0.0), m, hop1)
            relay = _scattered(np.where(power > 0, snr / second, 0.0), n, hop2)
        nats = np.log1p(snr / gap)
    pairing = np.full(hop1.gain.shape, -1)
    pairing[problem, m] = n
    nats, power = (_scattered(values, m, hop1) for values in (nats, power))
    return Filled(pairing, nats, power, source, relay, shortfall)


def _one_node(
    fixed_snr: Floats, gain: Floats, amplifies: bool, gap: float, budget: Floats
) -> tuple[Floats, Floats]:
    """Each path's SNR and power, when the hop with that ``gain`` has the budget."""
    if amplifies:
        power = amplify.fill_one_node(fixed_snr, gain, gap, budget)
        return np.where(power > 0, fixed_snr / (1 + (1 + fixed_snr) / (power * gain)), 0.0), power
    # More than matches the fixed hop's SNR is wasted, which makes a cap.
    power = linear.fill_capped(gap / gain, fixed_snr / gain, budget)
    return power * gain, power


def _scattered(by_path: Floats, subcarrier: Ints, hop: Hop) -> Floats:
    """Put each path's value at its subcarrier of a hop, with zero on those that are unused."""
    values = np.zeros(hop.gain.shape)
    np.put_along_axis(values, subcarrier, by_path, axis=1)
    return values
