"""The sparse graph of the assignment engine: the few paths that are worth a look.

An extra last column stands for silence, and an extra last row takes the columns that carry nothing.
Both are large enough to take everything, so every row and column is matched in full.
"""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.solver.engines.contract import filled_indices
from pairload.solver.runtime.marks import compiled, inlined, inner_loop


class Edges(NamedTuple):
    """A list with room to spare. Each edge is a path in one mode."""

    row: Ints
    column: Ints
    mode: Ints
    load: Ints  # how many subcarriers use it
    power: Floats
    length: Ints  # one entry: how many edges there are


@compiled
def new_edges(room: int) -> Edges:
    """An empty list."""
    whole = np.empty((4, room), np.int64)
    return Edges(whole[0], whole[1], whole[2], whole[3], np.empty(room), filled_indices(1, 0))


@inlined
def put_edge(
    edges: Edges, at: int, row: int, column: int, mode: int, load: int, power: float
) -> None:
    """Fill one entry."""
    edges.row[at], edges.column[at], edges.mode[at] = row, column, mode
    edges.load[at], edges.power[at] = load, power


@inlined
def add_edge(edges: Edges, row: int, column: int, mode: int, load: int, power: float) -> None:
    """Append an edge to a list that has room for it."""
    put_edge(edges, edges.length[0], row, column, mode, load, power)
    edges.length[0] += 1


@inner_loop
def add_all(edges: Edges, more: Edges, least_load: int) -> None:
    """Append the edges of ``more`` that have at least this load."""
    for e in range(more.length[0]):
        if more.load[e] >= least_load:
            add_edge(edges, more.row[e], more.column[e], more.mode[e], more.load[e], more.power[e])


@compiled
def with_room(edges: Edges, more: int) -> Edges:
    """The same list, or a copy with room for ``more``."""
    if edges.length[0] + more <= len(edges.row):
        return edges
    larger = new_edges(2 * (edges.length[0] + more))
    add_all(larger, edges, 0)
    return larger


@compiled
def grouped(edges: Edges, rows: int, columns: int, modes: int) -> tuple[Edges, Ints]:
    """The edges by row, each only where it first stood, and the start of each row's run."""
    count, first = edges.length[0], filled_indices(rows + 2, 0)
    kept, seen_in = (
        new_edges(2 * count),
        filled_indices(columns * modes, -1).reshape(modes, columns),
    )
    _group(edges, first, np.empty(count, np.int64), seen_in, kept)
    return kept, first[: rows + 1]


@inner_loop
def _group(edges: Edges, first: Ints, order: Ints, seen_in: Ints, kept: Edges) -> None:
    """A counting sort. ``seen_in[mode, column]`` is the last row that had that edge."""
    for e in range(len(order)):
        first[edges.row[e] + 2] += 1
    for row in range(len(first) - 2):
        first[row + 2] += first[row + 1]
    for e in range(len(order)):
        order[first[edges.row[e] + 1]] = e
        first[edges.row[e] + 1] += 1

    start, count = 0, 0
    for row in range(len(first) - 2):
        end = first[row + 1]
        for i in range(start, end):
            e = order[i]
            column, mode = edges.column[e], edges.mode[e]
            put_edge(kept, count, row, column, mode, edges.load[e], edges.power[e])
            count += seen_in[mode, column] != row
            seen_in[mode, column] = row
        first[row + 1], start = count, end
    kept.length[0] = count


@compiled
def bare_graph(edges: Edges, rows: int, columns: int, penalty: float) -> Edges:
    """The edges that are in use, and those of silence and of the extra row."""
    bare = new_edges(edges.length[0] + 8 * (rows + columns))
    add_all(bare, edges, 1)
    for row in range(rows):
        add_edge(bare, row, columns, 0, 0, penalty)
    for column in range(columns + 1):
        add_edge(bare, rows, column, 0, 0, 0.0)
    return bare
