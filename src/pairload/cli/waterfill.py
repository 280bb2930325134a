"""``pairload waterfill``."""

from typing import Any, cast

import click

from pairload.api import waterfilling
from pairload.cli import options
from pairload.cli.output import Output
from pairload.cli.problem import read_problem
from pairload.files import results, sheets
from pairload.model.allocation import Allocation
from pairload.report import terminal
from pairload.report.allocation import plot_allocation

# Continuous rates need no mode table, so these options of a problem are fixed and not offered.
_UNUSED = {"modes": "shannon", "max_bits": None, "ber": None, "gap_db": None}


@click.command()
@options.budget
@click.option(
    "--gap-db", "gap", default=0.0, show_default=True, metavar="X", help="The SNR gap to capacity."
)
@click.option("--half-duplex", is_flag=True, help="Halve the bits, since the hops take turns.")
@options.problem
@options.output
def waterfill(budget: float | None, gap: float, half_duplex: bool, **given: Any) -> None:
    """Find the best pairing and power for continuous rates.

    A path carries log2(1 + SNR/gap) bits. The files are as for solve.
    """
    problem = read_problem(given | _UNUSED)
    output, link = Output.checked(given, problem.inputs), problem.link
    budget, words = problem.budget(budget)
    best = waterfilling.waterfill(link, budget, gap_db=gap, half_duplex=half_duplex)
    paths = sheets.path_columns(cast(Allocation, best), problem.channels.labels)

    def json() -> str:
        entry = results.problem_entry(link, problem.modes)
        del entry["modes"]
        asked = {"budget": budget, "gap_db": gap, "half_duplex": half_duplex}
        return results.to_json(vars(best) | asked | {"problem": entry})

    def summary() -> None:
        facts = {name: fact for name, fact in problem.facts.items() if name != "Modes"}
        rate = f"{'half of ' * half_duplex}log2(1 + SNR/gap), with a gap of {gap:g} dB"
        terminal.print_facts(facts | {"Rate": rate, "Budget": words})
        click.echo()
        totals = {"Total bits": f"{best.total_bits:.8g}", "Power used": f"{best.total_power:.6g}"}
        terminal.print_facts(totals | {"Status": _status(best)})
        terminal.print_table(paths, "--out FILE.csv writes them all")

    output.deliver(json, paths, lambda: plot_allocation(link, best, title=problem.title), summary)


waterfill.params = [option for option in waterfill.params if option.name not in _UNUSED]


def _status(best: waterfilling.Waterfilling) -> str:
    if best.total_bits == best.bound:
        return "optimal (proven)"
    return f"feasible (not proven best; at most {best.bound - best.total_bits:.3g} bits more fit)"
