"""``pairload compare``."""

from typing import Any

import click

from pairload.api import comparing
from pairload.api.comparing import Comparison
from pairload.api.members.rivals import RIVALS
from pairload.api.methods import MARGIN_METHODS, METHODS, WATERFILL, objection_to_loaders
from pairload.cli import options, sections, sharing
from pairload.cli.link import LinkSetup, read_link
from pairload.cli.modes import read_modes, refuse_target_margin
from pairload.cli.output import Output
from pairload.cli.shell import tell
from pairload.files.results import json_results
from pairload.model.links.kinds import single_costs
from pairload.model.modes.table import Modes
from pairload.model.results.allocation import Allocation
from pairload.report import style, terminal
from pairload.report.allocation import status_of
from pairload.report.plots import plot_comparison


@click.command(cls=sections.Command)
@options.budget
@options.two_budgets
@sections.question(
    "--bits",
    type=sharing.numbers,
    metavar="B",
    help="Compare margins at this many bits: the optimum's and the classic loaders', on one hop. "
    "With --share, compare the least powers; users take a list, or one number for each.",
)
@sections.question(
    "--method",
    "methods",
    type=click.Choice((*METHODS, WATERFILL, *MARGIN_METHODS[1:], *RIVALS)),
    multiple=True,
    metavar="NAME",
    help=f"Compare only this with the optimum; may be repeated. One of {', '.join(METHODS[1:])}; "
    f"{WATERFILL} for modes with a gap; with --bits, {' or '.join(MARGIN_METHODS[1:])}; "
    f"with --share, {', '.join(RIVALS)}.",
)
@options.link
@options.share
@sharing.user_options
@options.modes
@options.channels
@options.effort
@options.output
def compare(bits: Any, methods: tuple[str, ...], **given: Any) -> None:
    """Show every method side by side on a channel.

    The extra power is the budget with which a method carries the optimum's bits, over the least
    power for those bits. With --bits, it is what the method needs for the optimum's margin. The
    files are as for solve.
    """
    sharing.require_options_agree(given, bits)
    if given["share"] is None:
        sharing.refuse_rivals(methods)
        if bits is not None:
            refuse_target_margin(given)
    table = read_modes(given)
    setup = read_link(given)
    output = Output.checked(given, setup.files + table.files)
    asked, goal = _question(given, bits, setup)
    chosen = list(dict.fromkeys(("optimal", *methods))) if methods else None
    effort = {name: given[name] for name in options.EFFORT}
    rows = comparing.compare(setup.link, table.modes, methods=chosen, **asked, **effort)
    if given["share"] is None and not methods:
        _tell_what_was_left_out(rows, setup, table.modes)

    records = [_record(row, rows[0]) for row in rows]
    columns = {name: [record[name] for record in records] for name in records[0]}
    entries: dict[str, Any] = {"methods": records, "budget": asked["budget"]}
    entries |= {name: asked[name] for name in ("at_least", "shares") if asked.get(name) is not None}
    if bits is not None:
        entries["target_bits"] = bits
    if "margin_db" in columns:
        entries["margin_db"] = columns["margin_db"][0]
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


def _question(
    given: dict[str, Any], bits: Any, setup: LinkSetup
) -> tuple[dict[str, Any], dict[str, str]]:
    """The arguments of the comparison, and the summary's lines on them."""
    if given["share"] is not None:
        asked = dict(vars(sharing.question(given, bits, setup)))
        return asked, asked.pop("facts")
    budget = setup.budget(given)
    goal = {"Budget": budget.words}
    if bits is not None:
        goal["Target"] = f"{bits:.12g} bits, with the most margin"
    return {"budget": budget.value, "bits": bits}, goal


def _tell_what_was_left_out(rows: list[Comparison], setup: LinkSetup, modes: Modes) -> None:
    if rows[0].lost_margin_db is not None:
        if objection := objection_to_loaders(single_costs(setup.link, modes, "compare"), modes):
            tell(f"the classic loaders were left out: each {objection}")
    elif all(row.method != "subgradient" for row in rows):
        tell(_why_no_subgradient(setup.limit))


def _why_no_subgradient(limit: str) -> str:
    if limit == "each":
        return "the subgradient method takes one budget and not two, so it was left out"
    return (
        f"the subgradient method is slow past {comparing.SUBGRADIENT_WIDTH} subcarriers and "
        "was left out; --method subgradient runs it"
    )


def _record(row: Comparison, optimum: Comparison) -> dict[str, Any]:
    rival = row.allocation
    best = optimum.allocation
    assert isinstance(best, Allocation)
    objective = style.objective_name(best)
    loss = {objective: rival.objective} if isinstance(rival, Allocation) else {}
    if row.lost_margin_db is not None:
        loss["lost_margin_db"] = round(row.lost_margin_db, 4)
    elif best.budget is not None:
        loss["lost_bits"] = round(row.lost_bits, 8)
        loss["lost_percent"] = round(100 * row.lost_bits / (best.objective or 1), 2)
    return {
        "method": row.method,
        "total_bits": rival.total_bits,
        "total_power": rival.total_power,
        **loss,
        "extra_power_db": round(row.extra_power_db, 2),
        "status": str(status_of(rival)),
    }
