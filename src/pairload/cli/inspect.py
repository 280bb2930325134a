"""``pairload inspect``."""

import shlex
from contextlib import suppress
from pathlib import Path
from typing import Any

import click
import numpy as np

from pairload.cli import options, reading, sections
from pairload.cli.shell import tell
from pairload.files import access
from pairload.files.cells import DecimalMark
from pairload.files.channels import read_channels
from pairload.files.formats import read_series
from pairload.files.meaning import by_name, doubts, hop_choice, roles
from pairload.files.meaning.series import Role, Series
from pairload.model.errors import InputError
from pairload.model.responses import gains
from pairload.report import terminal

_MEAN_SNR_DB = 20
_HELP = f"""Show what a file holds, how each part would be read, and a command to try.

FILE is {options.FORMATS}.
"""


@click.command(cls=sections.Command, help=_HELP)
@click.argument("file")
@reading.decimal
def inspect(file: str, decimal: DecimalMark | None) -> None:
    """List the file's series, and say how to solve it."""
    with access.naming(file):
        found = read_series(file, decimal)
    hops, is_named = _likely_hops(found)
    shown = [one for one in found if one.is_offered or one.is_named] + hops
    rows = [_row(one, hops) for one in dict.fromkeys(shown)]
    terminal.print_facts({"File": file})
    if rows:
        terminal.print_table({name: [row[name] for row in rows] for name in rows[0]})
    click.echo()
    facts = {f"Fault {at}": one.fault for at, one in enumerate(_faulty(shown), 1)}
    if not hops:
        terminal.print_facts(
            facts | {"Try": "nothing here looks like gains; --hop1 names any part"}
        )
        return

    arguments, notes = _arguments(hops, found, is_named)
    arguments |= {"decimal": decimal} if decimal else {}
    command = ["pairload", "solve", file, *(["--relay", "none"] if len(hops) == 1 else [])]
    for name, value in arguments.items():
        command += [f"--{name.replace('_', '-')}", str(value)]
    terminal.print_facts(facts | {"Try": shlex.join(command)} | notes)
    if Path(file).is_file():  # a pipe cannot be read again
        try:
            read_channels(file, single_hop=len(hops) == 1, **arguments)  # for its warnings
        except InputError as error:
            tell(f"warning: {error}")


def _likely_hops(found: list[Series]) -> tuple[list[Series], bool]:
    """Two hops or else one, and whether the command must name them."""
    for asked in ({1: None, 2: None}, {1: None}):
        with suppress(InputError):
            hops, guesses = hop_choice.choose_hops(found, asked)
            if not guesses:
                return hops, False
    spare = [one for one in hop_choice.candidates(found) if not one.fault]
    is_partly_unread = any(one.role == Role.UNREAD and one.is_offered for one in found)
    spare = [one for one in spare if one.role == Role.GAIN] or ([] if is_partly_unread else spare)
    spare = [one for one in spare if one.values.size > 1 or one.places]
    if spare and spare[0].values.ndim > 1:
        return [by_name.lookup(found, by_name.a_slice(spare[0], found), "--hop1")], True
    spare = [one for one in spare if one.values.ndim == 1]
    return sorted(spare[:2], key=lambda one: one.hop or 0), True


def _arguments(
    hops: list[Series], found: list[Series], is_named: bool
) -> tuple[dict[str, Any], dict[str, str]]:
    """What ``read_channels`` needs for these hops, and a note on each value that is made up."""
    arguments: dict[str, Any] = {}
    notes = {}
    for number, one in enumerate(hops if is_named else (), 1):
        is_shared = sum(other.title == one.title for other in found) > 1
        arguments[f"hop{number}"] = str(one.position) if is_shared else one.title
    first = hops[0]
    unstated = [one for one in hops if not (one.unit or one.is_complex)]
    if roles.is_impulse(first) and first.unit != "db":
        arguments["fft"] = max(64, len(first.values))
        notes["FFT"] = "the name says impulse response; give your own number of subcarriers"
    elif unstated:
        values = np.abs(unstated[0].values[np.isfinite(unstated[0].values)].astype(np.float64))
        is_decibels = (unstated[0].values < 0).any() or 1 < values.max(initial=0) < 300
        arguments["unit"] = next((one.unit for one in hops if one.unit), None) or (
            "db" if is_decibels else "linear"
        )
        notes["Unit"] = "the file states none, so check it: db, linear or amplitude"
    unit = first.unit or arguments.get("unit")
    is_faint = unit == "db" and doubts.is_below_noise(
        gains(first.values.real.clip(None, 0), unit=unit)
    )
    if is_faint or any(roles.is_s_parameter(one) or one.is_absolute for one in hops):
        arguments["mean_snr_db"] = _MEAN_SNR_DB
        notes["Level"] = "the values are not over noise; give your own mean, or --noise"
    if first.ports == 4:
        notes["Ports"] = "if the four are a differential pair, give --hop1 SDD21"
    if len(hops) == 1:
        notes["Relay"] = "for two hops, leave out --relay none, and give a second file or --hop2"
    for role, option in ((Role.NOISE, "--noise"), (Role.DIRECT, "--direct")):
        for one in [one for one in found if one.role == role][:1]:
            notes[option[2:].title()] = f"{option} {shlex.quote(one.title)} would use it as {role}"
    return arguments, notes


def _faulty(shown: list[Series]) -> list[Series]:
    return [one for one in dict.fromkeys(shown) if one.fault and not one.words]


def _row(series: Series, hops: list[Series]) -> dict[str, str]:
    has_numbers = not (series.words or series.role == Role.UNREAD)
    unit = "amplitude" if series.is_complex else {"db": "dB"}.get(str(series.unit), series.unit)
    use = f"hop {hops.index(series) + 1}" if series in hops else str(series.role)
    return {
        "name": series.title,
        "size": by_name.size(series) if has_numbers else "",
        "range": _range(series) if has_numbers else "",
        "unit": unit if unit and has_numbers else "",
        "read_as": ", ".join(filter(None, (use, series.derivation))),
    }


def _range(series: Series) -> str:
    values = np.abs(series.values) if series.is_complex else series.values
    finite = values[np.isfinite(values)]
    if finite.size == 0:
        return "no numbers"
    ends = " to ".join(dict.fromkeys(f"{end:.5g}" for end in (finite.min(), finite.max())))
    others = values.size - finite.size
    return ends + " in modulus" * series.is_complex + f", {others} not finite" * bool(others)
