"""The sparse graph of the assignment engine: the few paths that are worth a look.

An extra last column stands for silence, and an extra last row takes the columns that carry nothing.
Both are large enough to take everything, so every row and column is matched in full.
"""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.solver.engines.contract import filled_indices, indices
from pairload.solver.runtime.marks import compiled, inlined, inner_loop

_NONE = -1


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
def merged(graph: Edges, first: Ints, more: Edges, columns: int, modes: int) -> Edges:
    """The graph, which is in order of rows, with those edges of ``more`` that it lacks.

    ``first`` has the start of each row's run, and is brought up to date. ``more`` is emptied.
    """
    head, after = filled_indices(len(first), _NONE), indices(more.length[0])
    for e in range(len(after) - 1, -1, -1):
        after[e], head[more.row[e]] = head[more.row[e]], e
    whole = new_edges(graph.length[0] + len(after))
    seen_in = filled_indices(columns * modes, _NONE).reshape(modes, columns)
    _merge(graph, first, more, (head, after), seen_in, whole)
    more.length[0] = 0
    return whole


@inner_loop
def _merge(
    graph: Edges, first: Ints, more: Edges, by_row: tuple[Ints, Ints], seen_in: Ints, whole: Edges
) -> None:
    """``by_row`` links each row's new edges. ``seen_in[mode, column]`` is its latest row."""
    (head, after), start, count = by_row, 0, 0
    for row in range(len(first) - 1):
        for e in range(start, first[row + 1]):
            column, mode = graph.column[e], graph.mode[e]
            put_edge(whole, count, row, column, mode, graph.load[e], graph.power[e])
            count, seen_in[mode, column] = count + 1, row
        e = head[row]
        while e != _NONE:
            column, mode = more.column[e], more.mode[e]
            put_edge(whole, count, row, column, mode, more.load[e], more.power[e])
            count += seen_in[mode, column] != row
            seen_in[mode, column], e = row, after[e]
        start, first[row + 1] = first[row + 1], count
    whole.length[0] = count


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
