"""The set of moves with the least reduced cost, by dynamic programming over the change in bits.

No allocation costs less, and for the sorted engine this one costs no more.
"""

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.solver.closing.moves import MoveList

_MOST_STATES = 20_000_000


def cheapest_load(
    load: Ints, moves: MoveList, price: float, wanted: int
) -> tuple[Ints | None, float]:
    """The load after the cheapest moves that add ``wanted`` bits or more, and their cost.

    Without a load, the cost is infinite if none exists, and zero if the table is too large.
    """
    # A best set has no part that sums to zero, which limits its size. So it needs only that many
    # of the cheapest subcarriers for each gain.
    largest = int(np.abs(moves.gain).max(initial=1))
    most = wanted + 3 * largest
    units = _cheapest_units(load, moves, most)
    middle = most * largest
    if len(units) * 2 * middle > _MOST_STATES:
        return None, 0.0

    least: Floats = np.full(2 * middle + 1, np.inf)
    least[middle] = 0.0
    choices = np.full((len(units), len(least)), -1, np.int32)
    for choice, options in zip(choices, units, strict=True):
        before, least = least, least.copy()
        for move in options:
            gain = int(moves.gain[move])
            into = slice(max(gain, 0), len(least) + min(gain, 0))
            cost = before[into.start - gain : into.stop - gain] + moves.cost[move]
            choice[into][cost < least[into]] = move
            np.minimum(least[into], cost, out=least[into])

    totals = least[middle + wanted :] + price * np.arange(middle - wanted + 1)
    if totals.min() == np.inf:
        return None, np.inf
    state, load = middle + wanted + int(totals.argmin()), load.copy()
    for choice in choices[::-1]:
        if (move := choice[state]) >= 0:
            load[moves.row[move], moves.old[move]] -= 1
            load[moves.row[move], moves.new[move]] += 1
            state -= moves.gain[move]
    return load, float(totals.min())


def _cheapest_units(load: Ints, moves: MoveList, most: int) -> list[list[int]]:
    """For each subcarrier that is among the cheapest for some gain, the moves that make it so."""
    options: dict[tuple[int, int, int], list[int]] = {}
    for gain in np.unique(moves.gain):
        room = most
        for move in np.flatnonzero(moves.gain == gain)[:most].tolist():
            row, old = int(moves.row[move]), int(moves.old[move])
            for unit in range(min(load[row, old], room)):
                options.setdefault((row, old, unit), []).append(move)
            room -= load[row, old]
    return list(options.values())
