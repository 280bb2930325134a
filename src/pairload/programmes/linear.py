"""Run HiGHS on a programme without its demand for whole numbers, to get the rows' prices."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from pairload.model.arrays import Floats, Ints
from pairload.programmes.background import new_flag, run_in_background
from pairload.programmes.highs import Programme

#: With more entries a run may be long enough to need a way of interrupting it.
_SMALL_ENTRIES = 50_000
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


class Vertex(NamedTuple):
    """The optimum of a linear programme."""

    cost: float
    point: Floats
    row_price: Floats  # by how much the cost rises with each row's bound


class LinearProgramme:
    """One that can be changed and solved again, from where the last solve ended."""

    def __init__(self, programme: Programme) -> None:
        self._solver = highspy.Highs()
        self._cancel = new_flag()
        self._solver.setOptionValue("output_flag", False)
        self._solver.setOptionValue("threads", 1)
        self._is_watched = False
        nothing = np.zeros(0)
        rows = len(programme.row_low)
        self._solver.addRows(rows, programme.row_low, programme.row_high, 0, *[nothing] * 3)
        self.add_unknowns(*programme[:4])
        self._strategy = _DUAL_SIMPLEX

    def add_unknowns(
        self,
        cost: Floats,
        low: Floats,
        high: Floats,
        terms: Iterable[tuple[ArrayLike, ArrayLike, ArrayLike]],
    ) -> Ints:
        """Append unknowns, which the terms number from 0, and return their numbers."""
        parts = (np.broadcast_arrays(*term) for term in terms)
        row, unknown, factor = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(unknown, kind="stable")
        starts = np.searchsorted(unknown[order], np.arange(len(cost)))
        self._solver.addCols(
            len(cost), cost, low, high, len(order), starts, row[order], factor[order]
        )
        self._strategy = _PRIMAL_SIMPLEX
        return np.arange(self._solver.getNumCol() - len(cost), self._solver.getNumCol())

    def add_sum(self, unknowns: Ints) -> int:
        """Append a row that sums some unknowns, as yet without a range, and return its number."""
        self._solver.addRow(-np.inf, np.inf, len(unknowns), unknowns, np.ones(len(unknowns)))
        return int(self._solver.getNumRow() - 1)

    def set_range(self, row: int, low: float, high: float) -> None:
        """Change the range of a row's sum."""
        self._solver.changeRowBounds(row, low, high)
        self._strategy = _DUAL_SIMPLEX

    def set_costs(self, unknowns: Ints, cost: Floats) -> None:
        """Change the costs of some unknowns."""
        self._solver.changeColsCost(len(unknowns), unknowns, cost)

    def minimise(self, seconds_left: Callable[[], float]) -> Vertex | None:
        """The optimum, unless there is none or time runs out."""
        solver = self._solver
        solver.setOptionValue("simplex_strategy", self._strategy)
        solver.setOptionValue("time_limit", solver.getRunTime() + max(seconds_left(), 1e-3))
        if solver.getNumNz() > _SMALL_ENTRIES and not self._is_watched:
            solver.cbSimplexInterrupt.subscribe(_watcher(self._cancel))
            self._is_watched = True
        run_in_background(solver.run, self._cancel, lambda: seconds_left() <= 0)
        self._strategy = _DUAL_SIMPLEX
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = solver.getSolution()
        point, row_price = np.array(solution.col_value), np.array(solution.row_dual)
        return Vertex(solver.getObjectiveValue(), point, row_price)


def _watcher(cancel: Any) -> Callable[[Any], None]:
    def watch(event: Any) -> None:
        if cancel[0]:
            event.interrupt()

    return watch
