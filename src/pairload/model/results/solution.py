"""What a method hands back, before it is turned into an ``Allocation``."""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs.paths import Costs


class Solution(NamedTuple):
    """A method's answers for a flat batch. Bits, prices and potentials count in steps."""

    pairing: Ints  # [problem, m]
    mode: Ints  # [problem, m], with 0 for silence
    hop1_potential: Floats  # [problem, m]
    hop2_potential: Floats  # [problem, n]
    price: Floats  # [problem], as are the rest; in steps per unit of power
    most_bits: Ints  # the bound for a budget
    least_power: Floats  # the bound for a target
    proven: Bools
    searched: Bools
    failed_check: Bools  # an engine's proof did not hold, so only a weaker bound is known

    def put(self, problems: Ints, answers: "Solution") -> None:
        """Replace some of the answers."""
        for field, values in zip(self, answers, strict=True):
            field[problems] = values

    def put_evidence(self, problems: Ints, answers: "Solution", chosen: Bools) -> None:
        """Replace only the evidence for some bounds, by that of the ``chosen`` answers."""
        for name in ("hop1_potential", "hop2_potential", "price", "searched"):
            getattr(self, name)[problems[chosen]] = getattr(answers, name)[chosen]


def unproven(costs: Costs, pairing: Ints, mode: Ints) -> Solution:
    """A heuristic's answers, with the one bound that needs no work: every path in the top mode."""
    width1, width2 = costs.widths
    problems = costs.problems
    top = costs.bits[-1]
    return Solution(
        pairing,
        mode,
        hop1_potential=np.full((problems, width1), float(top * (width1 <= width2))),
        hop2_potential=np.full((problems, width2), float(top * (width1 > width2))),
        price=np.zeros(problems),
        most_bits=np.full(problems, top * min(width1, width2)),
        least_power=np.zeros(problems),
        proven=np.zeros(problems, np.bool_),
        searched=np.zeros(problems, np.bool_),
        failed_check=np.zeros(problems, np.bool_),
    )
