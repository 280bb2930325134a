"""``pairload compare``."""

from typing import Any

import click

from pairload.api import comparing
from pairload.api.methods import METHODS
from pairload.cli import options
from pairload.cli.output import Output
from pairload.cli.problem import read_problem
from pairload.cli.shell import tell
from pairload.files import results
from pairload.report import terminal
from pairload.report.plots import plot_comparison


@click.command()
@options.budget
@click.option(
    "--method",
    "methods",
    type=click.Choice(METHODS),
    multiple=True,
    metavar="NAME",
    help=f"Compare only this with the optimum; may be repeated. One of {', '.join(METHODS[1:])}.",
)
@options.problem
@options.time_limit
@options.output
def compare(
    budget: float | None, methods: tuple[str, ...], time_limit: float, **given: Any
) -> None:
    """Show every method side by side on a channel.

    The extra power is the budget with which a method carries the optimum's bits, over the least
    power for those bits. The files are as for solve.
    """
    problem = read_problem(given)
    output, (budget, words) = Output.checked(given, problem.inputs), problem.budget(budget)
    chosen = list(dict.fromkeys(("optimal", *methods))) if methods else None
    rows = comparing.compare(
        problem.link, problem.modes, budget, methods=chosen, time_limit=time_limit
    )
    if not methods and len(rows) < len(METHODS):
        tell(
            f"the subgradient method is slow past {comparing.SUBGRADIENT_WIDTH} subcarriers and "
            "was left out; --method subgradient runs it"
        )
    most = rows[0].allocation.total_bits
    columns: dict[str, list[Any]] = {
        "method": [row.method for row in rows],
        "total_bits": [row.allocation.total_bits for row in rows],
        "total_power": [row.allocation.total_power for row in rows],
        "lost_bits": [row.lost_bits for row in rows],
        "lost_percent": [round(100 * row.lost_bits / (most or 1), 2) for row in rows],
        "extra_power_db": [round(row.extra_power_db, 2) for row in rows],
        "status": [str(getattr(row.allocation, "status", "")) for row in rows],
    }
    records = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    entry = results.problem_entry(problem.link, problem.modes)

    def summary() -> None:
        terminal.print_facts(problem.facts | {"Budget": words})
        terminal.print_table(columns)

    output.deliver(
        lambda: results.to_json({"methods": records, "budget": budget, "problem": entry}),
        columns,
        lambda: plot_comparison(rows, title=problem.title),
        summary,
    )
