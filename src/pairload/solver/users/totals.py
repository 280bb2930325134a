"""Questions on the weighted sum alone, which are the plain ones with options for modes."""

from dataclasses import replace

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs.members import MemberCosts
from pairload.model.costs.paths import Costs
from pairload.model.questions.demands import weighted_steps
from pairload.model.questions.users import Answers, Questions
from pairload.model.results.obstacles import Obstacle
from pairload.model.results.solution import Solution
from pairload.solver import optimum
from pairload.solver.deadline import StoppingCriteria


def solve(
    costs: MemberCosts,
    questions: Questions,
    criteria: StoppingCriteria,
    chosen: Ints,
    into: Answers,
) -> None:
    """Answer the chosen problems, which have the same weights and not all of them zero."""
    if len(chosen) < costs.problems:
        costs, questions = costs.select(chosen), questions.select(chosen)
        criteria = criteria.select(chosen)
    weights = np.ones(costs.members) if questions.weights is None else questions.weights[0]
    counted = np.flatnonzero(weights)
    own = costs if len(counted) == costs.members else costs.among(counted)
    size = float(weighted_steps(costs.mode_steps, weights).size)

    if weights[counted].min() == weights.max() and (best := _best_members(own)) is not None:
        solution = _optimum(own.owned_by(*best), questions, criteria)
        partner = np.take_along_axis(best[1], np.maximum(solution.pairing, 0), axis=1)
        member, mode = np.maximum(best[0], partner), solution.mode
    else:
        own = replace(own, steps=weighted_steps(costs.mode_steps, weights[counted]))
        solution = _optimum(own, questions, criteria)
        member, mode = own.member[solution.mode], own.mode[solution.mode]

    into.put(
        chosen,
        pairing=solution.pairing,
        option=costs.option(counted[member], mode),
        hop1_potential=solution.hop1_potential * size,
        hop2_potential=solution.hop2_potential * size,
        user_price=weights,
        price=solution.price * size,
        bound=solution.least_power if questions.budget is None else solution.most_bits * size,
        proven=solution.proven,
        searched=solution.searched,
    )
    if not solution.proven.all():
        into.put(chosen, obstacle=Obstacle.TIME)
        into.put(chosen[criteria.has_time], obstacle=Obstacle.SIZE)
        into.put(chosen[solution.failed_check], obstacle=Obstacle.CHECK)


def _optimum(costs: Costs, questions: Questions, criteria: StoppingCriteria) -> Solution:
    if questions.budget is not None:
        return optimum.most_bits(costs, questions.budget, criteria)
    assert questions.total is not None
    return optimum.least_power(costs, questions.total, criteria)


def _best_members(costs: MemberCosts) -> tuple[Ints, Ints] | None:
    """Where members differ only in one hop's gains, each subcarrier's best; 0 on the other hop."""

    def differs(values: Floats | None) -> bool:
        return values is not None and values.shape[1] > 1

    first, second = costs.hop1, costs.hop2
    if any(map(differs, (first.limit, first.direct, second.limit))):
        return None
    if differs(first.gain) and differs(second.gain):
        return None
    return first.gain.argmax(axis=1), second.gain.argmax(axis=1)
