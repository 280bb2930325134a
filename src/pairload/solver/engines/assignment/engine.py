"""The best allocation at one price for any costs: an assignment of rows to columns.

It is the shortest augmenting path method of Jonker and Volgenant, for classes with sizes. We depart
from it as multiscale transport solvers do (Mérigot; Schmitzer): first potentials come from the
problem of every second subcarrier, and searches run on a sparse graph. All paths are then priced,
any better ones join the graph, and this repeats until no row can do better.
"""

import math
from typing import NamedTuple

import numpy as np

from pairload.model import physics
from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.assignment.augmenting import improve
from pairload.solver.engines.assignment.envelopes import (
    Terms,
    best_partners,
    terms_of,
)
from pairload.solver.engines.assignment.graph import Edges, add_all, add_edge, grouped, new_edges
from pairload.solver.engines.assignment.scanning import (
    add_by_scanning,
    highest_by_scanning,
    raise_by_scanning,
)
from pairload.solver.engines.assignment.windows import add_by_envelopes
from pairload.solver.engines.contract import (
    ROUNDING,
    Point,
    add_exactly,
    empty_paths,
    filled,
    filled_indices,
    first_paths,
    indices,
    put_path,
    total,
)
from pairload.solver.engines.problem import (
    Classes,
    Problem,
    columns_are_fixed,
    copy_class,
    first_classes,
    new_classes,
    rows_are_fixed,
    typical_step,
)
from pairload.solver.runtime.marks import compiled, inner_loop

_ANY_MODE = 0

_SMALL = 12  # classes; for so few, a coarser level saves less than it costs
#: Up to this relative change in price, over N, the last matching is the better start. Each row that
#: changes its mode takes a long search, so beyond it the coarser level is.
_NEAR_PRICE = 20.0
#: A row gets edges in the modes within this many steps' price, over √N, of its best. More slow each
#: search, and fewer need more rounds.
_MODE_MARGIN = 1.0
#: The first radius of a search, in a step's price over N, and its growth whenever one gives up.
#: Smaller values take more rounds, and larger ones risk potentials that take long to repair.
_FIRST_RADIUS, _RADIUS_GROWTH = 8.0, 3.0
_NEAR_ROUNDS = 4  # after these, far columns are listed without a mask too; sooner is wasteful


class AssignmentEngine(NamedTuple):
    """A problem, and the matching and potentials at the last price."""

    problem: Problem
    only_mode: Ints  # [row]: the one mode that it must use, if there is one
    row_terms: Terms
    column_terms: Terms
    used: Edges
    potential: Floats  # [column], with silence last
    floor: Floats  # [mode, row]: what scanning knows; see ``add_by_scanning``
    last_price: Floats  # one entry; zero at first

    def first_price(self, limit: float, price: float) -> float:
        return price

    def inherit(self, coarse: "AssignmentEngine") -> None:
        """Potentials go stale with the price, so ``settle`` finds coarse ones when needed."""
        return

    def settle(self, price: float, stop: Bools) -> Point:
        rows, columns, last = self.problem.rows, self.problem.columns, self.last_price[0]
        width, stride = min(total(rows.size), total(columns.size)), 1
        is_near = abs(price - last) * min(width, len(rows.size) + len(columns.size)) <= (
            _NEAR_PRICE * min(price, last)
        )
        if not is_near and max(len(rows.size), len(columns.size)) > _SMALL:
            while width > _SMALL * stride:
                stride *= 2
        level = self if stride == 1 else _thinned(self.problem, stride)
        if not is_near:
            _start_afresh(level)
        while True:
            _optimise(level, price, 0.0, stop)
            if stride == 1:
                return _point(self, price)
            stride //= 2
            coarse, level = level, self if stride == 1 else _thinned(self.problem, stride)
            _start_afresh(level)
            _take_potentials(level, coarse, price, stop)

    def highest_power(self) -> float:
        if self.problem.rule.form == physics.OTHER:
            return highest_by_scanning(self.problem)
        own1, factor1 = _highest_terms(self.row_terms)
        own2, factor2 = _highest_terms(self.column_terms)
        return own1 + own2 + factor1 * factor2

    def potentials(self, price: float) -> tuple[Floats, Floats]:
        return _row_potentials(self, price), np.maximum(self.potential[:-1], 0.0)

    def pair(self, load: Ints, price: float, slack: float, stop: Bools) -> Point:
        """Solve a problem with one row for each row and mode, from the settled matching.

        Silence costs those rows more than the slack, so one that takes it rules the load out.
        """
        split, parent, child = _split_rows(self, load)
        unmatched, used = split.problem.rows.size.copy(), self.used
        for e in range(used.length[0]):
            row = child[used.mode[e], used.row[e]] if used.mode[e] else -1
            if row >= 0 and unmatched[row]:
                size = min(used.load[e], unmatched[row])
                add_edge(split.used, row, used.column[e], used.mode[e], size, used.power[e])
                unmatched[row] -= size
        penalty = 2 * slack + 16 * ROUNDING * price * self.problem.rule.bits[-1]
        _optimise(split, price, penalty, stop)
        point = _point(split, price)
        if stop[0] or total(point.paths.size) < total(split.problem.rows.size):
            return Point(0, np.inf, price, empty_paths(0))
        for i in range(len(point.paths.row)):
            point.paths.row[i] = parent[point.paths.row[i]]
        return point


class AssignmentBuilder(NamedTuple):
    """Selects the assignment engine. With one node's power fixed, that node has the columns."""

    thinning: int = 4  # only the price is handed on; more would make it a poorer guess
    uncompiled_seconds: float = 1e-3

    def build(self, problem: Problem) -> AssignmentEngine:
        return _new_engine(problem)


@compiled
def _new_engine(problem: Problem) -> AssignmentEngine:
    rows, columns, modes = problem.rows, problem.columns, len(problem.thresholds)
    scanned = len(rows.size) if problem.rule.form == physics.OTHER else 0
    return AssignmentEngine(
        problem,
        filled_indices(len(rows.size), _ANY_MODE),
        terms_of(problem, rows, rows_are_fixed(problem.rule)),
        terms_of(problem, columns, columns_are_fixed(problem.rule)),
        new_edges(total(rows.size) + total(columns.size)),
        filled(len(columns.size) + 1, 0.0),
        filled(modes * scanned, -np.inf).reshape(modes, scanned),
        filled(1, 0.0),
    )


@compiled
def _optimise(engine: AssignmentEngine, price: float, penalty: float, stop: Bools) -> None:
    """Price and improve in turn, until that moves no potential. Silence costs ``penalty``."""
    problem, potential, bits = engine.problem, engine.potential, engine.problem.rule.bits
    rows, columns = len(problem.rows.size), len(problem.columns.size)
    sizes = (
        _ending_in(problem.rows.size, problem.columns.size),
        _ending_in(problem.columns.size, problem.rows.size),
    )
    edges = _bare_graph(engine.used, rows, columns, penalty)
    earned, tolerance, step = (
        price * bits.astype(np.float64),
        ROUNDING * price * bits[-1],
        price * typical_step(bits),
    )
    margin, radius = _MODE_MARGIN * step / math.sqrt(rows), _FIRST_RADIUS * step / rows
    seen, lift, known, rounds = potential.copy(), 0.0, 0, 0
    for row in range(engine.floor.shape[1]):
        engine.floor[0, row] = -np.inf  # it held for the last price only
    while not stop[0]:
        least = filled(rows, seen[-1] + penalty)
        if problem.rule.form == physics.OTHER:
            edges = add_by_scanning(
                edges,
                problem,
                engine.only_mode,
                earned,
                seen,
                least,
                radius,
                engine.floor,
                tolerance,
                stop,
            )
        else:
            terms = engine.row_terms, engine.column_terms
            is_far = problem.rule.scheme.is_masked or rounds >= _NEAR_ROUNDS
            edges = add_by_envelopes(
                edges, problem, *terms, engine.only_mode, earned, seen, least, margin, is_far
            )
        edges, first = grouped(edges, rows + 1, columns + 1, len(bits))
        is_settled, is_crowded = improve(
            edges, first, sizes, earned, potential, tolerance, radius, stop
        )
        _lower_all(engine, potential[-1], lift)
        if is_settled and lift == 0:
            break
        # Crowded columns are priced as dearer than they are, so that their rows get other edges.
        lift = radius * _RADIUS_GROWTH if total(is_crowded) else 0.0
        for column in range(columns + 1):
            seen[column] = potential[column] + lift * is_crowded[column]
        if lift == 0 and edges.length[0] == known:
            tolerance *= 1.25  # rounding may be at work; this bounds the loop
        radius, known, rounds = max(radius, lift), edges.length[0], rounds + 1
    engine.used.length[0], engine.last_price[0] = 0, price
    add_all(engine.used, edges, 1)


@compiled
def _bare_graph(edges: Edges, rows: int, columns: int, penalty: float) -> Edges:
    """The edges that are in use, and those of silence and of the extra row."""
    bare = new_edges(edges.length[0] + 8 * (rows + columns))
    add_all(bare, edges, 1)
    for row in range(rows):
        add_edge(bare, row, columns, 0, 0, penalty)
    for column in range(columns + 1):
        add_edge(bare, rows, column, 0, 0, 0.0)
    return bare


@inner_loop
def _lower_all(engine: AssignmentEngine, drop: float, lift: float) -> None:
    """Lower the potentials alike, and the floors also by a ``lift`` that they may include."""
    for column in range(len(engine.potential)):
        engine.potential[column] -= drop
    for mode in range(len(engine.floor)):
        for row in range(engine.floor.shape[1]):
            engine.floor[mode, row] -= drop + lift


@compiled
def _ending_in(sizes: Ints, others: Ints) -> Ints:
    """The sizes, and that of an extra class that could take all the others."""
    longer = filled_indices(len(sizes) + 1, total(others))
    for i in range(len(sizes)):
        longer[i] = sizes[i]
    return longer


@compiled
def _point(engine: AssignmentEngine, price: float) -> Point:
    used, paths, steps = engine.used, empty_paths(engine.used.length[0]), engine.problem.rule.bits
    count, bits, power, lost = 0, 0, 0.0, 0.0
    for e in range(used.length[0]):
        if used.mode[e]:
            put_path(paths, count, used.row[e], used.column[e], used.mode[e], used.load[e])
            count += 1
            bits += used.load[e] * steps[used.mode[e]]
            power, lost = add_exactly(power, lost, used.load[e] * used.power[e])
    return Point(bits, power + lost, price, first_paths(paths, count))


@compiled
def _row_potentials(engine: AssignmentEngine, price: float) -> Floats:
    used, rows = engine.used, filled(len(engine.only_mode), 0.0)
    bits, potential = engine.problem.rule.bits, engine.potential
    for e in range(used.length[0]):
        if used.mode[e]:
            profit = price * bits[used.mode[e]] - used.power[e]
            rows[used.row[e]] = max(rows[used.row[e]], profit - potential[used.column[e]])
    return rows


@inner_loop
def _start_afresh(engine: AssignmentEngine) -> None:
    engine.used.length[0] = 0
    for column in range(len(engine.potential)):
        engine.potential[column] = 0.0
    _lower_all(engine, 0.0, np.inf)


@compiled
def _take_potentials(
    engine: AssignmentEngine, coarse: AssignmentEngine, price: float, stop: Bools
) -> None:
    """A column's first potential is the most profit that any coarse row would have left for it."""
    own, columns = engine.problem, engine.column_terms
    rows, earned = _row_potentials(coarse, price), price * own.rule.bits.astype(np.float64)
    if own.rule.form == physics.OTHER:
        mixed = Problem(own.rule, own.thresholds, coarse.problem.rows, own.columns)
        raise_by_scanning(mixed, rows, earned, engine.potential, stop)
        return
    potential, best, cost = (
        engine.potential,
        indices(len(own.columns.size)),
        np.empty(len(own.columns.size)),
    )
    for mode in range(1, len(earned)):
        best_partners(columns, coarse.row_terms, mode, rows, best, cost)
        member = columns.member[mode]
        for rank in range(columns.usable[mode]):
            potential[member[rank]] = max(potential[member[rank]], earned[mode] - cost[rank])


@compiled
def _thinned(problem: Problem, stride: int) -> AssignmentEngine:
    """A new engine for every ``stride``-th subcarrier."""
    rows, columns = _every(stride, problem.rows), _every(stride, problem.columns)
    return _new_engine(Problem(problem.rule, problem.thresholds, rows, columns))


@compiled
def _every(stride: int, classes: Classes) -> Classes:
    thin, kept, place = new_classes(len(classes.size)), 0, stride // 2
    for index in range(len(classes.size)):
        size = (place + classes.size[index]) // stride - place // stride
        copy_class(classes, index, thin, kept, size)
        place += classes.size[index]
        kept += size > 0
    return first_classes(thin, kept)


@compiled
def _split_rows(engine: AssignmentEngine, load: Ints) -> tuple[AssignmentEngine, Ints, Ints]:
    """An engine at the same potentials, with a row for each row and mode that has a load.

    Also returns each new row's old one, and the new row of each ``[mode, row]``.
    """
    own, count = engine.problem, 0
    rows, parent, mode_of = new_classes(load.size), indices(load.size), indices(load.size)
    child = filled_indices(load.size, -1).reshape(load.shape)
    for row in range(load.shape[1]):
        for mode in range(1, len(load)):
            if load[mode, row]:
                copy_class(own.rows, row, rows, count, load[mode, row])
                child[mode, row], parent[count], mode_of[count] = count, row, mode
                count += 1
    split = _new_engine(Problem(own.rule, own.thresholds, first_classes(rows, count), own.columns))
    for row in range(count):
        split.only_mode[row] = mode_of[row]
    for column in range(len(engine.potential)):
        split.potential[column] = engine.potential[column]
    return split, parent, child


@compiled
def _highest_terms(terms: Terms) -> tuple[float, float]:
    """Of ``own`` and ``factor``, but for a null subcarrier's, which takes no power."""
    own, factor = 0.0, 0.0
    for mode in range(len(terms.usable)):
        for rank in range(terms.usable[mode]):
            own = max(own, terms.own[mode, rank])
            if terms.factor[mode, rank] != physics.NULL_FACTOR:
                factor = max(factor, terms.factor[mode, rank])
    return own, factor
