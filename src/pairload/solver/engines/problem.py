"""One problem as an engine sees it, and what its paths cost."""

from typing import NamedTuple

import numpy as np

from pairload.model import physics
from pairload.model.arrays import Floats, Ints
from pairload.solver.runtime.marks import compiled, inline_module, inlined, inner_loop

inline_module(physics)


class Rule(NamedTuple):
    """What all the problems of a batch share."""

    scheme: physics.Scheme
    form: int  # one of those in ``physics``
    is_swapped: bool  # whether the costs take the rows for hop 2
    pairs_freely: bool  # false for one hop
    is_sorted: bool  # whether some optimum pairs each row with the column of its own number
    bits: Ints  # [mode], with 0 for silence
    table: Floats  # [row, mode - 1, column]; empty where a formula gives the costs


class Side(NamedTuple):
    """One hop of a whole batch, ``[problem, subcarrier]``. A trait may be one entry for all."""

    gain: Floats  # with a table, the subcarrier's index in it
    direct: Floats
    limit: Floats
    order: Ints  # the subcarriers, with those that are alike side by side


class Classes(NamedTuple):
    """One hop of one problem, in order, with each run of equal subcarriers merged."""

    gain: Floats
    direct: Floats
    limit: Floats
    size: Ints


class Problem(NamedTuple):
    """All that the costs follow from."""

    rule: Rule
    thresholds: Floats  # [mode]
    rows: Classes
    columns: Classes


@compiled
def new_classes(length: int) -> Classes:
    """Classes that are yet to be filled."""
    traits = np.empty((3, length))
    return Classes(traits[0], traits[1], traits[2], np.empty(length, np.int64))


@compiled
def first_classes(classes: Classes, length: int) -> Classes:
    """The part of ``classes`` that was filled."""
    gain, direct, limit, size = classes
    return Classes(gain[:length], direct[:length], limit[:length], size[:length])


@inlined
def copy_class(source: Classes, index: int, target: Classes, at: int, size: int) -> None:
    """Fill one class from another."""
    target.gain[at], target.direct[at] = source.gain[index], source.direct[index]
    target.limit[at], target.size[at] = source.limit[index], size


@compiled
def classes_of(side: Side, problem: int, stride: int) -> Classes:
    """The classes of every ``stride``-th subcarrier of one problem."""
    classes = new_classes(side.order.shape[1] // stride + 1)
    return first_classes(classes, _merge_equals(side, problem, stride, classes))


@inner_loop
def _merge_equals(side: Side, problem: int, stride: int, classes: Classes) -> int:
    (gain, direct, limit, size), last = classes, -1
    order, gains = side.order[problem], side.gain[problem]
    directs = side.direct[min(problem, len(side.direct) - 1)]
    limits = side.limit[min(problem, len(side.limit) - 1)]
    for place in range(stride // 2, len(order), stride):
        at = order[place]
        own = gains[at], directs[min(at, len(directs) - 1)], limits[min(at, len(limits) - 1)]
        if last < 0 or own[0] != gain[last] or own[1] != direct[last] or own[2] != limit[last]:
            last += 1
            gain[last], direct[last], limit[last] = own
            size[last] = 0
        size[last] += 1
    return last + 1


@inlined
def rows_are_fixed(rule: Rule) -> bool:
    """Whether the rows' node has a fixed power."""
    return rule.scheme.relay_is_fixed if rule.is_swapped else rule.scheme.source_is_fixed


@inlined
def columns_are_fixed(rule: Rule) -> bool:
    """The same for the columns' node."""
    return rule.scheme.source_is_fixed if rule.is_swapped else rule.scheme.relay_is_fixed


@inlined
def typical_step(bits: Ints) -> int:
    """About how many steps lie between neighbouring modes: 1 for most whole tables."""
    return int(max(bits[-1] // (len(bits) - 1), 1))


@inlined
def fill_powers(
    problem: Problem, row: int, mode: int, columns: Classes, first: int, powers: Floats
) -> None:
    """The least power of a row's paths in one mode, to ``columns`` from ``first`` on.

    It serves costs of the form ``OTHER``, whose rows are always hop 1.
    """
    rows, scheme, need = problem.rows, problem.rule.scheme, problem.thresholds[mode]
    gains, limits = columns.gain[first:], columns.limit[first:]
    own = rows.gain[row], rows.direct[row], rows.limit[row]
    if problem.rule.table.size:
        listed = problem.rule.table[int(own[0]), mode - 1]
        for j in range(len(powers)):
            powers[j] = listed[int(gains[j])]
    else:
        _fill_by_formula(scheme, need, own, gains, limits, powers)


@inner_loop
def _fill_by_formula(
    scheme: physics.Scheme,
    need: float,
    own: tuple[float, float, float],
    gains: Floats,
    limits: Floats,
    powers: Floats,
) -> None:
    """With the scheme spelt out, the compiler can use vector instructions for these dear loops."""
    if not scheme.has_direct:
        _fill(physics.Scheme(True, False, False, False, True), need, own, gains, limits, powers)
    elif scheme.amplifies and not scheme.relay_is_fixed:
        _fill(physics.Scheme(True, False, False, True, True), need, own, gains, limits, powers)
    else:
        _fill(scheme, need, own, gains, limits, powers)


@inlined
def _fill(
    scheme: physics.Scheme,
    need: float,
    own: tuple[float, float, float],
    gains: Floats,
    limits: Floats,
    powers: Floats,
) -> None:
    for j in range(len(powers)):
        source, relay = physics.least_powers(scheme, need, *own, gains[j], limits[j])
        powers[j] = source + relay


@inlined
def path_power(problem: Problem, row: int, column: int, mode: int) -> float:
    """The least power of one path, for costs of any form."""
    rule, rows, columns = problem.rule, problem.rows, problem.columns
    first = rows.gain[row], rows.direct[row], rows.limit[row]
    second = columns.gain[column], columns.direct[column], columns.limit[column]
    if rule.table.size:
        return float(rule.table[int(first[0]), mode - 1, int(second[0])])
    (a, d, source_limit), (b, _, relay_limit) = (
        (second, first) if rule.is_swapped else (first, second)
    )
    need = problem.thresholds[mode]
    source, relay = physics.least_powers(rule.scheme, need, a, d, source_limit, b, relay_limit)
    return float(source + relay)
