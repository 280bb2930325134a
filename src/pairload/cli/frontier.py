"""``pairload frontier``."""

from typing import Any

import click

from pairload.api import solving
from pairload.cli import options, sections
from pairload.cli.limit import PAYERS, refuse_two_budgets
from pairload.cli.link import read_link
from pairload.cli.modes import read_modes
from pairload.cli.output import Output
from pairload.files.results import json_results
from pairload.report import terminal
from pairload.report.plots import plot_frontier


@click.command(cls=sections.Command)
@options.refused_budgets
@options.refused_share
@options.link
@options.modes
@options.channels
@options.effort
@options.output
def frontier(**given: Any) -> None:
    """Find the least power for every whole number of bits.

    The files are as for solve.
    """
    refuse_two_budgets(given, "a frontier is the least of one power")
    table = read_modes(given)
    setup = read_link(given)
    output = Output.checked(given, setup.files + table.files)
    effort = {name: given[name] for name in options.EFFORT}
    stairs = solving.frontier(setup.link, table.modes, **effort)
    columns = {"bits": list(range(len(stairs.power)))}
    columns |= {name: values.tolist() for name, values in vars(stairs).items()}
    entry = json_results.problem_entry(setup.link, table.modes)

    def summary() -> None:
        payer = PAYERS[setup.limit]
        most = f"{len(stairs.power) - 1}, at a power of {stairs.power[-1]:.6g} for {payer}"
        proven = f"{stairs.exact.sum()} of {stairs.exact.size} points"
        terminal.print_facts(setup.facts | table.facts | {"Most bits": most, "Proven": proven})
        terminal.print_table(columns, "--out FILE.csv writes them all")

    output.deliver(
        lambda: json_results.to_json({**columns, "problem": entry}),
        columns,
        lambda: plot_frontier(stairs, title=setup.title),
        summary,
    )
