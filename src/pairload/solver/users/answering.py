"""Answer a batch of questions about several members, each by the method that suits it."""

import numpy as np

from pairload.model.costs.members import MemberCosts
from pairload.model.questions.users import Answers, Questions
from pairload.solver.deadline import StoppingCriteria
from pairload.solver.users import totals


def answer(costs: MemberCosts, questions: Questions, criteria: StoppingCriteria) -> Answers:
    """The best allocations, or an ``UnmetError`` for the first problem that has none."""
    answers = Answers.blank(costs)
    weights = np.ones(questions.bits.shape) if questions.weights is None else questions.weights
    asks_for_sum = questions.budget is not None or questions.total is not None
    is_total = ~questions.bits.any(axis=1) & weights.any(axis=1)
    is_total &= asks_for_sum and questions.shares is None

    alike: dict[bytes, list[int]] = {}
    for problem in np.flatnonzero(is_total).tolist():
        alike.setdefault(weights[problem].tobytes(), []).append(problem)
    for chosen in alike.values():
        totals.solve(costs, questions, criteria, np.array(chosen), answers)

    for problem in np.flatnonzero(~is_total).tolist():
        from pairload.solver.users import rates  # loads HiGHS, which is slow

        rates.solve(costs, questions, criteria, problem, answers)
    return answers
