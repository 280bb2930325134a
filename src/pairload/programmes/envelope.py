"""The lowest of many lines at many points, for a whole batch at once and in near-linear time."""

import numpy as np

from pairload.model.arrays import Floats, Ints

_NO_GROUP = -1


def lowest_allowed(
    x: Floats, supply: Floats, slope: Floats, height: Floats, demand: Floats
) -> Floats:
    """At each point, the least height + x·slope of the lines whose demand is within its supply.

    The first two are ``[problem, point]`` and the rest ``[problem, line]``. An infinite height
    rules a line out. By demand, a point may use a prefix of the lines. That is the shortest one of
    its problem, followed by at most one block of each power of two.
    """
    demand = np.where(height < np.inf, demand, np.nan)  # which sorts last
    place = np.argsort(np.argsort(demand, axis=1, kind="stable"), axis=1)
    prefix = _lines_within(supply, demand)
    shortest = np.where(prefix > 0, prefix, demand.shape[1]).min(axis=1, keepdims=True)

    points = _flat_order(-x)
    lines = _flat_order(slope)
    first = np.arange(len(x))[:, None] * demand.shape[1]  # each problem has its own group numbers

    def in_groups(point_group: Ints, line_group: Ints) -> Floats:
        """At each point, the lowest of the lines that are in its group."""
        some_points = _by_group(points, point_group)
        some_lines = _by_group(lines, line_group)
        least = np.full(x.size, np.inf)
        least[some_points] = _by_halving(
            x.take(some_points),
            slope.take(some_lines),
            height.take(some_lines),
            point_group.take(some_points),
            line_group.take(some_lines),
        )
        return least.reshape(x.shape)

    least = in_groups(
        np.where(prefix > 0, first, _NO_GROUP), np.where(place < shortest, first, _NO_GROUP)
    )
    rest = np.maximum(prefix - shortest, 0)
    place = place - shortest
    for bit in range(int(rest.max(initial=0)).bit_length()):
        whole_blocks = rest >> bit  # of 2**bit lines each; a point with an odd count takes the last
        block = place >> bit
        point_group = np.where(whole_blocks % 2 == 1, first + whole_blocks - 1, _NO_GROUP)
        line_group = np.where((place >= 0) & (block % 2 == 0), first + block, _NO_GROUP)
        least = np.minimum(least, in_groups(point_group, line_group))
    return least


def _lines_within(supply: Floats, demand: Floats) -> Ints:
    """``[problem, point]``: how many lines have a demand within the point's supply."""
    lines = demand.shape[1]
    merged = np.argsort(np.concatenate((demand, supply), axis=1), axis=1, kind="stable")
    lines_before = np.empty(merged.shape, np.int64)
    np.put_along_axis(lines_before, merged, np.cumsum(merged < lines, axis=1), axis=1)
    return lines_before[:, lines:]


def _flat_order(values: Floats) -> Ints:
    """Indices into the flattened values, problem by problem and rising within each."""
    order = np.argsort(values, axis=1) + np.arange(len(values))[:, None] * values.shape[1]
    return np.ravel(order)


def _by_group(order: Ints, group: Ints) -> Ints:
    """Those of ``order`` that have a group, by group and else as they were."""
    order = order[group.take(order) != _NO_GROUP]
    return np.asarray(order[np.argsort(group.take(order), kind="stable")])


def _by_halving(
    x: Floats, slope: Floats, height: Floats, point_group: Ints, line_group: Ints
) -> Floats:
    """In a group, points fall and slopes rise, so two points' best lines enclose those between."""
    least = np.empty(len(x))
    groups, low = np.unique(point_group, return_index=True)
    high = np.append(low[1:], len(x))[: len(low)]
    first, end = (np.searchsorted(line_group, groups, side) for side in ("left", "right"))
    while len(low):  # each range of points, low to high, has its best lines in first to end
        middle = (low + high) // 2
        lengths = end - first
        starts = np.cumsum(lengths) - lengths
        tried = np.arange(lengths.sum()) + np.repeat(first - starts, lengths)
        values = height[tried] + np.repeat(x[middle], lengths) * slope[tried]
        least[middle] = lowest = np.minimum.reduceat(values, starts)
        best = np.minimum.reduceat(
            np.where(values == np.repeat(lowest, lengths), tried, len(slope)), starts
        )
        halves = np.concatenate(
            ([low, middle, first, best + 1], [middle + 1, high, best, end]), axis=1
        )
        low, high, first, end = halves[:, halves[0] < halves[1]]
    return least
