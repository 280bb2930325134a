"""The least excess of any set of moves, as a multiple-choice knapsack.

An *item* is one subcarrier, which may make one of its moves. As in Pisinger's method, we keep lists
of undominated states, each a gain in bits and a reduced cost, so the size of a step does not
matter. We keep the list of every tail of the items, which tells a search what the rest can do.
"""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.solver.closing.moves import Moves
from pairload.solver.engines.contract import indices
from pairload.solver.runtime.marks import compiled, inlined, inner_loop


class Knapsack(NamedTuple):
    """The items, and the states of each tail of them, by falling gain."""

    first_move: Ints  # [item], as are the next two
    end_move: Ints
    rank: Ints  # among the subcarriers of its row and mode
    first_state: Ints  # [item], with one more for the empty tail; as is the next
    end_state: Ints
    gain: Ints  # [state], as is the next
    cost: Floats
    price: float
    is_complete: bool  # false if the states outgrew their limit


@compiled
def fill_knapsack(moves: Moves, price: float, allowance: float, most_states: int) -> Knapsack:
    """All states whose reduced cost is within ``allowance``."""
    first_move, end_move, rank = _items(moves)
    items = len(rank)
    first_state, end_state = indices(items + 1), indices(items + 1)
    gain, cost = indices(256), np.empty(256)
    gain[0], cost[0], first_state[items], end_state[items] = 0, 0.0, 0, 1
    used, is_complete = 1, True
    for item in range(items - 1, -1, -1):
        tail = own = first_state[item + 1], end_state[item + 1]
        for move in range(first_move[item], end_move[item]):
            if moves.copies[move] > rank[item] and is_complete:
                needed = used + (own[1] - own[0]) + (tail[1] - tail[0])
                while needed > len(gain):
                    gain, cost = np.concatenate((gain, gain)), np.concatenate((cost, cost))
                step = moves.gain[move], moves.cost[move]
                own = used, _merge(gain, cost, own, tail, step, price, allowance, used)
                used, is_complete = own[1], own[1] <= most_states
        first_state[item], end_state[item] = own
    return Knapsack(
        first_move, end_move, rank, first_state, end_state, gain, cost, price, is_complete
    )


@inlined
def least_excess(knapsack: Knapsack, item: int, wanted: int) -> float:
    """Of adding ``wanted`` bits or more with the items from this one on."""
    first = knapsack.first_state[item]
    low, high = first - 1, knapsack.end_state[item]
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if knapsack.gain[middle] >= wanted else (low, middle)
    if low < first:
        return np.inf
    return float(knapsack.cost[low] + knapsack.price * (knapsack.gain[low] - wanted))


@compiled
def _items(moves: Moves) -> tuple[Ints, Ints, Ints]:
    most = 0
    for move in range(len(moves.copies)):
        most += moves.copies[move]
    first_move, end_move, rank, items, first = indices(most), indices(most), indices(most), 0, 0
    while first < len(moves.row):
        end, copies = first, 0
        while end < len(moves.row) and (moves.row[end], moves.old[end]) == (
            moves.row[first],
            moves.old[first],
        ):
            end, copies = end + 1, max(copies, moves.copies[end])
        for copy in range(copies):
            first_move[items], end_move[items], rank[items] = first, end, copy
            items += 1
        first = end
    return first_move[:items], end_move[:items], rank[:items]


@inner_loop
def _merge(
    gain: Ints,
    cost: Floats,
    plain: tuple[int, int],
    moved: tuple[int, int],
    step: tuple[int, float],
    price: float,
    allowance: float,
    end: int,
) -> int:
    """Append the undominated states of one list, and of another after ``step``. Returns the end."""
    i, j, start = plain[0], moved[0], end
    while i < plain[1] or j < moved[1]:
        if j == moved[1] or (i < plain[1] and gain[i] >= gain[j] + step[0]):
            new_gain, new_cost = gain[i], cost[i]
            i += 1
        else:
            new_gain, new_cost = gain[j] + step[0], cost[j] + step[1]
            j += 1
        # A state with fewer bits than the last must also need less power.
        if new_cost <= allowance and (
            end == start or new_cost < cost[end - 1] + price * (gain[end - 1] - new_gain)
        ):
            end -= end > start and gain[end - 1] == new_gain
            gain[end], cost[end] = new_gain, new_cost
            end += 1
    return end
