"""The best allocation at any earnings, by SciPy's assignment solver on all paths."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from pairload.model.arrays import Floats, Ints
from pairload.model.member_costs import MemberCosts


class Priced(NamedTuple):
    """An allocation, and potentials that hold."""

    pairing: Ints
    mode: Ints
    power: float
    hop1_potential: Floats
    hop2_potential: Floats
    is_sound: bool = True


class Pricer:
    """For a batch of one."""

    def __init__(self, costs: MemberCosts, problem: int, criteria: object) -> None:
        option, m, n = np.ogrid[: len(costs.bits), : costs.widths[0], : costs.widths[1]]
        self._power = costs.power(problem, m, n, option)

    def best_at(self, earned: Floats) -> Priced:
        """``earned[option]`` is the power that an option is worth."""
        profits = earned[:, None, None] - self._power
        best, profit = profits.argmax(axis=0), profits.max(axis=0)
        m, n = linear_sum_assignment(profit, maximize=True)
        first, second = np.zeros(len(profit)), np.zeros(profit.shape[1])
        for _ in range(len(second) + 1):
            first[m] = profit[m, n] - second[n]
            needed = np.maximum((profit - first[:, None]).max(axis=0), second)
            if (needed <= second + 1e-15 * profit.max()).all():
                break
            second = needed
        pairing, mode = np.full(len(first), -1), np.zeros(len(first), np.int64)
        pairing[m], mode[m] = n, best[m, n]
        first = np.maximum((profit - second).max(axis=1), 0.0)
        return Priced(pairing, mode, float(self._power[mode[m], m, n].sum()), first, second)
