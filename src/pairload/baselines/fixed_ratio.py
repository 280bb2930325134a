"""The rivals under two budgets: on every path, the nodes send in the ratio of their budgets."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pairload.model.arrays import Floats
from pairload.model.costs import physics, sharing
from pairload.model.costs.paths import Costs, Powers
from pairload.model.limits import EDGE
from pairload.model.results.solution import Solution

_LEAST_SHARE = 1e-120  # stands for none, and keeps the scaled caps finite


@dataclass(frozen=True)
class _RatioCosts(Costs):
    """Each node's gains and caps are scaled by its share, so both send a path's whole power."""

    def _least(
        self, need: Floats, first: tuple[Any, ...], second: tuple[Any, ...]
    ) -> tuple[Any, Any]:
        a, d, source_cap = first
        b, _, relay_cap = second
        with np.errstate(all="ignore"):
            power = physics.power_at_ratio(self.scheme, need, a, d, b)
            cap = np.minimum(source_cap, np.where(_needs_relay(power, d, need), relay_cap, np.inf))
        return np.where(need > 0, np.where(power <= cap * (1 + EDGE), power, np.inf), 0.0), 0.0


def solve(
    rival: Callable[[Costs, Floats], Solution], costs: Costs, budgets: Floats
) -> tuple[Solution, Powers]:
    """Run a rival on the sum of ``budgets[problem, node]``."""
    costs, budgets = sharing.for_two_budgets(costs, budgets)
    total = budgets.sum(axis=1)
    shares = budgets / np.where(total > 0, total, 1.0)[:, None]
    scaled = costs.weighted(1 / np.maximum(shares, _LEAST_SHARE))
    tied = _RatioCosts(
        costs.scheme, scaled.hop1, scaled.hop2, costs.steps, costs.thresholds, costs.padding
    )
    solution = rival(tied, total)
    power = tied.node_powers(solution.pairing, solution.mode)[0]
    need = np.take_along_axis(costs.thresholds, solution.mode, axis=1)
    relay = power * shares[:, 1:] * _needs_relay(power, tied.hop1.traits[1], need)
    return solution, costs.as_sent(solution.pairing, power * shares[:, :1], relay)


def _needs_relay(power: Floats, direct: Any, need: Floats) -> Any:
    return power * direct * (1 + EDGE) < need
