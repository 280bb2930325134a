"""``pairload inspect``."""

import shlex
from typing import Any

import click
import numpy as np

from pairload.cli import options, reading, sections
from pairload.cli.shell import tell
from pairload.files import access
from pairload.files.meaning import by_name, hop_choice
from pairload.files.meaning.series import Role, Series
from pairload.files.offers import values
from pairload.files.offers.survey import Offer, Survey
from pairload.report import terminal

_HELP = f"""Show what a file holds, and a command for each plausible way to read it.

FILE is {options.FORMATS}.
"""
_MOST_FAULTS = 5


@click.command(cls=sections.Command, help=_HELP)
@click.argument("file")
@reading.where
@reading.decimal
@reading.header
def inspect(file: str, **given: Any) -> None:
    """List the file's series, and say how to solve it."""
    with access.naming(file):
        survey = Survey(file, {name: value for name, value in given.items() if value})
    likeliest = survey.offers[0] if survey.offers else None
    hops = [hop.series for hop in likeliest.result.hops] if likeliest else []
    shown = [one for one in survey.found if one.is_offered or one.is_named]
    terminal.print_facts({"File": file})
    settings = values.settings(survey.found)
    if rows := [_row(one, hops, one in settings) for one in shown]:
        terminal.print_table({name: [row[name] for row in rows] for name in rows[0]})
    click.echo()

    faults = [one.first_fault for one in shown if one.first_fault and not one.is_text]
    facts = {f"Fault {at}": fault for at, fault in enumerate(faults[:_MOST_FAULTS], 1)}
    if likeliest is None:
        obstacle = "" if survey.obstacle in faults else survey.obstacle
        advice = obstacle or "nothing here looks like gains; --hop1 names any part"
        terminal.print_facts(facts | {"Try": advice})
        return
    for at, offer in enumerate(survey.offers):
        label = "Or " if at else "Try"
        terminal.print_facts({label: _command(file, offer), "": "; ".join(offer.reasons)})
    if notes := facts | _notes(survey):
        click.echo()
        terminal.print_facts(notes)
    for message in likeliest.result.doubts + likeliest.result.missing:
        tell(f"warning: {file}: {message}")


def _command(file: str, offer: Offer) -> str:
    arguments = dict(offer.arguments)
    words = ["pairload", "solve", f"./{file}" if file.startswith("-") else file]
    if arguments.pop("single_hop"):
        words += ["--relay", "none"]
    for name, given in arguments.items():
        for value in given if isinstance(given, list) else [given]:
            words += [f"--{name.replace('_', '-')}", str(value)]
    return shlex.join(words)


def _notes(survey: Survey) -> dict[str, str]:
    """A note on each value that the offers make up, and on what else the file could give."""
    offered = {name for offer in survey.offers for name in offer.arguments}
    likeliest = survey.offers[0]
    notes = {}
    if "unit" in offered:
        notes["Unit"] = "the file states none, so check it; --scale and --offset decode codes"
    if "fft" in offered:
        notes["FFT"] = "give your own number of subcarriers"
    if "mean_snr_db" in offered:
        notes["Level"] = "--mean-snr-db stands where values are not over noise; give your own"
    if likeliest.result.hops[0].series.ports == 4:
        notes["Ports"] = "if the four are a differential pair, give --hop1 SDD21"
    if all(offer.arguments["single_hop"] for offer in survey.offers):
        notes["Relay"] = "for two hops, leave out --relay none, and give a second file or --hop2"
    if _holds_several_channels(survey):
        notes["Users"] = "for a channel for each user, add --share users and give --hop1 them all"
    for role, option in ((Role.NOISE, "--noise"), (Role.DIRECT, "--direct")):
        if one := next((one for one in survey.found if one.role == role), None):
            notes[option[2:].title()] = f"{option} {shlex.quote(one.title)} would use it as {role}"
    return notes


def _holds_several_channels(survey: Survey) -> bool:
    """Whether the likeliest reading is one hop, out of a matrix or of several that are alike."""
    chosen, *others = (hop.series for hop in survey.offers[0].result.hops)
    if others:
        return False
    gains = [one for one in survey.found if one.is_offered and one.role.may_be_hop]
    has_matrix = any(one.values.ndim > 1 and not one.is_table for one in gains)
    return has_matrix or any(hop_choice.are_alike(chosen, one) for one in gains)


def _row(series: Series, hops: list[Series], is_setting: bool) -> dict[str, str]:
    has_numbers = not (series.is_text or series.role == Role.UNREAD)
    unit = "amplitude" if series.is_complex else {"db": "dB"}.get(str(series.unit), series.unit)
    places = [(one.title, one.position) for one in hops]
    if (series.title, series.position) in places:
        use = f"hop {places.index((series.title, series.position)) + 1}"
    elif is_setting:
        use = "a setting"
    else:
        use = str(series.role)
    return {
        "name": series.title,
        "size": by_name.size(series) if has_numbers else "",
        "range": _range(series) if has_numbers else "",
        "unit": unit if unit and has_numbers else "",
        "read_as": ", ".join(filter(None, (use, series.derivation))),
    }


def _range(series: Series) -> str:
    sizes = np.abs(series.values) if series.is_complex else series.values
    finite = sizes[np.isfinite(sizes)]
    if finite.size == 0:
        return "no numbers"
    ends = " to ".join(dict.fromkeys(f"{end:.5g}" for end in (finite.min(), finite.max())))
    if series.is_complex:
        ends += " in modulus"
    others = sizes.size - finite.size
    return f"{ends}, {others} not finite" if others else ends
