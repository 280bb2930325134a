"""Mode tables: how many bits a path may carry, and the SNR that each count needs."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from pairload.model import checks, limits, qam
from pairload.model.arrays import Floats, Ints
from pairload.model.errors import InputError

PRESETS: dict[str, tuple[int, ...]] = {
    "wifi4": (1, 2, 4, 6),
    "wifi5": (1, 2, 4, 6, 8),
    "wifi6": (1, 2, 4, 6, 8, 10),
    "wifi7": (1, 2, 4, 6, 8, 10, 12),
    "lte": (2, 4, 6, 8),
    "nr": (2, 4, 6, 8, 10),
    "wimax": (1, 2, 4, 6),
    "homeplug-av": (1, 2, 3, 4, 6, 8, 10),
    "vdsl2": tuple(range(1, 16)),
}
DEFAULT_BER = 1e-3


class Modes:
    """A table of modes, each a whole number of bits and the end-to-end SNR that it needs.

    Holes and uneven steps are fine, and the rows may come in any order. Zero bits, at no cost, is
    always allowed and is not listed.

    >>> Modes([1, 2, 4], [6.8, 9.8, 16.5])
    Modes(bits=[1, 2, 4], snr_db=[6.8, 9.8, 16.5])
    """

    def __init__(self, bits: ArrayLike, snr_db: ArrayLike) -> None:
        counts = _bit_counts(bits)
        needs = np.atleast_1d(checks.real_array("snr_db", snr_db))
        if needs.shape != counts.shape:
            raise InputError(
                f"snr_db must have one value for each of the {len(counts)} modes, "
                f"but it has shape {needs.shape}"
            )
        most = limits.MAX_THRESHOLD_DB
        checks.forbid("snr_db", needs, ~(np.abs(needs) <= most), f"lie within ±{most:g} dB")
        order = np.argsort(counts)
        counts, needs = counts[order], needs[order]
        for low in np.flatnonzero(np.diff(needs) < 0)[:1]:
            raise InputError(
                f"snr_db must not fall as bits rise, but {counts[low]} bits need "
                f"{needs[low]:g} dB and {counts[low + 1]} bits need {needs[low + 1]:g} dB"
            )
        self._bits, self._snr_db, self._snr = counts, needs, 10 ** (needs / 10)
        for array in (self._bits, self._snr_db, self._snr):
            array.flags.writeable = False
        self._with_silence = np.append(0, counts), np.append(0.0, self._snr)

    @property
    def bits(self) -> Ints:
        """The bits of each mode, rising."""
        return self._bits

    @property
    def snr_db(self) -> Floats:
        """The SNR that each mode needs, in decibels."""
        return self._snr_db

    @property
    def snr(self) -> Floats:
        """The SNR that each mode needs, as a linear ratio."""
        return self._snr

    @classmethod
    def shannon(cls, bits: ArrayLike, *, gap_db: float = 0.0, half_duplex: bool = False) -> Self:
        """Modes that need an SNR of gap·(2^b − 1), or gap·(4^b − 1) with ``half_duplex``.

        ``bits`` lists the modes; one integer stands for 1 to that many.

        >>> Modes.shannon(3, half_duplex=True).snr.round(9).tolist()
        [3.0, 15.0, 63.0]
        """
        counts = _listed_or_up_to(bits)
        gap = checks.real_number("gap_db", gap_db)
        if not np.isfinite(gap):
            raise InputError(f"gap_db must be finite, but it is {gap}")
        with np.errstate(over="ignore"):
            return cls(counts, gap + 10 * np.log10((4.0 if half_duplex else 2.0) ** counts - 1))

    @classmethod
    def qam(cls, bits: ArrayLike, *, ber: float = DEFAULT_BER) -> Self:
        """Uncoded Gray-mapped QAM, with thresholds that invert its exact bit error rate.

        One bit is BPSK, and other odd counts are rectangular. ``bits`` is as for :meth:`shannon`.

        >>> Modes.qam([1, 2, 4], ber=1e-3)
        Modes(bits=[1, 2, 4], snr_db=[6.79, 9.8, 16.54])
        """
        counts = _listed_or_up_to(bits)
        limits.require_at_most(int(counts.max()), limits.MAX_QAM_BITS, "bits of a QAM mode")
        rate = checks.real_number("ber", ber)
        if not 0 < rate < 0.5:
            raise InputError(f"ber must lie strictly between 0 and 0.5, but it is {rate:g}")
        return cls(counts, 10 * np.log10([qam.threshold(int(count), rate) for count in counts]))

    @classmethod
    def preset(cls, name: str, *, ber: float = DEFAULT_BER) -> Self:
        """:meth:`qam` on a standard's constellation set, without the standard's coding.

        >>> Modes.preset("lte").bits.tolist()
        [2, 4, 6, 8]
        """
        bits = PRESETS.get(str(name).lower())
        if bits is None:
            raise InputError(f"name must be one of {', '.join(PRESETS)}, but it is {name!r}")
        return cls.qam(bits, ber=ber)

    def __len__(self) -> int:
        return len(self._bits)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Modes):
            return NotImplemented
        return np.array_equal(self.bits, other.bits) and np.array_equal(self.snr_db, other.snr_db)

    def __hash__(self) -> int:
        return hash((*self.bits.tolist(), *self.snr_db.tolist()))

    def __repr__(self) -> str:
        return f"Modes(bits={self.bits.tolist()}, snr_db={self.snr_db.round(2).tolist()})"


def _bit_counts(bits: ArrayLike) -> Ints:
    values = np.atleast_1d(checks.real_array("bits", bits))
    if values.ndim != 1 or values.size == 0:
        raise InputError(f"bits must list at least one mode, but it has shape {values.shape}")
    limits.require_at_most(values.size, limits.MAX_MODES, "the number of modes")
    checks.whole_numbers("bits", values)
    checks.forbid("bits", values, values < 1, "be positive", "zero bits is always allowed")
    checks.forbid("bits", values, values > limits.MAX_BITS, f"be at most {limits.MAX_BITS}")
    repeats = np.triu(values[:, None] == values, k=1).any(axis=0)
    checks.forbid("bits", values, repeats, "not repeat")
    return values.astype(np.int64)


def _listed_or_up_to(bits: ArrayLike) -> Ints:
    counts = _bit_counts(bits)
    return counts if np.ndim(bits) else _bit_counts(np.arange(1, counts[0] + 1))
