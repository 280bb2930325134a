"""List the loads that add enough bits, those with the least bound on their excess first.

It is a best-first search that decides item by item. Since the knapsack says exactly what the
remaining items can do, each turn dives straight to a load, and queues the choices that it passed.
"""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.solver.closing.knapsack import Knapsack, least_excess
from pairload.solver.closing.moves import Moves
from pairload.solver.engines.contract import filled_indices
from pairload.solver.engines.heap import pop, push
from pairload.solver.runtime.marks import compiled, inlined, inner_loop

NO_LOAD = -1
_ROOT = 0


class Listing(NamedTuple):
    """A tree of partial choices. The arrays are ``[node]``, up to the queue."""

    parent: Ints
    move: Ints  # the last one made; negative if the last item stayed as it was
    item: Ints  # the next to decide
    wanted: Ints  # the bits still to add
    cost: Floats  # so far
    queue: Ints  # a heap of nodes,
    queue_key: Floats  # by the least excess of a load under them
    counts: Ints  # of nodes, and of those queued


@compiled
def new_listing(knapsack: Knapsack, wanted: int, room: int) -> Listing:
    """A search that has yet to start, and may grow to ``room`` nodes."""
    whole, real = np.empty((5, room), np.int64), np.empty((2, room))
    listing = Listing(
        whole[0], whole[1], whole[2], whole[3], real[0], whole[4], real[1], filled_indices(2, 0)
    )
    _new_node(listing, NO_LOAD, -1, 0, wanted, 0.0)
    _enqueue(listing, _ROOT, least_excess(knapsack, 0, wanted))
    return listing


@inlined
def unlisted_excess(listing: Listing) -> float:
    """No load that is yet to be listed has less."""
    return float(listing.queue_key[0]) if listing.counts[1] else np.inf


@inlined
def has_room(listing: Listing, moves_per_turn: int) -> bool:
    """Whether another turn is sure to fit."""
    return bool(listing.counts[0] + moves_per_turn <= len(listing.parent))


@inner_loop
def next_load(listing: Listing, knapsack: Knapsack, moves: Moves, allowance: float) -> int:
    """Take one turn. Returns the node of a load within ``allowance``, or ``NO_LOAD``."""
    node = listing.queue[0]
    listing.counts[1] = pop(listing.queue_key, listing.queue, listing.counts[1])
    for item in range(listing.item[node], len(knapsack.rank)):
        wanted, cost, end = listing.wanted[node], listing.cost[node], knapsack.end_move[item]
        # Equal subcarriers take their moves in order, and staying comes last, so no load repeats.
        first = knapsack.first_move[item]
        if knapsack.rank[item]:
            first = end if listing.move[node] < 0 else listing.move[node]
        best, least = NO_LOAD, np.inf
        for move in range(first, end + 1):
            stays = move == end
            if not stays and moves.copies[move] == 0:
                continue
            rest, spent = (
                (wanted, cost) if stays else (wanted - moves.gain[move], cost + moves.cost[move])
            )
            excess = spent + least_excess(knapsack, item + 1, rest)
            if excess <= allowance:
                child = _new_node(listing, node, -1 if stays else move, item + 1, rest, spent)
                if excess < least:
                    best, least, child, excess = child, excess, best, least
                if child != NO_LOAD:
                    _enqueue(listing, child, excess)
        if best == NO_LOAD:
            return NO_LOAD
        node = best
    return int(node)


@inner_loop
def apply_moves(listing: Listing, moves: Moves, node: int, sign: int, load: Ints) -> None:
    """Make the moves that lead to ``node``, or with a ``sign`` of −1 take them back."""
    while node != _ROOT:
        move = listing.move[node]
        if move >= 0:
            load[moves.old[move], moves.row[move]] -= sign
            load[moves.new[move], moves.row[move]] += sign
        node = listing.parent[node]


@inlined
def _new_node(listing: Listing, parent: int, move: int, item: int, wanted: int, cost: float) -> int:
    node = listing.counts[0]
    listing.parent[node], listing.move[node], listing.item[node] = parent, move, item
    listing.wanted[node], listing.cost[node], listing.counts[0] = wanted, cost, node + 1
    return int(node)


@inlined
def _enqueue(listing: Listing, node: int, excess: float) -> None:
    listing.counts[1] = push(listing.queue_key, listing.queue, listing.counts[1], excess, node)
