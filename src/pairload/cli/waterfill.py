"""``pairload waterfill``."""

from typing import Any

import click

from pairload.api import waterfilling
from pairload.cli import options, sections
from pairload.cli.limit import one_budget, refuse_two_budgets
from pairload.cli.link import read_link
from pairload.cli.output import Output
from pairload.files.results import csv_results, json_results
from pairload.model.results.allocation import Status
from pairload.report import terminal
from pairload.report.allocation import plot_allocation, status_of


@click.command(cls=sections.Command)
@options.budget
@options.refused_budgets
@options.refused_share
@sections.question(
    "--gap-db", "gap", default=0.0, show_default=True, metavar="X", help="The SNR gap to capacity."
)
@sections.question("--half-duplex", is_flag=True, help="Halve the bits, since the hops take turns.")
@options.link
@options.channels
@options.output
def waterfill(gap: float, half_duplex: bool, **given: Any) -> None:
    """Find the best pairing and power for continuous rates.

    A path carries log2(1 + SNR/gap) bits. The files are as for solve.
    """
    refuse_two_budgets(given, "water-filling has one water level")
    setup = read_link(given)
    output = Output.checked(given, setup.files)
    link = setup.link
    budget, words = one_budget(given, setup.limit, setup.widths)
    best = waterfilling.waterfill(link, budget, gap_db=gap, half_duplex=half_duplex)
    paths = csv_results.path_columns(best, setup.channels.labels)

    def json() -> str:
        entry = json_results.problem_entry(link, None)
        asked = {"budget": budget, "gap_db": gap, "half_duplex": half_duplex}
        return json_results.to_json(vars(best) | asked | {"problem": entry})

    def summary() -> None:
        rate = f"{'half of ' * half_duplex}log2(1 + SNR/gap), with a gap of {gap:g} dB"
        terminal.print_facts(setup.facts | {"Rate": rate, "Budget": words})
        click.echo()
        totals = {"Total bits": f"{best.total_bits:.8g}", "Power used": f"{best.total_power:.6g}"}
        terminal.print_facts(totals | {"Status": _status(best)})
        terminal.print_table(paths, "--out FILE.csv writes them all")

    output.deliver(json, paths, lambda: plot_allocation(link, best, title=setup.title), summary)


def _status(best: waterfilling.Waterfilling) -> str:
    if status_of(best) == Status.OPTIMAL:
        return "optimal (proven)"
    return f"feasible (not proven best; at most {best.bound - best.total_bits:.3g} bits more fit)"
