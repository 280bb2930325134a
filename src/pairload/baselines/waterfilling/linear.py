"""Classic water-filling, for paths whose SNR is proportional to their power.

A path's *floor* is the gap over its gain, and infinite for a null. It gets the level less its
floor, kept between zero and its cap.
"""

import numpy as np

from pairload.baselines.waterfilling.levels import spend_between
from pairload.model.arrays import Floats, Ints
from pairload.model.limits import OVERDRAFT

# Up to this width a sort is the quickest way to the level; past it, a few plain passes are.
_SORTED_WIDTH = 128
# From this many problems, adding whole rows beats ``cumsum`` despite a call into NumPy for each.
_MANY_PROBLEMS = 200


def fill(floor: Floats, budget: Floats, out: Floats | None = None) -> Floats:
    """The powers when no path has a cap."""
    power = _fill_quickly(floor, budget, np.empty_like(floor) if out is None else out)
    rough = np.flatnonzero(~(np.abs(row_sums(power) - budget) < budget * (OVERDRAFT / 2)))
    if len(rough):
        power[rough] = _fill_carefully(floor[rough], budget[rough])
    return power


def fill_capped(floor: Floats, cap: Floats, budget: Floats) -> Floats:
    """The powers under caps, which may be infinite.

    The total is linear between the levels at which a path starts or is full. So bisection on those
    levels finds the two around the budget.
    """
    problem = np.arange(len(floor))
    width = floor.shape[1]
    cap = np.where(floor < np.inf, np.minimum(cap, budget[:, None]), 0.0)
    floor = np.where(floor < np.inf, floor, 0.0)
    # Rounded up, so that a cap far below its floor is still reached.
    corners = np.concatenate([floor, (floor + cap) * (1 + 2 * np.finfo(float).eps)], axis=1)
    corners.sort()

    def power_at(corner: Ints) -> Floats:
        power = corners[problem, corner][:, None] - floor
        return np.asarray(np.minimum(np.maximum(power, 0.0, out=power), cap, out=power))

    low = np.zeros(len(floor), np.int64)
    high = np.full(len(floor), 2 * width - 1)
    for _ in range((2 * width - 2).bit_length()):
        middle = (low + high) // 2
        fits = row_sums(power_at(middle)) <= budget
        low = np.where(fits, middle, low)
        high = np.where(fits, high, middle)
    return np.where(
        budget[:, None] < np.inf, spend_between(power_at(low), power_at(high), budget), cap
    )


def row_sums(values: Floats) -> Floats:
    """Several times quicker than ``sum`` on short rows."""
    return np.asarray(np.einsum("ij->i", values))


def _fill_quickly(floor: Floats, budget: Floats, out: Floats) -> Floats:
    find_level = _level_by_sorting if floor.shape[1] <= _SORTED_WIDTH else _level_by_newton
    level = find_level(floor, budget, out)
    return np.subtract(level[:, None], floor, out=out).clip(0, np.inf, out=out)


def _fill_carefully(floor: Floats, budget: Floats) -> Floats:
    """The same for a budget that is unlimited or far below the floors, or for only nulls."""
    power = _fill_quickly(floor - floor.min(axis=1, keepdims=True), budget, np.empty_like(floor))
    power[floor == np.inf] = 0
    spent = row_sums(power)
    return power * np.where(spent > budget, budget / spent, 1.0)[:, None]


def _level_by_sorting(floor: Floats, budget: Floats, scratch: Floats) -> Floats:
    """Sharing among the k lowest floors gives too high a level for every k but the right one."""
    scratch[...] = floor
    scratch.sort()
    if len(floor) < _MANY_PROBLEMS:
        levels = (budget[:, None] + scratch.cumsum(axis=1)) / np.arange(1, floor.shape[1] + 1)
        return np.asarray(levels.min(axis=1))
    sums = np.empty(floor.shape[::-1])
    running = budget
    for floors, row in zip(scratch.T, sums, strict=True):
        running = np.add(running, floors, row)
    sums *= 1 / np.arange(1, len(sums) + 1)[:, None]
    return np.asarray(sums.min(axis=0))


def _level_by_newton(floor: Floats, budget: Floats, scratch: Floats) -> Floats:
    """The total is convex and piecewise linear in the level, so steps from above end exactly."""
    width = floor.shape[1]
    level = floor.min(axis=1) + budget
    in_use = np.full(len(floor), width + 1)
    while True:
        # Counted in the smallest type that holds the width, which is the quickest.
        is_used = (floor < level[:, None]).view(np.uint8)
        count = is_used.sum(axis=1, dtype=np.min_scalar_type(width))
        is_open = (count < in_use) & (count > 0) & (level < np.inf)
        if not is_open.any():
            return np.asarray(level)
        in_use = np.minimum(in_use, count)
        spent = width * level - row_sums(np.minimum(floor, level[:, None], out=scratch))
        level -= np.where(is_open, (spent - budget) / count, 0.0)
