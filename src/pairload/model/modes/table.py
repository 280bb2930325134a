"""Mode tables: how many bits a path may carry, and the SNR that each count needs."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pairload.model import checks, limits
from pairload.model.arrays import Floats, Ints
from pairload.model.errors import InputError
from pairload.model.modes import mcs, qam
from pairload.model.modes.steps import MIN_BITS, Steps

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
DEFAULT_MCS_GAP_DB = 3.0


class Modes:
    """A table of modes, each a number of bits and the end-to-end SNR that it needs.

    Holes and uneven steps are fine, and the rows may come in any order. Zero bits, at no cost, is
    always allowed and is not listed.

    Parameters
    ----------
    bits : array_like, shape (modes,)
        Per subcarrier and symbol. They may be fractional, as a coded scheme's are.
    snr_db : array_like, shape (modes,)
        The threshold of each, in decibels. It must not fall as the bits rise.
    mcs_index : array_like, shape (modes,), optional
        Each scheme's number, which results then report. With these, a scheme that another beats
        is dropped and not refused.

    Examples
    --------
    >>> Modes([1, 2, 4], [6.8, 9.8, 16.5])
    Modes(bits=[1, 2, 4], snr_db=[6.8, 9.8, 16.5])
    """

    def __init__(
        self, bits: ArrayLike, snr_db: ArrayLike, *, mcs_index: ArrayLike | None = None
    ) -> None:
        counts = _bit_counts(bits)
        needs = _one_for_each("snr_db", snr_db, len(counts))
        most = limits.MAX_THRESHOLD_DB
        checks.forbid("snr_db", needs, ~(np.abs(needs) <= most), f"lie within ±{most:g} dB")
        self._mcs_index: Ints | None = None
        if mcs_index is None:
            _forbid_repeats("bits", counts)
            order = np.argsort(counts)
        else:
            index = checks.whole_numbers(
                "mcs_index", _one_for_each("mcs_index", mcs_index, len(counts))
            )
            _forbid_repeats("mcs_index", checks.non_negative("mcs_index", index))
            order = _unbeaten(counts, needs)
            self._mcs_index = index[order].astype(np.int64)
            self._mcs_index.flags.writeable = False
        counts = _bit_counts(counts[order])
        needs = needs[order]
        _require_rising(counts, needs)
        self._bits = counts
        self._snr_db = needs
        self._snr = 10 ** (needs / 10)
        for array in (self._bits, self._snr_db, self._snr):
            array.flags.writeable = False
        self._steps = Steps.of(counts)

    @property
    def bits(self) -> NDArray[Any]:
        """The bits of each mode, rising; integers if all are whole."""
        return self._bits

    @property
    def mcs_index(self) -> Ints | None:
        """The MCS index of each mode, if the table has any."""
        return self._mcs_index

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

        Parameters
        ----------
        bits : int or array_like, shape (modes,)
            The modes; one integer stands for 1 to that many.
        gap_db : float
            The SNR gap to capacity, in decibels.
        half_duplex : bool
            Whether the bits are per time slot, of which a relay takes two.

        Examples
        --------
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

        Parameters
        ----------
        bits : int or array_like, shape (modes,)
            As for :meth:`Modes.shannon`, but whole. One bit is BPSK, and other odd counts are
            rectangular.
        ber : float
            The bit error rate.

        Examples
        --------
        >>> Modes.qam([1, 2, 4], ber=1e-3)
        Modes(bits=[1, 2, 4], snr_db=[6.79, 9.8, 16.54])
        """
        counts = checks.whole_numbers("bits", _listed_or_up_to(bits))
        limits.require_at_most(int(counts.max()), limits.MAX_QAM_BITS, "bits of a QAM mode")
        rate = checks.real_number("ber", ber)
        if not 0 < rate < 0.5:
            raise InputError(f"ber must lie strictly between 0 and 0.5, but it is {rate:g}")
        return cls(counts, 10 * np.log10([qam.threshold(int(count), rate) for count in counts]))

    @classmethod
    def preset(cls, name: str, *, ber: float = DEFAULT_BER) -> Self:
        """:meth:`Modes.qam` on a standard's constellation set, without the standard's coding.

        >>> Modes.preset("lte").bits.tolist()
        [2, 4, 6, 8]
        """
        bits = PRESETS.get(str(name).lower())
        if bits is None:
            raise InputError(f"name must be one of {', '.join(PRESETS)}, but it is {name!r}")
        return cls.qam(bits, ber=ber)

    @classmethod
    def mcs(
        cls, name: str, *, snr_db: ArrayLike | None = None, gap_db: float = DEFAULT_MCS_GAP_DB
    ) -> Self:
        """A standard's coded schemes, without those that another beats.

        Parameters
        ----------
        name : str
            ``"wifi6"``, ``"nr-table1"``, ``"nr-table2"`` or ``"nr-table3"``.
        snr_db : array_like, shape (schemes,), optional
            Your receiver's threshold for each MCS index from 0, in decibels.
        gap_db : float
            Without those, thresholds are Shannon's plus this gap, which is only a model.

        Examples
        --------
        >>> Modes.mcs("wifi6").bits[:5].tolist()
        [0.5, 1.0, 1.5, 2.0, 3.0]
        """
        bits = mcs.TABLES.get(str(name).lower())
        if bits is None:
            raise InputError(
                f"an MCS table must be one of {', '.join(mcs.TABLES)}, but it is {name!r}"
            )
        if snr_db is None:
            snr_db = checks.real_number("gap_db", gap_db) + 10 * np.log10(np.exp2(bits) - 1)
        return cls(bits, snr_db, mcs_index=np.arange(len(bits)))

    def with_margin(self, db: float) -> Self:
        """The same modes with every threshold raised by a target margin of ``db`` decibels.

        >>> Modes([1, 2], [7, 10]).with_margin(6)
        Modes(bits=[1, 2], snr_db=[13.0, 16.0])
        """
        checks.from_decibels("the margin", db)
        return type(self)(self.bits, self.snr_db + db, mcs_index=self.mcs_index)

    def __len__(self) -> int:
        return len(self._bits)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Modes):
            return NotImplemented
        names = "bits", "snr_db", "mcs_index"
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in names)

    def __hash__(self) -> int:
        return hash((*self.bits.tolist(), *self.snr_db.tolist()))

    def __repr__(self) -> str:
        index = "" if self.mcs_index is None else f", mcs_index={self.mcs_index.tolist()}"
        bits = self.bits.round(4).tolist()
        snr_db = self.snr_db.round(2).tolist()
        return f"Modes(bits={bits}, snr_db={snr_db}{index})"


def shannon_gap(modes: Modes) -> tuple[float, bool] | None:
    """The ``gap_db`` and ``half_duplex`` with which ``Modes.shannon`` gives these, if any do."""
    for half_duplex in (False, True):
        with np.errstate(over="ignore"):
            gaps = modes.snr_db - 10 * np.log10((4.0 if half_duplex else 2.0) ** modes.bits - 1)
        if np.abs(gaps - gaps[0]).max() < 1e-9:
            return float(gaps[0]), half_duplex
    return None


def _bit_counts(bits: ArrayLike) -> NDArray[Any]:
    """Check the modes' bits, and make them integers if all are whole."""
    values = np.atleast_1d(checks.real_array("bits", bits))
    if values.ndim != 1 or values.size == 0:
        raise InputError(f"bits must list at least one mode, but it has shape {values.shape}")
    limits.require_at_most(values.size, limits.MAX_MODES, "the number of modes")
    checks.forbid(
        "bits",
        values,
        np.isnan(values) | (values < MIN_BITS),
        "be positive",
        "zero bits is always allowed",
    )
    checks.forbid("bits", values, values > limits.MAX_BITS, f"be at most {limits.MAX_BITS}")
    return values if (values % 1).any() else values.astype(np.int64)


def _one_for_each(name: str, given: ArrayLike, modes: int) -> Floats:
    values = np.atleast_1d(checks.real_array(name, given))
    if values.shape != (modes,):
        raise InputError(
            f"{name} must have one value for each of the {modes} modes, "
            f"but it has shape {values.shape}"
        )
    return values


def _forbid_repeats(name: str, values: Floats) -> None:
    repeats = np.triu(np.abs(values[:, None] - values) < MIN_BITS, k=1).any(axis=0)
    checks.forbid(name, values, np.asarray(repeats), "not repeat")


def _require_rising(bits: Floats, snr_db: Floats) -> None:
    falls = np.diff(snr_db) < 0
    if falls.any():
        low = falls.argmax()
        raise InputError(
            f"snr_db must not fall as bits rise, but {bits[low]:g} bits need "
            f"{snr_db[low]:g} dB and {bits[low + 1]:g} bits need {snr_db[low + 1]:g} dB"
        )


def _unbeaten(bits: Floats, snr_db: Floats) -> Ints:
    """By rising bits, the schemes that need less SNR than any with as many bits or more."""
    kept: list[int] = []
    for scheme in np.lexsort((snr_db, -bits.round(6))).tolist():
        if not kept or snr_db[scheme] < snr_db[kept[-1]]:
            kept.append(scheme)
    return np.array(kept[::-1])


def _listed_or_up_to(bits: ArrayLike) -> NDArray[Any]:
    """The bits of a list of modes, or for one number all whole counts from 1 up to it."""
    counts = _bit_counts(bits)
    if np.ndim(bits):
        return counts
    return _bit_counts(np.arange(1, checks.whole_numbers("bits", counts)[0] + 1))
