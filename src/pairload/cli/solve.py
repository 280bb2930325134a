"""``pairload solve``."""

from typing import Any

import click
import numpy as np

from pairload.api.methods import METHODS
from pairload.api.solving import max_rate, min_power
from pairload.cli import options, reading
from pairload.cli.output import Output
from pairload.cli.problem import read_problem
from pairload.files import results, sheets
from pairload.model.allocation import Allocation, Status
from pairload.model.errors import InputError
from pairload.report import terminal
from pairload.report.allocation import plot_allocation


@click.command()
@options.budget
@click.option(
    "--bits", type=int, metavar="B", help="Find the least power for this many bits instead."
)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    metavar="NAME",
    default="optimal",
    show_default=True,
    help=f"One of {', '.join(METHODS)}.",
)
@options.problem
@options.time_limit
@options.output
def solve(
    budget: float | None, bits: int | None, method: str, time_limit: float, **given: Any
) -> None:
    """Find the best pairing, bits and power for a channel.

    FILE holds both hops' gains, or the first if FILE2 holds the second: a text table, .xlsx, .npy,
    .npz, .json, .mat or Touchstone file.
    """
    if bits is not None and budget is not None:
        raise InputError("--budget and --bits must not both be given: each is found from the other")
    if bits is not None and method != "optimal":
        raise InputError(f"--bits needs the optimal method, but --method is {method}")
    problem = read_problem(given)
    output, link, modes = Output.checked(given, problem.inputs), problem.link, problem.modes
    if bits is None:
        budget, words = problem.budget(budget)
        best, goal = (
            max_rate(link, modes, budget, method=method, time_limit=time_limit),
            {"Budget": words},
        )
        reading.doubt_empty_link(given, problem.channels, best)
    else:
        best = min_power(link, modes, bits, time_limit=time_limit)
        goal = {"Target": f"{bits} bits, with the least power for {problem.payer}"}
    paths = sheets.path_columns(best, problem.channels.labels)

    def summary() -> None:
        terminal.print_facts(problem.facts | goal)
        click.echo()
        totals = {"Total bits": str(best.total_bits), "Power used": f"{best.total_power:.6g}"}
        terminal.print_facts(totals | {"Status": _status(best)})
        carried, counts = np.unique(best.bits, return_counts=True)
        terminal.print_table({"bits": carried.tolist(), "subcarriers": counts.tolist()})
        terminal.print_table(paths, "--out FILE.csv writes them all")

    output.deliver(
        lambda: results.result_json(link, modes, best),
        paths,
        lambda: plot_allocation(link, best, title=problem.title),
        summary,
    )


def _status(best: Allocation) -> str:
    if best.status == Status.OPTIMAL:
        return "optimal (proven)"
    if best.budget is None:
        return f"feasible (not proven best; at least {best.bound:.9g} is needed)"
    return f"feasible (not proven best; at most {best.bound} bits are possible)"
