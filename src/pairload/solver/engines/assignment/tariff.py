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
from pairload.solver.runtime.jit import compiled, inlined, inner_loop, larger, smaller

_DECODE, _AMPLIFY_ONE = int(Formula.DECODE), int(Formula.AMPLIFY_ONE)
_AMPLIFY_BOTH, _TABLE = int(Formula.AMPLIFY_BOTH), int(Formula.TABLE)


class Rule(NamedTuple):
    """How costs follow from a row and a column. A node whose power is fixed has the rows."""

    formula: int
    is_capped: bool
    thresholds: Floats
    table: Floats  # [row weight, mode - 1, column weight], for the formula of that name


class Tariff(NamedTuple):
    """The costs of one problem."""

    rule: Rule
    rows: Classes
    columns: Classes
    column_root: Floats  # of the weight


@compiled
def new_tariff(rule: Rule, rows: Classes, columns: Classes) -> Tariff:
    """The costs among these rows and columns."""
    roots = np.empty(len(columns.weight))
    for column in range(len(roots)):
        roots[column] = math.sqrt(columns.weight[column])
    return Tariff(rule, rows, columns, roots)


@inlined
def offer(tariff: Tariff, row: int, mode: int, earned: float, first: int, best: Floats) -> None:
    """Raise each ``best[j]`` to ``earned`` less the power of the path to column ``first + j``."""
    rule, weight, reach = tariff.rule, tariff.rows.weight[row], tariff.rows.reach[row]
    need = rule.thresholds[mode]
    last = first + len(best)
    weights, reaches = tariff.columns.weight[first:last], tariff.columns.reach[first:last]
    roots = tariff.column_root[first:last]
    if rule.formula == _TABLE:
        powers = rule.table[int(weight), mode - 1]
        for j in range(len(best)):
            best[j] = larger(best[j], earned - powers[int(weights[j])])
        return

    # Unless a cap clamps a split, power is own + level·weight + shared·√weight of the column.
    own, level, shared, least_reach = need * weight, need, 0.0, need * (1 - EDGE)
    if rule.formula == _DECODE:
        allowed = reach >= least_reach
    elif rule.formula == _AMPLIFY_ONE:
        allowed = reach > need * (1 + EDGE)
        level = least_reach = need * ((1 + reach) / (reach - need))
    else:
        allowed = reach > need * (1 + 2 * EDGE)
        shared = 2 * math.sqrt(need * (need + 1)) * math.sqrt(weight)
    if not allowed:
        return
    if rule.formula == _AMPLIFY_BOTH and rule.is_capped:
        _offer_clamped(need, weight, reach, weights, roots, reaches, earned, best)
        return
    for j in range(len(best)):
        profit = earned - (own + level * weights[j] + shared * roots[j])
        best[j] = larger(best[j], profit if reaches[j] >= least_reach else -np.inf)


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
        least = product / larger(reaches[j] - need, 0.0)
        margin = smaller(larger(scale * roots[j], least), most)
        profit = earned - ((need + margin) * weight + (need + product / margin) * weights[j])
        allowed = (reaches[j] > need * (1 + 2 * EDGE)) & (least <= most)
        best[j] = larger(best[j], profit if allowed else -np.inf)
