"""The three questions that several users can be asked, for a flat batch, and their answers."""

from typing import Any, NamedTuple, Self

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs.members import MemberCosts
from pairload.model.modes.steps import Steps
from pairload.model.questions.demands import Demands, Ladder, weighted_steps


class Questions(NamedTuple):
    """The most of a weighted sum or of a common rate within a budget, or else the least power.

    Several relays count as users of weight 1, of whom only a ``total`` can be asked.
    """

    bits: Ints  # [problem, member]: the steps that each must have
    budget: Floats | None = None  # [problem]
    weights: Floats | None = None  # [problem, member]
    shares: Floats | None = None  # [problem, member]
    total: Ints | None = None  # [problem]: without a budget, the steps of the weighted sum needed

    def select(self, problems: slice | Ints) -> "Questions":
        """The same for part of the batch."""
        return Questions._make(None if field is None else field[problems] for field in self)

    def rewards(self, costs: MemberCosts, problem: int) -> Steps:
        """``[option]``: what each counts for in the weighted sum."""
        if self.weights is None:
            return costs.steps
        return weighted_steps(costs.mode_steps, self.weights[problem])

    def demands(self, costs: MemberCosts, problem: int) -> Demands:
        """What must be met whatever the objective."""
        demands = Demands.of(costs, self.bits[problem], self.rewards(costs, problem).counts)
        demands.need[-1] = 0 if self.total is None else self.total[problem]
        return demands

    def ladder(self, costs: MemberCosts, problem: int) -> tuple[Ladder, float]:
        """The levels of the objective under a budget, and what a level of 1 amounts to."""
        if self.shares is not None:
            return Ladder.of_shares(costs, self.shares[problem]), float(costs.mode_steps.size)
        ladder = Ladder.of_sum(self.demands(costs, problem))
        return ladder, float(self.rewards(costs, problem).size)


class Answers(NamedTuple):
    """A method's answers to those, in the units of an ``Allocation``."""

    pairing: Ints  # [problem, m]
    option: Ints  # [problem, m]
    hop1_potential: Floats  # [problem, m]
    hop2_potential: Floats  # [problem, n]
    user_price: Floats  # [problem, member]
    price: Floats  # [problem], as are the rest
    bound: Floats
    proven: Bools
    searched: Bools
    obstacle: Any  # what kept a search from its end, or None

    @classmethod
    def blank(cls, costs: MemberCosts) -> Self:
        """Silence, with no evidence."""
        problems, (width1, width2) = costs.problems, costs.widths
        return cls(
            pairing=np.zeros((problems, width1), np.int64),
            option=np.zeros((problems, width1), np.int64),
            hop1_potential=np.zeros((problems, width1)),
            hop2_potential=np.zeros((problems, width2)),
            user_price=np.zeros((problems, costs.members)),
            price=np.zeros(problems),
            bound=np.zeros(problems),
            proven=np.zeros(problems, np.bool_),
            searched=np.zeros(problems, np.bool_),
            obstacle=np.full(problems, None),
        )

    def put(self, problems: int | Ints, **fields: Any) -> None:
        """Set some fields of some answers."""
        for name, values in fields.items():
            getattr(self, name)[problems] = values

    def put_plain_bound(self, costs: MemberCosts, questions: Questions, problem: int) -> None:
        """Give an answer the one bound that needs no work: every path in the top mode."""
        top = costs.mode_steps.bits[-1]
        width1, width2 = costs.widths
        worth = np.ones(costs.members)
        bound = 0.0
        if questions.shares is not None:
            worth /= questions.shares[problem].sum()
        elif questions.weights is not None:
            worth = questions.weights[problem]
        if questions.budget is not None:
            ladder, unit = questions.ladder(costs, problem)
            bound = ladder.top(min(width1, width2)) * unit
        self.put(
            problem,
            hop1_potential=top * worth.max() * (width1 <= width2),
            hop2_potential=top * worth.max() * (width1 > width2),
            user_price=worth,
            price=0.0,
            bound=bound,
            searched=False,
        )


class UnmetError(Exception):
    """No allocation was found that meets one problem's demands."""

    def __init__(self, problem: int, is_proven: bool, alone: tuple[int, int] | None) -> None:
        super().__init__(problem, is_proven, alone)
        self.problem = problem
        #: Whether there is surely none. If not, the search ran out of time.
        self.is_proven = is_proven
        #: A user who is out of reach even alone, and the most steps that it could then have.
        self.alone = alone
