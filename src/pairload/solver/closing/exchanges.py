"""Points on the hull between two neighbours, from the cycles in which their pairings differ.

Both are best at one price, so each cycle can be exchanged on its own, and the result is best too.
Unlike a blend of the modes row by row, it is sure to have a pairing, however tight the masks.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from pairload.model.arrays import Ints
from pairload.solver.closing.moves import load_of
from pairload.solver.engines.contract import Point
from pairload.solver.engines.problem import Problem

_Vertex = tuple[str, int]
_SILENCE: _Vertex = "silence", 0


@dataclass
class _Arc:
    """Paths to add, from row to column, or to remove, from column to row."""

    head: _Vertex
    size: int
    row: int = 0
    mode: int = 0  # zero to and from silence
    sign: int = 0


def load_towards(problem: Problem, start: Point, other: Point, bits: int) -> Ints:
    """``[mode, row]``, after the exchanges that take ``start`` near to, but not past, ``bits``."""
    load, steps, left = load_of(problem, start.paths), problem.rule.bits, bits - start.bits
    for cycle, size in _cycles(_differences(start, other)):
        gain = sum(arc.sign * int(steps[arc.mode]) for arc in cycle)
        count = min(max(left // gain, 0), size) if gain else 0
        left -= count * gain
        for arc in cycle:
            load[arc.mode, arc.row] += count * arc.sign
            load[0, arc.row] -= count * arc.sign
    return load


def _differences(start: Point, other: Point) -> dict[_Vertex, list[_Arc]]:
    """The arcs by their tail. Silence makes up the balance, so all that enters a vertex leaves."""
    changes: Counter[tuple[int, int, int]] = Counter()
    for point, sign in ((start, -1), (other, 1)):
        for row, column, mode, size in zip(*(part.tolist() for part in point.paths), strict=True):
            changes[row, column, mode] += sign * size
    arcs: dict[_Vertex, list[_Arc]] = defaultdict(list)
    surplus: Counter[_Vertex] = Counter()
    for (row, column, mode), change in changes.items():
        ends = ("row", row), ("column", column)
        tail, head = ends if change > 0 else ends[::-1]
        arcs[tail].append(_Arc(head, abs(change), row, mode, 1 if change > 0 else -1))
        surplus.update({head: abs(change), tail: -abs(change)})
    for vertex, size in surplus.items():
        tail, head = (vertex, _SILENCE) if size > 0 else (_SILENCE, vertex)
        arcs[tail].append(_Arc(head, abs(size)))
    return arcs


def _cycles(arcs: dict[_Vertex, list[_Arc]]) -> Iterator[tuple[list[_Arc], int]]:
    """Use the arcs up, by walking until a vertex repeats. Each cycle comes with its size."""
    for vertex in list(arcs):
        walk: list[_Arc] = []
        place: dict[_Vertex, int] = {}  # in the walk, of the arc that leaves a vertex
        while own := arcs[vertex]:
            if own[-1].size == 0:
                own.pop()
                continue
            place[vertex], vertex = len(walk), own[-1].head
            walk.append(own[-1])
            if vertex in place:
                cycle = walk[place[vertex] :]
                del walk[place[vertex] :]
                size = min(arc.size for arc in cycle)
                for arc in cycle:
                    arc.size -= size
                    del place[arc.head]
                yield cycle, size
