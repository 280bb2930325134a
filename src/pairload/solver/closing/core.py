"""The last step of gap closing: an integer programme on the undecided options, solved by HiGHS.

Its unknowns are changes from the lower neighbour, and its costs are reduced costs scaled to the
slack, so neither the size of the link nor the unit of power strains HiGHS's tolerances.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.programmes import highs
from pairload.solver.closing.gap import Gap
from pairload.solver.closing.moves import load_of
from pairload.solver.closing.networks import Network, network_of
from pairload.solver.engines.contract import Engine
from pairload.solver.runtime.deadline import Deadline

_FIRST_DETAIL = 4  # see ``network_of``; more make each run slower, and fewer make more runs


def attempts(
    engine: Engine,
    gap: Gap,
    target: int,
    allowance: Floats,
    slack: float,
    any_will_do: bool,
    deadline: Deadline,
) -> Iterator[tuple[Ints | None, float]]:
    """Solve in ever more detail, until the network is exact or time is up.

    Each run yields a load to try, and an excess below which no load within the slack lies.
    """
    base, detail = load_of(engine.problem, gap.lower.paths), _FIRST_DETAIL
    while deadline.seconds_left() > 0 and engine.problem.rule.bits[-1] <= highs.MOST_STEPS:
        network = network_of(engine, gap, base, allowance, detail, deadline)
        if network is None:
            return
        stops_early = any_will_do and network.is_exact
        point, bound = highs.minimise(
            _programme(engine, gap, network, base, target, slack),
            deadline.seconds_left,
            lambda cost, bound, early=stops_early: (
                bound > highs.SLACK  # type: ignore[misc]
                or (early and cost < 0.999 * highs.SLACK)
            ),
        )
        load = None
        if point is not None:
            load = base.copy()
            load[network.options] += point[: len(network.entry)]
        yield load, bound * slack / highs.SLACK
        if network.is_exact or bound == -np.inf:
            return
        detail *= 4


def _programme(
    engine: Engine, gap: Gap, network: Network, base: Ints, target: int, slack: float
) -> highs.Programme:
    """The unknowns are the options' changes, the arcs' changes, and the bits too many."""
    (mode, row), arcs = network.options, network.arcs
    options, flows = np.arange(len(row)), len(row) + np.arange(len(arcs.tail))
    surplus = len(options) + len(flows)
    vertices = 1 + max(network.entry.max(initial=0), arcs.tail.max(initial=0))
    own_rows, rows = np.unique(row, return_inverse=True)
    # Equation 0 counts the bits, in the place of vertex 0, which takes any flow. The next ones keep
    # flow at each other vertex, and the rest keep each row's size.
    terms: list[tuple[Any, Any, Any]] = [
        (0, options, engine.problem.rule.bits[mode]),
        (0, [surplus], -1.0),
        (network.entry, options, 1.0 * (network.entry > 0)),
        (arcs.head, flows, 1.0 * (arcs.head > 0)),
        (arcs.tail, flows, -1.0 * (arcs.tail > 0)),
        (vertices + rows, options, 1.0),
    ]
    totals = np.zeros(vertices + len(own_rows))
    totals[0] = target - gap.lower.bits

    held = base[mode, row]
    low = np.concatenate((-held, arcs.low, [0.0]))
    high = np.concatenate((engine.problem.rows.size[row] - held, arcs.high, [slack // gap.price]))
    cost = np.concatenate((network.cost, arcs.cost, [gap.price])) * (highs.SLACK / slack)
    # What alone costs more than the slack is forbidden, and so strains no tolerance.
    too_dear = np.abs(cost) > 2 * highs.SLACK
    high[too_dear & (cost > 0)], low[too_dear & (cost < 0)], cost[too_dear] = 0.0, 0.0, 0.0
    return highs.Programme(cost, low, high, terms, totals, totals)
