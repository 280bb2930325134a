"""The options that say how to read channel files, and the summary's account of the reading."""

import shlex
import warnings
from collections.abc import Mapping
from typing import Any

import click
import numpy as np

from pairload.cli import sections
from pairload.files.channels import Channels, read_channels
from pairload.files.meaning import doubts
from pairload.files.meaning.conversion import DEFAULT_MAX_SNR_DB
from pairload.model.arrays import Floats
from pairload.model.errors import DoubtfulInputWarning
from pairload.model.links.responses import UNITS
from pairload.model.questions.budgets import Budgets, by_node
from pairload.model.results.allocation import Allocation, Status


def _number_or_name(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


decimal = sections.values(
    "--decimal",
    type=click.Choice(("point", "comma"), case_sensitive=False),
    help="The decimal mark, for a file that could have either.",
)
header = sections.values(
    "--header",
    type=click.Choice(("yes", "no"), case_sensitive=False),
    help="Whether a table's first row is a heading, where it could be values.",
)
where = sections.hops(
    "--where",
    multiple=True,
    metavar="COLUMN=VALUE",
    help="Keep only these rows of a long table; may be repeated.",
)
FILES = (click.argument("file"), click.argument("file2", required=False))
OPTIONS = (
    sections.hops(
        "--hop1",
        metavar="WHAT",
        help="The first hop: a heading, a column's number from 1, 'row 2', a variable, "
        "or a slice such as 'H[0,:,2]'.",
    ),
    sections.hops("--hop2", metavar="WHAT", help="The same for the second hop."),
    sections.hops(
        "--direct",
        metavar="WHAT",
        help="The same for the link from source to destination, on the first hop's subcarriers.",
    ),
    where,
    sections.values(
        "--complex-axis",
        type=int,
        metavar="N",
        help="The axis of the chosen array, from 0, that holds the real and imaginary parts.",
    ),
    sections.values(
        "--unit",
        type=click.Choice(UNITS, case_sensitive=False),
        help="The unit of real values whose heading states none. linear is a power ratio.",
    ),
    sections.values(
        "--scale",
        type=float,
        metavar="X",
        help="For coded values: each is value * scale + offset, in its unit.  "
        "[default: the file's scale_factor, or 1]",
    ),
    sections.values(
        "--offset",
        type=float,
        metavar="X",
        help="See --scale.  [default: the file's add_offset, or 0]",
    ),
    sections.values(
        "--null",
        type=float,
        multiple=True,
        metavar="VALUE",
        help="A raw value that marks a null subcarrier; may be repeated.",
    ),
    sections.values(
        "--fft",
        type=int,
        metavar="N",
        help="The values are an impulse response; take N subcarriers from it.",
    ),
    sections.values(
        "--noise",
        type=_number_or_name,
        metavar="WHAT",
        help="Divide the gains by a linear noise power, or by a column, "
        "which is in dB if its heading says so.",
    ),
    sections.values(
        "--mean-snr-db",
        type=float,
        metavar="X",
        help="Scale each hop to this mean gain over noise.",
    ),
    sections.values(
        "--max-snr-db",
        type=float,
        default=DEFAULT_MAX_SNR_DB,
        show_default=True,
        metavar="X",
        help="Warn of a gain over noise above this.",
    ),
    sections.hops("--exclude", metavar="LIST", help="Subcarriers to null, such as 0-5,128."),
    decimal,
    header,
)
_ARGUMENTS = (
    *("hop1", "hop2", "direct", "unit", "scale", "offset", "null", "fft"),
    *("noise", "mean_snr_db", "max_snr_db", "exclude", "decimal"),
    *("where", "complex_axis", "header"),
)


def files(given: Mapping[str, Any]) -> list[str]:
    """The one or two channel files. ``given`` holds the values of ``FILES`` and ``OPTIONS``."""
    return [name for name in (given["file"], given["file2"]) if name is not None]


def read(given: Mapping[str, Any], *, single_hop: bool, columns: Mapping[str, int]) -> Channels:
    """The channels, with the further ``columns`` that other options name."""
    arguments = {name: given[name] for name in _ARGUMENTS}
    arguments |= {name: given.get(name) for name in ("share", "by", "member_axis")}
    return read_channels(*files(given), single_hop=single_hop, columns=columns, **arguments)


def facts(given: Mapping[str, Any], channels: Channels) -> dict[str, str]:
    """The summary's lines on what was read, and at what level."""
    lines = {"File": ", ".join(files(given))}
    if given["where"]:
        lines["Rows"] = ", ".join(given["where"])
    if channels.members is not None:
        lines[given["share"].capitalize()] = str(len(channels.members))
    for hop, (gains, origin) in enumerate(zip(channels, channels.origins, strict=True), 1):
        lines[f"Hop {hop}"] = _account(origin, gains)
    if channels.direct is not None:
        lines["Direct"] = _account(channels.direct_origin, channels.direct)
    elif name := channels.unused_direct:
        lines["Direct"] = f"{name} is not used; --direct {shlex.quote(name)} adds it"
    if values := _decoding(given):
        lines["Values"] = values
    return lines | {"Level": _level(given["noise"], channels.noise_origin, given["mean_snr_db"])}


def doubt_empty_link(given: Mapping[str, Any], channels: Channels, best: Allocation) -> None:
    """Warn if a budget bought no bits from gains that may lack a noise reference."""
    has_power = best.budget is not None and by_node(best.budget).all()
    is_empty = has_power and best.total_bits == 0 and best.status == Status.OPTIMAL
    is_told = given["noise"] is not None or given["mean_snr_db"] is not None
    is_warned = any(map(doubts.is_below_noise, channels))  # by the reader
    if is_empty and not (is_told or is_warned):
        budget = "the budgets" if isinstance(best.budget, Budgets) else "--budget"
        message = f"the link carries nothing; raise {budget}, {doubts.SET_THE_LEVEL}"
        warnings.warn(message, DoubtfulInputWarning, stacklevel=2)


def _account(origin: str | None, gains: Floats) -> str:
    rows = f"{len(gains)} × " if gains.ndim > 1 else ""
    return f"{origin}, {rows}{gains.shape[-1]} subcarriers, {np.sum(gains == 0)} null"


def _decoding(given: Mapping[str, Any]) -> str:
    steps = [f"{code:g} marks a null" for code in given["null"]]
    coding = [
        f"{words} of {given[name]:g}"
        for name, words in (("scale", "a scale"), ("offset", "an offset"))
        if given[name] is not None
    ]
    if coding:
        steps.append(f"decoded with {' and '.join(coding)}")
    if given["fft"] is not None:
        steps.append(f"an impulse response, through an FFT of {given['fft']} points")
    return "; ".join(steps)


def _level(noise: float | str | None, column: str | None, mean_snr_db: float | None) -> str:
    steps = (
        [] if noise is None else [f"noise from {column}" if column else f"noise power {noise:g}"]
    )
    if mean_snr_db is not None:
        steps.append(f"each hop scaled to a mean of {mean_snr_db:g} dB over noise")
    return ", then ".join(steps) or "values taken as over noise, at a power of 1"
