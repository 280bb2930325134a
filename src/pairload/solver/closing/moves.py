"""A load near the hull, and the cheap moves away from it."""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.solver.engines.contract import (
    Paths,
    Point,
    filled_indices,
    indices,
    rising_order,
    total,
)
from pairload.solver.engines.problem import Problem
from pairload.solver.runtime.marks import compiled, inner_loop

#: The most subcarriers that make moves of one gain. More take longer, and only fractional modes or
#: a long listing can need them.
_MOST_COPIES = 256


class Moves(NamedTuple):
    """Moves, with those from one row and mode side by side."""

    row: Ints
    old: Ints  # the mode
    new: Ints
    gain: Ints  # in steps
    cost: Floats  # the least reduced cost of the row in its new mode
    copies: Ints  # how many subcarriers are listed to make it


@compiled
def load_of(problem: Problem, paths: Paths) -> Ints:
    """``[mode, row]``."""
    sizes, modes = problem.rows.size, len(problem.thresholds)
    load = filled_indices(modes * len(sizes), 0).reshape(modes, len(sizes))
    for row in range(len(sizes)):
        load[0, row] = sizes[row]
    for i in range(len(paths.size)):
        load[paths.mode[i], paths.row[i]] += paths.size[i]
        load[0, paths.row[i]] -= paths.size[i]
    return load


@compiled
def load_between(problem: Problem, lower: Point, upper: Point, target: int) -> tuple[Ints, int]:
    """A blend of two neighbours' loads with about ``target`` bits, and its bits.

    Both are best at their common price, so no mode in it has a reduced cost. On a flat channel
    they are far apart, and this spares the search a long way.
    """
    bits, load, reached = problem.rule.bits, load_of(problem, lower.paths), lower.bits
    if upper.bits - lower.bits <= bits[-1]:
        return load, reached
    goal, share = load_of(problem, upper.paths), (target - lower.bits) / (upper.bits - lower.bits)
    due = 1e-6  # the bits that the blend has fallen behind; it starts above rounding
    for row in range(load.shape[1]):
        for old in range(len(bits)):
            for new in range(len(bits) if load[old, row] > goal[old, row] else 0):
                most = min(load[old, row] - goal[old, row], goal[new, row] - load[new, row])
                if most > 0:
                    gain = bits[new] - bits[old]
                    due += share * most * gain
                    count = min(max(int(due / gain), 0), most)
                    load[old, row] -= count
                    load[new, row] += count
                    goal[old, row] += most - count
                    goal[new, row] -= most - count
                    due, reached = due - count * gain, reached + count * gain
    return load, reached


@compiled
def cheap_moves(
    load: Ints, reduced: Floats, bits: Ints, allowance: float, wanted: int, least_copies: int
) -> tuple[Moves, bool]:
    """The moves within ``allowance``, of which only the cheapest few for each gain get copies.

    Also returns whether the cheapest set that adds any number of bits near ``wanted`` is sure to be
    among those. It has no part whose gains sum to zero, which limits its size.
    """
    counts = _count_moves(load, reduced, allowance)
    room = np.empty((5, total(counts)), np.int64)
    moves = Moves(room[0], room[1], room[2], room[3], np.empty(room.shape[1]), room[4])
    _list_moves(load, reduced, bits, allowance, counts, moves)
    copies, largest = total(moves.copies), 1
    for gain in moves.gain:
        largest = max(largest, abs(gain))
    enough = abs(wanted) + 4 * largest
    kept = min(max(enough, least_copies), _MOST_COPIES)
    if copies > kept:
        _keep_cheapest(moves, kept)
    return moves, enough <= _MOST_COPIES


@compiled
def _count_moves(load: Ints, reduced: Floats, allowance: float) -> Ints:
    """``[row]``: the pairs of a mode that it holds and another that is within ``allowance``."""
    rows = load.shape[1]
    cheap, counts = filled_indices(rows, 0), filled_indices(rows, 0)
    for mode in range(len(load)):
        for row in range(rows):
            cheap[row] += reduced[mode, row] <= allowance
    for mode in range(len(load)):
        for row in range(rows):
            counts[row] += (load[mode, row] > 0) * (cheap[row] - (reduced[mode, row] <= allowance))
    return counts


@inner_loop
def _list_moves(
    load: Ints, reduced: Floats, bits: Ints, allowance: float, counts: Ints, moves: Moves
) -> None:
    at = 0
    for row in range(len(counts)):
        for old in range(len(bits) if counts[row] else 0):
            for new in range(len(bits) if load[old, row] else 0):
                if reduced[new, row] <= allowance and new != old:
                    moves.row[at], moves.old[at], moves.new[at] = row, old, new
                    moves.gain[at], moves.cost[at] = bits[new] - bits[old], reduced[new, row]
                    moves.copies[at] = load[old, row]
                    at += 1


@compiled
def _keep_cheapest(moves: Moves, most: int) -> None:
    gains, left, kinds = indices(len(moves.gain)), indices(len(moves.gain)), 0
    for move in rising_order(moves.cost):
        kind = 0
        while kind < kinds and gains[kind] != moves.gain[move]:
            kind += 1
        if kind == kinds:
            gains[kind], left[kind], kinds = moves.gain[move], most, kinds + 1
        moves.copies[move] = min(moves.copies[move], left[kind])
        left[kind] -= moves.copies[move]
