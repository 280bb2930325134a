"""What each path costs: the view of a link that solvers, baselines and ``verify`` work on.

A link and a mode table give one :class:`Costs`. Its batch is flat: every array has one leading
axis of problems. Mode 0 is silence, and mode ``k`` is row ``k - 1`` of the user's table.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.limits import EDGE


class Structure(Enum):
    """The shape of a link's costs, which decides the engine."""

    SORTED = auto()  # best pairs with best
    LINE = auto()  # a factor of one hop and the mode, times a factor of the other hop
    GENERAL = auto()


class Formula(IntEnum):
    """How a path's cost follows from its two subcarriers."""

    DECODE = 0
    AMPLIFY_ONE = 1  # one node's power is fixed
    AMPLIFY_BOTH = 2
    TABLE = 3


@dataclass(frozen=True)
class Hop:
    """One hop and its transmitter. Each array is ``[problem, subcarrier]``."""

    gain: Floats
    fixed: Floats | None = None  # the transmitter's power, unless the budget pays for it
    cap: Floats | None = None

    def select(self, problems: slice | Ints) -> "Hop":
        """The same hop for part of the batch."""
        fixed, cap = (None if part is None else part[problems] for part in (self.fixed, self.cap))
        return Hop(self.gain[problems], fixed, cap)

    @property
    def strength(self) -> Floats:
        """What ranks the subcarriers: the gain, or the SNR where the power is fixed."""
        return self.gain if self.fixed is None else self.reach

    @property
    def weight(self) -> Floats:
        """Budgeted power per unit of this hop's SNR; zero on a fixed or null subcarrier."""
        if self.fixed is not None:
            return np.zeros(self.gain.shape)
        return 1 / np.where(self.gain, self.gain, np.inf)

    @property
    def reach(self) -> Floats:
        """The highest SNR that each subcarrier can deliver over this hop."""
        if self.fixed is not None:
            return self.fixed * self.gain
        if self.cap is None:
            return np.where(self.gain, np.inf, 0.0)
        return np.where(self.gain > 0, self.cap, 0.0) * self.gain * (1 + EDGE)


class Powers(NamedTuple):
    """The three power fields of an allocation, each ``[problem, subcarrier]``."""

    budgeted: Floats
    source: Floats | None
    relay: Floats | None


@dataclass(frozen=True)
class Costs(ABC):
    """The power that every mode needs on every path, for a flat batch of problems."""

    hop1: Hop
    hop2: Hop
    bits: Ints  # [mode], starting with 0
    thresholds: Floats  # [mode], linear, starting with 0
    formula: Formula

    @property
    def problems(self) -> int:
        """The size of the batch."""
        return len(self.hop1.gain)

    @property
    def widths(self) -> tuple[int, int]:
        """The number of subcarriers on each hop."""
        return self.hop1.gain.shape[1], self.hop2.gain.shape[1]

    @property
    def bit_step(self) -> int:
        """The greatest common divisor of the modes' bits, which every total is a multiple of."""
        return math.gcd(*self.bits.tolist())

    @property
    def pairs_freely(self) -> bool:
        """False where subcarrier ``m`` can only ever go with ``m``, as with no relay."""
        return True

    @property
    def has_gains(self) -> bool:
        """False where the hops' gains are only stand-ins, as for a bare table."""
        return True

    @property
    def is_monge(self) -> bool:
        """Whether, in any one mode, a stronger subcarrier never prefers a stronger partner."""
        return False

    @property
    def structure(self) -> Structure:
        """The most special structure that holds for every problem of the batch."""
        return Structure.GENERAL

    @cached_property
    def terms(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The weight and the reach of hop 1, then those of hop 2."""
        return self.hop1.weight, self.hop1.reach, self.hop2.weight, self.hop2.reach

    def select(self, problems: slice | Ints) -> Self:
        """The same costs for part of the batch."""
        return replace(self, hop1=self.hop1.select(problems), hop2=self.hop2.select(problems))

    def relaxed(self) -> Self | None:
        """Costs that allow more paths and have a more special structure, if there are any."""
        return None

    @abstractmethod
    def power(self, problem: Ints | int, m: Ints, n: Ints, mode: Ints | int) -> Floats:
        """The least budgeted power of ``mode`` on path ``(m, n)``, or ``inf`` where forbidden.

        The four indices broadcast together.
        """

    @abstractmethod
    def transmit(self, pairing: Ints, mode: Ints) -> Powers:
        """The least powers for a pairing and its modes, both ``[problem, m]``."""

    @abstractmethod
    def delivers(self, pairing: Ints, mode: Ints, powers: Powers, tolerance: float) -> Bools:
        """Whether each path reaches its mode with ``powers``, from the forward physics."""

    def _batch_index(self) -> Ints:
        return np.arange(self.problems)[:, None]
