"""The least power for every whole number of bits."""

from collections.abc import Iterator

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import Costs, Structure
from pairload.solver import calls, layout, optimum
from pairload.solver.closing.gap import Gap, is_closed, opening
from pairload.solver.engines.contract import Engine, Paths, Point
from pairload.solver.runtime import dispatch
from pairload.solver.runtime.deadline import Deadline, StoppingCriteria
from pairload.solver.search import (
    Goal,
    Problems,
    chord_slope,
    is_below_chord,
    is_below_resolution,
)

_NEAR = 8  # bits between probes; more make each settle slower, and fewer make more of them
_PART = 2**18  # subcarriers that are solved at once, target by target; it bounds the memory


class _MaskBinds(Exception):
    """A point of the staircase under looser masks breaks the real ones."""


class _FailedCheck(Exception):
    """An engine's proof did not hold."""


def staircase(costs: Costs, criteria: StoppingCriteria) -> tuple[Floats, Floats, bool]:
    """For one problem, the least power found for at least each number of bits, and its bound.

    Also returns whether any proof failed its check.
    """
    if not costs.steps.are_whole:
        return _target_by_target(costs, criteria)
    try:
        try:
            power, bound = _by_steps(costs.relaxed() or costs, costs, criteria)
        except _MaskBinds:
            power, bound = _by_steps(costs, costs, criteria)
    except _FailedCheck:
        return *_target_by_target(costs, criteria)[:2], True
    power = np.minimum.accumulate(power[::-1])[::-1]
    bound = np.minimum(np.maximum.accumulate(bound), power)
    at_least = costs.steps.at_least(np.arange(costs.steps.in_bits(len(power) - 1) + 1.0))
    return power[at_least], bound[at_least], False


def _target_by_target(costs: Costs, criteria: StoppingCriteria) -> tuple[Floats, Floats, bool]:
    """Where whole bits are far apart on the hull, each is a problem of its own."""
    top = optimum.most_bits(costs, np.full(1, np.inf), criteria)
    most = int(costs.steps.in_bits(costs.bits[top.mode].sum()))
    targets, powers, bounds = costs.steps.at_least(np.arange(most + 1.0)), [], []
    has_failed = bool(top.failed_check[0])
    for part in np.array_split(targets, 1 + len(targets) * max(costs.widths) // _PART):
        copies = costs.select(0 * part)
        found = optimum.least_power(copies, part, criteria.select(0 * part))
        powers.append(copies.transmit(found.pairing, found.mode).budgeted.sum(axis=1))
        bounds.append(np.where(found.proven, powers[-1], found.least_power))
        has_failed |= bool(found.failed_check.any())
    power = np.minimum.accumulate(np.concatenate(powers)[::-1])[::-1]
    return power, np.minimum(np.concatenate(bounds), power), has_failed


def _by_steps(costs: Costs, real: Costs, criteria: StoppingCriteria) -> tuple[Floats, Floats]:
    """The power and its bound for each number of steps, under the real masks or looser ones."""
    builder, problems = layout.builder_for(costs), layout.problems_for(costs)
    if costs.structure is Structure.SORTED:
        m, n = (
            side.order[0, : min(costs.widths), None] for side in (problems.rows, problems.columns)
        )
        by_pair = costs.power(0, m, n, np.arange(len(costs.bits)))
        if real is not costs and (real.power(0, m, n, np.arange(len(costs.bits))) > by_pair).any():
            raise _MaskBinds
        power = _knapsack(by_pair, costs.bits.tolist(), criteria.stop)
        return power, power

    # Each bit takes about a tenth of a solve.
    dispatch.expect(
        builder, builder.uncompiled_seconds * (costs.hop1.gain.size * len(costs.bits)) ** 2 / 20
    )
    goals = calls.saturating_goals()
    room = optimum.room_for(costs)
    pause = calls.solve_from(builder, problems, goals, room, 0, criteria.stop)
    if pause is None:
        raise KeyboardInterrupt
    if room.failed_check[0]:
        raise _FailedCheck
    mask = None if real is costs else _Mask(pause.engine, problems, real)
    top = pause.gap.lower
    power, bound = np.full(top.bits + 1, np.inf), np.zeros(top.bits + 1)
    power[0] = 0.0
    for point, floor, bits in _points(pause.engine, top, criteria):
        if mask is not None:
            mask.require_kept(point)
        power[bits], bound[bits] = point.power, floor
    return power, bound


class _Mask:
    """The real mask of a link that the line engine solves under a looser one."""

    def __init__(self, engine: Engine, problems: Problems, real: Costs) -> None:
        rows, columns = engine.problem.rows, engine.problem.columns
        self._real, self._is_swapped = real, problems.rule.is_swapped
        # Each class is stood for by one subcarrier: of a column, the one with the lowest cap.
        self._rows = problems.rows.order[0, np.cumsum(rows.size) - 1]
        order, caps = problems.columns.order[0], real.hop(1 if self._is_swapped else 2).traits[2][0]
        by_cap = np.lexsort((caps[order], np.repeat(np.arange(len(columns.size)), columns.size)))
        self._columns = order[by_cap[np.cumsum(columns.size) - columns.size]]
        self._lowest = caps.min()

    def require_kept(self, point: Point) -> None:
        if point.power > self._lowest:
            ends: tuple[Ints, ...] = self._rows[point.paths.row], self._columns[point.paths.column]
            m, n = ends[::-1] if self._is_swapped else ends
            if np.isinf(self._real.power(0, m, n, point.paths.mode)).any():
                raise _MaskBinds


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


def _points(
    engine: Engine, top: Point, criteria: StoppingCriteria
) -> Iterator[tuple[Point, float, int]]:
    """The best point found for each number of steps, its bound, and that number."""
    yield top, top.power, top.bits  # first, since it is the likeliest to break a mask
    for upper, gap in _neighbours(engine, top, criteria.stop):
        yield upper, upper.power, upper.bits
        if gap is not None:
            with criteria.deadline(0) as deadline:
                for bits in range(gap.lower.bits + 1, upper.bits):
                    yield *_between(engine, gap, bits, criteria.tolerance, deadline), bits


def _between(
    engine: Engine, gap: Gap, bits: int, tolerance: float, deadline: Deadline
) -> tuple[Point, float]:
    goal = Goal(np.inf, bits)
    progress = opening(gap, engine.problem.rule.bits[-1], goal)
    effort = optimum.QUICK_EFFORT * (deadline.seconds_left() > 0)
    progress = calls.narrow_further(engine, gap, goal, progress, effort, tolerance, deadline.stop)
    if effort and not is_closed(progress, goal, tolerance):
        from pairload.solver.closing.last_resort import close  # rare, and slow to load

        progress = close(engine, gap, goal, progress, tolerance, deadline)
    is_exact = is_closed(progress, goal, 0.0)
    return progress.best, progress.best.power if is_exact else progress.least_power


def _neighbours(engine: Engine, top: Point, stop: Bools) -> Iterator[tuple[Point, Gap | None]]:
    """Walk up the hull. Each point comes with the gap below it, if anything can lie there."""
    lower = Point(0, 0.0, 0.0, Paths(*np.empty((4, 0), np.int64)))
    ahead = [top] if top.bits else []
    probe, stride = 0.0, 1e-3  # the last price ahead of the walk, and its relative step

    def settle(price: float) -> tuple[Point, Gap | None]:
        point, gap, is_sound = calls.settle(engine, price, lower, upper, stop)
        if not is_sound:
            raise KeyboardInterrupt if stop[0] else _FailedCheck
        return point, gap

    while ahead and not stop[0]:
        upper, gap = ahead[-1], None
        # A settle takes time for each bit that it moves, so a far chord gives way to a near probe.
        probe, slope = max(probe, lower.price), chord_slope(lower, upper)
        if upper.bits > lower.bits + 2 * _NEAR and 0 < probe * (1 + stride) < slope:
            probe *= 1 + stride
            point = settle(probe)[0]
            stride = 2 * stride if point.bits < lower.bits + _NEAR else max(stride / 2, 1e-9)
            if lower.bits < point.bits < upper.bits:
                ahead.append(point)
            continue
        is_unsure = upper.bits > lower.bits + 1 or is_below_resolution(upper.power, upper.price)
        if slope > 0 and is_unsure:
            point, gap = settle(slope)
            if is_below_chord(point, lower, upper) and point.bits > lower.bits:
                if point.bits >= upper.bits:
                    ahead.pop()
                ahead.append(point)
                continue
        yield upper, gap
        lower = ahead.pop()
