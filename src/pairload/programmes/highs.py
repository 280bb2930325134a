"""Run HiGHS on an integer programme: silently, on time, and trusted only as documented.

HiGHS may go seconds without a callback on a thousand unknowns, and far longer without a look at its
clock on a million. So only a brief run on a small programme is made in this process, where nothing
can stop it. The rest go to a child process, which is killed if it overruns.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pairload.model.arrays import Floats, Ints
from pairload.programmes import highs_run
from pairload.programmes.background import new_flag, run_in_background
from pairload.programmes.children import CannotStartError
from pairload.programmes.highs_process import Child, idle_child
from pairload.programmes.highs_run import Ending, Model

#: Callers scale their costs so that the slack is this. HiGHS's absolute tolerances are then
#: negligible beside it, while rounding stays well below them.
SLACK = 1e5
#: About the most unknowns that fit in a gigabyte.
MOST_UNKNOWNS = 1_000_000

_DOUBT = 2e-6  # what its bound may be off by: twice its feasibility tolerance
#: A programme is small up to this many entries. More would spare more runs the start of a child,
#: and let HiGHS overrun a brief run by more.
_SMALL_ENTRIES = 10_000
_BRIEF_SECONDS = 0.25  # about what starting a child takes; Ctrl-C may have to wait this long


class Programme(NamedTuple):
    """Minimise cost·x over whole x, with ``low ≤ x ≤ high`` and each row's sum in its range."""

    cost: Floats
    low: Floats
    high: Floats
    terms: Iterable[tuple[ArrayLike, ArrayLike, ArrayLike]]  # rows, unknowns and their factors
    row_low: Floats
    row_high: Floats


class Outcome(NamedTuple):
    """What a run showed."""

    point: Ints | None  # the best found, if it passed a recheck
    bound: float  # no point costs less; infinite if there is none, and −inf if nothing is known


def minimise(
    programme: Programme,
    seconds_left: Callable[[], float],
    is_enough: Callable[[float, float], bool] = lambda cost, bound: False,
) -> Outcome:
    """Run until the optimum, until time is up, or until the best cost and its bound are enough."""
    cancel = new_flag()
    search = _Search(programme, seconds_left, is_enough, lambda: bool(cancel[0]))
    run_in_background(search.run, cancel, lambda: seconds_left() <= 0)
    return search.outcome()


class _Search:
    """Makes the runs on one programme, and keeps the best point and bound that they report."""

    def __init__(
        self,
        programme: Programme,
        seconds_left: Callable[[], float],
        is_enough: Callable[[float, float], bool],
        is_cancelled: Callable[[], bool],
    ) -> None:
        self._programme = programme
        self._seconds_left = seconds_left
        self._is_enough = is_enough
        self._is_cancelled = is_cancelled
        parts = (np.broadcast_arrays(*term) for term in programme.terms)
        self._row, self._unknown, self._factor = map(np.concatenate, zip(*parts, strict=True))
        self._point: Floats | None = None
        self._bound = -np.inf

    def run(self) -> None:
        """The child starts afresh, so a finished search has one answer wherever it was made."""
        child = idle_child()
        if child is None and len(self._row) <= _SMALL_ENTRIES:
            needs_more_time = self._run_here(min(self._seconds_left(), _BRIEF_SECONDS))
            if not needs_more_time or self._is_cancelled() or self._seconds_left() <= 0:
                return
        try:
            self._run_in(child or Child())
        except CannotStartError:
            self._run_here(self._seconds_left())

    def outcome(self) -> Outcome:
        """What is known. A point that fails its recheck discredits the bound too."""
        if self._point is None:
            return Outcome(None, self._bound - _DOUBT)
        point = np.rint(self._point).astype(np.int64)
        if self._bound == np.inf or not self._is_feasible(point):
            return Outcome(None, -np.inf)
        return Outcome(point, self._bound - _DOUBT)

    def _run_here(self, seconds: float) -> bool:
        """Returns whether the seconds ran out."""
        return self._take(highs_run.run(self._model(), seconds, self._listen))

    def _run_in(self, child: Child) -> None:
        ending = child.run(self._model(), self._seconds_left, self._listen, self._is_cancelled)
        if ending is not None:
            self._take(ending)

    def _listen(self, cost: float, bound: float, point: Floats | None) -> bool:
        self._keep(point, bound if bound < np.inf else -np.inf)  # only an ending says "infeasible"
        return self._is_cancelled() or bool(self._is_enough(cost, bound - _DOUBT))

    def _take(self, ending: Ending) -> bool:
        point, bound, is_out_of_time = ending
        if is_out_of_time:
            self._keep(point, bound)
        else:
            self._point = point
            self._bound = bound
        return is_out_of_time

    def _keep(self, point: Floats | None, bound: float) -> None:
        cost = self._programme.cost
        self._bound = max(self._bound, bound)
        if point is not None and (self._point is None or cost @ point <= cost @ self._point):
            self._point = point

    def _model(self) -> Model:
        cost, low, high, _, row_low, row_high = self._programme
        return cost, low, high, row_low, row_high, self._row, self._unknown, self._factor

    def _is_feasible(self, point: Ints) -> bool:
        _, low, high, _, row_low, row_high = self._programme
        sums = np.bincount(self._row, self._factor * point[self._unknown], len(row_low))
        keeps_rows = (row_low - 1e-3 <= sums) & (sums <= row_high + 1e-3)
        return bool(keeps_rows.all() and ((low <= point) & (point <= high)).all())
