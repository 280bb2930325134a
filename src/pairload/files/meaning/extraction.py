"""From a file's series and the user's words to the gains, with every warning on the way."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pairload.files.meaning import by_name, conversion, doubts, hop_choice
from pairload.files.meaning.conversion import Hop, Settings
from pairload.files.meaning.series import Role, Series
from pairload.model.arrays import Floats
from pairload.model.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Request:
    """Which values are wanted from one file."""

    #: For each hop's number, what the user called it, if anything; or the series itself.
    hops: Mapping[int, str | Series | None]
    direct: str | Series | None = None
    #: The names of further columns, such as masks.
    columns: list[str] = field(default_factory=list)
    complex_axis: int | None = None


@dataclass(frozen=True, kw_only=True)
class Extraction:
    """What one file gave."""

    hops: list[Hop]
    direct: Hop | None
    unused_direct: str | None
    noise_origin: str | None
    columns: dict[str, Floats]
    #: Warnings of guesses and implausible values, and of empty cells.
    doubts: list[str]
    missing: list[str]


def extract(found: list[Series], request: Request, settings: Settings, stem: str) -> Extraction:
    """``stem`` is the file's name, which may say what it holds."""
    columns = {name: by_name.lookup(found, name, "the column") for name in request.columns}
    noise = None
    if isinstance(settings.noise, str):
        noise = by_name.vector(by_name.lookup(found, settings.noise, "--noise"), found, "--noise")
    direct = None
    if request.direct is not None:
        direct = hop_choice.named(found, request.direct, "--direct", request.complex_axis)
        direct = hop_choice.one_sweep(direct, found, "--direct")
    taken = [one for one in (*columns.values(), noise, direct) if one is not None]
    choice = hop_choice.choose_hops(found, request.hops, taken, request.complex_axis)
    chosen = [
        hop_choice.one_sweep(series, found, f"--hop{hop}")
        for hop, series in zip(request.hops, choice.hops, strict=True)
    ]
    if direct and settings.fft is None:
        _require_same_width(direct, chosen[0])

    unscaled = [conversion.to_hop(series, noise, settings) for series in chosen]
    hops = [conversion.scaled_like(hop, hop, settings.mean_snr_db) for hop in unscaled]
    direct_hop = None
    if direct:
        direct_hop = conversion.to_hop(direct, noise, settings)
        direct_hop = conversion.scaled_like(direct_hop, unscaled[0], settings.mean_snr_db)

    caveats = [caveat for one in (*chosen, *taken) for caveat in one.caveats]
    implausible = doubts.doubts(hops, direct_hop, noise, found, stem, settings)
    unused = (one.title for one in found if one.role == Role.DIRECT and one not in choice.hops)
    return Extraction(
        hops=hops,
        direct=direct_hop,
        unused_direct=None if direct else next(unused, None),
        noise_origin=_origin(noise) if noise else None,
        columns={name: conversion.powers(series) for name, series in columns.items()},
        doubts=list(dict.fromkeys(choice.guesses + caveats + implausible)),
        missing=[message for hop in (*hops, direct_hop) if hop for message in hop.missing],
    )


def _origin(noise: Series) -> str:
    return f"{noise.title} ({'dB' if noise.unit == 'db' else 'linear'})"


def _require_same_width(direct: Series, hop1: Series) -> None:
    if len(direct.values) != len(hop1.values):
        raise InputError(
            f"--direct must have a gain for each of hop 1's {len(hop1.values)} subcarriers, "
            f"but {direct.title!r} has {len(direct.values)}; choose other values or a slice"
        )
