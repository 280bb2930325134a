"""The least power for every whole number of bits."""

from typing import NamedTuple

import numpy as np

from pairload import _core
from pairload.model.arrays import Floats, Ints
from pairload.model.costs.paths import Costs, Structure
from pairload.programmes.dual import sorted_pairing
from pairload.solver import layout, optimum, powers
from pairload.solver.deadline import StoppingCriteria

_PART = 2**18  # subcarriers that are solved at once, target by target; it bounds the memory
_LEAST_SHARE_SECONDS = 0.1  # for one point; less would only repeat the quick steps


class Stairs(NamedTuple):
    """For each of some targets, the least power found and its bound."""

    power: Floats
    bound: Floats
    failed_check: bool = False


def staircase(costs: Costs, criteria: StoppingCriteria) -> Stairs:
    """For one problem, and for at least each number of bits from zero up.

    Every gap gets the quick steps first, and the widest ones then get the time that is left.
    """
    ending = None
    if costs.steps.are_whole:
        ending, power, bound = _by_steps(costs.relaxed() or costs, costs, criteria)
    if ending is _core.Ending.MASK_BINDS:
        ending, power, bound = _by_steps(costs, costs, criteria)
    if ending is _core.Ending.COMPLETE:
        stairs = _close_widest(costs, np.arange(len(power)), Stairs(power, bound), criteria)
        targets = _whole_bits_up_to(costs, len(power) - 1)
        return Stairs(stairs.power[targets], stairs.bound[targets], stairs.failed_check)
    stairs = _target_by_target(costs, criteria)
    return stairs._replace(failed_check=stairs.failed_check or ending is not None)


def _whole_bits_up_to(costs: Costs, steps: int) -> Ints:
    """The steps that each whole number of bits takes."""
    return costs.steps.at_least(np.arange(int(costs.steps.in_bits(steps)) + 1.0))


def _target_by_target(costs: Costs, criteria: StoppingCriteria) -> Stairs:
    """Where whole bits are far apart on the hull, each is a problem of its own."""
    top = optimum.most_bits(costs, np.full(1, np.inf), criteria)
    targets = _whole_bits_up_to(costs, costs.bits[top.mode].sum())
    parts = np.array_split(targets, 1 + len(targets) * max(costs.widths) // _PART)
    power, bound, failed = zip(
        *(_solved(costs, part, criteria, True) for part in parts), strict=True
    )
    has_failed = bool(top.failed_check[0]) or any(failed)
    stairs = Stairs(np.concatenate(power), np.concatenate(bound), has_failed)
    return _close_widest(costs, targets, stairs, criteria)


def _solved(costs: Costs, targets: Ints, criteria: StoppingCriteria, is_quick: bool) -> Stairs:
    same = np.zeros_like(targets)
    copies = costs.select(same)
    found = optimum.least_power(copies, targets, criteria.select(same), is_quick=is_quick)
    power = powers.least_powers(copies, found.pairing, found.mode).budgeted.sum(axis=1)
    bound = np.where(found.proven, power, found.least_power)
    return Stairs(power, bound, bool(found.failed_check.any()))


def _close_widest(
    costs: Costs, targets: Ints, stairs: Stairs, criteria: StoppingCriteria
) -> Stairs:
    """Give each open point an even share of the time, the widest first, and then go round again."""
    power, bound, has_failed = _monotone(stairs)
    waiting = np.flatnonzero(power > bound * (1 + criteria.tolerance))
    with criteria.deadline(0) as deadline:
        while len(waiting) and deadline.seconds_left() > 0:
            cut_short = []
            for turn, point in enumerate(waiting[np.argsort(bound[waiting] / power[waiting])]):
                if (seconds := deadline.seconds_left()) <= 0:
                    break
                share = min(max(seconds / (len(waiting) - turn), _LEAST_SHARE_SECONDS), seconds)
                for_point = StoppingCriteria.each(1, share, criteria.tolerance, criteria.stop)
                found = _solved(costs, targets[[point]], for_point, is_quick=False)
                power[point] = min(power[point], found.power[0])
                is_exact = found.bound[0] == found.power[0]
                bound[point] = power[point] if is_exact else max(bound[point], found.bound[0])
                has_failed |= found.failed_check
                is_open = power[point] > bound[point] * (1 + criteria.tolerance)
                if is_open and not for_point.has_time[0]:
                    cut_short.append(point)
            waiting = np.array(cut_short, np.int64)
    return _monotone(Stairs(power, bound, has_failed))


def _monotone(stairs: Stairs) -> Stairs:
    """A point serves for fewer bits too, and a bound for more."""
    power = np.minimum.accumulate(stairs.power[::-1])[::-1]
    bound = np.minimum(np.maximum.accumulate(stairs.bound), power)
    return Stairs(power, bound, stairs.failed_check)


def _by_steps(
    costs: Costs, real: Costs, criteria: StoppingCriteria
) -> tuple[_core.Ending, Floats, Floats]:
    """The power and its bound for each number of steps, under the real masks or looser ones."""
    batch = layout.batch_of(costs)
    if costs.structure is not Structure.SORTED:
        ending, power, bound, seconds = _core.climb(
            batch,
            None if real is costs else layout.batch_of(real),
            optimum.QUICK_EFFORT,
            criteria.accounts[0],
            criteria.tolerance,
            criteria.tick,
        )
        criteria.accounts[0] -= seconds
        return ending, power, bound

    pairing = sorted_pairing(costs)[0]
    m = np.flatnonzero(pairing >= 0)[:, None]
    paths = 0, m, pairing[m], np.arange(len(costs.bits))
    by_pair = costs.power(*paths)
    if real is not costs and (real.power(*paths) > by_pair).any():
        return _core.Ending.MASK_BINDS, np.empty(0), np.empty(0)
    power = _knapsack(by_pair, costs.bits.tolist(), criteria)
    return _core.Ending.COMPLETE, power, power


def _knapsack(power: Floats, bits: list[int], criteria: StoppingCriteria) -> Floats:
    """With the pairing known, the least power for each sum of bits, from ``[pair, mode]``."""
    with np.errstate(invalid="ignore"):
        steps = np.diff(power)
    if bits[-1] == len(bits) - 1 and not (steps[:, 1:] < steps[:, :-1]).any():
        # Each further bit costs more, so the cheapest steps come first.
        rising = np.sort(steps[np.isfinite(steps)]).astype(np.longdouble)
        return np.concatenate(([0.0], np.cumsum(rising))).astype(np.float64)

    least = np.zeros(1)
    for needs in power.tolist():
        criteria.tick()
        options = [(gain, need) for gain, need in zip(bits, needs, strict=True) if need < np.inf]
        before = least
        least = np.append(least, np.full(options[-1][0], np.inf))
        for gain, need in options[1:]:
            reached = least[gain : gain + len(before)]
            np.minimum(reached, before + need, out=reached)
    return least
