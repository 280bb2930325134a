"""``pairload solve``."""

from typing import Any

import click
import numpy as np

from pairload.api.margins import max_margin
from pairload.api.members.rivals import RIVALS
from pairload.api.methods import MARGIN_METHODS, METHODS
from pairload.api.solving import max_rate, min_power
from pairload.cli import options, outcome, reading, sections, sharing
from pairload.cli.limit import PAYERS, has_two_budgets
from pairload.cli.link import LinkSetup, read_link
from pairload.cli.modes import read_modes, refuse_target_margin
from pairload.cli.output import Output
from pairload.files.results import csv_results, json_results
from pairload.model.errors import InputError
from pairload.model.modes.table import Modes
from pairload.model.results.allocation import Allocation
from pairload.report import terminal
from pairload.report.allocation import plot_allocation

_LOADERS = MARGIN_METHODS[1:]
_HELP = f"""Find the best pairing, bits and power for a channel.

With a budget it finds the most bits, with --bits the least power, and with both the most margin.

FILE holds both hops' gains, or the first if FILE2 holds the second; one hop alone takes --relay
none. It is {options.FORMATS}.
"""


@click.command(cls=sections.Command, help=_HELP)
@options.budget
@options.two_budgets
@sections.question(
    "--bits",
    type=sharing.numbers,
    metavar="B",
    help="Carry this many bits: with the least power, or with the most margin if a budget or "
    "--limit each is given too. Users take a list, or one number for each.",
)
@sections.question(
    "--method",
    type=click.Choice((*METHODS, *_LOADERS, *RIVALS)),
    metavar="NAME",
    default="optimal",
    show_default=True,
    help=f"One of {', '.join(METHODS)}; for a margin on one hop, {' or '.join(_LOADERS)}; "
    f"with --share, {', '.join(RIVALS)}.",
)
@options.link
@options.share
@sharing.user_options
@options.modes
@options.channels
@options.effort
@options.output
def solve(bits: Any, method: str, **given: Any) -> None:
    """Answer whichever question the budget and the bits ask."""
    sharing.require_options_agree(given, bits)
    if given["share"] is None:
        _require_method_fits(given, bits, method)
    table = read_modes(given)
    setup = read_link(given)
    output = Output.checked(given, setup.files + table.files)
    link = setup.link
    modes = table.modes
    effort = {name: given[name] for name in options.EFFORT} | {"method": method}

    if given["share"] is None:
        best, goal = _answer(given, bits, setup, modes, effort)
    else:
        question = sharing.question(given, bits, setup)
        best = question.answer(setup, modes, **effort)
        goal = question.facts
    if bits is None and best.shares is None and not setup.mutes_a_node:
        reading.doubt_empty_link(given, setup.channels, best)
    if method != "optimal":
        goal["Method"] = method
    paths = csv_results.path_columns(best, setup.channels.labels, setup.channels.members)

    def summary() -> None:
        terminal.print_facts(setup.facts | table.facts | goal)
        click.echo()
        terminal.print_facts(outcome.facts(best, modes, setup.channels.direct, given["tolerance"]))
        if setup.channels.members is not None:
            terminal.print_table(sharing.totals(best, setup.channels.members))
        terminal.print_table(_modes_in_use(best))
        terminal.print_table(paths, "--out FILE.csv writes them all")

    output.deliver(
        lambda: json_results.result_json(link, modes, best),
        paths,
        lambda: plot_allocation(link, best, title=setup.title),
        summary,
    )


def _asks_margin(given: dict[str, Any], bits: float | None) -> bool:
    return bits is not None and (given["budget"] is not None or has_two_budgets(given))


def _require_method_fits(given: dict[str, Any], bits: float | None, method: str) -> None:
    sharing.refuse_rivals([method])
    if _asks_margin(given, bits):
        refuse_target_margin(given)
    elif method in _LOADERS:
        raise InputError(f"--method {method} finds a margin, so it needs --bits and --budget")
    elif bits is not None and method != "optimal":
        raise InputError(f"--bits needs the optimal method, but --method is {method}")


def _answer(
    given: dict[str, Any],
    bits: float | None,
    setup: LinkSetup,
    modes: Modes,
    effort: dict[str, Any],
) -> tuple[Allocation, dict[str, str]]:
    """For a link that is not shared: the allocation, and the summary's lines on the question."""
    budget = setup.budget(given)
    if bits is None:
        return max_rate(setup.link, modes, budget.value, **effort), {"Budget": budget.words}
    if _asks_margin(given, bits):
        goal = {"Budget": budget.words, "Target": f"{bits:.12g} bits, with the most margin"}
        return max_margin(setup.link, modes, bits, budget.value, **effort), goal
    goal = {"Target": f"{bits:.12g} bits, with the least power for {PAYERS[setup.limit]}"}
    return min_power(setup.link, modes, bits, **effort), goal


def _modes_in_use(best: Allocation) -> dict[str, list[Any]]:
    carried, first, counts = np.unique(best.bits, return_index=True, return_counts=True)
    index = {} if best.mcs is None else {"mcs": best.mcs[first].tolist()}
    return {"bits": carried.tolist(), **index, "subcarriers": counts.tolist()}
