"""One problem with a rate for each user: from the question to the answer and its evidence."""

import numpy as np

from pairload.model import limits
from pairload.model.arrays import Floats, Ints
from pairload.model.costs.members import MemberCosts
from pairload.model.questions.demands import Choice, Demands
from pairload.model.questions.users import Answers, Questions, UnmetError
from pairload.programmes.users.progress import Finding, Goal
from pairload.solver import optimum
from pairload.solver.deadline import StoppingCriteria
from pairload.solver.users.cheapest import cheapest
from pairload.solver.users.climbing import climb
from pairload.solver.users.clock import Clock
from pairload.solver.users.evidence import Evidence
from pairload.solver.users.pricing import Pricing, RelayedPricing


def solve(
    costs: MemberCosts,
    questions: Questions,
    criteria: StoppingCriteria,
    problem: int,
    into: Answers,
) -> None:
    """Answer one problem of a batch."""
    one = np.array([problem])
    one_costs, one_criteria = costs.select(one), criteria.select(one)
    demands = questions.demands(costs, problem)
    budget = np.inf
    if questions.budget is not None:
        budget = float(questions.budget[problem]) * (1 + limits.OVERDRAFT)
    into.put_plain_bound(costs, questions, problem)

    with criteria.deadline(problem) as deadline:
        kind = RelayedPricing if one_costs.pairs_freely else Pricing
        pricing = kind(one_costs, Clock(deadline.seconds_left))
        goal = Goal(budget, criteria.tolerance if questions.budget is None else np.inf)
        found, evidence = _cheapest(pricing, demands, goal)
        if found.choice is not None and questions.budget is None:
            _put_least_power(questions, problem, one_costs, found.choice, found, evidence, into)
        elif found.choice is not None:
            _put_highest(questions, problem, pricing, budget, found.choice, criteria, into)
    if found.choice is None:
        alone = _out_of_reach_alone(one_costs, demands.need[:-1], budget, one_criteria)
        raise UnmetError(problem, found.obstacle is None or alone is not None, alone)


def _cheapest(pricing: Pricing, demands: Demands, goal: Goal) -> tuple[Finding, Evidence | None]:
    if not demands.need.any():
        return Finding(pricing.silence(), 0.0), None
    fewest_paths = -(-demands.need[:-1] // pricing.costs.mode_steps.counts[-1])
    if fewest_paths.sum() > min(pricing.costs.widths):
        return Finding(None, np.inf), None
    return cheapest(pricing, demands, goal)


def _put_least_power(
    questions: Questions,
    problem: int,
    costs: MemberCosts,
    choice: Choice,
    found: Finding,
    evidence: Evidence | None,
    into: Answers,
) -> None:
    proven = choice.power <= found.least_power * (1 + limits.POWER_TOLERANCE)
    bound = choice.power if proven else found.least_power
    into.put(problem, pairing=choice.pairing, option=choice.option, bound=bound, proven=proven)
    into.put(problem, obstacle=found.obstacle)
    if evidence is not None and bound > 0:
        worth = _worth_of_bits(questions, problem, costs, evidence)
        need = questions.bits[problem]
        _put_evidence(problem, evidence, worth, worth @ need / max(need.sum(), 1), into)
        dual_bound = evidence.least_power(questions.demands(costs, problem))
        into.put(problem, searched=bound > dual_bound * (1 + limits.POWER_TOLERANCE))


def _put_highest(
    questions: Questions,
    problem: int,
    pricing: Pricing,
    budget: float,
    start: Choice,
    criteria: StoppingCriteria,
    into: Answers,
) -> None:
    ladder, unit = questions.ladder(pricing.costs, problem)
    summit = climb(pricing, ladder, budget, start, criteria.tolerance)
    into.put(
        problem,
        pairing=summit.choice.pairing,
        option=summit.choice.option,
        bound=summit.bound * unit,
        proven=summit.is_proven,
        obstacle=summit.obstacle,
    )
    if (evidence := summit.evidence) is None:
        return
    worth = _worth_of_bits(questions, problem, pricing.costs, evidence)
    if questions.shares is None:
        worth_of_objective = evidence.prices[-1] / unit
    else:
        worth_of_objective = worth @ questions.shares[problem]
    _put_evidence(problem, evidence, worth, worth_of_objective, into)
    dual_bound = evidence.least_power(ladder.at(ladder.above(summit.bound)))
    into.put(problem, searched=not dual_bound > budget + 1e-12 * evidence.surplus)


def _worth_of_bits(
    questions: Questions, problem: int, costs: MemberCosts, evidence: Evidence
) -> Floats:
    """``[user]``: the power that a bit is worth, through its own row and the weighted sum's."""
    weights = 1.0 if questions.weights is None else questions.weights[problem]
    of_sum = evidence.prices[-1] / float(questions.rewards(costs, problem).size)
    return np.asarray(evidence.prices[:-1] / float(costs.mode_steps.size) + of_sum * weights)


def _put_evidence(
    problem: int, evidence: Evidence, worth: Floats, unit: float, into: Answers
) -> None:
    """Report evidence, which is in power, in the ``unit`` that a bit of the objective is worth."""
    unit = unit or worth.max() or 1.0
    into.put(
        problem,
        hop1_potential=np.maximum(evidence.hop1, 0.0) / unit,
        hop2_potential=np.maximum(evidence.hop2, 0.0) / unit,
        user_price=worth / unit,
        price=1 / unit,
    )


def _out_of_reach_alone(
    costs: MemberCosts, need: Ints, budget: float, criteria: StoppingCriteria
) -> tuple[int, int] | None:
    """The first user whose need no allocation to it alone meets, and the most that one carries."""
    for user in np.flatnonzero(need).tolist():
        most = optimum.most_bits(costs.alone(user), np.array([budget]), criteria).most_bits[0]
        if most < need[user]:
            return user, int(most)
    return None
