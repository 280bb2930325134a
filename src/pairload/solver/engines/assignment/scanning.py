"""Price paths by scanning, where no envelope applies: tables, clamped splits and direct links.

Columns that are alike form blocks. Power falls as a column's gain or limit rises, so a block is
skipped if even a column with the highest of each, and the lowest potential, would be of no use.
"""

import math
from typing import NamedTuple

import numpy as np

from pairload.model import physics
from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.assignment.augmenting import shuffling_step
from pairload.solver.engines.assignment.floors import Floors, move_floors, new_floors
from pairload.solver.engines.assignment.graph import Edges, add_edge, with_room
from pairload.solver.engines.contract import filled, indices
from pairload.solver.engines.heap import push, replace_first
from pairload.solver.engines.problem import Classes, Problem, fill_powers
from pairload.solver.runtime.marks import compiled, inlined, inner_loop, larger, smaller

_LISTED = 18  # edges for a row in each round; more slow a search, and fewer need more rounds


class _Blocks(NamedTuple):
    width: int
    ideal: Classes  # [block]: the highest gain and limit in it
    lowest: Floats  # [block]: the lowest potential


class _Work(NamedTuple):
    """Scratch arrays for one row."""

    bounds: Floats  # [mode, block], on net costs
    modes: Ints
    powers: Floats  # of one block
    kept: Ints  # a heap of paths, the worst first,
    kept_key: Floats  # by their negated net cost
    kept_power: Floats  # [path]


@compiled
def floors_for(problem: Problem) -> Floors:
    """With no room in them if the problem is not scanned."""
    rows = len(problem.rows.size) if problem.rule.form == physics.OTHER else 0
    columns = len(problem.columns.size) if rows else 0
    return new_floors(len(problem.thresholds), rows, columns, _block_layout(columns)[1])


@inlined
def _block_layout(columns: int) -> tuple[int, int]:
    """The width and number of blocks, such that bounding them takes about as long as scanning."""
    width = 16 * max(int(math.sqrt(columns) / 16), 1)
    return width, (columns + width - 1) // width


@compiled
def _blocks(columns: Classes, potential: Floats) -> _Blocks:
    width, count = _block_layout(len(columns.size))
    gain, limit, lowest = filled(count, 0.0), filled(count, 0.0), filled(count, np.inf)
    for column in range(len(columns.size)):
        block = column // width
        gain[block] = max(gain[block], columns.gain[column])
        limit[block] = max(limit[block], columns.limit[column])
        lowest[block] = min(lowest[block], potential[column])
    return _Blocks(width, Classes(gain, gain, limit, indices(count)), lowest)


@inner_loop
def _fill_bounds(problem: Problem, row: int, mode: int, ideal: Classes, bounds: Floats) -> None:
    """Bounds on the power in each block. The entries of a table follow no rule, and get zero."""
    if problem.rule.table.size == 0:
        fill_powers(problem, row, mode, ideal, 0, bounds)
    else:
        for block in range(len(bounds)):
            bounds[block] = 0.0


@compiled
def add_by_scanning(
    edges: Edges,
    problem: Problem,
    only_mode: Ints,
    earned: Floats,
    potential: Floats,
    least: Floats,
    margin: float,
    floors: Floors,
    tolerance: float,
    stop: Bools,
) -> Edges:
    """Give each row its few edges of least net cost, within ``margin`` of its best so far.

    ``least`` is that best: the row's least net cost, of silence or of the edges that it has.
    """
    paths, blocks = len(problem.columns.size) * len(earned), _blocks(problem.columns, potential)
    bounds = filled(len(earned) * len(blocks.lowest), 0.0).reshape(len(earned), len(blocks.lowest))
    heap = indices(paths), np.empty(paths), np.empty(paths)
    work = _Work(bounds, indices(len(earned)), np.empty(blocks.width), *heap)
    move_floors(floors, blocks.width, earned, potential)
    row = 0
    while row < len(least) and not stop[0]:
        edges = with_room(edges, paths + bounds.size)
        last = min(row + 256, len(least))  # so that the stop flag is seen
        while row < last and edges.length[0] + paths + bounds.size <= len(edges.row):
            if least[row] > floors.unlisted[row]:
                ceiling = least[row] + margin
                modes = _promising_modes(
                    problem, blocks, work, floors, row, only_mode[row], ceiling
                )
                _scan_row(edges, problem, blocks, work, floors, row, modes, ceiling, tolerance)
                _raise_floors(floors, work, row, only_mode[row], modes)
            row += 1
    return edges


@inner_loop
def lower_to_listed(edges: Edges, earned: Floats, potential: Floats, least: Floats) -> None:
    """Lower each row's ``least`` to the net costs of its edges."""
    for e in range(edges.length[0]):
        if edges.mode[e]:
            net = edges.power[e] - earned[edges.mode[e]] + potential[edges.column[e]]
            least[edges.row[e]] = smaller(least[edges.row[e]], net)


@inner_loop
def _promising_modes(
    problem: Problem,
    blocks: _Blocks,
    work: _Work,
    floors: Floors,
    row: int,
    only_mode: int,
    ceiling: float,
) -> int:
    """Bound the blocks in each mode that may get below ``ceiling``, and list those, best first."""
    count, best, known = 0, np.inf, floors.by_block[row]
    for mode in range(1, len(floors.earned)):
        if only_mode in (0, mode) and floors.by_mode[mode, row] < ceiling:
            bounds, earned, least = work.bounds[mode], floors.earned[mode], np.inf
            _fill_bounds(problem, row, mode, blocks.ideal, bounds)
            for block in range(len(bounds)):
                bounds[block] = larger(bounds[block] + blocks.lowest[block] - earned, known[block])
                least = smaller(least, bounds[block])
            work.modes[count] = mode
            if least < best:
                best, work.modes[0], work.modes[count] = least, mode, work.modes[0]
            count += 1
    return count


@inner_loop
def _scan_row(
    edges: Edges,
    problem: Problem,
    blocks: _Blocks,
    work: _Work,
    floors: Floors,
    row: int,
    modes: int,
    ceiling: float,
    tolerance: float,
) -> None:
    """Add the best few paths, and the best of each block scanned, which reach further.

    The bounds of those blocks become exact.
    """
    width, (bounds, _, powers, kept, kept_key, kept_power) = blocks.width, work
    columns, wanted = len(problem.columns.size), _LISTED + 2 * (problem.rows.size[row] - 1)
    # Each row starts at its own place, so that rows spread out over columns that tie.
    start, count, worst = row * columns // len(problem.rows.size) // width, 0, ceiling
    for mode in work.modes[:modes]:
        for turn in range(start, start + bounds.shape[1]):
            block = turn if turn < bounds.shape[1] else turn - bounds.shape[1]
            if bounds[mode, block] >= worst:
                continue
            first, earned, least = block * width, floors.earned[mode], np.inf
            potential = floors.potential[first : first + width]
            fill_powers(problem, row, mode, problem.columns, first, powers[: len(potential)])
            for j in range(len(potential)):
                least = smaller(least, powers[j] + potential[j] - earned)
            bounds[mode, block], nearest = least, 0
            if least >= ceiling:
                continue
            for j in range(len(potential)):
                net = powers[j] + potential[j] - earned
                nearest = j if net == least else nearest
                if net < worst:
                    path = mode * columns + first + j
                    kept_power[path] = powers[j]
                    if count < wanted:
                        count = push(kept_key, kept, count, -net, path)
                    else:
                        replace_first(kept_key, kept, count, -net, path)
                    worst = -kept_key[0] - tolerance / 2 if count == wanted else worst
            add_edge(edges, row, first + nearest, mode, 0, powers[nearest])
    for path in kept[:count]:
        mode, column = divmod(path, columns)
        add_edge(edges, row, column, mode, 0, kept_power[path])
    floors.unlisted[row] = worst + tolerance / 2


@inner_loop
def _raise_floors(floors: Floors, work: _Work, row: int, only_mode: int, modes: int) -> None:
    """Keep the bounds of the modes that were scanned; the others have only their own floor."""
    known, others = floors.by_block[row], np.inf
    for mode in work.modes[:modes]:
        floors.by_mode[mode, row] = np.inf
    for mode in range(1, len(floors.earned)):
        if only_mode in (0, mode):
            others = smaller(others, floors.by_mode[mode, row])
    for block in range(len(known)):
        known[block] = others
    for mode in work.modes[:modes]:
        bounds, least = work.bounds[mode], np.inf
        for block in range(len(known)):
            known[block], least = (
                smaller(known[block], bounds[block]),
                smaller(least, bounds[block]),
            )
        floors.by_mode[mode, row] = least


@compiled
def raise_by_scanning(
    problem: Problem, row_potential: Floats, earned: Floats, potential: Floats, stop: Bools
) -> None:
    """Raise each column's potential to the most profit that any row would have left for it."""
    rows, columns = len(row_potential), len(problem.columns.size)
    width, ideal, lowest = _blocks(problem.columns, potential)
    bounds, powers, step = filled(len(lowest), 0.0), np.empty(width), shuffling_step(rows)
    for turn in range(rows):
        row = turn * step % rows
        for mode in range(1, 0 if stop[0] else len(earned)):
            spare = earned[mode] - row_potential[row]
            _fill_bounds(problem, row, mode, ideal, bounds)
            for block in range(len(lowest)):
                if spare - bounds[block] > lowest[block]:
                    first, least = block * width, np.inf
                    length = min(width, columns - first)
                    fill_powers(problem, row, mode, problem.columns, first, powers[:length])
                    for j in range(length):
                        potential[first + j] = larger(potential[first + j], spare - powers[j])
                        least = smaller(least, potential[first + j])
                    lowest[block] = least


@compiled
def highest_by_scanning(problem: Problem) -> float:
    """The highest power of any allowed path."""
    powers, highest = np.empty(len(problem.columns.size)), 0.0
    for row in range(len(problem.rows.size)):
        for mode in range(1, len(problem.thresholds)):
            fill_powers(problem, row, mode, problem.columns, 0, powers)
            for j in range(len(powers)):
                highest = larger(highest, powers[j] if powers[j] < np.inf else 0.0)
    return highest
