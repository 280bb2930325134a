"""From a chosen series to gains over noise: coding, unit, nulls, the FFT and the level."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pairload.files.cells import tidy
from pairload.files.meaning import roles
from pairload.files.meaning.series import Packing, Role, Series
from pairload.model import limits
from pairload.model.arrays import Bools, Floats
from pairload.model.errors import InputError
from pairload.model.links.responses import Unit, gains

DEFAULT_MAX_SNR_DB = 100.0

_RANGE = re.compile(r"(-?\d{1,15})(?:\s*-\s*(-?\d{1,15}))?")
#: The largest value in each unit. Its reciprocal stands in for zero.
_MOST = {"db": 1500.0, "linear": 1e150, "amplitude": 1e75}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The checked arguments of ``read_channels`` that apply to every hop."""

    unit: Unit | None = None
    #: Each replaces what the file states, unless it is ``None``.
    scale: float | None = None
    offset: float | None = None
    nulls: tuple[float, ...] = ()
    fft: int | None = None
    excluded: tuple[tuple[int, int], ...] = ()
    noise: ArrayLike | str | None = None
    mean_snr_db: float | None = None
    max_snr_db: float = DEFAULT_MAX_SNR_DB

    def __post_init__(self) -> None:
        if self.scale is not None and not 0 < abs(self.scale) < np.inf:
            raise InputError(f"scale must be finite and not 0, but it is {self.scale:g}")
        if self.offset is not None and np.isinf(self.offset):
            raise InputError(f"offset must be finite, but it is {self.offset:g}")
        number = None if isinstance(self.noise, str) else self.noise
        gains([1j], noise=number, mean_snr_db=self.mean_snr_db)  # so that no file is blamed

    def packing_of(self, series: Series) -> Packing:
        """How to decode a series: as the user says, and for the rest as its file does."""
        packing = series.packing or Packing(series.values)
        return Packing(
            packing.stored,
            packing.scale if self.scale is None else self.scale,
            packing.offset if self.offset is None else self.offset,
            packing.null_codes + self.nulls,
        )

    @property
    def sets_level(self) -> bool:
        return self.noise is not None or self.mean_snr_db is not None


@dataclass(frozen=True, eq=False)
class Hop:
    """A series as gains, with what was found on the way."""

    series: Series
    unit: Unit
    labels: NDArray[Any]
    #: The linear power of each subcarrier, the same over noise, and that scaled to any mean.
    power: Floats
    unscaled: Floats
    gains: Floats
    #: Whether any value is negative, once decoded.
    is_signed: bool
    #: Warnings of empty cells.
    missing: list[str]
    #: What the file's own attributes did to the values.
    decoding: str

    @property
    def origin(self) -> str:
        """Which values were taken, and in what unit."""
        notes = ("dB" if self.unit == "db" else self.unit, self.series.derivation, self.decoding)
        return f"{self.series.title} ({', '.join(filter(None, notes))})"


def to_hop(series: Series, noise: Series | None, settings: Settings) -> Hop:
    """The gains over ``noise``, or over the settings' own, before any scaling to a mean."""
    unit = _unit(series, settings)
    if not settings.sets_level and (series.ports or series.is_absolute):
        raise InputError(f"{series.title} has no noise reference; give --noise or --mean-snr-db")
    limits.require_at_most(len(series.values), limits.MAX_SUBCARRIERS, "the number of subcarriers")
    labels = _labels(series) if settings.fft is None else np.arange(settings.fft)
    excluded = _excluded(settings.excluded, series, labels)
    is_junk = excluded if settings.fft is None else np.zeros(len(series.values), np.bool_)
    values = _decoded(series, unit, is_junk, settings)
    missing = _missing(series, np.isnan(settings.packing_of(series).stored) & ~is_junk)
    if series.blank_row and series.labels is None:
        missing.append(
            f"row {series.blank_row} is empty and was skipped; "
            "write -inf in it if it is a null subcarrier"
        )
    response = values if settings.fft is None else _spectrum(series, values, settings.fft)
    power = gains(np.where(excluded, np.nan, response), unit=unit)
    level = settings.noise
    if noise is not None:
        level, unknown = _noise_powers(noise, series, power > 0)
        power = np.where(unknown, 0.0, power)
        missing += _missing(noise, unknown)
    over_noise = gains(power, noise=level, unit="linear")
    is_signed = bool((values.real < 0).any())
    return Hop(
        series,
        unit,
        labels,
        power,
        over_noise,
        over_noise,
        is_signed,
        missing,
        _decoding(series, settings),
    )


def scaled_like(hop: Hop, reference: Hop, mean_snr_db: float | None) -> Hop:
    """Scale by the factor that gives the reference's live subcarriers this mean, if any."""
    if mean_snr_db is None or not reference.gains.any():
        return hop
    scaled = gains(reference.gains.ravel(), mean_snr_db=mean_snr_db, unit="linear")
    if hop is not reference:
        scaled = hop.gains * (scaled.max() / reference.gains.max())
    return replace(hop, gains=scaled.reshape(hop.gains.shape))


def powers(series: Series) -> Floats:
    """A mask or a fixed power, which is linear unless the file says dB."""
    series.require_sound()
    if series.is_complex or series.values.ndim != 1 or series.is_absolute:
        raise InputError(f"{series.title} must be a run of real powers, linear or in dB")
    series.forbid(np.isnan(series.values), "be a number")
    if series.unit != "db":
        series.forbid(series.values < 0, "not be negative", "; for decibels, put dB in the heading")
    return _linear(series)


def ranges(exclude: str | Iterable[int] | None) -> tuple[tuple[int, int], ...]:
    """The first and last subcarrier of each part of a list such as ``0-5,128``."""
    if isinstance(exclude, Iterable) and not isinstance(exclude, str):
        exclude = ",".join(map(str, exclude))
    found = []
    for part in filter(None, map(tidy, str("" if exclude is None else exclude).split(","))):
        match = _RANGE.fullmatch(part)
        if not match or int(match[1]) > int(match[2] or match[1]):
            raise InputError(
                f"--exclude must list numbers and rising ranges, as in 0-5,128, "
                f"but it has {part!r:.40}"
            )
        found.append((int(match[1]), int(match[2] or match[1])))
    return tuple(found)


def _unit(series: Series, settings: Settings) -> Unit:
    stated = series.unit
    given = settings.unit
    if series.role == Role.LOSS and (settings.scale or 1) > 0:
        raise InputError(
            f"{series.title!r} is a loss; give --scale=-1 if it is in dB, "
            "or turn it into a gain and rename it"
        )
    if series.is_complex:
        if "db" in (stated, given):
            raise InputError(f"{series.title} is complex, so it holds amplitudes and not decibels")
        if settings.offset:
            raise InputError(f"--offset is for real values, but {series.title} is complex")
        return "amplitude"
    if stated and given and (stated == "db") != (given == "db"):
        source = "the file" if series.unit_text else f"the heading {series.title!r}"
        raise InputError(f"--unit is {given}, but {source} says {stated}; leave --unit out")
    if settings.fft is not None:
        if stated == "db" or given in ("db", "linear"):
            raise InputError(
                f"--fft needs signed or complex amplitudes, but the unit of {series.title!r} is "
                f"{given or stated}"
            )
        return "amplitude"
    if (unit := given or stated) is None:
        raise InputError(
            f"the unit of {series.title!r} is not stated, and is never guessed; give --unit db, "
            "--unit linear (a power ratio) or --unit amplitude, or put it in the heading"
        )
    return unit


def _labels(series: Series) -> NDArray[Any]:
    index = series.labels
    if index is None:
        return np.arange(len(series.values))
    if index.is_text:
        return np.array(index.words)
    index.forbid(~np.isfinite(index.values), "be a number", "; if the row is a footer, delete it")
    values = np.asarray(index.values.real, dtype=np.float64)
    is_whole = (values == np.rint(values)).all() and np.abs(values).max() < 2**53
    return values.astype(np.int64) if is_whole else values


def _excluded(ranges: Iterable[tuple[int, int]], series: Series, labels: NDArray[Any]) -> Bools:
    """Subcarrier numbers are the file's own. Frequencies are not numbers, so rows count from 0."""
    is_numbered = labels.dtype.kind == "i" and (
        len(labels) < 2 or np.median(np.abs(np.diff(labels))) < 5
    )
    if series.labels and roles.is_frequency(series.labels):
        is_numbered = False
    numbers = labels if is_numbered else np.arange(len(labels))
    excluded = np.zeros(len(numbers), np.bool_)
    for first, last in ranges:
        if first < numbers.min() or last > numbers.max():
            raise InputError(
                f"--exclude must stay within the subcarriers {numbers.min()} to {numbers.max()}, "
                f"but it has {first if first < numbers.min() else last}"
            )
        excluded |= (first <= numbers) & (numbers <= last)
    return excluded


def _decoded(series: Series, unit: Unit, is_junk: Bools, settings: Settings) -> NDArray[Any]:
    """The values in their unit, with NaN for every null, once the rest are known to be usable."""
    values = settings.packing_of(series).unpacked()
    decoded = replace(series, values=values)
    live = ~(is_junk | np.isnan(values) | (values == -np.inf))
    decoded.forbid(live & ~np.isfinite(values), "be finite")
    if unit == "linear":
        decoded.forbid(live & (values < 0), "not be negative", "; are these decibels?")
    level = values if unit == "db" else np.abs(values)
    most = _MOST[unit]
    decoded.forbid(live & (level > most), f"be at most {most:g}", "; --null marks a code for null")
    return np.where(live & (level > (-most if unit == "db" else 1 / most)), values, np.nan)


def _decoding(series: Series, settings: Settings) -> str:
    packing = series.packing or Packing(series.values)
    steps = []
    if settings.scale is None and packing.scale != 1:
        steps.append(f"scale_factor {packing.scale:g}")
    if settings.offset is None and packing.offset != 0:
        steps.append(f"add_offset {packing.offset:g}")
    return " and ".join(steps)


def _spectrum(series: Series, values: NDArray[Any], size: int) -> NDArray[Any]:
    taps = np.nan_to_num(values)
    length = len(np.trim_zeros(taps, "b"))
    if length > size:
        raise InputError(f"--fft must be at least the {length} taps of {series.title}, not {size}")
    if series.labels is not None and not series.labels.is_text:
        steps = np.diff(_labels(series))
        if not (np.allclose(steps, steps[:1], rtol=0.05, atol=0) and (steps > 0).all()):
            raise InputError(
                f"--fft needs evenly spaced taps, but {series.labels.title!r} does not rise "
                "evenly; fill the gaps with zeros"
            )
    return np.fft.fft(taps, size)


def _noise_powers(noise: Series, series: Series, live: Bools) -> tuple[Floats, Bools]:
    """A power for each subcarrier, and the live subcarriers that have none."""
    if noise.is_complex or len(noise.values) not in (1, len(live)):
        kind = " complex values" if noise.is_complex else ""
        raise InputError(
            f"--noise must name one real power, or one for each of the {len(live)} subcarriers of "
            f"{series.title!r}, but {noise.title!r} has {len(noise.values)}{kind}"
        )
    level = _linear(noise)
    used = ~np.isnan(level) & (live if len(level) > 1 else True)
    advice = "" if noise.unit == "db" else "; for decibels, put dB in the heading"
    is_usable = (level > 1 / limits.MAX_MAGNITUDE) & (level < limits.MAX_MAGNITUDE)
    noise.forbid(used & ~is_usable, "give a positive, finite noise power", advice)
    return np.where(used, level, 1.0), live & ~used


def _linear(series: Series) -> Floats:
    values = series.values.astype(np.float64)
    with np.errstate(over="ignore"):
        return 10 ** (values / 10) if series.unit == "db" else values


def _missing(series: Series, is_missing: Bools) -> list[str]:
    count = np.count_nonzero(is_missing)
    cells = "cell is" if count == 1 else "cells are"
    first = series.place(int(is_missing.argmax()))
    return [f"{count} empty or NaN {cells} taken as null, the first at {first}"] if count else []
