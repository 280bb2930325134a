"""Watch the paper's subgradient method at work, with its settings in your hands."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pairload.api import answers, methods
from pairload.api.progress import showing
from pairload.model import checks
from pairload.model.arrays import Floats, Ints
from pairload.model.errors import InputError
from pairload.model.links.kinds import Link, single_costs
from pairload.model.modes.table import Modes
from pairload.model.questions.budgets import Budgets
from pairload.model.results.allocation import Allocation


@dataclass(frozen=True, eq=False, kw_only=True)
class Trace:
    """A run of the paper's subgradient method, from :func:`subgradient`.

    Attributes
    ----------
    allocation : Allocation
        The method's answer.
    price : array, [iterate]
        The Lagrange multiplier λ at each step, in bits per unit of power.
    bits : array, [iterate]
        The total bits of the allocation that λ selects.
    power : array, [iterate]
        Its total power, linear, which may exceed the budget.
    dual : array, [iterate]
        The dual function g(λ), which bounds the bits from above.
    stopped_early : bool
        Whether the paper's Theorem 2 ended the run.
    """

    allocation: Allocation
    price: Floats
    bits: Ints
    power: Floats
    dual: Floats
    stopped_early: bool


@showing("solving")
def subgradient(
    link: Link,
    modes: Modes,
    budget: float,
    *,
    step_rule: Literal["diminishing", "constant"] = "diminishing",
    step: float | None = None,
    start: float | None = None,
    max_iterations: int = 60,
    early_stop: bool = True,
) -> Trace:
    """Do what ``max_rate(..., method="subgradient")`` does for one problem, and keep the iterates.

    Parameters
    ----------
    link, modes, budget
        As for :func:`max_rate`, but with no batch and one budget.
    step_rule : str
        ``"diminishing"`` or ``"constant"``.
    step, start : float, optional
        The first step size and the first λ, in bits per unit of power. By default they are
        scaled to the problem.
    max_iterations : int
        The most steps to take.
    early_stop : bool
        Whether the paper's Theorem 2 may end the run.

    Returns
    -------
    Trace
        The answer, and λ with its bits and power at each step.

    Examples
    --------
    >>> import pairload as pl
    >>> link = pl.AmplifyForward([33, 386, 213], [82, 2, 5], source_power=1.0)
    >>> pl.subgradient(link, pl.Modes.shannon(5), 22.0).allocation
    <Allocation: 13 bits on 3 subcarriers, power 11.7803, feasible>
    """
    from pairload.baselines.subgradient import Rule, run  # loads SciPy, which is slow

    if step_rule not in ("diminishing", "constant"):
        raise InputError(f"step_rule must be diminishing or constant, but it is {step_rule!r}")
    rule = Rule(
        is_constant=step_rule == "constant",
        step=None if step is None else checks.positive("step", step),
        start=None if start is None else checks.amount("start", start),
        max_iterations=checks.count("max_iterations", max_iterations),
        early_stop=early_stop,
    )
    if isinstance(budget, Budgets):
        raise InputError(methods.ONE_PRICE)
    costs = single_costs(link, modes, "subgradient")
    budget = checks.amount("budget", budget)
    solution, iterates, stopped_early = run(costs, budget, rule)
    fields = answers.rate_fields(costs, solution) | {"budget": np.array([[budget]])}
    columns = {
        name: np.array([getattr(iterate, name) for iterate in iterates])
        for name in ("price", "bits", "power", "dual")
    }
    allocation = answers.allocation_from(fields, (), modes, "subgradient")
    return Trace(allocation=allocation, stopped_early=stopped_early, **columns)
