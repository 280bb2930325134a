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
from pairload.solver.engines.assignment.envelopes import Terms, highest_terms, terms_of
from pairload.solver.engines.assignment.floors import Floors, forget_listed
from pairload.solver.engines.assignment.graph import (
    Edges,
    add_all,
    add_edge,
    bare_graph,
    merged,
    new_edges,
)
from pairload.solver.engines.assignment.levels import raise_potentials, thinned
from pairload.solver.engines.assignment.scanning import (
    add_by_scanning,
    floors_for,
    highest_by_scanning,
    lower_to_listed,
)
from pairload.solver.engines.assignment.windows import add_by_envelopes
from pairload.solver.engines.contract import (
    ROUNDING,
    Point,
    add_exactly,
    empty_paths,
    filled,
    filled_indices,
    indices,
    point_of,
    put_path,
    total,
)
from pairload.solver.engines.problem import (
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
_NEAR_PRICE = 100.0
#: Rounds after which a start from another price is given up for the coarser level. Near saturation
#: under a mask it can take a hundred times as long. Fewer would give up starts that were good.
_WARM_ROUNDS, _ANY_ROUNDS = 6, 2**62
#: A row gets edges in the modes within this many steps' price, over √N, of its best. More slow each
#: search, and fewer need more rounds.
_MODE_MARGIN = 1.0
#: The first radius of a search, in a step's price over N, and its growth whenever one gives up.
#: Smaller values take more rounds, and larger ones risk potentials that take long to repair.
_FIRST_RADIUS, _RADIUS_GROWTH = 8.0, 3.0
#: Scanning lists paths within this share of the radius. More slow each search; fewer, the rounds.
_SCAN_MARGIN = 0.03
_NEAR_ROUNDS = 4  # after these, far columns are listed without a mask too; sooner is wasteful


class AssignmentEngine(NamedTuple):
    """A problem, and the matching and potentials at the last price."""

    problem: Problem
    only_mode: Ints  # [row]: the one mode that it must use, if there is one
    row_terms: Terms
    column_terms: Terms
    used: Edges
    potential: Floats  # [column], with silence last
    floors: Floors
    last_price: Floats  # one entry; zero at first

    def first_price(self, limit: float, price: float) -> float:
        return price

    def inherit(self, coarse: "AssignmentEngine", stop: Bools) -> None:
        _take_potentials(self, coarse, stop)

    def settle(self, price: float, stop: Bools) -> Point:
        rows, columns, last = self.problem.rows, self.problem.columns, self.last_price[0]
        width, stride = min(total(rows.size), total(columns.size)), 1
        is_near = abs(price - last) * min(width, len(rows.size) + len(columns.size)) <= (
            _NEAR_PRICE * min(price, last)
        )
        most_rounds = _ANY_ROUNDS if price == last else _WARM_ROUNDS
        if is_near and _optimise(self, price, 0.0, most_rounds, stop):
            return _point(self, price)
        if max(len(rows.size), len(columns.size)) > _SMALL:
            while width > _SMALL * stride:
                stride *= 2
        level = _level(self, stride)
        _start_afresh(level)
        while True:
            _optimise(level, price, 0.0, _ANY_ROUNDS, stop)
            if stride == 1:
                return _point(self, price)
            stride //= 2
            coarse, level = level, _level(self, stride)
            _take_potentials(level, coarse, stop)

    def highest_power(self) -> float:
        if self.problem.rule.form == physics.OTHER:
            return highest_by_scanning(self.problem)
        own1, factor1 = highest_terms(self.row_terms)
        own2, factor2 = highest_terms(self.column_terms)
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
        _optimise(split, price, penalty, _ANY_ROUNDS, stop)
        point = _point(split, price)
        if stop[0] or total(point.paths.size) < total(split.problem.rows.size):
            return Point(0, np.inf, price, empty_paths(0))
        for i in range(len(point.paths.row)):
            point.paths.row[i] = parent[point.paths.row[i]]
        return point


class AssignmentBuilder(NamedTuple):
    """Selects the assignment engine. With one node's power fixed, that node has the columns."""

    thinning: int = 2  # more save levels, but hand on a poorer price and poorer potentials
    uncompiled_seconds: float = 1e-3

    def build(self, problem: Problem) -> AssignmentEngine:
        return _new_engine(problem)


@compiled
def _new_engine(problem: Problem) -> AssignmentEngine:
    rows, columns = problem.rows, problem.columns
    return AssignmentEngine(
        problem,
        filled_indices(len(rows.size), _ANY_MODE),
        terms_of(problem, rows, rows_are_fixed(problem.rule)),
        terms_of(problem, columns, columns_are_fixed(problem.rule)),
        new_edges(total(rows.size) + total(columns.size)),
        filled(len(columns.size) + 1, 0.0),
        floors_for(problem),
        filled(1, 0.0),
    )


@compiled
def _level(engine: AssignmentEngine, stride: int) -> AssignmentEngine:
    return engine if stride == 1 else _new_engine(thinned(engine.problem, stride))


@compiled
def _take_potentials(engine: AssignmentEngine, coarse: AssignmentEngine, stop: Bools) -> None:
    """Start with no matching, from the potentials and the price of a coarser level."""
    _start_afresh(engine)
    price = engine.last_price[0] = coarse.last_price[0]
    known = coarse.problem.rows, coarse.row_terms, _row_potentials(coarse, price)
    raise_potentials(engine.problem, engine.column_terms, engine.potential, known, price, stop)


@compiled
def _optimise(
    engine: AssignmentEngine, price: float, penalty: float, most_rounds: int, stop: Bools
) -> bool:
    """Price and improve in turn, until that moves no potential. Silence costs ``penalty``.

    Returns false if it ran out of rounds, which leaves the engine unfit to start from.
    """
    problem, potential, bits = engine.problem, engine.potential, engine.problem.rule.bits
    rows, columns = len(problem.rows.size), len(problem.columns.size)
    sizes = (
        _ending_in(problem.rows.size, problem.columns.size),
        _ending_in(problem.columns.size, problem.rows.size),
    )
    new, first = bare_graph(engine.used, rows, columns, penalty), filled_indices(rows + 2, 0)
    edges = merged(new_edges(0), first, new, columns + 1, len(bits))
    earned, tolerance, step = (
        price * bits.astype(np.float64),
        ROUNDING * price * bits[-1],
        price * typical_step(bits),
    )
    margin, radius = _MODE_MARGIN * step / math.sqrt(rows), _FIRST_RADIUS * step / rows
    seen, lift, known, rounds = potential.copy(), 0.0, 0, 0
    forget_listed(engine.floors)
    while not stop[0]:
        if rounds == most_rounds:
            return False
        least = filled(rows, seen[-1] + penalty)
        if problem.rule.form == physics.OTHER:
            lower_to_listed(edges, earned, seen, least)
            new = add_by_scanning(
                new,
                problem,
                engine.only_mode,
                earned,
                seen,
                least,
                _SCAN_MARGIN * radius,
                engine.floors,
                tolerance,
                stop,
            )
        else:
            terms = engine.row_terms, engine.column_terms
            is_far = problem.rule.scheme.is_masked or rounds >= _NEAR_ROUNDS
            new = add_by_envelopes(
                new, problem, *terms, engine.only_mode, earned, seen, least, margin, is_far
            )
        edges = merged(edges, first, new, columns + 1, len(bits))
        is_settled, is_crowded = improve(
            edges, first, sizes, earned, potential, tolerance, radius, stop
        )
        for column in range(columns + 1):  # so that silence, which comes last, stays at zero
            potential[column] -= potential[-1]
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
    return True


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
    return point_of(paths, (count, bits, power + lost), price)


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
