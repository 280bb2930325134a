"""Run the solver on a batch within the caller's limits, and warn of what stays unproven."""

import inspect
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pairload.api import batches
from pairload.api.answers import Fields
from pairload.model import checks, limits
from pairload.model.arrays import Bools
from pairload.model.costs.paths import Costs
from pairload.model.errors import InputError, UnprovenWarning
from pairload.model.results.obstacles import Obstacle
from pairload.solver.deadline import StoppingCriteria

DEFAULT_TIME_LIMIT = 10.0
#: Fractional modes leave gaps of many steps, which take long to close and are worth little.
FRACTIONAL_TOLERANCE = 1e-3


def default_tolerance(bits: NDArray[Any], weights: NDArray[Any] | None = None) -> float:
    """For modes with these bits, which are integers if all are whole, and any users' weights."""
    are_whole = bits.dtype.kind == "i" and (weights is None or not (weights % 1).any())
    return 0.0 if are_whole else FRACTIONAL_TOLERANCE


@dataclass(frozen=True)
class Run:
    """The checked values of ``time_limit``, ``tolerance`` and ``workers``."""

    seconds: float
    tolerance: float
    workers: int | None

    @classmethod
    def checked(
        cls, costs: Costs, time_limit: float, tolerance: float | None, workers: int | None
    ) -> Self:
        """With the default tolerance for these modes."""
        if type(time_limit) is not float or not time_limit >= 0:
            time_limit = checks.amount("time_limit", time_limit)
        if tolerance is None:
            tolerance = default_tolerance(costs.steps.bits)
        elif (tolerance := checks.amount("tolerance", tolerance)) > 1:
            raise InputError(f"tolerance must be a share of at most 1, but it is {tolerance:g}")
        return cls(
            time_limit, tolerance, None if workers is None else batches.thread_count(workers)
        )

    def criteria(self, problems: int, stop: Bools) -> StoppingCriteria:
        """With all the time for each of so many problems."""
        return StoppingCriteria.each(problems, self.seconds, self.tolerance, stop)

    def solve(
        self, costs: Costs, solve: Callable[[Costs, slice, StoppingCriteria], Fields]
    ) -> Fields:
        """Solve a flat batch in parts, on as many threads as are worth it."""

        def solve_part(some: Costs, part: slice, stop: Bools) -> Fields:
            criteria = self.criteria(some.problems, stop)
            return solve(some, part, criteria) | {"seconds_left": criteria.accounts}

        threads = batches.thread_count(self.workers) if costs.problems > 1 else 1
        return batches.solve_in_parts(costs, solve_part, threads)

    def warn(
        self,
        costs: Costs,
        found: Fields,
        gap: Callable[[], tuple[Any, Any]],
        things: str = "answers",
    ) -> None:
        """Name what kept answers unproven.

        ``found`` has ``proven``, ``failed_check`` and ``seconds_left``. ``gap`` gives each answer's
        distance from its bound, and that bound.
        """
        proven, failed_check = found["proven"], found["failed_check"]
        if np.count_nonzero(proven) == proven.size:
            return
        distance, bound = gap()
        is_open = ~proven & (failed_check | (distance > self.tolerance * bound))
        is_late = ~failed_check & (found["seconds_left"] <= 0)
        other = Obstacle.STEPS if costs.bits.max() > limits.MAX_PROGRAMME_STEPS else Obstacle.SIZE
        met = {
            Obstacle.CHECK: failed_check,
            Obstacle.TIME: is_late,
            other: ~failed_check & ~is_late,
        }
        causes = [cause.value for cause, where in met.items() if (is_open & where).any()]
        if causes:
            warn_unproven(is_open, ", or ".join(causes).format(seconds=self.seconds), things)


def warn_unproven(is_open: Bools, why: str, things: str = "answers") -> None:
    """Say how many of the ``things`` are not proven, and why."""
    count = np.count_nonzero(is_open)
    which = "the answer is" if is_open.size == 1 else f"{count} of {is_open.size} {things} are"
    warnings.warn(
        f"{which} valid but not proven optimal: {why}; "
        "the bound says how much could be left to gain",
        UnprovenWarning,
        stacklevel=_callers_level(),
    )


def _callers_level() -> int:
    """The ``stacklevel`` at which a warning from our caller points at the user's line."""
    frame = inspect.currentframe()
    level = 0
    while frame and frame.f_globals.get("__name__", "").startswith("pairload.api."):
        frame = frame.f_back
        level = level + 1
    return level
