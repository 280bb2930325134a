"""The one reader of channel files, behind every command."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from pairload.files import access
from pairload.files.access import PathLike
from pairload.files.cells import DecimalMark
from pairload.files.formats import read_series
from pairload.files.meaning import by_name, conversion, doubts, hop_choice
from pairload.files.meaning.conversion import Hop, Settings
from pairload.files.meaning.series import Role, Series
from pairload.model import checks, limits
from pairload.model.arrays import Floats
from pairload.model.errors import DoubtfulInputWarning, InputError, MissingValueWarning
from pairload.model.responses import UNITS, Unit

DEFAULT_MAX_SNR_DB = 100.0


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
    #: The source-destination gains on hop 1's subcarriers, if asked for, and their origin.
    direct: Floats | None = None
    direct_origin: str | None = None
    #: A name in the first file that says direct link, if none was asked for.
    unused_direct: str | None = None
    #: The column that the noise came from, and its unit.
    noise_origin: str | None = None

    def __iter__(self) -> Iterator[Floats]:
        return (hop for hop in (self.hop1, self.hop2) if hop is not None)


@dataclass(frozen=True)
class _Reading:
    """What one file gave."""

    hops: list[Hop]
    direct: Hop | None
    unused_direct: str | None
    noise_origin: str | None
    columns: dict[str, Floats]
    remarks: dict[str, type[Warning]]


def read_channels(
    path: PathLike,
    path2: PathLike | None = None,
    *,
    hop1: str | None = None,
    hop2: str | None = None,
    direct: str | None = None,
    unit: Unit | None = None,
    scale: float = 1.0,
    offset: float = 0.0,
    null: float | Iterable[float] | None = None,
    fft: int | None = None,
    noise: float | str | None = None,
    mean_snr_db: float | None = None,
    max_snr_db: float = DEFAULT_MAX_SNR_DB,
    exclude: str | Iterable[int] | None = None,
    decimal: DecimalMark | None = None,
    single_hop: bool = False,
    columns: Mapping[str, int] | None = None,
) -> Channels:
    """Read both hops' gains from one file, or one hop from each of two.

    What is ambiguous raises :class:`InputError`. A guess or an implausible value gives a
    :class:`DoubtfulInputWarning`. Either message names the option that settles it.

    Parameters
    ----------
    path, path2
        A text table, or an ``.xlsx``, NumPy, JSON, MATLAB, Octave, HDF5 or Touchstone file.
    hop1, hop2
        A heading, a column's number from 1, a variable, or a slice such as ``"H[0,:,2]"``.
    direct
        The same for the source-destination gains, which are in ``path`` and as wide as hop 1.
    unit
        ``"db"``, ``"linear"`` (a power ratio) or ``"amplitude"``, where the file states none.
    scale, offset
        For coded values: each is ``value * scale + offset`` in its unit.
    null
        One or several raw values that mark a null subcarrier.
    fft
        The values are an impulse response, from which to take this many subcarriers.
    noise
        A linear noise power to divide by, or the name of a column of them in each hop's file. The
        column is in dB if its heading says so.
    mean_snr_db
        Scale each hop to this linear mean over its live subcarriers, in dB. The direct link takes
        hop 1's factor. It may go with a column of noise, but not with a number.
    max_snr_db
        Warn of a gain over noise above this, in dB.
    exclude
        Subcarriers to null, as in ``"0-5,128"``, by the file's own numbers if it has any.
    decimal
        ``"point"`` or ``"comma"``, for a file that could have either mark.
    single_hop
        Read only ``hop1``.
    columns
        The headings of further columns, such as masks, and the hop that each is for.

    Returns
    -------
    Channels
        Linear power gains over noise, of shape (subcarriers,) for each hop.
    """
    if single_hop and (path2 is not None or hop2 is not None):
        raise InputError("a single hop takes one file, and no --hop2")
    if single_hop and direct is not None:
        raise InputError(
            "--direct does not go with --relay none; give a link that is alone as --hop1"
        )
    for name, value, allowed in (("unit", unit, UNITS), ("decimal", decimal, ("point", "comma"))):
        if value is not None and value not in allowed:
            raise InputError(f"{name} must be one of {', '.join(allowed)}, but it is {value!r}")
    settings = Settings(
        unit=unit,
        scale=checks.real_number("scale", scale),
        offset=checks.real_number("offset", offset),
        nulls=_codes(null),
        fft=None if fft is None else checks.count("fft", fft, most=limits.MAX_SUBCARRIERS),
        excluded=conversion.ranges(exclude),
        noise=noise,
        mean_snr_db=mean_snr_db,
        max_snr_db=checks.real_number("max_snr_db", max_snr_db),
    )
    asked: dict[int, str | None] = {1: hop1}
    if not single_hop and path2 is None:
        asked[2] = hop2
    readings = [_read_file(path, asked, direct, columns or {}, decimal, settings)]
    if path2 is not None:
        readings.append(_read_file(path2, {2: hop2}, None, columns or {}, decimal, settings))

    first, hops = readings[0], [hop for reading in readings for hop in reading.hops]
    if [hop.series.hop for hop in hops] == [2, 1] and hop1 is None and hop2 is None:
        raise InputError(
            "the first file says hop 2 and the second hop 1; swap them, or give --hop1"
        )
    for reading in readings:
        for message, category in reading.remarks.items():
            warnings.warn(message, category, stacklevel=2)
    return Channels(
        hop1=hops[0].gains,
        hop2=None if single_hop else hops[1].gains,
        labels=tuple(hop.labels for hop in hops),
        origins=tuple(hop.origin for hop in hops),
        columns={name: column for one in readings for name, column in one.columns.items()},
        direct=first.direct.gains if first.direct else None,
        direct_origin=first.direct.origin if first.direct else None,
        unused_direct=None if single_hop else first.unused_direct,
        noise_origin=first.noise_origin,
    )


def _codes(null: float | Iterable[float] | None) -> list[float]:
    if null is None:
        return []
    codes = null if isinstance(null, Iterable) else [null]
    return [checks.real_number("null", code) for code in codes]


def _read_file(
    path: PathLike,
    asked: dict[int, str | None],
    direct: str | None,
    columns: Mapping[str, int],
    decimal: DecimalMark | None,
    settings: Settings,
) -> _Reading:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name, but it is {path!r:.60}")
    with access.naming(path):
        found = read_series(path, decimal, settings.unit == "db", one_hop=len(asked) == 1)
        wanted = (name for name, hop in columns.items() if hop in asked)
        further = {name: by_name.lookup(found, name, "the column") for name in wanted}
        noise = bypass = None
        if isinstance(settings.noise, str):
            noise = by_name.lookup(found, settings.noise, "--noise")
            noise = by_name.vector(noise, found, "--noise")
        if direct is not None:
            bypass = by_name.vector(hop_choice.named(found, direct, "--direct"), found, "--direct")
        taken = [one for one in (*further.values(), noise, bypass) if one is not None]
        choice = hop_choice.choose_hops(found, asked, taken)
        if bypass and settings.fft is None:
            _require_same_width(bypass, choice.hops[0])

        unscaled = [conversion.to_hop(series, noise, settings) for series in choice.hops]
        hops = [conversion.scaled_like(hop, hop, settings.mean_snr_db) for hop in unscaled]
        side = None
        if bypass:
            side = conversion.to_hop(bypass, noise, settings)
            side = conversion.scaled_like(side, unscaled[0], settings.mean_snr_db)
        masks = {name: conversion.powers(series) for name, series in further.items()}

    name = os.fspath(path)
    doubted = choice.guesses + doubts.doubts(hops, side, noise, found, path, settings)
    missing = [message for hop in (*hops, side) if hop for message in hop.missing]
    remarks: dict[str, type[Warning]] = {
        f"{name}: {text}": DoubtfulInputWarning for text in doubted
    }
    remarks |= {f"{name}: {text}": MissingValueWarning for text in missing}
    unused = (one for one in found if one.role == Role.DIRECT and one not in choice.hops)
    unused_direct = None if bypass else next((one.title for one in unused), None)
    noise_origin = f"{noise.title} ({'dB' if noise.unit == 'db' else 'linear'})" if noise else None
    return _Reading(hops, side, unused_direct, noise_origin, masks, remarks)


def _require_same_width(direct: Series, hop1: Series) -> None:
    if len(direct.values) != len(hop1.values):
        raise InputError(
            f"--direct must have a gain for each of hop 1's {len(hop1.values)} subcarriers, "
            f"but {direct.title!r} has {len(direct.values)}; choose other values or a slice"
        )
