"""Lay a link's costs out for the engine that suits their structure."""

from functools import lru_cache

import numpy as np

from pairload.model import limits, physics
from pairload.model.arrays import Floats, Ints, flat_index
from pairload.model.costs import Costs, Structure
from pairload.model.ordering import rough_order
from pairload.model.table_costs import TableCosts
from pairload.solver.engines.assignment.engine import AssignmentBuilder
from pairload.solver.engines.contract import Builder
from pairload.solver.engines.line.engine import LineBuilder
from pairload.solver.engines.problem import Rule, Side
from pairload.solver.engines.sorted import SortedBuilder
from pairload.solver.search import Problems

_NO_TABLE = np.empty((0, 1, 1))
_NO_DIRECT, _NO_LIMIT = np.zeros((1, 1)), np.full((1, 1), np.inf)


def builder_for(costs: Costs) -> Builder:
    """Choose the engine, or refuse a problem that is too large for it."""
    widest = max(costs.real_widths)
    limits.require_at_most(
        widest * (len(costs.bits) - 1), limits.MAX_OPTIONS, "subcarriers times modes"
    )
    if costs.form == physics.OTHER:
        what = "the number of subcarriers, with these costs,"
        limits.require_at_most(widest, limits.MAX_SCANNED_SUBCARRIERS, what)
    if costs.structure is Structure.GENERAL:
        return AssignmentBuilder()
    return SortedBuilder() if costs.structure is Structure.SORTED else LineBuilder()


def problems_for(costs: Costs) -> Problems:
    """Order both hops' subcarriers, and choose which hop has the rows."""
    rows, columns = _side(costs, 1), _side(costs, 2)
    is_swapped = False
    if costs.structure is Structure.LINE:
        is_swapped = costs.is_fixed(2)
    elif costs.structure is Structure.GENERAL and costs.form != physics.OTHER:
        is_swapped = costs.is_fixed(1)
    if is_swapped:
        rows, columns = columns, rows
    swapped = np.full(costs.problems, is_swapped)
    if _is_symmetric(costs):
        # Gap closing bounds costs row by row, which is tightest if the rows cost the most.
        swapped = rows.gain.sum(axis=1) > columns.gain.sum(axis=1)
        rows, columns = (
            Side._make(np.where(swapped[:, None], *pair) for pair in zip(*sides, strict=True))
            for sides in ((columns, rows), (rows, columns))
        )
    table = (
        costs.table.reshape(-1, *costs.table.shape[2:])
        if isinstance(costs, TableCosts)
        else _NO_TABLE
    )
    is_sorted = costs.structure is Structure.SORTED
    rule = Rule(
        costs.scheme, costs.form, is_swapped, costs.pairs_freely, is_sorted, costs.bits, table
    )
    return Problems(rule, np.ascontiguousarray(costs.thresholds), rows, columns, swapped)


def _is_symmetric(costs: Costs) -> bool:
    """Whether the assignment engine's costs stay the same if the hops trade places."""
    return (
        costs.structure is Structure.GENERAL
        and not (costs.is_fixed(1) or costs.is_fixed(2) or costs.scheme.has_direct)
        and not isinstance(costs, TableCosts)
        and costs.widths[0] == costs.widths[1]
    )


def _side(costs: Costs, number: int) -> Side:
    hop = costs.hop(number)
    # Copies, since compiled code has one signature, for arrays that it could write to.
    gain = hop.gain.copy()
    direct = _NO_DIRECT if hop.direct is None else hop.direct.copy()
    limit = _NO_LIMIT if hop.limit is None else hop.limit.copy()
    if not costs.pairs_freely:
        return Side(gain, direct, limit, np.arange(gain.shape[1])[None].repeat(len(gain), axis=0))
    strength, is_fixed = costs.strength(number), costs.is_fixed(number)
    if is_fixed and costs.form == physics.SUM:
        # All that counts is the highest threshold that the subcarrier meets.
        met, reach = np.zeros(gain.shape, np.uint8), strength * (1 + limits.EDGE)
        for need in costs.thresholds.T[1:]:
            met += reach >= need[:, None]
        gain = costs.thresholds.take(flat_index(costs.thresholds, met))
        return Side(gain, direct, np.ones((1, 1)), (~met).argsort(kind="stable"))

    if hop.direct is not None:
        overheard = direct * limit if is_fixed else direct
        order = _z_order(strength + overheard, overheard)
    elif hop.limit is not None and not is_fixed and costs.structure is Structure.GENERAL:
        order = _z_order(gain, np.where(gain > 0, limit, 0.0) * gain)
    else:
        order = _falling_order(np.ascontiguousarray(strength))
    if isinstance(costs, TableCosts):
        first_row = costs.sheet[:, None] * costs.table.shape[1]
        gain[:] = first_row + costs.row if number == 1 else costs.column
    return Side(gain, direct, limit, order)


def _falling_order(values: Floats) -> Ints:
    """``argsort(-values)``, by way of a plain sort where that is several times faster."""
    width = values.shape[1]
    if len(values) > 1 or width < 2048:
        return (-values).argsort()
    if (values[0, 1:] <= values[0, :-1]).all():  # as on a flat hop
        return np.arange(width)[None]
    order = rough_order(values[0])[::-1].copy()
    nearly = values[0].take(order)
    if (nearly[1:] > nearly[:-1]).any():
        order = order[np.argsort(-nearly, kind="stable")]
    return order[None]


def _z_order(first: Floats, second: Floats) -> Ints:
    """An order along a Z-curve, in which neighbours are alike in both values.

    That keeps coarse problems faithful and blocks of columns uniform.
    """
    problems, width = first.shape
    places = _spread_places(width.bit_length())
    ranks = places[_ranks(np.concatenate((first, second)))]
    return np.asarray((ranks[:problems] | ranks[problems:] << 1).argsort())


def _ranks(values: Floats) -> Ints:
    """How many values in its row are higher than each."""
    row, order = np.arange(len(values))[:, None], (-values).argsort()
    falling, higher = values[row, order], np.zeros(values.shape, np.int64)
    higher[:, 1:] = (falling[:, 1:] != falling[:, :-1]) * np.arange(1, values.shape[1])
    ranks = np.empty(values.shape, np.int64)
    ranks[row, order] = np.maximum.accumulate(higher, axis=1)
    return ranks


@lru_cache(maxsize=16)
def _spread_places(digits: int) -> Ints:
    """Every number of so many binary digits, with those spread out to every second place."""
    places = np.zeros(1, np.int64)
    for digit in range(digits):
        places = np.concatenate((places, places + 4**digit))
    return places
