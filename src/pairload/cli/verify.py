"""``pairload verify``."""

import click
import numpy as np

from pairload.api.progress import Activity
from pairload.api.running import DEFAULT_TIME_LIMIT
from pairload.cli.shell import FAILED_VERIFICATION
from pairload.files.results import json_results
from pairload.model.results.allocation import Allocation, Status
from pairload.proof import verification
from pairload.report import terminal


@click.command()
@click.argument("result", metavar="RESULT.json")
@click.option(
    "--time-limit",
    type=float,
    default=DEFAULT_TIME_LIMIT,
    show_default=True,
    metavar="S",
    help="Seconds to spend on searching behind each bound that the dual bound does not prove.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
def verify(result: str, time_limit: float, as_json: bool) -> None:
    """Recheck a saved result from the physical formulas.

    It checks the pairing, the SNRs, the caps, the budget or target, and the proof, with none of the
    solver's code. The exit status is 1 if anything is wrong.
    """
    link, modes, allocation = json_results.load_all(result)
    with Activity("verifying"):
        report = verification.verify(link, modes, allocation, time_limit=time_limit)
    if as_json:
        click.echo(json_results.to_json(vars(report)), nl=False)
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
        proven, certified = report.proven.sum(), report.certified.sum()
        return (
            f"{proven} of {report.proven.size} proven: {certified} certified by the dual bound, "
            f"and {proven - certified} by a search of verify's own"
        )
    if allocation.budget is None:
        bound = f"a power of {report.dual_bound:.9g}, which is {report.gap:.3g} less"
    elif allocation.shares is not None or allocation.user_weights is not None:
        what = "weighted sum" if allocation.shares is None else "common rate"
        bound = f"a {what} of {report.dual_bound:.3f}, which is {report.gap:.3f} more"
    elif allocation.margin_db is None:
        bound = f"{report.dual_bound:.3f} bits, which is {report.gap:.3f} more"
    else:
        bound = f"{report.dual_bound:.5f} bits at a margin of {allocation.bound:.5f} dB"
    if report.certified:
        return f"yes, certified by the dual bound alone: it allows {bound}"
    if report.proven:
        return f"yes, proven by a search of verify's own; the dual bound allows {bound}"
    if allocation.status == Status.OPTIMAL:
        return f"not confirmed, as verify's search did not finish; the dual bound allows {bound}"
    return f"not claimed; the dual bound allows {bound}"
