"""Lay a link's costs out for the engine that suits their structure."""

import numpy as np

from pairload.model import limits
from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import Costs, Formula, Hop, Structure
from pairload.model.ordering import rough_order
from pairload.model.table_costs import TableCosts
from pairload.solver.calls import Batch
from pairload.solver.engines.assignment.engine import AssignmentBuilder
from pairload.solver.engines.contract import Builder, Side
from pairload.solver.engines.line.engine import LineBuilder
from pairload.solver.engines.sorted import SortedBuilder


def builder_for(costs: Costs) -> Builder:
    """Choose the engine, or refuse a problem that is too large for it."""
    bits, widest = costs.bits // costs.bit_step, max(costs.widths)
    if costs.structure is Structure.GENERAL:
        what = "the number of subcarriers, with these costs or masks,"
        limits.require_at_most(widest, limits.MAX_ASSIGNMENT_SUBCARRIERS, what)
        table = costs.table if isinstance(costs, TableCosts) else np.empty((0, 0, 1, 1))
        is_capped = costs.hop1.cap is not None or costs.hop2.cap is not None
        sheets = table.reshape(-1, *table.shape[2:])
        return AssignmentBuilder(bits, costs.thresholds, int(costs.formula), is_capped, sheets)
    limits.require_at_most(
        widest * (len(bits) - 1), limits.MAX_LINE_NODES, "subcarriers times modes"
    )
    builder = SortedBuilder if costs.structure is Structure.SORTED else LineBuilder
    return builder(bits, costs.thresholds)


def batch_for(costs: Costs, power_limits: Floats, targets: Ints) -> Batch:
    """Rank both hops' subcarriers, and make room for the answers."""
    weight1, reach1, weight2, reach2 = map(np.ascontiguousarray, costs.terms)
    rows = Side(weight1, reach1, _ranked(costs, costs.hop1, reach1))
    columns = Side(weight2, reach2, _ranked(costs, costs.hop2, reach2))
    shape = rows.order.shape
    is_swapped = np.zeros(costs.problems, np.bool_)
    if costs.formula is Formula.AMPLIFY_ONE and costs.hop2.fixed is not None:
        is_swapped[:], rows, columns = True, columns, rows
    elif costs.formula is Formula.AMPLIFY_BOTH and shape == columns.order.shape:
        # Gap closing bounds costs row by row, which is tightest if the rows cost the most.
        is_swapped = costs.hop1.gain.sum(axis=1) > costs.hop2.gain.sum(axis=1)
        rows, columns = _either(is_swapped, columns, rows), _either(is_swapped, rows, columns)
    return Batch(
        rows,
        columns,
        is_swapped,
        power_limits,
        targets,
        pairing=np.empty(shape, np.int64),
        mode=np.empty(shape, np.int64),
        hop1_potential=np.empty(shape),
        hop2_potential=np.empty(costs.hop2.gain.shape),
        bits_per_power=np.empty(costs.problems),
        bits=np.empty(costs.problems, np.int64),
    )


def _either(condition: Bools, if_true: Side, if_false: Side) -> Side:
    return Side(
        *(np.where(condition[:, None], *pair) for pair in zip(if_true, if_false, strict=True))
    )


def _ranked(costs: Costs, hop: Hop, reach: Floats) -> Ints:
    """The subcarriers, strongest first and with equal ones side by side."""
    if not costs.pairs_freely:
        return np.tile(np.arange(reach.shape[1]), (len(reach), 1))
    if hop.cap is not None and costs.structure is Structure.GENERAL:
        return np.ascontiguousarray(np.argsort(_interleaved(hop.gain) | _interleaved(reach) << 1))
    if (
        hop.fixed is not None
        and costs.formula is Formula.DECODE
        and costs.structure is Structure.SORTED
    ):
        # All that counts is how many modes the subcarrier is strong enough for.
        lacking = np.zeros(reach.shape, np.uint8)
        for need in costs.thresholds[1:]:
            lacking += reach < need * (1 - limits.EDGE)
        return lacking.argsort(kind="stable")
    return _falling_order(np.ascontiguousarray(hop.gain if hop.fixed is None else reach))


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


def _interleaved(values: Floats) -> Ints:
    """Each value's rank from the top, with its bits spread out to every second place.

    Two of these, combined, order subcarriers along a Z-curve, so that neighbours are alike in both
    gain and reach. That keeps coarse problems faithful and blocks of columns uniform.
    """
    order = np.argsort(-values)
    falling = np.take_along_axis(values, order, axis=1)
    is_new = np.ones(values.shape, np.bool_)
    is_new[:, 1:] = falling[:, 1:] != falling[:, :-1]
    ranks = np.empty(values.shape, np.int64)
    places = np.maximum.accumulate(is_new * np.arange(values.shape[1]), axis=1)
    np.put_along_axis(ranks, order, places, axis=1)
    for shift, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
        ranks = (ranks | ranks << shift) & mask
    return ranks
