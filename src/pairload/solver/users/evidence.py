"""What a set of prices proves."""

from typing import NamedTuple

from pairload.model.arrays import Floats, Ints
from pairload.model.questions.demands import Demands, dual_bound


class Evidence(NamedTuple):
    """Prices, and potentials in power that hold at them. They bound any needs of the same rows."""

    prices: Floats  # [row], in power per step
    hop1: Floats
    hop2: Floats
    surplus: float  # the sum of the potentials
    pairing: Ints  # the best at these prices

    def least_power(self, demands: Demands) -> float:
        """What any allocation that meets the demands needs."""
        return dual_bound(self.prices, demands.need, self.surplus)
