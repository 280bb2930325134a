"""Write an engine's answer, which is among classes, in terms of the link's own subcarriers."""

from pairload.model.arrays import Floats, Ints
from pairload.model.limits import POWER_TOLERANCE
from pairload.model.solution import Solution
from pairload.solver.closing.gap import Gap, Progress, dual_bounds, is_closed
from pairload.solver.engines.contract import Paths, filled_indices, indices
from pairload.solver.engines.problem import Problem
from pairload.solver.runtime.marks import compiled, inner_loop
from pairload.solver.search import Goal, Problems


@inner_loop
def write_potentials(
    answers: Solution,
    problems: Problems,
    index: int,
    problem: Problem,
    rows: Floats,
    columns: Floats,
    extra: float,
    price: float,
) -> None:
    """Turn potentials from power into steps, after adding ``extra`` to the rows'."""
    by_row, by_column = answers.hop1_potential[index], answers.hop2_potential[index]
    if problems.is_swapped[index]:
        by_row, by_column = by_column, by_row
    _spread(rows, extra, price, problem.rows.size, problems.rows.order[index], by_row)
    _spread(columns, 0.0, price, problem.columns.size, problems.columns.order[index], by_column)


@inner_loop
def write_progress(
    answers: Solution,
    problems: Problems,
    index: int,
    problem: Problem,
    gap: Gap,
    goal: Goal,
    progress: Progress,
    is_valid: bool,
) -> None:
    """Write the bound and the best point, or silence if that is not valid."""
    answers.most_bits[index], answers.least_power[index] = progress.most_bits, progress.least_power
    answers.proven[index], answers.searched[index] = is_closed(progress, goal, 0.0), False
    if gap.reduced.size:
        most, least = dual_bounds(gap, problem.rule.bits[-1], goal)
        answers.searched[index] = progress.most_bits < most or (
            progress.least_power > least * (1 + POWER_TOLERANCE)
        )

    paths = progress.best.paths
    orders = problems.rows.order[index], problems.columns.order[index]
    sizes = problem.rows.size, problem.columns.size
    if problems.is_swapped[index]:
        paths = Paths(paths.column, paths.row, paths.mode, paths.size)
        orders, sizes = (orders[1], orders[0]), (sizes[1], sizes[0])
    count = len(paths.size) * is_valid
    _assign(paths, count, orders, sizes, answers.pairing[index], answers.mode[index])


@compiled
def _assign(
    paths: Paths,
    count: int,
    orders: tuple[Ints, Ints],
    sizes: tuple[Ints, Ints],
    pairing: Ints,
    mode: Ints,
) -> None:
    """Give each of the first ``count`` paths the next subcarriers of its two classes."""
    hop1, hop2 = orders
    next1, next2, taken = _starts(sizes[0]), _starts(sizes[1]), filled_indices(len(hop2), 0)
    for m in range(len(hop1)):
        pairing[m], mode[m] = -1, 0
    for i in range(count):
        row, column, size = paths.row[i], paths.column[i], paths.size[i]
        first, second, own = next1[row], next2[column], paths.mode[i]
        next1[row], next2[column] = first + size, second + size
        for k in range(size):
            m, n = hop1[first + k], hop2[second + k]
            pairing[m], mode[m], taken[n] = n, own, 1
    n = 0
    for m in range(len(hop1)):  # the silent are paired in order
        while n < len(hop2) and taken[n]:
            n += 1
        if pairing[m] < 0 and n < len(hop2):
            pairing[m], taken[n] = n, 1


@inner_loop
def _spread(
    values: Floats, extra: float, unit: float, sizes: Ints, order: Ints, out: Floats
) -> None:
    """Give every subcarrier the value of its class."""
    index, end = 0, sizes[0]
    for place in range(len(order)):
        if place == end:
            index, end = index + 1, end + sizes[index + 1]
        out[order[place]] = (values[index] + extra) / unit


@compiled
def _starts(sizes: Ints) -> Ints:
    starts, place = indices(len(sizes)), 0
    for index in range(len(sizes)):
        starts[index] = place
        place += sizes[index]
    return starts
