"""Price paths by scanning, where no envelope applies: tables, clamped splits and direct links.

Columns that are alike form blocks. Power falls as a column's gain or limit rises, so a block is
skipped if even a column with the highest of each, and the lowest potential, would be of no use.
"""

import math

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.assignment.augmenting import shuffling_step
from pairload.solver.engines.assignment.graph import Edges, add_edge, with_room
from pairload.solver.engines.contract import filled, indices
from pairload.solver.engines.heap import push, replace_first
from pairload.solver.engines.problem import Classes, Problem, fill_powers, path_power
from pairload.solver.runtime.marks import compiled, inner_loop, larger, smaller

_LISTED = 12  # edges for a row in each round; more slow a search, and fewer need more rounds


@compiled
def _blocks(columns: Classes, potential: Floats) -> tuple[int, Classes, Floats]:
    """The blocks' width, their ideal columns, and their lowest potentials."""
    width = 16 * max(int(math.sqrt(len(columns.size)) / 32), 1)  # so bounds and scans take as long
    count = (len(columns.size) + width - 1) // width
    gain, limit, lowest = filled(count, 0.0), filled(count, 0.0), filled(count, np.inf)
    for column in range(len(columns.size)):
        block = column // width
        gain[block] = max(gain[block], columns.gain[column])
        limit[block] = max(limit[block], columns.limit[column])
        lowest[block] = min(lowest[block], potential[column])
    return width, Classes(gain, gain, limit, indices(count)), lowest


@inner_loop
def _fill_bounds(problem: Problem, row: int, mode: int, ideal: Classes, bounds: Floats) -> None:
    """Bounds on the power in each block. The entries of a table follow no rule, and keep zero."""
    if problem.rule.table.size == 0:
        fill_powers(problem, row, mode, ideal, 0, bounds)


@compiled
def add_by_scanning(
    edges: Edges,
    problem: Problem,
    only_mode: Ints,
    earned: Floats,
    potential: Floats,
    ceiling: Floats,
    floor: Floats,
    tolerance: float,
    stop: Bools,
) -> Edges:
    """Give each row its few edges of least net cost, and the best of each block that was scanned.

    The latter reach further, which keeps searches short. None is above the row's ``ceiling``.
    ``floor[mode, row]`` bounds power plus potential, and spares a look at modes that are far off.
    """
    rows, columns, modes = len(only_mode), len(problem.columns.size), len(earned)
    width, ideal, lowest = _blocks(problem.columns, potential)
    blocks, powers, order = len(lowest), np.empty(width), indices(modes)
    bounds = filled(modes * blocks, 0.0).reshape(modes, blocks)
    kept, kept_key = indices(columns * modes), np.empty(columns * modes)  # a heap, the worst first
    for row in range(rows):
        if stop[0]:
            break
        tried, best = 0, np.inf
        for mode in range(1, modes):
            if only_mode[row] in (0, mode) and floor[mode, row] - earned[mode] < ceiling[row]:
                _fill_bounds(problem, row, mode, ideal, bounds[mode])
                least = np.inf
                for block in range(blocks):
                    least = smaller(least, bounds[mode, block] + lowest[block])
                floor[mode, row], order[tried] = least, mode
                if least - earned[mode] < best:  # the most promising mode comes first
                    best, order[0], order[tried] = least - earned[mode], mode, order[0]
                tried += 1

        # Each row starts at its own place, so that rows spread out over columns that tie.
        wanted, count, worst = _LISTED + 2 * (problem.rows.size[row] - 1), 0, ceiling[row]
        edges = with_room(edges, min(wanted, len(kept)) + modes * blocks)
        start = row * columns // rows // width
        for mode in order[:tried]:
            for offset in range(blocks):
                block = start + offset - (blocks if start + offset >= blocks else 0)
                if bounds[mode, block] + lowest[block] - earned[mode] >= worst:
                    continue
                first = block * width
                length = min(width, columns - first)
                fill_powers(problem, row, mode, problem.columns, first, powers[:length])
                nearest, least = 0, np.inf
                for j in range(length):
                    net = powers[j] + potential[first + j] - earned[mode]
                    nearest, least = (j, net) if net < least else (nearest, least)
                    if net < worst:
                        if count < wanted:
                            count = push(kept_key, kept, count, -net, (first + j) * modes + mode)
                        else:
                            replace_first(kept_key, kept, count, -net, (first + j) * modes + mode)
                        worst = -kept_key[0] - tolerance / 2 if count == wanted else worst
                if least < ceiling[row]:
                    add_edge(edges, row, first + nearest, mode, 0, powers[nearest])
        for i in range(count):
            column, mode = kept[i] // modes, kept[i] % modes
            add_edge(edges, row, column, mode, 0, path_power(problem, row, column, mode))
    return edges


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
