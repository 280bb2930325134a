"""The optimum and its rivals on one problem of several users or relays."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pairload.api.answers import Fields
from pairload.api.members import answering, asking, rivals
from pairload.api.members.asking import Asked
from pairload.api.running import Run
from pairload.model.costs.paths import Costs
from pairload.model.errors import InfeasibleError, InputError
from pairload.model.links.shared import SharedLink
from pairload.model.modes.table import Modes
from pairload.model.questions.budgets import Budgets
from pairload.model.questions.demands import Choice
from pairload.model.questions.users import Questions, UnmetError
from pairload.model.results.allocation import Allocation
from pairload.solver.deadline import StoppingCriteria
from pairload.solver.users.answering import answer


class Standing(NamedTuple):
    """A method's answer, how much of the objective it loses, and the power it needs to match."""

    allocation: Allocation
    lost_bits: float
    extra_power_db: float


def question(
    link: SharedLink,
    modes: Modes,
    budget: float | Budgets | None,
    bits: ArrayLike | None,
    at_least: ArrayLike | None,
    shares: ArrayLike | None,
) -> Asked:
    """Which question these arguments of ``compare`` ask."""
    others = [value for value in (bits, at_least, shares) if value is not None]
    if len(others) > 1 or (budget is None) == (bits is None):
        raise InputError(
            f"for several {link._noun}s, compare takes bits alone for the least power, or a budget "
            "with either at_least or shares or neither"
        )
    if bits is not None:
        asked = asking.least_power(link, modes, bits)
    elif shares is None:
        asked = asking.highest_sum(link, modes, budget or 0.0, at_least)
    else:
        asked = asking.common_rate(link, modes, budget or 0.0, shares)
    if asked.batch:
        raise InputError(f"compare takes one problem, but this is a batch of shape {asked.batch}")
    return asked


def standings(
    asked: Asked, methods: Sequence[str] | None, time_limit: float, tolerance: float | None
) -> Iterator[Standing]:
    """By default for all methods that suit the question, and can meet its demands at all."""
    for method in methods or ():
        if (reason := rivals.objection(asked, method)) is not None:
            raise InputError(reason)
    run = answering.run_for(asked, time_limit, tolerance, None)
    best = answering.allocation(asked, "optimal", time_limit, tolerance, None)
    least = _power_to_match(asked, best, best, run)
    for method in rivals.suited_methods(asked) if methods is None else methods:
        if method == "optimal":
            yield Standing(best, 0, 0.0)
            continue
        try:
            rival = answering.allocation(asked, method, time_limit, tolerance, None)
        except InfeasibleError:
            if methods is not None:
                raise
            continue
        lost = 0 if best.budget is None else best.objective - rival.objective
        yield Standing(rival, lost, _decibels(_power_to_match(asked, rival, best, run), least))


def _power_to_match(asked: Asked, rival: Allocation, best: Allocation, run: Run) -> float:
    """The least power for the optimum's objective, on the subcarriers that a method shares out."""
    if best.budget is None:
        return float(rival.total_power)
    ladder, _ = asked.questions.ladder(asked.costs, 0)
    mode = np.searchsorted(asked.costs.mode_steps.bits, best.bits)
    option = asked.costs.option(best.relay if best.user is None else best.user, mode)  # type: ignore[arg-type]
    need = ladder.at(ladder.level_of(option)).need
    matching = Questions(need[None, :-1], weights=asked.questions.weights, total=need[-1:])
    costs = rivals.costs_under(asked, rival.method)

    def solve(_: Costs, part: slice, criteria: StoppingCriteria) -> Fields:
        found = answer(costs, matching, criteria)
        is_met = matching.demands(costs, 0).are_met(found.option[0])
        power = Choice.of(costs, found.pairing[0], found.option[0]).power
        return {"power": power if is_met else math.inf}

    try:
        return float(run.solve(costs, solve)["power"])
    except UnmetError:
        return math.inf


def _decibels(power: float, least: float) -> float:
    if power <= least:
        return 0.0
    return 10 * math.log10(power / least) if least else math.inf
