"""Allocations between two neighbours on the hull that are just as good at their common price.

The two differ by cycles that alternate between paths of one and paths of the other. Both are
optimal, so each cycle has no reduced cost, and any choice of them gives a point on the chord.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Ints
from pairload.solver.engines.contract import Engine, Paths

_SILENCE = ("silence", 0)

Vertex = tuple[str, int]


class Cycle(NamedTuple):
    """A change of modes that may be made up to ``times`` times, each for ``bits`` more."""

    bits: int
    times: int
    changes: list[tuple[int, int, int]]  # a row, a mode, and one path more or fewer


class _Arc(NamedTuple):
    head: Vertex
    change: tuple[int, int, int]


def load_of(engine: Engine, paths: Paths) -> Ints:
    """``[row, mode]``: how many of each row's subcarriers are in each mode."""
    rows, modes = len(engine.row_size), len(engine.bits)
    counts = np.bincount(paths.row * modes + paths.mode, paths.size, minlength=rows * modes)
    load = counts.astype(np.int64).reshape(rows, modes)
    load[:, 0] = engine.row_size - np.bincount(paths.row, paths.size, minlength=rows)
    return load


def rising_cycles(lower: Paths, upper: Paths, bits: list[int]) -> list[Cycle]:
    """The cycles from ``lower`` towards ``upper`` that add bits, the largest first."""
    arcs = _difference(lower, upper)
    cycles = []
    for start in list(arcs):
        walk: list[tuple[Vertex, _Arc]] = []
        places, vertex = {start: 0}, start
        while arcs[vertex]:
            arc = next(iter(arcs[vertex]))
            walk.append((vertex, arc))
            vertex = arc.head
            if vertex in places:
                loop = walk[places[vertex] :]
                del walk[places[vertex] :]
                for tail, _ in loop:
                    del places[tail]
                cycles.append(_take(arcs, loop, bits))
            places[vertex] = len(walk)
    return sorted((cycle for cycle in cycles if cycle.bits > 0), key=lambda cycle: -cycle.bits)


def advance(load: Ints, cycles: list[Cycle], wanted: int) -> Ints:
    """The load after cycles that add as nearly as may be ``wanted`` bits, and no more."""
    load = load.copy()
    for cycle in cycles:
        if times := min(cycle.times, wanted // cycle.bits):
            wanted -= times * cycle.bits
            for row, mode, change in cycle.changes:
                load[row, mode] += times * change
                load[row, 0] -= times * change
    return load


def _difference(lower: Paths, upper: Paths) -> dict[Vertex, dict[_Arc, int]]:
    """A path that ``upper`` adds leads from row to column, and one that it drops leads back."""
    counts: Counter[tuple[int, int, int]] = Counter()
    for sign, paths in ((-1, lower), (1, upper)):
        for row, column, mode, size in zip(*(part.tolist() for part in paths), strict=True):
            counts[row, column, mode] += sign * size

    arcs: dict[Vertex, dict[_Arc, int]] = defaultdict(dict)
    surplus: Counter[Vertex] = Counter()
    for (row, column, mode), count in counts.items():
        if count:
            ends = ("row", row), ("column", column)
            tail, head = ends if count > 0 else ends[::-1]
            arcs[tail][_Arc(head, (row, mode, 1 if count > 0 else -1))] = abs(count)
            surplus[tail] -= abs(count)
            surplus[head] += abs(count)
    for vertex, count in surplus.items():
        if count:
            tail, head = (vertex, _SILENCE) if count > 0 else (_SILENCE, vertex)
            arcs[tail][_Arc(head, (0, 0, 0))] = abs(count)
    return arcs


def _take(
    arcs: dict[Vertex, dict[_Arc, int]], loop: list[tuple[Vertex, _Arc]], bits: list[int]
) -> Cycle:
    times = min(arcs[tail][arc] for tail, arc in loop)
    for tail, arc in loop:
        arcs[tail][arc] -= times
        if not arcs[tail][arc]:
            del arcs[tail][arc]
    changes = [arc.change for _, arc in loop]
    return Cycle(sum(bits[mode] * change for _, mode, change in changes), times, changes)
