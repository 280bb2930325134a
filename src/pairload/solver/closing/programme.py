"""The last step of gap closing: an integer programme on the undecided options, solved by HiGHS.

Its unknowns are changes from the lower neighbour, and its costs are reduced costs scaled to the
slack, so neither the size of the link nor the unit of power strains HiGHS's tolerances.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pairload import _core
from pairload.model.arrays import Ints
from pairload.model.limits import MAX_PROGRAMME_STEPS
from pairload.programmes import highs
from pairload.solver.closing.networks import Network, lower_load, network_of
from pairload.solver.deadline import Deadline

#: See ``network_of``. More detail makes each run slower, and less makes more runs.
_FIRST_DETAIL, _DETAIL_GROWTH = 4, 4
_SURELY_WITHIN = 0.999  # of the slack; a point that costs less fits despite HiGHS's tolerances
_LAST_PAIRING_SECONDS = 0.3  # past the deadline, so that a late run's point is not lost


class Question(NamedTuple):
    """Whether an allocation carries ``target`` steps with no more power than ``ceiling``."""

    target: int
    ceiling: float
    floor: float  # on the power of any better allocation than the best so far
    any_will_do: bool  # or else the cheapest is sought


def attempts(gap: _core.OpenGap, question: Question, deadline: Deadline) -> Iterator[float]:
    """Solve in ever more detail, until the network is exact or time is up.

    Each run offers the gap the load that it found, and yields a power that no allocation for the
    target undercuts. That is above the ceiling if the answer to the question is no.
    """
    if gap.rewards().max() > MAX_PROGRAMME_STEPS:
        return
    origin = gap.hull_power(question.target) - gap.noise(question.ceiling)
    slack = question.ceiling - origin
    known_excess = max(question.floor - origin, 0.0)
    allowance = gap.allowances(question.target, slack, known_excess, deadline.tick)
    base = lower_load(gap)
    detail = _FIRST_DETAIL
    while deadline.seconds_left() > 0:
        network = network_of(gap, base, allowance, detail, deadline)
        if network is None:
            return
        point, bound = highs.minimise(
            _programme(gap, network, base, question.target, slack),
            deadline.seconds_left,
            partial(_is_enough, question.any_will_do and network.is_exact),
        )
        if point is not None:
            load = base.copy()
            load[network.option, network.row] += point[: len(network.row)]
            gap.offer(load, slack, deadline.seconds_left() + _LAST_PAIRING_SECONDS, deadline.tick)
        yield min(origin + bound * slack / highs.SLACK, np.nextafter(question.ceiling, np.inf))
        if network.is_exact or bound == -np.inf:
            return
        detail *= _DETAIL_GROWTH


def _is_enough(any_will_do: bool, cost: float, bound: float) -> bool:
    return bound > highs.SLACK or (any_will_do and cost < _SURELY_WITHIN * highs.SLACK)


def _programme(
    gap: _core.OpenGap, network: Network, base: Ints, target: int, slack: float
) -> highs.Programme:
    """The unknowns are the options' changes, the arcs' changes, and the bits too many."""
    option, row, arcs = network.option, network.row, network.arcs
    choices = np.arange(len(row))
    flows = len(row) + np.arange(len(arcs.tail))
    surplus = len(choices) + len(flows)
    vertices = 1 + max(network.entry.max(initial=0), arcs.tail.max(initial=0))
    own_rows, row_number = np.unique(row, return_inverse=True)
    # Equation 0 counts the bits, in the place of vertex 0, which takes any flow. The next ones keep
    # flow at each other vertex, and the rest keep each row's size.
    terms: list[tuple[Any, Any, Any]] = [
        (0, choices, gap.rewards()[option]),
        (0, [surplus], -1.0),
        (network.entry, choices, 1.0 * (network.entry > 0)),
        (arcs.head, flows, 1.0 * (arcs.head > 0)),
        (arcs.tail, flows, -1.0 * (arcs.tail > 0)),
        (vertices + row_number, choices, 1.0),
    ]
    totals = np.zeros(vertices + len(own_rows))
    totals[0] = target - gap.lower_bits

    held = base[option, row]
    row_size = gap.sizes()[0]
    low = np.concatenate((-held, arcs.low, [0.0]))
    high = np.concatenate((row_size[row] - held, arcs.high, [slack // gap.price]))
    cost = np.concatenate((network.cost, arcs.cost, [gap.price])) * (highs.SLACK / slack)
    # What alone costs more than the slack is forbidden, and so strains no tolerance.
    is_too_dear = np.abs(cost) > 2 * highs.SLACK
    high[is_too_dear & (cost > 0)] = 0.0
    low[is_too_dear & (cost < 0)] = 0.0
    cost[is_too_dear] = 0.0
    return highs.Programme(cost, low, high, terms, totals, totals)
