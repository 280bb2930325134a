"""The one reader of channel files, behind every command."""

import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files import access, headings
from pairload.files.access import PathLike
from pairload.files.cells import DecimalMark, tidy
from pairload.files.choosing import choose_hops, lookup
from pairload.files.formats import read_series
from pairload.files.series import Series
from pairload.model import limits
from pairload.model.arrays import Bools, Floats
from pairload.model.errors import InputError, MissingValueWarning
from pairload.model.responses import UNITS, Unit, gains

_RANGE = re.compile(r"(-?\d{1,15})(?:\s*-\s*(-?\d{1,15}))?")


@dataclass(frozen=True, eq=False, kw_only=True)
class Channels:
    """What :func:`read_channels` found. It unpacks as ``hop1, hop2``."""

    #: Linear power gains over noise, with 0 for a null subcarrier.
    hop1: Floats
    hop2: Floats | None
    #: For each hop, the file's own subcarrier numbers or frequencies; else 0, 1, 2 and so on.
    labels: tuple[NDArray[Any], ...] = field(repr=False)
    #: For each hop, which values were taken and in what unit.
    origins: tuple[str, ...]
    #: The further columns that were asked for, in linear units.
    columns: dict[str, Floats] = field(repr=False)

    def __iter__(self) -> Iterator[Floats]:
        return (hop for hop in (self.hop1, self.hop2) if hop is not None)


def read_channels(
    path: PathLike,
    path2: PathLike | None = None,
    *,
    hop1: str | None = None,
    hop2: str | None = None,
    unit: Unit | None = None,
    noise: float | None = None,
    mean_snr_db: float | None = None,
    exclude: str | Iterable[int] | None = None,
    decimal: DecimalMark | None = None,
    single_hop: bool = False,
    columns: Mapping[str, int] | None = None,
) -> Channels:
    """Read both hops' gains from one file, or one hop from each of two.

    Text tables, ``.xlsx``, ``.npy``, ``.npz``, ``.json``, ``.mat`` and Touchstone files are read.
    ``hop1`` and ``hop2`` choose a column, a variable or a slice such as ``"H[0,:,2]"``. ``unit``
    is for real values whose heading states none. ``noise`` and ``mean_snr_db`` are those of
    :func:`gains`. ``exclude`` nulls subcarriers, as in ``"0-5,128"``, by the file's own numbers if
    it has any. ``decimal`` is ``"point"`` or ``"comma"``, for a file that could have either.
    ``columns`` maps the headings of further columns, such as masks, to the hop that each is for.

    What is ambiguous raises :class:`InputError`, whose message names the option that settles it.
    """
    if single_hop and (path2 is not None or hop2 is not None):
        raise InputError("a single hop takes one file, and no --hop2")
    for name, value, allowed in (("unit", unit, UNITS), ("decimal", decimal, ("point", "comma"))):
        if value is not None and value not in allowed:
            raise InputError(f"{name} must be one of {', '.join(allowed)}, but it is {value!r}")
    gains([1j], noise=noise, mean_snr_db=mean_snr_db)  # so that no file is blamed for these
    ranges = _ranges(exclude)
    sources = [(path, {1: hop1} if single_hop or path2 is not None else {1: hop1, 2: hop2})]
    sources += [] if path2 is None else [(path2, {2: hop2})]

    hops, labels, origins, stated = [], [], [], []
    extras: dict[str, Floats] = {}
    for source, asked in sources:
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"path must be a file's name, but it is {source!r:.60}")
        with access.naming(source):
            found = read_series(source, decimal, unit == "db", one_hop=len(asked) == 1)
            wanted = (name for name, hop in (columns or {}).items() if hop in asked)
            further = {name: lookup(found, name, "the column") for name in wanted}
            for series in choose_hops(found, asked, list(further.values())):
                own, numbers = _unit(series, unit), _labels(series)
                if noise is None and mean_snr_db is None:
                    _require_reference(series)
                values = _checked(series, own, _excluded(ranges, series, numbers), source)
                hops.append(gains(values, noise=noise, mean_snr_db=mean_snr_db, unit=own))
                labels.append(numbers)
                stated.append(series.hop)
                origins.append(f"{series.title} ({'dB' if own == 'db' else own})")
            extras |= {name: _powers(series) for name, series in further.items()}
    if stated == [2, 1] and hop1 is None and hop2 is None:
        raise InputError(
            "the first file says hop 2 and the second hop 1; swap them, or give --hop1"
        )
    return Channels(
        hop1=hops[0],
        hop2=None if single_hop else hops[1],
        labels=tuple(labels),
        origins=tuple(origins),
        columns=extras,
    )


def _unit(series: Series, given: Unit | None) -> Unit:
    series.require_sound()
    if headings.is_loss(series.name):
        raise InputError(f"{series.title!r} is a loss; turn it into a gain, and rename it")
    stated = headings.unit(series.name)
    if np.iscomplexobj(series.values):
        if "db" in (stated, given):
            raise InputError(f"{series.title} is complex, so it holds amplitudes and not decibels")
        return "amplitude"
    if stated and given and (stated == "db") != (given == "db"):
        raise InputError(f"--unit is {given}, but the heading {series.title!r} says {stated}")
    if (unit := given or stated) is None:
        raise InputError(
            f"the unit of {series.title!r} is not stated, and is never guessed; give --unit db, "
            "--unit linear (a power ratio) or --unit amplitude, or put it in the heading"
        )
    return unit


def _require_reference(series: Series) -> None:
    if series.lacks_noise or headings.is_absolute(series.name):
        raise InputError(f"{series.title} has no noise reference; give --noise or --mean-snr-db")


def _labels(series: Series) -> NDArray[Any]:
    index = series.labels
    if index is None:
        return np.arange(len(series.values))
    if index.words:
        return np.array(index.words)
    index.forbid(~np.isfinite(index.values), "be a number")
    values = np.asarray(index.values.real, dtype=np.float64)
    if 1 < len(set(values)) <= len(values) / 2 and not index.name.lower().startswith("time"):
        raise InputError(f"{index.title!r} repeats its values, but a hop has each subcarrier once")
    is_whole = (values == np.rint(values)).all() and np.abs(values).max() < 2**53
    return values.astype(np.int64) if is_whole else values


def _ranges(exclude: str | Iterable[int] | None) -> list[tuple[int, int]]:
    if isinstance(exclude, Iterable) and not isinstance(exclude, str):
        exclude = ",".join(map(str, exclude))
    ranges = []
    for part in filter(None, map(tidy, str("" if exclude is None else exclude).split(","))):
        match = _RANGE.fullmatch(part)
        if not match or int(match[1]) > int(match[2] or match[1]):
            raise InputError(
                f"--exclude must list numbers and rising ranges, as in 0-5,128, "
                f"but it has {part!r:.40}"
            )
        ranges.append((int(match[1]), int(match[2] or match[1])))
    return ranges


def _excluded(ranges: list[tuple[int, int]], series: Series, labels: NDArray[Any]) -> Bools:
    """Subcarrier numbers are the file's own. Frequencies are not numbers, so rows count from 0."""
    is_numbered = labels.dtype.kind == "i" and (
        len(labels) < 2 or np.median(np.abs(np.diff(labels))) < 5
    )
    if series.labels and {"hz", "khz", "mhz", "ghz", "f", "freq", "frequency"}.intersection(
        headings.words(series.labels.name)
    ):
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


def _checked(series: Series, unit: Unit, excluded: Bools, path: PathLike) -> NDArray[Any]:
    """The values with NaN for every null, once the rest are known to give usable gains."""
    values = series.values.astype(np.complex128 if np.iscomplexobj(series.values) else np.float64)
    limits.require_at_most(len(values), limits.MAX_SUBCARRIERS, "the number of subcarriers")
    is_missing = np.isnan(values) & ~excluded
    live = ~(excluded | is_missing | (values == -np.inf))
    series.forbid(live & np.isinf(values), "be finite")
    if unit == "linear":
        series.forbid(live & (values < 0), "not be negative", "; are these decibels?")
    most = {"db": 1500.0, "linear": 1e150, "amplitude": 1e75}[unit]
    level = values if unit == "db" else np.abs(values)
    series.forbid(live & (level > most), f"be at most {most:g}")
    if count := np.count_nonzero(is_missing):
        warnings.warn(
            f"{os.fspath(path)}: {count} empty or NaN {'cell is' if count == 1 else 'cells are'} "
            f"taken as null, the first at {series.place(int(is_missing.argmax()))}",
            MissingValueWarning,
            stacklevel=3,
        )
    if series.blank_row and series.labels is None:
        warnings.warn(
            f"{os.fspath(path)}: row {series.blank_row} is empty and was skipped; "
            "write -inf in it if it is a null subcarrier",
            MissingValueWarning,
            stacklevel=3,
        )
    least = {"db": -1500.0, "linear": 1e-150, "amplitude": 1e-75}[unit]  # stand-ins for zero
    return np.where(live & (level > least), values, np.nan)


def _powers(series: Series) -> Floats:
    if (
        np.iscomplexobj(series.values)
        or series.values.ndim != 1
        or headings.is_absolute(series.name)
    ):
        raise InputError(f"{series.title} must be a run of real powers, linear or in dB")
    series.forbid(np.isnan(series.values), "be a number")
    if headings.unit(series.name) == "db":
        with np.errstate(over="ignore"):
            return 10 ** (series.values.astype(np.float64) / 10)
    series.forbid(series.values < 0, "not be negative", "; for decibels, put dB in the heading")
    return series.values.astype(np.float64)
