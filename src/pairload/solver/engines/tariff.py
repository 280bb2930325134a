"""What paths cost in the assignment engine, worked out when needed for a run of columns.

The formulas are those of ``model.relay_costs``, arranged for vector instructions.
"""

import math
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats
from pairload.model.costs import Formula
from pairload.model.limits import EDGE
from pairload.solver.engines.contract import Classes
from pairload.solver.engines.jit import inlined, inner_loop

_DECODE, _AMPLIFY_ONE = int(Formula.DECODE), int(Formula.AMPLIFY_ONE)
_AMPLIFY_BOTH, _TABLE = int(Formula.AMPLIFY_BOTH), int(Formula.TABLE)


class Tariff(NamedTuple):
    """The costs of one problem. Where one node's power is fixed, its hop is the rows."""

    formula: int
    is_capped: bool
    thresholds: Floats
    table: Floats  # [row weight, mode - 1, column weight], for the formula of that name
    row_weight: Floats
    row_reach: Floats
    columns: Classes
    column_root: Floats  # of the weight


@inlined
def offer(tariff: Tariff, row: int, mode: int, earned: float, first: int, best: Floats) -> None:
    """Raise each ``best[j]`` to ``earned`` less the power of the path to column ``first + j``."""
    need, weight, reach = tariff.thresholds[mode], tariff.row_weight[row], tariff.row_reach[row]
    last = first + len(best)
    weights, reaches = tariff.columns.weight[first:last], tariff.columns.reach[first:last]
    roots = tariff.column_root[first:last]
    if tariff.formula == _TABLE:
        powers = tariff.table[int(weight), mode - 1]
        for j in range(len(best)):
            best[j] = _larger(best[j], earned - powers[int(weights[j])])
        return

    # Unless a cap clamps a split, power is own + level·weight + shared·√weight of the column.
    own, level, shared, least_reach = need * weight, need, 0.0, need * (1 - EDGE)
    if tariff.formula == _DECODE:
        allowed = reach >= least_reach
    elif tariff.formula == _AMPLIFY_ONE:
        allowed = reach > need * (1 + EDGE)
        level = least_reach = need * ((1 + reach) / (reach - need))
    else:
        allowed = reach > need * (1 + 2 * EDGE)
        shared = 2 * math.sqrt(need * (need + 1)) * math.sqrt(weight)
    if not allowed:
        return
    if tariff.formula == _AMPLIFY_BOTH and tariff.is_capped:
        _offer_clamped(need, weight, reach, weights, roots, reaches, earned, best)
        return
    for j in range(len(best)):
        profit = earned - (own + level * weights[j] + shared * roots[j])
        best[j] = _larger(best[j], profit if reaches[j] >= least_reach else -np.inf)


@inner_loop
def _offer_clamped(
    need: float,
    weight: float,
    reach: float,
    weights: Floats,
    roots: Floats,
    reaches: Floats,
    earned: float,
    best: Floats,
) -> None:
    product, most = need * (need + 1), reach - need
    scale = math.sqrt(product) / math.sqrt(weight)
    for j in range(len(best)):
        least = product / (reaches[j] - need)
        margin = _larger(scale * roots[j], least)
        margin = most if most < margin else margin
        profit = earned - ((need + margin) * weight + (need + product / margin) * weights[j])
        allowed = (reaches[j] > need * (1 + 2 * EDGE)) & (least <= most)
        best[j] = _larger(best[j], profit if allowed else -np.inf)


@inlined
def _larger(first: float, second: float) -> float:
    """``max`` without its care for NaN, which would keep the loops from using vectors."""
    return second if second > first else first
