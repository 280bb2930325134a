"""The closed-form costs of decode-and-forward, amplify-and-forward and a single hop."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import Costs, Formula, Hop, Powers, Structure
from pairload.model.limits import EDGE


@dataclass(frozen=True)
class RelayCosts(Costs):
    """Costs that follow from the SNR of each hop."""

    @property
    def is_monge(self) -> bool:
        return self.hop1.cap is None and self.hop2.cap is None

    @cached_property
    def structure(self) -> Structure:
        # A level mask keeps the subcarriers' ranking; an uneven one does not.
        if self.formula is Formula.AMPLIFY_BOTH or _uneven(self.hop1) or _uneven(self.hop2):
            return Structure.GENERAL
        return Structure.SORTED if self.formula is Formula.DECODE else Structure.LINE

    def relaxed(self) -> Self | None:
        if self.structure is not Structure.GENERAL or self.formula is Formula.AMPLIFY_BOTH:
            return None
        return replace(self, hop1=_levelled(self.hop1), hop2=_levelled(self.hop2))

    def power(self, problem: Ints | int, m: Ints, n: Ints, mode: Ints | int) -> Floats:
        source, relay = self._budgeted(problem, m, n, mode)
        return source + relay

    def transmit(self, pairing: Ints, mode: Ints) -> Powers:
        problem, width2 = self._batch_index(), self.widths[1]
        source, by_path = self._budgeted(problem, None, pairing, mode)
        budgeted = source + by_path
        if self.hop2.fixed is not None:
            return Powers(budgeted, source, self.hop2.fixed.copy())
        relay = np.zeros((self.problems, width2 + 1))  # the spare column takes the unpaired
        relay[problem, pairing] = by_path
        if self.hop1.fixed is not None:
            source = self.hop1.fixed.copy()
        return Powers(budgeted, source, relay[:, :-1])

    def delivers(self, pairing: Ints, mode: Ints, powers: Powers, tolerance: float) -> Bools:
        first = self.hop1.gain * _sent(powers.source)
        second = (self.hop2.gain * _sent(powers.relay))[self._batch_index(), pairing]
        if self.formula is Formula.DECODE:
            snr = np.minimum(first, second)
        else:
            snr = first / (1 + first + second) * second
        return snr >= self.thresholds[mode] * (1 - tolerance)

    def _budgeted(
        self, problem: Ints | int, m: Ints | None, n: Ints, mode: Ints | int
    ) -> tuple[Floats, Floats]:
        """What the budget pays to the source and to the relay. No ``m`` means each in turn."""
        x, reach1, y, reach2 = self.terms
        if m is not None:
            incoming = problem * self.widths[0] + m
            x, reach1 = x.take(incoming), reach1.take(incoming)
        outgoing = problem * self.widths[1] + n
        y, reach2 = y.take(outgoing), reach2.take(outgoing)
        need = self.thresholds[mode]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if self.formula is Formula.DECODE:
                allowed = np.minimum(reach1, reach2) >= need * (1 - EDGE)
                return np.where(allowed, need * x, np.inf), np.where(allowed, need * y, np.inf)
            if self.hop1.fixed is not None:
                relay = _amplified(need, reach1, y, reach2)
                return np.zeros(relay.shape), relay
            if self.hop2.fixed is not None:
                source = _amplified(need, reach2, x, reach1)
                return source, np.zeros(source.shape)
            return _shared(need, x, reach1, y, reach2)


@dataclass(frozen=True)
class SingleHopCosts(RelayCosts):
    """One hop, seen as decode-and-forward into a perfect second hop that costs nothing."""

    @property
    def pairs_freely(self) -> bool:
        return False

    @cached_property
    def structure(self) -> Structure:
        return Structure.SORTED

    def transmit(self, pairing: Ints, mode: Ints) -> Powers:
        power = self.thresholds[mode] * self.terms[0]
        return Powers(power, power.copy(), None)

    def delivers(self, pairing: Ints, mode: Ints, powers: Powers, tolerance: float) -> Bools:
        return self.hop1.gain * _sent(powers.source) >= self.thresholds[mode] * (1 - tolerance)


def _amplified(need: Floats, fixed_snr: Floats, weight: Floats, reach: Floats) -> Floats:
    """The free node's power when the other hop's SNR is fixed."""
    snr = need * ((1 + fixed_snr) / (fixed_snr - need))
    allowed = (fixed_snr > need * (1 + EDGE)) & (snr <= reach)
    return np.where(allowed, snr * weight, np.where(need, np.inf, 0.0))


def _shared(
    need: Floats, x: Floats, reach1: Floats, y: Floats, reach2: Floats
) -> tuple[Floats, Floats]:
    """The cheapest split between source and relay.

    The end-to-end SNR is ``need`` when the hops' margins above it multiply to need·(need + 1).
    Total power is convex in the first margin, so the best one is the free optimum, clamped.
    """
    product = need * (need + 1)
    least, most = product / (reach2 - need), reach1 - need
    allowed = (np.minimum(reach1, reach2) > need * (1 + 2 * EDGE)) & (least <= most)
    margin = np.minimum(np.maximum(np.sqrt(product) * np.sqrt(y / x), least), most)
    otherwise = np.where(need == 0, 0.0, np.inf)
    allowed &= need > 0
    return (
        np.where(allowed, (need + margin) * x, otherwise),
        np.where(allowed, (need + product / margin) * y, otherwise),
    )


def _sent(power: Floats | None) -> Floats | float:
    return 0.0 if power is None else power


def _uneven(hop: Hop) -> bool:
    return hop.cap is not None and bool((hop.cap != hop.cap[:, :1]).any())


def _levelled(hop: Hop) -> Hop:
    if hop.cap is None:
        return hop
    return replace(hop, cap=np.broadcast_to(hop.cap.max(axis=1, keepdims=True), hop.cap.shape))
