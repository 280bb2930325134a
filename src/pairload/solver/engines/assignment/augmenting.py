"""Make the matching optimal on the sparse graph, by shortest augmenting paths.

An edge's *net cost* is its power, less price·bits, plus its column's potential. The matching is
optimal when every row uses only its edges of least net cost. A row that does not is released and
placed again: Dijkstra's search finds the nearest free column, and the potentials on the way rise.
Until its turn comes, a search passes over the edges by which such a row could do better.

A search that must go far may only lack an edge, and would then raise potentials far too much. So it
is given up at a set radius, and the columns that it reached are marked as crowded.
"""

import math
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.assignment.graph import Edges
from pairload.solver.engines.contract import filled, filled_indices, indices, rising_order
from pairload.solver.engines.heap import pop, push
from pairload.solver.runtime.marks import compiled, inlined, inner_loop, larger, smaller

_NONE = -1

#: Searches may visit each row this often before the graph is brought up to date. More saves
#: pricing, but long paths then run out of good edges and distort the potentials.
_VISITS_PER_ROW = 8
#: On a larger graph the extra row, whose searches are long, waits until the others have settled.
#: That costs a round.
_FEW_ROWS = 300


class Matching(NamedTuple):
    """The graph with its loads, arranged for searching."""

    first: Ints  # [row]: its first edge
    row: Ints  # [edge], as are the next four
    column: Ints
    load: Ints
    cost: Floats  # power − price·bits
    next_used: Ints  # a linked list for each column, of the edges that use it
    first_used: Ints  # [column]
    unmatched: Ints  # [row]
    free: Ints  # [column]
    potential: Floats  # [column]


class Tree(NamedTuple):
    """What a search notes."""

    distance: Floats  # [column]; infinite until it is reached
    reached_by: Ints  # [column]: an edge
    entered_by: Ints  # [row]: the used edge by which the search came to it
    visit: Ints  # [row]: the number of the last search that did
    reached: Ints  # the columns reached, in order
    tied: Ints  # those as near as the one that the search is at, in order
    queue: Ints  # a heap of the others,
    queue_key: Floats  # by distance
    is_crowded: Ints  # [column]


@compiled
def improve(
    edges: Edges,
    first: Ints,
    sizes: tuple[Ints, Ints],
    earned: Floats,
    potential: Floats,
    tolerance: float,
    radius: float,
    stop: Bools,
) -> tuple[bool, Ints]:
    """Give a turn to each row that is unmatched or could do better.

    Returns whether all found a place with no potential moving, and which columns are crowded.

    ``sizes`` are those of rows and columns, and ``earned`` is price·bits by mode.
    """
    matching = _matching(edges, first, sizes, earned, potential)
    rows, columns, room = len(matching.unmatched), len(potential), edges.length[0] + 1
    tree = Tree(
        filled(columns, np.inf),
        indices(columns),
        indices(rows),
        filled_indices(rows, 0),
        indices(columns),
        indices(columns),
        indices(room),
        np.empty(room),
        filled_indices(columns, 0),
    )
    turns = _turns(matching, tolerance)
    return _take_turns(matching, tree, turns, tolerance, radius, stop), tree.is_crowded


@inner_loop
def _take_turns(
    matching: Matching, tree: Tree, turns: Ints, tolerance: float, radius: float, stop: Bools
) -> bool:
    rows, searches, visits, is_settled, is_stuck = len(matching.unmatched), 0, 0, True, False
    for row in turns:
        # The extra row comes last, when the others have shown which columns are left over.
        if row == rows - 1 and not is_settled and (rows > _FEW_ROWS or is_stuck):
            break
        while _take_free_columns(matching, row, tolerance):
            if stop[0] or (visits > _VISITS_PER_ROW * rows and not is_settled):
                return False
            searches += 1
            visited, rise = _augment(matching, tree, row, searches, tolerance, radius)
            visits, is_settled = visits + visited, is_settled and rise <= tolerance / 4
            if rise == np.inf:
                is_stuck = True
                break
    return is_settled


@compiled
def _turns(matching: Matching, tolerance: float) -> Ints:
    """The rows that could do better, by how much, then the unmatched, and last the extra row.

    The potentials that the first of them raises then content most of the rest.
    """
    rows, step = len(matching.unmatched) - 1, shuffling_step(len(matching.unmatched) - 1)
    eager, waiting, saving = indices(rows), indices(rows), np.empty(rows)
    for row in range(rows):
        saving[row] = _possible_saving(matching, row)
    key, eager_count, waiting_count, row = np.empty(rows), 0, 0, 0
    for _ in range(rows):
        eager[eager_count], key[eager_count], waiting[waiting_count] = row, -saving[row], row
        eager_count += saving[row] > tolerance
        waiting_count += saving[row] <= tolerance and matching.unmatched[row] > 0
        row = row + step if row + step < rows else row + step - rows
    turns = filled_indices(eager_count + waiting_count + 1, rows)
    for turn, place in enumerate(rising_order(key[:eager_count])):
        turns[turn] = eager[place]
    for place in range(waiting_count):
        turns[eager_count + place] = waiting[place]
    return turns


@inner_loop
def shuffling_step(count: int) -> int:
    """A step that visits ``count`` rows in a well-mixed order.

    In order of strength, each row would want its neighbour's column and push on all before it.
    """
    step = int(0.618 * count) + 1
    while math.gcd(step, count) > 1:
        step += 1
    return step


@compiled
def _matching(
    edges: Edges, first: Ints, sizes: tuple[Ints, Ints], earned: Floats, potential: Floats
) -> Matching:
    count = edges.length[0]
    cost, next_used, first_used = (
        np.empty(count),
        indices(count),
        filled_indices(len(potential), _NONE),
    )
    unmatched, free = sizes[0].copy(), sizes[1].copy()
    row, column, mode, load, power, _ = edges
    for e in range(count):
        cost[e] = power[e] - earned[mode[e]]
        if load[e]:
            next_used[e], first_used[column[e]] = first_used[column[e]], e
            unmatched[row[e]] -= load[e]
            free[column[e]] -= load[e]
    return Matching(
        first,
        row,
        column,
        load,
        cost,
        next_used,
        first_used,
        unmatched,
        free,
        potential,
    )


@inlined
def _net(matching: Matching, edge: int) -> float:
    return float(matching.cost[edge] + matching.potential[matching.column[edge]])


@inlined
def _possible_saving(matching: Matching, row: int) -> float:
    least, highest_used = np.inf, -np.inf
    for edge in range(matching.first[row], matching.first[row + 1]):
        net = _net(matching, edge)
        least, highest_used = (
            smaller(least, net),
            larger(highest_used, net if matching.load[edge] else -np.inf),
        )
    return highest_used - least


@inlined
def _least_net(matching: Matching, row: int) -> float:
    least = np.inf
    for edge in range(matching.first[row], matching.first[row + 1]):
        least = smaller(least, _net(matching, edge))
    return least


@inlined
def _change_load(matching: Matching, edge: int, change: int) -> None:
    column, was_used = matching.column[edge], matching.load[edge] > 0
    matching.load[edge] += change
    matching.unmatched[matching.row[edge]] -= change
    matching.free[column] -= change
    if not was_used:
        matching.next_used[edge], matching.first_used[column] = matching.first_used[column], edge
    elif matching.load[edge] == 0:
        before, other = _NONE, matching.first_used[column]
        while other != edge:
            before, other = other, matching.next_used[other]
        if before == _NONE:
            matching.first_used[column] = matching.next_used[edge]
        else:
            matching.next_used[before] = matching.next_used[edge]


@inlined
def _take_free_columns(matching: Matching, row: int, tolerance: float) -> bool:
    """Leave all but the row's best edges, and fill those. Returns whether it is still unmatched."""
    least, edges = _least_net(matching, row), range(matching.first[row], matching.first[row + 1])
    for edge in edges:
        if matching.load[edge] and _net(matching, edge) > least + tolerance:
            _change_load(matching, edge, -matching.load[edge])
    for edge in range(matching.first[row], matching.first[row + 1]):
        size = min(matching.unmatched[row], matching.free[matching.column[edge]])
        if size and _net(matching, edge) <= least + tolerance / 2:
            _change_load(matching, edge, size)
    return bool(matching.unmatched[row] > 0)


@inlined
def _augment(
    matching: Matching, tree: Tree, source: int, search: int, tolerance: float, radius: float
) -> tuple[int, float]:
    """Shift the matching along one shortest path, if there is one within ``radius``.

    Returns the rows visited, and the most that a potential rose, or infinity if it gave up.
    """
    distance, queue, queue_key = tree.distance, tree.queue, tree.queue_key
    goal, length, queued, reached, visited = _NONE, radius + tolerance, 0, 0, 0
    ties, passed_ties = 0, 0
    row, here, own_net, used = source, 0.0, _least_net(matching, source), _NONE
    while True:
        if tree.visit[row] != search:
            tree.visit[row], tree.entered_by[row] = search, used
            visited += 1
            for edge in range(matching.first[row], matching.first[row + 1]):
                column, reduced = matching.column[edge], _net(matching, edge) - own_net
                there = here + (reduced if reduced > tolerance / 8 else 0.0)
                if there < min(distance[column], length) and reduced >= -tolerance:
                    if distance[column] == np.inf:
                        tree.reached[reached] = column
                        reached += 1
                    distance[column], tree.reached_by[column] = there, edge
                    if matching.free[column]:
                        goal, length = column, there
                    elif there == here:
                        tree.tied[ties], ties = column, ties + 1
                    else:
                        queued = push(queue_key, queue, queued, there, column)

        # Go on to the next row that uses this column, or else to the nearest column.
        used = _NONE if used == _NONE else matching.next_used[used]
        while used == _NONE and passed_ties < ties:
            used, passed_ties = matching.first_used[tree.tied[passed_ties]], passed_ties + 1
        while used == _NONE and queued:
            here, column = queue_key[0], queue[0]
            queued = pop(queue_key, queue, queued)
            if here == distance[column]:
                used = matching.first_used[column]
        here = np.inf if used == _NONE else here
        # Among ties, the first free column will do.
        is_found = goal != _NONE and length <= here + tolerance / 4
        if is_found or used == _NONE or tree.is_crowded[matching.column[used]]:
            break
        row, own_net = matching.row[used], _net(matching, used)

    if is_found:
        _shift(matching, tree, source, goal)
    here = min(length, here)
    for i in range(reached):
        column = tree.reached[i]
        if is_found:
            matching.potential[column] += max(here - distance[column], 0.0)
        elif distance[column] <= here:
            tree.is_crowded[column] = 1
        distance[column] = np.inf
    return visited, here if is_found else np.inf


@inlined
def _shift(matching: Matching, tree: Tree, source: int, goal: int) -> None:
    """Move as many subcarriers as the path allows, each to the next column along it."""
    size, edge = min(matching.free[goal], matching.unmatched[source]), tree.reached_by[goal]
    while matching.row[edge] != source:
        left = tree.entered_by[matching.row[edge]]
        size, edge = min(size, matching.load[left]), tree.reached_by[matching.column[left]]
    edge = tree.reached_by[goal]
    while matching.row[edge] != source:
        left = tree.entered_by[matching.row[edge]]
        _change_load(matching, edge, size)
        _change_load(matching, left, -size)
        edge = tree.reached_by[matching.column[left]]
    _change_load(matching, edge, size)
