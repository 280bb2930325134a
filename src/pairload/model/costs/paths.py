"""What each path costs: the view of a link that solvers, baselines and ``verify`` work on.

A link and a mode table give one :class:`Costs`. Its batch is flat: every array has one leading
axis of problems. Mode 0 is silence, and mode ``k`` is row ``k - 1`` of the user's table. Bits are
counted in whole *steps*, the largest unit that divides every mode's bits.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints, Values, flat_index
from pairload.model.costs import physics
from pairload.model.modes.steps import Steps


class Structure(Enum):
    """What is known of the best pairing, which decides the engine."""

    SORTED = auto()  # best pairs with best
    LINE = auto()  # the highest level takes the lightest weight
    GENERAL = auto()


@dataclass(frozen=True)
class Hop:
    """One hop and its transmitter. Each array is ``[problem, subcarrier]``."""

    gain: Floats
    limit: Floats | None = None  # the transmitter's fixed power, or else its cap
    direct: Floats | None = None  # the gain from this transmitter to the destination, on hop 1

    def select(self, problems: slice | Ints) -> "Hop":
        """The same hop for part of the batch."""
        limit, direct = (None if x is None else x[problems] for x in (self.limit, self.direct))
        return Hop(self.gain[problems], limit, direct)

    @property
    def traits(self) -> tuple[Floats, Values, Values]:
        """The gain, direct gain and limit, with a number for each that the hop lacks."""
        direct = 0.0 if self.direct is None else self.direct
        return self.gain, direct, np.inf if self.limit is None else self.limit

    def take(self, flat: Ints) -> tuple[Floats, Values, Values]:
        """The same for some subcarriers, which are counted through all problems."""
        direct = 0.0 if self.direct is None else self.direct.take(flat)
        return self.gain.take(flat), direct, np.inf if self.limit is None else self.limit.take(flat)

    def padded(self, count: int) -> "Hop":
        """The same hop with null subcarriers at its end, which keep a level limit level."""
        gain = np.concatenate((self.gain, np.zeros((len(self.gain), count))), axis=1)
        if self.limit is None:
            return Hop(gain)
        return Hop(gain, np.hstack((self.limit, self.limit[:, -1:].repeat(count, axis=1))))

    def weighted(self, weight: Floats) -> "Hop":
        """The same hop in a unit of power that makes each watt count ``weight[problem]``."""
        by_problem = weight[:, None]
        return Hop(
            self.gain / by_problem,
            None if self.limit is None else self.limit * by_problem,
            None if self.direct is None else self.direct / by_problem,
        )


class Powers(NamedTuple):
    """The three power fields of an allocation, each ``[problem, subcarrier]``."""

    budgeted: Floats
    source: Floats | None
    relay: Floats | None


@dataclass(frozen=True)
class Costs:
    """The power that every mode needs on every path, for a flat batch of problems.

    With a direct link, hop 2 ends in ``padding`` null subcarriers. They are the partners of paths
    that go without the relay, and one of them is always spare.
    """

    scheme: physics.Scheme
    hop1: Hop
    hop2: Hop
    steps: Steps
    thresholds: Floats  # [problem, mode], linear, starting with 0
    padding: int

    @property
    def problems(self) -> int:
        """The size of the batch."""
        return len(self.hop1.gain)

    @property
    def widths(self) -> tuple[int, int]:
        """The number of subcarriers on each hop, with the padding."""
        return self.hop1.gain.shape[1], self.hop2.gain.shape[1]

    @property
    def real_widths(self) -> tuple[int, int]:
        """The same without it, as the link has them."""
        first, second = self.widths
        return first, second - self.padding

    @property
    def bits(self) -> Ints:
        """``[mode]``, in steps."""
        return self.steps.counts

    @property
    def member(self) -> Ints | None:
        """``[mode]``: whose gains each uses, where users or relays share the subcarriers."""
        return None

    @property
    def pairs_freely(self) -> bool:
        """False where subcarrier ``m`` can only ever go with ``m``, as with no relay."""
        return True

    @property
    def has_gains(self) -> bool:
        """False where the hops' gains are only stand-ins, as for a bare table."""
        return True

    @property
    def form(self) -> int:
        """One of the forms in ``physics``."""
        return physics.form(self.scheme)

    @cached_property
    def structure(self) -> Structure:
        """The most special structure that holds for every problem of the batch."""
        # A level mask keeps the subcarriers' ranking; an uneven one does not.
        form = self.form
        if form not in (physics.SUM, physics.PRODUCT) or self._is_uneven(1) or self._is_uneven(2):
            return Structure.GENERAL
        return Structure.SORTED if form == physics.SUM else Structure.LINE

    def hop(self, number: int) -> Hop:
        """Hop 1 or hop 2."""
        return self.hop1 if number == 1 else self.hop2

    def is_fixed(self, number: int) -> bool:
        """Whether that hop's transmitter has a fixed power, outside the budget."""
        return self.scheme.source_is_fixed if number == 1 else self.scheme.relay_is_fixed

    def strength(self, number: int) -> Floats:
        """What ranks a hop's subcarriers: the gain, or the SNR where the power is fixed."""
        gain, _, limit = self.hop(number).traits
        return gain * limit if self.is_fixed(number) else gain

    def select(self, problems: slice | Ints) -> Self:
        """The same costs for part of the batch."""
        hop1, hop2 = self.hop1.select(problems), self.hop2.select(problems)
        return replace(self, hop1=hop1, hop2=hop2, thresholds=self.thresholds[problems])

    def with_margin(self, margin: Floats) -> Self:
        """The costs with each problem's thresholds raised by a linear factor."""
        return replace(self, thresholds=self.thresholds * margin[:, None])

    def weighted(self, weights: Floats) -> Self:
        """The costs of a total budget that counts each node's power ``weights[problem, node]``."""
        hop1, hop2 = self.hop1.weighted(weights[:, 0]), self.hop2.weighted(weights[:, 1])
        return replace(self, hop1=hop1, hop2=hop2)

    def relaxed(self) -> Self | None:
        """The costs with every mask raised to its highest value, if that suits a faster engine."""
        if self.structure is not Structure.GENERAL or self.form not in (
            physics.SUM,
            physics.PRODUCT,
        ):
            return None
        return replace(self, hop1=self._levelled(1), hop2=self._levelled(2))

    def power(self, problem: Ints | int, m: Ints, n: Ints, mode: Ints | int) -> Floats:
        """The least budgeted power of ``mode`` on path ``(m, n)``, or ``inf`` where forbidden.

        The four indices broadcast together.
        """
        need = self.thresholds[problem, mode]
        width1, width2 = self.widths
        first, second = self.hop1.take(problem * width1 + m), self.hop2.take(problem * width2 + n)
        source, relay = self._least(need, first, second)
        return np.asarray(source + relay)

    def power_alone(self, problem: Ints | int, m: Ints, mode: Ints | int) -> Floats:
        """The same over the direct link alone, with no help from the relay."""
        first = self.hop1.take(problem * self.widths[0] + m)
        nothing = np.zeros(())
        source, relay = self._least(self.thresholds[problem, mode], first, (nothing,) * 3)
        return np.asarray(source + relay)

    def node_powers(
        self, pairing: Ints, mode: Ints, margin: Floats | None = None
    ) -> tuple[Any, Any]:
        """What the budget pays to the source and to the relay on each path, ``[problem, m]``."""
        need = self.thresholds.take(flat_index(self.thresholds, mode))
        need = need if margin is None else need * margin[:, None]
        return self._least(need, self.hop1.traits, self._partners(pairing))

    def transmit(self, pairing: Ints, mode: Ints, margin: Floats | None = None) -> Powers:
        """The least powers for a pairing and its modes, both ``[problem, m]``."""
        return self.as_sent(pairing, *self.node_powers(pairing, mode, margin))

    def as_sent(self, pairing: Ints, source: Any, by_path: Any) -> Powers:
        """Index each node's budgeted power by its own subcarriers, and add a fixed node's."""
        budgeted = source + by_path
        if self.scheme.relay_is_fixed:
            return Powers(budgeted, source, np.array(self.hop2.limit))
        relay = np.zeros((self.problems, self.widths[1] + 1))  # the spare column takes the unpaired
        relay.reshape(-1)[flat_index(relay, pairing)] = by_path
        source = np.array(self.hop1.limit) if self.scheme.source_is_fixed else source
        return Powers(budgeted, source, relay[:, :-1])

    def delivers(self, pairing: Ints, mode: Ints, powers: Powers, tolerance: float) -> Bools:
        """Whether each path reaches its mode with ``powers``, from the forward physics."""
        problem = self._batch_index()
        gain, direct, _ = self.hop1.traits
        source = 0.0 if powers.source is None else powers.source
        with np.errstate(all="ignore"):
            relayed = self._relayed_snr(pairing, powers.relay)
            snr = physics.delivered_snr(self.scheme, gain * source, relayed, direct * source)
        return np.asarray(snr >= self.thresholds[problem, mode] * (1 - tolerance))

    def highest_margin(self, pairing: Ints, mode: Ints) -> Floats:
        """``[problem]``: the factor on the thresholds at which some path runs out of power.

        It has then reached a cap, or what a fixed node allows.
        """
        a, d, source_limit = self.hop1.traits
        b, _, relay_limit = self._partners(pairing)
        links = (a, source_limit), (b, relay_limit), (d, source_limit)
        with np.errstate(all="ignore"):
            snrs = (np.where(gain > 0, np.minimum(gain * most, 1e150), 0.0) for gain, most in links)
            need = self.thresholds.take(flat_index(self.thresholds, mode))
            margins = physics.delivered_snr(self.scheme, *snrs) / need
        return np.asarray(np.where(mode > 0, margins, np.inf).min(axis=1))

    def _partners(self, pairing: Ints) -> tuple[Values, ...]:
        return self.hop2.take(flat_index(self.hop2.gain, pairing))  # the unpaired are silent

    def _relayed_snr(self, pairing: Ints, relay: Floats | None) -> Values:
        snr = self.hop2.gain * (0.0 if relay is None else relay)
        return np.where(pairing >= 0, snr[self._batch_index(), pairing], 0.0)

    def _least(
        self, need: Floats, first: tuple[Any, ...], second: tuple[Any, ...]
    ) -> tuple[Any, Any]:
        (a, d, limit1), (b, _, limit2) = first, second
        with np.errstate(all="ignore"):
            source, relay = physics.least_powers(self.scheme, need, a, d, limit1, b, limit2)
        if self.form in (physics.SUM, physics.PRODUCT):  # whose formulas make silence free
            return source, relay
        return np.where(need > 0, source, 0.0), np.where(need > 0, relay, 0.0)

    def _is_uneven(self, number: int) -> bool:
        cap = self.hop(number).limit
        return cap is not None and not self.is_fixed(number) and bool((cap != cap[:, :1]).any())

    def _levelled(self, number: int) -> Hop:
        hop = self.hop(number)
        if hop.limit is None or self.is_fixed(number):
            return hop
        highest = hop.limit.max(axis=1, keepdims=True)
        return replace(hop, limit=np.broadcast_to(highest, hop.limit.shape))

    def _batch_index(self) -> Ints:
        return np.arange(self.problems)[:, None]


@dataclass(frozen=True)
class SingleHopCosts(Costs):
    """One hop, seen as decode-and-forward into a perfect second hop that costs nothing."""

    @property
    def pairs_freely(self) -> bool:
        return False

    @cached_property
    def structure(self) -> Structure:
        return Structure.SORTED

    def _partners(self, pairing: Ints) -> tuple[Values, ...]:
        return 1.0, 0.0, np.inf

    def _least(
        self, need: Floats, first: tuple[Any, ...], second: tuple[Any, ...]
    ) -> tuple[Any, Any]:
        with np.errstate(all="ignore"):
            return physics.decoding_power(False, need, first[0], first[2]), 0.0

    def as_sent(self, pairing: Ints, source: Any, by_path: Any) -> Powers:
        return Powers(source, source.copy(), None)

    def _relayed_snr(self, pairing: Ints, relay: Floats | None) -> Values:
        return np.inf
