"""What a method hands back, before it is turned into an ``Allocation``."""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import Costs


class Solution(NamedTuple):
    """A method's answers for a flat batch. The fields are those of ``Allocation``."""

    pairing: Ints  # [problem, m]
    mode: Ints  # [problem, m], with 0 for silence
    hop1_potential: Floats  # [problem, m]
    hop2_potential: Floats  # [problem, n]
    price: Floats  # [problem], as are the rest
    bound: Floats
    proven: Bools
    searched: Bools


def unproven(costs: Costs, pairing: Ints, mode: Ints) -> Solution:
    """A heuristic's answers, with the one bound that needs no work: every path in the top mode."""
    (width1, width2), problems, top = costs.widths, costs.problems, float(costs.bits[-1])
    return Solution(
        pairing,
        mode,
        hop1_potential=np.full((problems, width1), top if width1 <= width2 else 0.0),
        hop2_potential=np.full((problems, width2), 0.0 if width1 <= width2 else top),
        price=np.zeros(problems),
        bound=np.full(problems, top * min(width1, width2)),
        proven=np.zeros(problems, dtype=np.bool_),
        searched=np.zeros(problems, dtype=np.bool_),
    )
