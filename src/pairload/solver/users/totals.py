"""Questions on the weighted sum alone, which are the plain ones with options for modes."""

from dataclasses import replace
from typing import NamedTuple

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


class _Finalists(NamedTuple):
    """The members that an optimum needs, and whom they stand for."""

    costs: MemberCosts
    weights: Floats  # [finalist]
    member: Ints  # [problem, finalist, subcarrier]
    hop: int  # whose subcarriers those are

    def member_of(self, solution: Solution) -> Ints:
        """``[problem, m]``: whose each path is."""
        problems, width = solution.mode.shape
        problem = np.arange(problems)[:, None]
        subcarrier = np.arange(width) if self.hop == 1 else solution.pairing
        return np.asarray(self.member[problem, self.costs.member[solution.mode], subcarrier])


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
    finalists = _finalists(costs, weights)
    rewards = weighted_steps(costs.mode_steps, finalists.weights)
    final_costs = finalists.costs
    size = float(rewards.size)
    if final_costs.members == 1:  # a plain link, which may suit a faster engine
        solution = _optimum(final_costs.alone(0), questions, criteria)
    else:
        solution = _optimum(replace(final_costs, steps=rewards), questions, criteria)

    into.put(
        chosen,
        pairing=solution.pairing,
        option=costs.option(finalists.member_of(solution), final_costs.mode[solution.mode]),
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


def _finalists(costs: MemberCosts, weights: Floats) -> _Finalists:
    """Those with any weight. If members differ only in one hop's gains, each weight needs but one.

    That one stands for the strongest member of its weight on each subcarrier.
    """
    counted = np.flatnonzero(weights)
    hop = _only_differing_hop(costs)
    if hop is None:
        counted_costs = costs if len(counted) == costs.members else costs.among(counted)
        member = np.broadcast_to(counted[:, None], (costs.problems, len(counted), costs.widths[0]))
        return _Finalists(counted_costs, weights[counted], member, 1)

    gain = costs.hop(hop).gain
    distinct = np.unique(weights[counted])
    strongest = np.zeros((costs.problems, len(distinct), gain.shape[2]))
    member = np.empty(strongest.shape, np.int64)
    member[:] = np.array([np.flatnonzero(weights == weight)[0] for weight in distinct])[:, None]
    for user, place in zip(counted, np.searchsorted(distinct, weights[counted]), strict=True):
        own_gain = gain[:, user % gain.shape[1]]
        np.putmask(member[:, place], own_gain > strongest[:, place], user)
        np.maximum(strongest[:, place], own_gain, out=strongest[:, place])
    return _Finalists(costs.with_gains(hop, strongest), distinct, member, hop)


def _only_differing_hop(costs: MemberCosts) -> int | None:
    """The hop in whose gains alone the members differ, if there is one."""

    def differs(values: Floats | None) -> bool:
        return values is not None and values.shape[1] > 1

    first, second = costs.hop1, costs.hop2
    if any(map(differs, (first.limit, first.direct, second.limit))):
        return None
    if differs(second.gain):
        return None if differs(first.gain) else 2
    return 1
