"""The last step of gap closing: an integer programme on the undecided options, solved by HiGHS.

Its unknowns are changes from an allocation on the hull, and its costs are reduced costs scaled to
the slack, so neither the size of the link nor the unit of power strains HiGHS's tolerances.
"""

import atexit
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse

from pairload.model.arrays import Floats, Ints
from pairload.solver.closing.networks import Duals, Network, network_of
from pairload.solver.engines.contract import Engine, Point
from pairload.solver.runtime.deadline import Patience

_SLACK = 1e5  # in the programme's unit of cost
_GAP = 1e-4  # what HiGHS's bounds may be off by, in that unit
_SOLVED, _INFEASIBLE = 0, 2


class Attempt(NamedTuple):
    """What one run of HiGHS found."""

    load: Ints | None
    excess: float  # over the hull; no load within the slack has less
    is_final: bool  # no load within the slack is better than this one


@dataclass(frozen=True)
class Core:
    """The question of adding ``wanted`` bits to ``base`` for the least excess over the hull."""

    engine: Engine
    duals: Duals
    base: Point
    load: Ints
    wanted: int
    allowance: Floats
    slack: float

    def attempts(self, patience: Patience) -> Iterator[Attempt]:
        """Solve in ever more detail, until the network is exact or time is up."""
        detail = 4
        while patience.seconds_left > 0:
            network = network_of(
                self.engine, self.duals, self.base.paths, self.load, self.allowance, detail
            )
            if network is None or (result := _run(self._programme(network), patience)) is None:
                return
            if result.status == _INFEASIBLE:
                yield Attempt(None, np.inf, True)
                return
            load = None
            if result.x is not None:
                load, change = self.load.copy(), np.rint(result.x).astype(np.int64)
                load[network.options] += change[: len(network.entry)]
            is_solved = result.status == _SOLVED
            excess = ((result.mip_dual_bound or 0.0) - _GAP) * self.slack / _SLACK
            yield Attempt(load, excess, is_solved and network.is_exact)
            if not is_solved:
                return
            detail *= 4

    def _programme(self, network: Network) -> dict[str, Any]:
        """The unknowns are the options' changes, the arcs' changes, and the bits too many."""
        (row, mode), arcs = network.options, network.arcs
        options, flows = np.arange(len(row)), len(row) + np.arange(len(arcs.tail))
        surplus = len(options) + len(flows)
        vertices = 1 + max(network.entry.max(), arcs.tail.max(initial=0))
        rows = np.unique(row, return_inverse=True)[1]
        # Equation 0 counts the bits, in the place of vertex 0, which takes any flow. The next
        # ones keep flow at each other vertex, and the rest keep each row's size.
        terms = [
            (0 * options, options, self.engine.bits[mode]),
            ([0], [surplus], [-1.0]),
            (network.entry, options, 1.0 * (network.entry > 0)),
            (arcs.head, flows, 1.0 * (arcs.head > 0)),
            (arcs.tail, flows, -1.0 * (arcs.tail > 0)),
            (vertices + rows, options, np.ones(len(options))),
        ]
        equation, unknown, factor = (np.concatenate(part) for part in zip(*terms, strict=True))
        matrix = sparse.csc_array((factor, (equation, unknown)))
        matrix.eliminate_zeros()
        totals = np.zeros(matrix.shape[0])
        totals[0] = self.wanted

        held = self.load[row, mode]
        low = np.concatenate((-held, arcs.low, [0.0]))
        high = np.concatenate((self.engine.row_size[row] - held, arcs.high, [np.inf]))
        cost = np.concatenate((network.cost, arcs.cost, [self.duals.price])) * (_SLACK / self.slack)
        # What alone costs more than the slack is forbidden, and so strains no tolerance.
        too_dear = np.abs(cost) > 2 * _SLACK
        high[too_dear & (cost > 0)], low[too_dear & (cost < 0)], cost[too_dear] = 0.0, 0.0, 0.0
        return {
            "c": cost,
            # Whole loads imply whole flows, but HiGHS prints debug lines on mixed programmes.
            "integrality": np.ones(len(cost)),
            "bounds": optimize.Bounds(low, high),
            "constraints": optimize.LinearConstraint(matrix, totals, totals),
        }


def _run(programme: dict[str, Any], patience: Patience) -> Any:
    """Run HiGHS on a thread of its own, since it is deaf to Ctrl-C and slow to see its clock."""
    results: list[Any] = []
    options = {"mip_rel_gap": 0.0, "time_limit": max(patience.seconds_left, 1e-3)}

    def solve() -> None:
        results.append(optimize.milp(**programme, options=options))

    thread = threading.Thread(target=solve, daemon=True)
    thread.start()
    while thread.is_alive() and not patience.stop[0] and patience.seconds_left > -0.25:
        thread.join(0.05)
    if thread.is_alive() and not patience.stop[0]:
        atexit.register(thread.join)  # HiGHS aborts a process that exits from under it
    return results[0] if results else None
