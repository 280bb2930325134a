"""``pairload compare``."""

from typing import Any

import click

from pairload.api import comparing
from pairload.api.comparing import Comparison
from pairload.api.methods import MARGIN_METHODS, METHODS, WATERFILL, objection_to_loaders
from pairload.cli import options, sections
from pairload.cli.link import read_link
from pairload.cli.modes import read_modes, refuse_target_margin
from pairload.cli.output import Output
from pairload.cli.shell import tell
from pairload.files.results import json_results
from pairload.model.allocation import Allocation
from pairload.model.links import single_costs
from pairload.report import terminal
from pairload.report.allocation import status_of
from pairload.report.plots import plot_comparison


@click.command(cls=sections.Command)
@options.budget
@options.two_budgets
@sections.question(
    "--bits",
    type=float,
    metavar="B",
    help="Compare margins at this many bits: the optimum's and the classic loaders', on one hop.",
)
@sections.question(
    "--method",
    "methods",
    type=click.Choice((*METHODS, WATERFILL, *MARGIN_METHODS[1:])),
    multiple=True,
    metavar="NAME",
    help=f"Compare only this with the optimum; may be repeated. One of {', '.join(METHODS[1:])}; "
    f"{WATERFILL} for modes with a gap; with --bits, {' or '.join(MARGIN_METHODS[1:])}.",
)
@options.link
@options.modes
@options.channels
@options.effort
@options.output
def compare(bits: float | None, methods: tuple[str, ...], **given: Any) -> None:
    """Show every method side by side on a channel.

    The extra power is the budget with which a method carries the optimum's bits, over the least
    power for those bits. With --bits, it is what the method needs for the optimum's margin. The
    files are as for solve.
    """
    if bits is not None:
        refuse_target_margin(given)
    table, setup = read_modes(given), read_link(given)
    output, budget = Output.checked(given, setup.files + table.files), setup.budget(given)
    chosen = list(dict.fromkeys(("optimal", *methods))) if methods else None
    effort = {name: given[name] for name in options.EFFORT}
    rows = comparing.compare(
        setup.link, table.modes, budget.value, bits=bits, methods=chosen, **effort
    )
    if bits is None and not methods and all(row.method != "subgradient" for row in rows):
        tell(_why_no_subgradient(setup.limit))
    if bits is not None and not methods and len(rows) == 1:
        costs = single_costs(setup.link, table.modes, "compare")
        objection = objection_to_loaders(costs, table.modes)
        tell(f"the classic loaders were left out: each {objection}")

    records = [_record(row, rows[0].allocation.total_bits) for row in rows]
    columns = {name: [record[name] for record in records] for name in records[0]}
    entries: dict[str, Any] = {"methods": records, "budget": budget.value}
    goal = {"Budget": budget.words}
    if bits is not None:
        entries |= {"target_bits": bits, "margin_db": columns["margin_db"][0]}
        goal["Target"] = f"{bits:.12g} bits, with the most margin"
    problem = json_results.problem_entry(setup.link, table.modes)

    def summary() -> None:
        terminal.print_facts(setup.facts | table.facts | goal)
        terminal.print_table(columns)

    output.deliver(
        lambda: json_results.to_json(entries | {"problem": problem}),
        columns,
        lambda: plot_comparison(rows, title=setup.title),
        summary,
    )


def _why_no_subgradient(limit: str) -> str:
    if limit == "each":
        return "the subgradient method takes one budget and not two, so it was left out"
    return (
        f"the subgradient method is slow past {comparing.SUBGRADIENT_WIDTH} subcarriers and "
        "was left out; --method subgradient runs it"
    )


def _record(row: Comparison, most_bits: float) -> dict[str, Any]:
    own = row.allocation
    if isinstance(own, Allocation) and row.lost_margin_db is not None:
        loss = {"margin_db": own.margin_db, "lost_margin_db": round(row.lost_margin_db, 4)}
    else:
        percent = round(100 * row.lost_bits / (most_bits or 1), 2)
        loss = {"lost_bits": round(row.lost_bits, 8), "lost_percent": percent}
    return {
        "method": row.method,
        "total_bits": own.total_bits,
        "total_power": own.total_power,
        **loss,
        "extra_power_db": round(row.extra_power_db, 2),
        "status": str(status_of(own)),
    }
