"""The least power for every whole number of bits."""

import numpy as np

from pairload import _core
from pairload.model.arrays import Floats, Ints
from pairload.model.costs.paths import Costs, Structure
from pairload.programmes.dual import sorted_pairing
from pairload.solver import layout, optimum
from pairload.solver.deadline import StoppingCriteria

_PART = 2**18  # subcarriers that are solved at once, target by target; it bounds the memory


def staircase(costs: Costs, criteria: StoppingCriteria) -> tuple[Floats, Floats, bool]:
    """For one problem, the least power found for at least each number of bits, and its bound.

    Also returns whether any proof failed its check.
    """
    if not costs.steps.are_whole:
        return _target_by_target(costs, criteria)
    ending, power, bound = _by_steps(costs.relaxed() or costs, costs, criteria)
    if ending is _core.Ending.MASK_BINDS:
        ending, power, bound = _by_steps(costs, costs, criteria)
    if ending is _core.Ending.FAILED_CHECK:
        return *_target_by_target(costs, criteria)[:2], True
    for steps in np.flatnonzero(bound < power):
        if criteria.has_time[0] and power[steps] > bound[steps] * (1 + criteria.tolerance):
            found = _least_powers(costs, np.array([steps]), criteria)
            power[steps], bound[steps] = min(power[steps], found[0][0]), found[1][0]
    power = np.minimum.accumulate(power[::-1])[::-1]
    bound = np.minimum(np.maximum.accumulate(bound), power)
    at_least = costs.steps.at_least(np.arange(costs.steps.in_bits(len(power) - 1) + 1.0))
    return power[at_least], bound[at_least], False


def _least_powers(
    costs: Costs, targets: Ints, criteria: StoppingCriteria
) -> tuple[Floats, Floats, bool]:
    """Solve one problem for each of these targets, with the same three results."""
    same = np.zeros_like(targets)
    copies = costs.select(same)
    found = optimum.least_power(copies, targets, criteria.select(same))
    power = copies.transmit(found.pairing, found.mode).budgeted.sum(axis=1)
    return power, np.where(found.proven, power, found.least_power), bool(found.failed_check.any())


def _target_by_target(costs: Costs, criteria: StoppingCriteria) -> tuple[Floats, Floats, bool]:
    """Where whole bits are far apart on the hull, each is a problem of its own."""
    top = optimum.most_bits(costs, np.full(1, np.inf), criteria)
    most = int(costs.steps.in_bits(costs.bits[top.mode].sum()))
    targets, powers, bounds = costs.steps.at_least(np.arange(most + 1.0)), [], []
    has_failed = bool(top.failed_check[0])
    for part in np.array_split(targets, 1 + len(targets) * max(costs.widths) // _PART):
        power, bound, part_has_failed = _least_powers(costs, part, criteria)
        powers.append(power)
        bounds.append(bound)
        has_failed |= part_has_failed
    power = np.minimum.accumulate(np.concatenate(powers)[::-1])[::-1]
    return power, np.minimum(np.concatenate(bounds), power), has_failed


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
        before, least = least, np.append(least, np.full(options[-1][0], np.inf))
        for gain, need in options[1:]:
            reached = least[gain : gain + len(before)]
            np.minimum(reached, before + need, out=reached)
    return least
