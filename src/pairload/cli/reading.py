"""The options that say how to read channel files, and the summary's account of the reading."""

from collections.abc import Mapping
from typing import Any

import click
import numpy as np

from pairload.files.channels import Channels, read_channels
from pairload.model.responses import UNITS

FILES = (click.argument("file"), click.argument("file2", required=False))
OPTIONS = (
    click.option(
        "--hop1",
        metavar="WHAT",
        help="The first hop: a heading, a column's number from 1, a variable, "
        "or a slice such as 'H[0,:,2]'.",
    ),
    click.option("--hop2", metavar="WHAT", help="The same for the second hop."),
    click.option(
        "--unit",
        type=click.Choice(UNITS, case_sensitive=False),
        help="The unit of real values whose heading states none. linear is a power ratio.",
    ),
    click.option(
        "--noise", type=float, metavar="X", help="Divide the gains by this linear noise power."
    ),
    click.option(
        "--mean-snr-db",
        type=float,
        metavar="X",
        help="Scale each hop to this mean gain over noise.",
    ),
    click.option("--exclude", metavar="LIST", help="Subcarriers to null, such as 0-5,128."),
    click.option(
        "--decimal",
        type=click.Choice(("point", "comma"), case_sensitive=False),
        help="The decimal mark, for a file that could have either.",
    ),
)
_ARGUMENTS = ("hop1", "hop2", "unit", "noise", "mean_snr_db", "exclude", "decimal")


def files(given: Mapping[str, Any]) -> list[str]:
    """The one or two channel files. ``given`` holds the values of ``FILES`` and ``OPTIONS``."""
    return [name for name in (given["file"], given["file2"]) if name is not None]


def read(given: Mapping[str, Any], *, single_hop: bool, columns: Mapping[str, int]) -> Channels:
    """The channels, with the further ``columns`` that other options name."""
    arguments = {name: given[name] for name in _ARGUMENTS}
    return read_channels(*files(given), single_hop=single_hop, columns=columns, **arguments)


def facts(given: Mapping[str, Any], channels: Channels) -> dict[str, str]:
    """The summary's lines on what was read, and at what level."""
    lines = {"File": ", ".join(files(given))}
    for hop, (gains, origin) in enumerate(zip(channels, channels.origins, strict=True), 1):
        lines[f"Hop {hop}"] = f"{origin}, {len(gains)} subcarriers, {np.sum(gains == 0)} null"
    return lines | {"Level": _level(given["noise"], given["mean_snr_db"])}


def _level(noise: float | None, mean_snr_db: float | None) -> str:
    if mean_snr_db is not None:
        return f"each hop scaled to a mean of {mean_snr_db:g} dB over noise"
    return (
        "values taken as over noise, at a power of 1" if noise is None else f"noise power {noise:g}"
    )
