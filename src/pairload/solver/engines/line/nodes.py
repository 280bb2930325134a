"""Lay a problem out as a line: a node for each row and mode, at the level that it needs.

A level is the SNR that the other hop must deliver.
"""

import numpy as np

from pairload.model import physics
from pairload.model.arrays import Floats, Ints
from pairload.solver.engines.contract import filled, filled_indices, indices, rising_order, total
from pairload.solver.engines.line.cycles import Line
from pairload.solver.engines.problem import Classes, Problem
from pairload.solver.runtime.marks import compiled, inner_loop


@compiled
def new_line(problem: Problem) -> tuple[Line, Floats, Ints]:
    """The line, each column's weight, and the node of each ``[row · modes + mode]``."""
    rows, columns, modes = len(problem.rows.size), problem.columns, len(problem.thresholds)
    weight, reach = np.empty(len(columns.size)), np.empty(len(columns.size))
    weights = filled(total(columns.size) + 2, 0.0)
    _find_weights(columns, weight, reach, weights)

    most = 1 + rows * (modes - 1)
    level, row, mode = np.empty(most), indices(most), indices(most)
    level[0], row[0], mode[0] = 0.0, 0, 0
    nodes, new_level = 1, np.empty(rows)
    for new_mode in range(1, modes):
        able = _find_levels(problem, new_mode, reach[0], new_level)
        _merge_in(level, row, mode, nodes, new_level, new_mode, rising_order(new_level)[:able])
        nodes += able

    line = Line(level[:nodes], row[:nodes], mode[:nodes], np.empty(nodes), indices(nodes), weights)
    node_of = filled_indices(rows * modes, 0)
    _index_nodes(problem, line, reach, node_of)
    return line, weight, node_of


@inner_loop
def _find_weights(columns: Classes, weight: Floats, reach: Floats, weights: Floats) -> None:
    rank = 1
    for column in range(len(columns.size)):
        weight[column] = physics.weight(columns.gain[column])
        reach[column] = physics.reach(columns.gain[column], columns.limit[column])
        for _ in range(columns.size[column]):
            weights[rank] = max(weight[column], weights[rank - 1])  # so that nulls come last
            rank += 1


@inner_loop
def _find_levels(problem: Problem, mode: int, highest: float, level: Floats) -> int:
    """Each row's level in one mode. Returns how many of them some column reaches."""
    rows, scheme, need, able = problem.rows, problem.rule.scheme, problem.thresholds[mode], 0
    for row in range(len(level)):
        power = rows.limit[row]
        snr = physics.level(scheme, need, rows.gain[row] * power, rows.direct[row] * power)
        level[row] = snr
        able += (snr <= highest) & (snr < np.inf)
    return able


@inner_loop
def _merge_in(
    level: Floats,
    row: Ints,
    mode: Ints,
    nodes: int,
    new_level: Floats,
    new_mode: int,
    order: Ints,
) -> None:
    """Merge a mode in from the top, which touches only the stretch where modes overlap."""
    old = nodes - 1
    for rank in range(len(order) - 1, -1, -1):
        new = order[rank]
        while level[old] > new_level[new]:
            to = old + rank + 1
            level[to], row[to], mode[to] = level[old], row[old], mode[old]
            old -= 1
        to = old + rank + 1
        level[to], row[to], mode[to] = new_level[new], new, new_mode


@inner_loop
def _index_nodes(problem: Problem, line: Line, reach: Floats, node_of: Ints) -> None:
    sizes, bits, column, accepting = problem.columns.size, problem.rule.bits, 0, 0
    for node in range(len(line.level) - 1, -1, -1):
        node_of[line.row[node] * len(bits) + line.mode[node]] = node
        line.bits[node] = bits[line.mode[node]]
        while column < len(sizes) and reach[column] >= line.level[node]:
            accepting += sizes[column]
            column += 1
        line.room[node] = accepting
