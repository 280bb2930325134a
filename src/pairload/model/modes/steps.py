"""Count bits in whole steps, so that totals compare exactly even for coded schemes."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pairload.model.arrays import Floats, Ints

#: Steps to a bit where no coarser step fits. More is more exact, and overflows sooner.
_FINEST = 10**8
#: The least that a mode may carry, or differ from another by.
MIN_BITS = 1e-6


@dataclass(frozen=True)
class Steps:
    """A mode table's bits, with silence first, as multiples of one step."""

    counts: Ints  # [mode]
    size: Fraction  # of a step, in bits
    bits: NDArray[Any]  # [mode]: as the user gave them; integers if they are all whole

    @classmethod
    def of(cls, bits: NDArray[Any]) -> Self:
        """The largest step that divides all ``bits``, which are taken as fractions if they can."""
        fractions = [Fraction(count).limit_denominator(10**5) for count in bits.tolist()]
        per_bit = math.lcm(*(fraction.denominator for fraction in fractions))
        if per_bit > _FINEST or not np.allclose(np.array(fractions, float), bits, 1e-13, 0):
            per_bit = _FINEST
        counts = np.rint(np.append(0, bits) * per_bit).astype(np.int64)
        common = math.gcd(*counts.tolist())
        return cls(counts // common, Fraction(common, per_bit), np.append(0, bits))

    @cached_property
    def are_whole(self) -> bool:
        """Whether every mode has a whole number of bits."""
        return self.bits.dtype.kind == "i"

    def in_bits(self, steps: Any) -> Any:
        """Turn a count of steps into bits: integers for a whole table, and else floats."""
        if self.are_whole:
            return steps if self.size.numerator == 1 else steps * self.size.numerator
        return steps * float(self.size.numerator) / self.size.denominator

    def at_least(self, bits: Floats) -> Ints:
        """The fewest steps that make ``bits``, but for rounding."""
        return np.ceil(bits / float(self.size) * (1 - 1e-14)).astype(np.int64)

    def at_most(self, bits: Floats) -> Ints:
        """The most steps within ``bits``, but for rounding."""
        return np.floor(bits / float(self.size) * (1 + 1e-14)).astype(np.int64)
