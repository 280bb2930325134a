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
    dual = Lagrangian(costs, budget)
    seen = _probe(dual, costs.widths[0])
    if all(_fits(point, budget) for point in seen[1:]):  # the budget does not bind, so λ* = 0
        iterates = [seen[0]]
        stopped_early = False
    else:
        iterates, stopped_early = _iterate(dual, seen[-2:], rule, float(costs.steps.size))
    best, lowest = _extract(dual, seen + iterates)
    return Run(_solution(costs, dual, best, lowest), iterates, stopped_early)


def _solution(costs: Costs, dual: Lagrangian, best: Iterate, lowest: Iterate) -> Solution:
    """The allocation of ``best``, with the bound that the ``lowest`` dual value proves."""
    step_bits = float(costs.steps.size)
    most_steps = math.floor(lowest.dual * (1 + 1e-12) / step_bits)
    hop1_potential, hop2_potential = dual.potentials(lowest)
    return Solution(
        pairing=np.array([best.pairing]),
        mode=np.array([best.mode]),
        hop1_potential=hop1_potential[None] / step_bits,
        hop2_potential=hop2_potential[None] / step_bits,
        price=np.array([lowest.price / step_bits]),
        most_bits=np.array([most_steps]),
        least_power=np.zeros(1),
        proven=np.array([most_steps <= costs.bits[best.mode].sum()]),
        searched=np.zeros(1, np.bool_),
        failed_check=np.zeros(1, np.bool_),
    )


def _probe(dual: Lagrangian, subcarriers: int) -> list[Iterate]:
    """Find the problem's scale: after λ = 0, halve or double λ until the budget is crossed.

    It ends sooner if the link saturates within the budget.
    """
    free = dual.maximise(0.0)
    highest = 2 * dual.highest_price or 1.0
    price = min(subcarriers / dual.budget, highest) if 0 < dual.budget < np.inf else highest
    seen = [free, dual.maximise(price)]
    starts_within = _fits(seen[-1], dual.budget)
    for _ in range(_MOST_PROBES):
        last = seen[-1]
        has_crossed = _fits(last, dual.budget) != starts_within
        is_saturated = starts_within and last.bits == free.bits
        if has_crossed or is_saturated:
            break
        seen.append(dual.maximise(last.price * (0.5 if starts_within else 2.0)))
    return seen


def _iterate(
    dual: Lagrangian, ends: list[Iterate], rule: Rule, step_bits: float
) -> tuple[list[Iterate], bool]:
    """Section IV-C. The default step would be exact if power were linear between the ends."""
    step = rule.step or abs((ends[1].price - ends[0].price) / (ends[1].power - ends[0].power))
    highest = dual.highest_price
    start = max(end.price for end in ends)
    iterates = [dual.maximise(min(start if rule.start is None else rule.start, highest))]
    for count in range(rule.max_iterations):
        last = iterates[-1]
        size = step if rule.is_constant else step * _HALF_LIFE / (_HALF_LIFE + count)
        subgradient = dual.budget - last.power  # (16)
        new = dual.maximise(min(max(last.price - size * subgradient, 0.0), highest))  # (36)
        iterates.append(new)
        crossed = _fits(new, dual.budget) != _fits(last, dual.budget)
        is_one_step_apart = math.isclose(abs(new.bits - last.bits), step_bits)
        if rule.early_stop and crossed and is_one_step_apart:  # Theorem 2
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
        nearest = min(beyond, key=lambda point: point.power)
        price = (nearest.bits - within.bits) / (nearest.power - within.power)
        seen.append(dual.maximise(price))
        if not within.bits < seen[-1].bits < nearest.bits:
            break
    return within, min(seen, key=lambda point: point.dual)


def _fits(point: Iterate, budget: float) -> bool:
    return point.power <= budget * (1 + OVERDRAFT)
