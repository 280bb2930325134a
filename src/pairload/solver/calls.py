"""The compiled functions that Python calls. Each is compiled when an engine first needs it."""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines import contract
from pairload.solver.engines.assignment.engine import AssignmentEngine, list_cheap_paths
from pairload.solver.engines.contract import (
    Builder,
    Engine,
    Paths,
    Point,
    Side,
    dearest,
    indices,
    potentials,
)
from pairload.solver.runtime.jit import compiled, entry_point, inner_loop
from pairload.solver.search import (
    NO_TARGET,
    PROVEN,
    SATURATED,
    Bracket,
    Goal,
    is_blurred,
    search,
)


class Batch(NamedTuple):
    """The problems to solve, and room for their answers, in the engine's unit of bits."""

    rows: Side
    columns: Side
    is_swapped: Bools  # [problem]: whether the rows are hop 2
    limits: Floats  # [problem]
    targets: Ints  # [problem]
    pairing: Ints  # [problem, m]
    mode: Ints  # [problem, m]
    hop1_potential: Floats  # [problem, subcarrier], in bits
    hop2_potential: Floats
    bits_per_power: Floats  # [problem]
    bits: Ints  # [problem]


@entry_point
def solve_from(
    builder: Builder, batch: Batch, first: int, pause: bool, stop: Bools
) -> tuple[int, Engine, Bracket] | None:
    """Answer problems from ``first`` on, until the last, or one that a price alone cannot prove.

    Returns that one, with its engine and where its search ended. With ``pause``, it is the first.
    """
    rows, columns = batch.rows, batch.columns
    for problem in range(first, len(batch.limits)):
        goal = Goal(batch.limits[problem], batch.targets[problem])
        engine, found = search(builder, rows, columns, problem, goal, stop)
        _write_potentials(batch, problem, engine, found)
        has_target = goal.target != NO_TARGET and found.ending != SATURATED
        point = found.upper if has_target else found.lower
        if not has_target and is_blurred(point):
            again = search(builder, rows, columns, problem, Goal(np.inf, point.bits), stop)[1].upper
            point = again if again.power < point.power else point
        if not stop[0]:
            _write_point(batch, problem, point, engine.row_size, engine.column_size)
        if pause or stop[0] or not (found.ending == PROVEN or found.ending == SATURATED):
            return problem, engine, found
    return None


@entry_point
def write_point(batch: Batch, problem: int, point: Point, rows: Ints, columns: Ints) -> None:
    """Replace a problem's allocation. ``rows`` and ``columns`` are the sizes of the classes."""
    _write_point(batch, problem, point, rows, columns)


@entry_point
def settle(engine: Engine, price: float, stop: Bools) -> Point:
    """See the contract."""
    return contract.settle(engine, price, stop)


@entry_point
def reduced_costs(engine: Engine, price: float) -> tuple[Floats, Floats, Floats]:
    """The reduced costs, then the potentials of rows and columns; see the contract."""
    rows, columns = potentials(engine, price)
    return contract.reduced_costs(engine, price), rows, columns


@entry_point
def pair(engine: Engine, load: Ints, base: Point, stop: Bools) -> Point:
    """See the contract."""
    return contract.pair(engine, load, base, stop)


@entry_point
def cheap_paths(
    engine: AssignmentEngine, price: float, most: Floats, room: int
) -> tuple[Paths, Floats]:
    """See ``list_cheap_paths``."""
    return list_cheap_paths(engine, price, most, room)


@compiled
def _write_potentials(batch: Batch, problem: int, engine: Engine, found: Bracket) -> None:
    rows, columns = potentials(engine, found.price)
    # On a saturated link power is free, so each row makes up for the dearest path.
    extra = dearest(engine) if found.ending == SATURATED else 0.0
    batch.bits_per_power[problem] = 0.0 if found.ending == SATURATED else 1 / found.price
    by_row, by_column = batch.hop1_potential[problem], batch.hop2_potential[problem]
    if batch.is_swapped[problem]:
        by_row, by_column = by_column, by_row
    _spread(rows, extra, found.price, engine.row_size, batch.rows.order[problem], by_row)
    _spread(columns, 0.0, found.price, engine.column_size, batch.columns.order[problem], by_column)


@inner_loop
def _spread(
    values: Floats, extra: float, unit: float, sizes: Ints, order: Ints, out: Floats
) -> None:
    """Give every subcarrier the value of its class."""
    place = 0
    for index in range(len(sizes)):
        for _ in range(min(sizes[index], len(order) - place)):
            out[order[place]] = (values[index] + extra) / unit
            place += 1


@compiled
def _write_point(batch: Batch, problem: int, point: Point, rows: Ints, columns: Ints) -> None:
    """Turn paths among classes into paths among subcarriers, and pair the silent in order."""
    paths, hop1, hop2 = point.paths, batch.rows.order[problem], batch.columns.order[problem]
    next1, next2 = _starts(rows), _starts(columns)
    if batch.is_swapped[problem]:
        paths = Paths(paths.column, paths.row, paths.mode, paths.size)
        hop1, hop2, next1, next2 = hop2, hop1, next2, next1
    pairing, mode, taken = batch.pairing[problem], batch.mode[problem], indices(len(hop2))
    batch.bits[problem] = point.bits
    for m in range(len(hop1)):
        pairing[m], mode[m] = -1, 0
    for n in range(len(hop2)):
        taken[n] = 0
    for i in range(len(paths.size)):
        for _ in range(paths.size[i]):
            m, n = hop1[next1[paths.row[i]]], hop2[next2[paths.column[i]]]
            pairing[m], mode[m], taken[n] = n, paths.mode[i], 1
            next1[paths.row[i]] += 1
            next2[paths.column[i]] += 1
    n = 0
    for m in range(len(hop1)):
        while n < len(hop2) and taken[n]:
            n += 1
        if pairing[m] < 0 and n < len(hop2):
            pairing[m], taken[n] = n, 1


@compiled
def _starts(sizes: Ints) -> Ints:
    starts, place = indices(len(sizes)), 0
    for index in range(len(sizes)):
        starts[index] = place
        place += sizes[index]
    return starts
