"""The least power for every number of bits."""

from collections.abc import Iterator

import numpy as np

from pairload.model.arrays import Bools, Floats
from pairload.model.costs import Costs, Structure
from pairload.solver import calls, layout
from pairload.solver.closing.gap import Gap
from pairload.solver.engines.contract import Engine, Paths, Point
from pairload.solver.runtime.deadline import Patience
from pairload.solver.search import NO_TARGET, chord_slope, is_below_chord, is_blurred

_NEAR = 8  # bits


def staircase(costs: Costs, seconds: float, stop: Bools) -> tuple[Floats, Floats]:
    """For one problem, the least power found for at least each number of bits, and its bound."""
    step = costs.bit_step
    builder = layout.builder_for(costs)
    batch = layout.batch_for(costs, np.full(1, np.inf), np.full(1, NO_TARGET))
    if costs.structure is Structure.SORTED:
        m, n = (side.order[0, : min(costs.widths), None] for side in (batch.rows, batch.columns))
        by_pair = costs.power(0, m, n, np.arange(len(costs.bits)))
        power = bound = _knapsack(by_pair, (costs.bits // step).tolist(), stop)
    else:
        _, engine, found = calls.solve_from(builder, batch, 0, True, stop)  # type: ignore[misc]
        power, bound = _climb(engine, found.lower, Patience(seconds, stop))
    power = np.minimum.accumulate(power[::-1])[::-1]
    bound = np.minimum(np.maximum.accumulate(bound), power)
    at_least = -(-np.arange((len(power) - 1) * step + 1) // step)
    return power[at_least], bound[at_least]


def _knapsack(power: Floats, bits: list[int], stop: Bools) -> Floats:
    """With the pairing known, the least power for each sum of bits, from ``[pair, mode]``."""
    with np.errstate(invalid="ignore"):
        steps = np.diff(power)
    if bits[-1] == len(bits) - 1 and not (steps[:, 1:] < steps[:, :-1]).any():
        # Each further bit costs more, so the cheapest steps come first.
        rising = np.sort(steps[np.isfinite(steps)]).astype(np.longdouble)
        return np.concatenate(([0.0], np.cumsum(rising))).astype(np.float64)

    least = np.zeros(1)
    for needs in power.tolist():
        if stop[0]:
            break
        options = [(gain, need) for gain, need in zip(bits, needs, strict=True) if need < np.inf]
        before, least = least, np.append(least, np.full(options[-1][0], np.inf))
        for gain, need in options[1:]:
            reached = least[gain : gain + len(before)]
            np.minimum(reached, before + need, out=reached)
    return least


def _climb(engine: Engine, top: Point, patience: Patience) -> tuple[Floats, Floats]:
    power, bound = np.full(top.bits + 1, np.inf), np.zeros(top.bits + 1)
    neighbours = _neighbours(engine, top, patience.stop)
    power[0] = 0.0
    while True:
        with patience.paused():
            lower, upper = next(neighbours, (top, top))
        if lower is upper:
            return power, bound
        between = np.arange(lower.bits + 1, upper.bits)
        power[upper.bits] = bound[upper.bits] = upper.power
        if len(between) == 0 or upper.power == 0:
            continue
        price = chord_slope(lower, upper)
        gap = Gap(engine, lower, upper, price, patience)
        bound[between] = lower.power + price * (between - lower.bits)
        tied = gap.hull_points()
        power[tied] = bound[tied]
        for bits in np.setdiff1d(between, tied, assume_unique=True).tolist():
            if patience.seconds_left > 0:
                point, bound[bits] = gap.least_power(bits)
                power[bits] = point.power


def _neighbours(engine: Engine, top: Point, stop: Bools) -> Iterator[tuple[Point, Point]]:
    """Walk up the hull. At each pair of neighbours, the engine is settled at their slope.

    That is unless they are one bit apart, so that nothing can lie between.
    """
    lower = Point(0, 0.0, 0.0, Paths(*np.empty((4, 0), np.int64)))
    ahead = [top] if top.bits else []
    probe, stride = 0.0, 1e-3  # the last price ahead of the walk, and its relative step
    while ahead and not stop[0]:
        upper = ahead[-1]
        # A settle takes time for each bit that it moves, so a far chord gives way to a near probe.
        probe = max(probe, lower.price)
        if upper.bits > lower.bits + 2 * _NEAR and 0 < probe * (1 + stride) < chord_slope(
            lower, upper
        ):
            probe *= 1 + stride
            point = calls.settle(engine, probe, stop)
            stride = 2 * stride if point.bits < lower.bits + _NEAR else max(stride / 2, 1e-9)
            if lower.bits < point.bits < upper.bits:
                ahead.append(point)
            continue
        if upper.power > lower.power and (upper.bits != lower.bits + 1 or is_blurred(upper)):
            point = calls.settle(engine, chord_slope(lower, upper), stop)
            if is_below_chord(point, lower, upper) and point.bits > lower.bits:
                if point.bits >= upper.bits:
                    ahead.pop()
                ahead.append(point)
                continue
        yield lower, upper
        lower = ahead.pop()
