"""The algorithm of the paper's sections IV to VI. Numbers in brackets are its equations."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pairload.baselines.lagrangian import Iterate, Lagrangian
from pairload.model.arrays import Floats
from pairload.model.costs.paths import Costs
from pairload.model.limits import OVERDRAFT
from pairload.model.results.solution import Solution, unproven

_HALF_LIFE = 20  # iterations after which a diminishing step has halved
_MOST_PROBES = 2200  # halvings that span all of float64


@dataclass(frozen=True)
class Rule:
    """How to iterate; see ``pairload.subgradient``."""

    is_constant: bool = False
    step: float | None = None
    start: float | None = None
    max_iterations: int = 60
    early_stop: bool = True


class Run(NamedTuple):
    """A solution for a batch of one, and how it came about."""

    solution: Solution
    iterates: list[Iterate]
    stopped_early: bool


def solve(costs: Costs, budgets: Floats) -> Solution:
    """Run each problem of a batch with the default rule."""
    if costs.problems == 0:
        return unproven(costs, *np.empty((2, 0, costs.widths[0]), np.int64))
    each = (
        run(costs.select(slice(problem, problem + 1)), float(budget), Rule()).solution
        for problem, budget in enumerate(budgets)
    )
    return Solution(*map(np.concatenate, zip(*each, strict=True)))


def run(costs: Costs, budget: float, rule: Rule) -> Run:
    """Minimise the dual function for one problem, and extract an allocation."""
    dual, unit = Lagrangian(costs, budget), float(costs.steps.size)
    seen = _probe(dual, costs.widths[0])
    iterates, stopped_early = [seen[0]], False
    if any(not _fits(point, budget) for point in seen[1:]):  # else λ* = 0
        iterates, stopped_early = _iterate(dual, seen[-2:], rule, unit)
    best, lowest = _extract(dual, seen + iterates)

    most, (first, second) = math.floor(lowest.dual * (1 + 1e-12) / unit), dual.potentials(lowest)
    duals = first / unit, second / unit, lowest.price / unit
    fields = (
        best.pairing,
        best.mode,
        *duals,
        most,
        0.0,
        most <= costs.bits[best.mode].sum(),
        False,
        False,
    )
    solution = Solution._make(np.array([field]) for field in fields)
    return Run(solution, iterates, stopped_early)


def _probe(dual: Lagrangian, subcarriers: int) -> list[Iterate]:
    """Find the problem's scale: after λ = 0, halve or double λ until the budget is crossed.

    It ends sooner if the link saturates within the budget.
    """
    free, highest = dual.maximise(0.0), 2 * dual.highest_price or 1.0
    price = min(subcarriers / dual.budget, highest) if 0 < dual.budget < np.inf else highest
    seen = [free, dual.maximise(price)]
    starts_within = _fits(seen[-1], dual.budget)
    for _ in range(_MOST_PROBES):
        last = seen[-1]
        if _fits(last, dual.budget) != starts_within or (starts_within and last.bits == free.bits):
            break
        seen.append(dual.maximise(last.price * (0.5 if starts_within else 2.0)))
    return seen


def _iterate(
    dual: Lagrangian, ends: list[Iterate], rule: Rule, unit: float
) -> tuple[list[Iterate], bool]:
    """Section IV-C. The default step would be exact if power were linear between the ends."""
    step = rule.step or abs((ends[1].price - ends[0].price) / (ends[1].power - ends[0].power))
    highest, start = dual.highest_price, max(end.price for end in ends)
    iterates = [dual.maximise(min(start if rule.start is None else rule.start, highest))]
    for count in range(rule.max_iterations):
        last = iterates[-1]
        size = step if rule.is_constant else step * _HALF_LIFE / (_HALF_LIFE + count)
        subgradient = dual.budget - last.power  # (16)
        new = dual.maximise(min(max(last.price - size * subgradient, 0.0), highest))  # (36)
        iterates.append(new)
        crossed = _fits(new, dual.budget) != _fits(last, dual.budget)
        if (
            rule.early_stop and crossed and math.isclose(abs(new.bits - last.bits), unit)
        ):  # Theorem 2
            return iterates, True
    return iterates, False


def _extract(dual: Lagrangian, seen: list[Iterate]) -> tuple[Iterate, Iterate]:
    """Theorem 1: the allocation at λ*+, and the iterate at λ*.

    The dual function is piecewise linear, so λ* is where the tangents on either side meet, once
    no other piece lies between them.
    """
    for _ in range(_MOST_PROBES):
        within = max((p for p in seen if _fits(p, dual.budget)), key=lambda p: (p.bits, -p.power))
        beyond = [point for point in seen if not _fits(point, dual.budget) and point.price > 0]
        if not beyond:
            break
        beyond.sort(key=lambda point: point.power)
        price = (beyond[0].bits - within.bits) / (beyond[0].power - within.power)
        seen.append(dual.maximise(price))
        if not within.bits < seen[-1].bits < beyond[0].bits:
            break
    return within, min(seen, key=lambda point: point.dual)


def _fits(point: Iterate, budget: float) -> bool:
    return point.power <= budget * (1 + OVERDRAFT)
