"""``pairload frontier``."""

from typing import Any

import click

from pairload.api import solving
from pairload.cli import options
from pairload.cli.output import Output
from pairload.cli.problem import read_problem
from pairload.files import results
from pairload.report import terminal
from pairload.report.plots import plot_frontier


@click.command()
@options.problem
@options.time_limit
@options.output
def frontier(time_limit: float, **given: Any) -> None:
    """Find the least power for every number of bits.

    The files are as for solve.
    """
    problem = read_problem(given)
    output = Output.checked(given, problem.inputs)
    stairs = solving.frontier(problem.link, problem.modes, time_limit=time_limit)
    columns = {"bits": list(range(len(stairs.power)))}
    columns |= {name: values.tolist() for name, values in vars(stairs).items()}
    entry = results.problem_entry(problem.link, problem.modes)

    def summary() -> None:
        most = f"{len(stairs.power) - 1}, at a power of {stairs.power[-1]:.6g} for {problem.payer}"
        proven = f"{stairs.exact.sum()} of {stairs.exact.size} points"
        terminal.print_facts(problem.facts | {"Most bits": most, "Proven": proven})
        terminal.print_table(columns, "--out FILE.csv writes them all")

    output.deliver(
        lambda: results.to_json({**columns, "problem": entry}),
        columns,
        lambda: plot_frontier(stairs, title=problem.title),
        summary,
    )
