"""The users' prices behind a relay, by Kelley's cutting planes.

At any prices the engine gives the best allocation, and with it the dual function's value. Each
allocation is also a plane that lies above that function. The next prices are the highest point
under all planes, within a box around the best prices so far.
"""

import math
from collections.abc import Callable

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs.members import MemberCosts
from pairload.model.questions.demands import Demands
from pairload.programmes.highs import Programme
from pairload.programmes.linear import LinearProgramme
from pairload.solver.pricing import Pricer
from pairload.solver.users.clock import SecondsLeft
from pairload.solver.users.evidence import Evidence

_MOST_PLANES = 400  # for one set of demands
_SECONDS_FOR_PLANES = 0.3  # far more than their small programme takes
_PLANES_KEPT = 60  # for the next
#: The box's half-width, as a share of each price.
_FIRST_RADIUS, _LEAST_RADIUS, _MOST_RADIUS = 0.1, 1e-3, 8.0


class _TimeIsUpError(Exception):
    """Stops the engine."""


class _Alarm:
    """What the engine calls as it works."""

    seconds_left: SecondsLeft

    def __call__(self) -> None:
        if self.seconds_left() <= 0:
            raise _TimeIsUpError


class CuttingPlanes:
    """One problem's engine, and the allocations that it has given."""

    def __init__(self, costs: MemberCosts, some_power: float) -> None:
        self._costs = costs
        self._alarm = _Alarm()
        self._pricer: Pricer | None = None
        self._some_power = some_power or 1.0  # a scale for prices that are all zero
        self._powers: list[float] = []
        self._sums: list[Ints] = []

    def climb(
        self,
        demands: Demands,
        start: Floats,
        precision: float,
        is_enough: Callable[[float], bool],
        seconds_left: SecondsLeft,
    ) -> Evidence | None:
        """Raise the bound until it is within the share ``precision`` of its top, or is enough.

        There is none if time runs out before the engine has answered once.
        """
        del self._powers[:-_PLANES_KEPT], self._sums[:-_PLANES_KEPT]
        self._alarm.seconds_left = seconds_left
        best = None
        radius = _FIRST_RADIUS
        try:
            best = self._evaluate(start, demands)
            for _ in range(_MOST_PLANES):
                bound = best.least_power(demands)
                if is_enough(bound) or seconds_left() <= 0:
                    break
                prices, hope = self._most_hopeful(best, demands, radius)
                if hope <= precision * max(bound, 1e-6 * best.surplus):
                    break
                trial = self._evaluate(prices, demands)
                gain = trial.least_power(demands) - bound
                best = trial if gain > 0 else best
                if gain > 0.5 * hope:
                    radius = min(2 * radius, _MOST_RADIUS)
                elif gain < -hope:
                    radius = max(radius / 1.5, _LEAST_RADIUS)
        except _TimeIsUpError:
            self._pricer = None
        return best

    def _evaluate(self, prices: Floats, demands: Demands) -> Evidence:
        if self._pricer is None:
            self._pricer = Pricer(self._costs, 0, self._alarm)
        found = self._pricer.best_at(demands.earned(prices))
        if not found.is_sound:
            raise ArithmeticError("the solver failed its own check; please report this input")
        self._powers.append(found.power)
        self._sums.append(demands.sums(found.mode))
        first, second = np.array(found.hop1_potential), np.array(found.hop2_potential)
        surplus = math.fsum(first) + math.fsum(second)
        return Evidence(prices, first, second, surplus, np.array(found.pairing))

    def _most_hopeful(
        self, best: Evidence, demands: Demands, radius: float
    ) -> tuple[Floats, float]:
        """The prices in the box at which the planes are highest, and the rise that they allow."""
        rows = np.flatnonzero(demands.need > 0)
        if len(rows) == 0:
            return best.prices, 0.0
        centre = best.prices[rows]
        top = np.maximum(demands.worth[rows].max(axis=1), 1)
        reach = radius * (centre + 0.01 * ((centre * top).max() or self._some_power) / top)
        lack = (demands.need - np.array(self._sums))[:, rows]
        height = np.array(self._powers) + lack @ centre - best.least_power(demands)
        unit = float(reach @ top)
        low = np.maximum(-centre / reach, -1.0)
        move = _highest_point(height / unit, lack * reach / unit, low)
        if move is None:
            return best.prices, 0.0
        prices = np.zeros(len(best.prices))
        prices[rows] = np.maximum(centre + move * reach, 0.0)
        return prices, float((height + lack @ (move * reach)).min())


def _highest_point(height: Floats, slope: Floats, low: Floats) -> Floats | None:
    """The x from ``low`` up to 1 at which the lowest of the planes height + slope·x is highest."""
    plane, axis = np.indices(slope.shape).reshape(2, -1)
    programme = Programme(
        cost=np.append(0 * low, -1.0),
        low=np.append(low, -np.inf),
        high=np.append(np.ones(len(low)), np.inf),
        terms=[(plane, axis, -slope.ravel()), (np.arange(len(height)), len(low), 1.0)],
        row_low=np.full(len(height), -np.inf),
        row_high=height,
    )
    vertex = LinearProgramme(programme).minimise(lambda: _SECONDS_FOR_PLANES)
    return None if vertex is None else np.clip(vertex.point[:-1], low, 1.0)
