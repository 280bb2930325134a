"""``pairload verify``."""

import click
import numpy as np

from pairload.cli.shell import FAILED_VERIFICATION
from pairload.files import results
from pairload.model.allocation import Allocation, Status
from pairload.proof import verification
from pairload.report import terminal


@click.command()
@click.argument("result", metavar="RESULT.json")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
def verify(result: str, as_json: bool) -> None:
    """Recheck a saved result from the physical formulas.

    It checks the pairing, the SNRs, the caps, the budget or target, and the dual bound, with none
    of the solver's code. The exit status is 1 if anything is wrong.
    """
    allocation = results.load_result(result)
    report = verification.verify(*results.load_problem(result), allocation)
    if as_json:
        click.echo(results.to_json(vars(report)), nl=False)
    else:
        facts = {"Feasible": "yes" if np.all(report.feasible) else "no"}
        facts["Optimal"] = _verdict(allocation, report)
        faults = {f"Problem {number}": text for number, text in enumerate(report.problems, 1)}
        terminal.print_facts(facts | faults)
    if report.problems:
        raise click.exceptions.Exit(FAILED_VERIFICATION)


def _verdict(allocation: Allocation, report: verification.Verification) -> str:
    if report.problems:
        return "not shown"
    if np.ndim(report.certified):
        return f"{report.certified.sum()} of {report.certified.size} certified by the dual bound"
    if allocation.budget is None:
        bound = f"a power of {report.dual_bound:.9g}, which is {report.gap:.3g} less"
    else:
        bound = f"{report.dual_bound:.3f} bits, which is {report.gap:.3f} more"
    if report.certified:
        return f"yes, certified by the dual bound alone: it allows {bound}"
    if allocation.status == Status.OPTIMAL:
        return f"rests on the solver's search, not rechecked here; the dual bound allows {bound}"
    return f"not claimed; the dual bound allows {bound}"
