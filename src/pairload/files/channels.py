"""The one reader of channel files, behind every command."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairload.files import access, contents
from pairload.files.access import PathLike
from pairload.files.cells import DecimalMark
from pairload.files.meaning import conversion
from pairload.files.meaning.conversion import DEFAULT_MAX_SNR_DB, Settings
from pairload.files.meaning.extraction import Extraction, Request, extract
from pairload.files.sharing import Sharing, extract_members, with_all_rows
from pairload.files.tables.splitting import Layout
from pairload.model import checks, limits
from pairload.model.arrays import Floats
from pairload.model.errors import DoubtfulInputWarning, InputError, MissingValueWarning
from pairload.model.links.responses import UNITS, Unit

#: Conditions on rows: ``{"user": 0}``, ``"user=0"``, or several such texts.
Where: TypeAlias = Mapping[str, object] | str | Iterable[str]


@dataclass(frozen=True, eq=False, kw_only=True)
class Channels:
    """What :func:`read_channels` found. It unpacks as ``hop1, hop2``.

    Attributes
    ----------
    hop1 : array
        Linear power gains over noise, with 0 for a null subcarrier. With ``share``, a hop has a row
        for each member, unless it is the same for all; the last hop always has.
    hop2 : array or None
        The same for the second hop, if there is one.
    labels : tuple of array
        For each hop, the file's own subcarrier numbers or frequencies; else 0, 1, 2 and so on.
    origins : tuple of str
        For each hop, which values were taken and in what unit.
    columns : dict
        The further columns that were asked for, in linear units.
    direct : array or None
        The source-destination gains on hop 1's subcarriers, if they were asked for.
    direct_origin : str or None
        Which values those are.
    unused_direct : str or None
        A name in the first file that says direct link, if none was asked for.
    noise_origin : str or None
        The column that the noise came from, and its unit.
    members : tuple of str, or None
        With ``share``, what the file calls each user or relay.
    """

    hop1: Floats
    hop2: Floats | None
    labels: tuple[NDArray[Any], ...] = field(repr=False)
    origins: tuple[str, ...]
    columns: dict[str, Floats] = field(repr=False)
    direct: Floats | None = None
    direct_origin: str | None = None
    unused_direct: str | None = None
    noise_origin: str | None = None
    members: tuple[str, ...] | None = None

    def __iter__(self) -> Iterator[Floats]:
        return (hop for hop in (self.hop1, self.hop2) if hop is not None)


def read_channels(
    path: PathLike,
    path2: PathLike | None = None,
    *,
    hop1: str | None = None,
    hop2: str | None = None,
    direct: str | None = None,
    where: Where | None = None,
    share: Literal["users", "relays"] | None = None,
    by: str | None = None,
    member_axis: int | None = None,
    complex_axis: int | None = None,
    unit: Unit | None = None,
    scale: float | None = None,
    offset: float | None = None,
    null: float | Iterable[float] | None = None,
    fft: int | None = None,
    noise: float | str | None = None,
    mean_snr_db: float | None = None,
    max_snr_db: float = DEFAULT_MAX_SNR_DB,
    exclude: str | Iterable[int] | None = None,
    decimal: DecimalMark | None = None,
    header: bool | Literal["yes", "no"] | None = None,
    single_hop: bool = False,
    columns: Mapping[str, int] | None = None,
) -> Channels:
    """Read both hops' gains from one file, or one hop from each of two.

    What is ambiguous raises :class:`InputError`. A guess or an implausible value gives a
    :class:`DoubtfulInputWarning`. Either message names the option that settles it.

    Parameters
    ----------
    path, path2
        A text table, or an ``.xlsx``, NumPy, JSON, MATLAB, Octave, HDF5, netCDF or Touchstone
        file.
    hop1, hop2
        A heading, a column's number from 1, ``"row 2"``, a variable, or a slice such as
        ``"H[0,:,2]"``.
    direct
        The same for the source-destination gains, which are in ``path`` and as wide as hop 1.
    where
        The rows of a long table to keep, as ``{"user": 0}``, ``"user=0"`` or a list of such texts.
    share
        Read several users or relays. ``hop1``, ``hop2`` and ``direct`` may then each name a matrix,
        or a list with commas.
    by
        With ``share``, the column of a long table that tells them apart.
    member_axis
        With ``share``, the axis of a matrix that holds them; by default the shorter.
    complex_axis
        The axis of the chosen array, of length 2, that holds the real and imaginary parts.
    unit
        ``"db"``, ``"linear"`` (a power ratio) or ``"amplitude"``, where the file states none.
    scale, offset
        For coded values: each is ``value * scale + offset`` in its unit. Each replaces the file's
        own ``scale_factor`` or ``add_offset``, which otherwise applies.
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
    header
        Whether a table's first row is a heading, where it could be values.
    single_hop
        Read only ``hop1``.
    columns
        The headings of further columns, such as masks, and the hop that each is for.

    Returns
    -------
    Channels
        Linear power gains over noise, of shape (subcarriers,) for each hop, or with ``share``
        (members, subcarriers).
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
        scale=None if scale is None else checks.real_number("scale", scale),
        offset=None if offset is None else checks.real_number("offset", offset),
        nulls=_codes(null),
        fft=None if fft is None else checks.count("fft", fft, most=limits.MAX_SUBCARRIERS),
        excluded=conversion.ranges(exclude),
        noise=noise,
        mean_snr_db=mean_snr_db,
        max_snr_db=checks.real_number("max_snr_db", max_snr_db),
    )
    layout = Layout(
        mark=decimal,
        header=header_flag(header),
        in_decibels=unit == "db",
        one_hop=single_hop or path2 is not None,
    )
    conditions = row_conditions(where)
    axis = _axis(complex_axis)
    sharing = Sharing.checked(
        share, by, member_axis, hops=1 if single_hop else 2, files=1 if path2 is None else 2
    )
    names_by_file: list[tuple[str, ...]] = []

    def read_file(file: PathLike, asked: dict[int, str | None], direct: str | None) -> Extraction:
        if not isinstance(file, str | os.PathLike):
            raise InputError(f"path must be a file's name, but it is {file!r:.60}")
        further = [name for name, hop in (columns or {}).items() if hop in asked]
        request = Request(hops=asked, direct=direct, columns=further, complex_axis=axis)
        with access.naming(file):
            parsed = contents.parse(file, layout)
            stem = Path(file).stem
            if sharing is None:
                return extract(contents.described(parsed, conditions), request, settings, stem)
            stack = extract_members(parsed, conditions, request, settings, stem, sharing)
        names_by_file.append(stack.names)
        return stack.extraction

    readings = [
        (path, read_file(path, {1: hop1} if layout.one_hop else {1: hop1, 2: hop2}, direct))
    ]
    if path2 is not None:
        readings.append((path2, read_file(path2, {2: hop2}, None)))

    first = readings[0][1]
    hops = [hop for _, reading in readings for hop in reading.hops]
    members = None if sharing is None else sharing.common_names(names_by_file)
    if members is not None:
        hops[-1] = with_all_rows(hops[-1], len(members))
    if [hop.series.hop for hop in hops] == [2, 1] and hop1 is None and hop2 is None:
        raise InputError(
            "the first file says hop 2 and the second hop 1; swap them, or give --hop1"
        )
    for file, reading in readings:
        for message in reading.doubts:
            warnings.warn(f"{os.fspath(file)}: {message}", DoubtfulInputWarning, stacklevel=2)
        for message in dict.fromkeys(reading.missing):
            warnings.warn(f"{os.fspath(file)}: {message}", MissingValueWarning, stacklevel=2)
    return Channels(
        hop1=hops[0].gains,
        hop2=None if single_hop else hops[1].gains,
        labels=tuple(hop.labels for hop in hops),
        origins=tuple(hop.origin for hop in hops),
        columns={name: column for _, one in readings for name, column in one.columns.items()},
        direct=first.direct.gains if first.direct else None,
        direct_origin=first.direct.origin if first.direct else None,
        unused_direct=None if single_hop else first.unused_direct,
        noise_origin=first.noise_origin,
        members=members,
    )


def row_conditions(where: Where | None) -> dict[str, list[str]]:
    """For each column that ``where`` names, the values of which a row must hold one."""
    if isinstance(where, Mapping):
        pairs = [(str(name), str(one)) for name in where for one in np.ravel(np.array(where[name]))]
    else:
        texts = where if isinstance(where, Iterable) and not isinstance(where, str) else [where]
        pairs = [_condition(text) for text in texts if text is not None]
    conditions: dict[str, list[str]] = {}
    for column, value in pairs:
        conditions.setdefault(column, []).append(value)
    return conditions


def header_flag(header: object) -> bool | None:
    """``header`` as a truth value, or ``None`` if it is left open."""
    if header is None:
        return None
    if header not in (True, False, "yes", "no"):
        raise InputError(f"header must be yes or no, but it is {header!r:.40}")
    return header in (True, "yes")


def _condition(text: object) -> tuple[str, str]:
    column, sign, value = str(text).partition("=")
    if not (sign and column.strip()):
        raise InputError(f"--where must be COLUMN=VALUE, as in user=0, but it is {text!r:.60}")
    return column.strip(), value.removeprefix("=")


def _axis(axis: object) -> int | None:
    if axis is None:
        return None
    if isinstance(axis, bool) or not isinstance(axis, int | np.integer):
        raise InputError(f"complex_axis must be a whole number, but it is {axis!r:.40}")
    return int(axis)


def _codes(null: float | Iterable[float] | None) -> tuple[float, ...]:
    if null is None:
        return ()
    codes = null if isinstance(null, Iterable) else [null]
    return tuple(checks.real_number("null", code) for code in codes)
