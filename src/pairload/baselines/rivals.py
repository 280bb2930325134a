"""The three heuristics that section VII of the paper compares with the optimum."""

import numpy as np

from pairload.baselines.ordering import rough_order
from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs.paths import Costs
from pairload.model.errors import InputError
from pairload.model.limits import OVERDRAFT
from pairload.model.results.solution import Solution, unproven
from pairload.programmes.dual import sorted_pairing


def separate(costs: Costs, budgets: Floats) -> Solution:
    """Pair best with best, then load greedily."""
    if not costs.has_gains:
        raise InputError("the method 'separate' sorts by gain, but a TableLink has no gains")
    pairing = sorted_pairing(costs)
    return unproven(costs, pairing, _greedy(costs, pairing, budgets))


def no_pairing(costs: Costs, budgets: Floats) -> Solution:
    """Forward each subcarrier on itself, and load greedily."""
    pairing = _straight(costs)
    return unproven(costs, pairing, _greedy(costs, pairing, budgets))


def uniform(costs: Costs, budgets: Floats) -> Solution:
    """Forward each subcarrier on itself, in the highest mode that an even share pays for."""
    pairing = _straight(costs)
    power, share = _powers(costs, pairing), budgets / min(costs.widths) * (1 + OVERDRAFT)
    fits = np.isfinite(power) & (power <= share[:, None])
    return unproven(costs, pairing, _highest(fits))


def _straight(costs: Costs) -> Ints:
    m = np.arange(costs.widths[0])
    return np.tile(np.where(m < costs.widths[1], m, -1), (costs.problems, 1))


def _powers(costs: Costs, pairing: Ints) -> Floats:
    """``[mode, problem, m]``, with silence first."""
    problem, m = np.arange(costs.problems)[:, None], np.arange(costs.widths[0])
    power = costs.power(
        problem, m, np.maximum(pairing, 0), np.arange(len(costs.bits))[:, None, None]
    )
    power[1:, pairing < 0] = np.inf
    return power


def _highest(allowed: Bools) -> Ints:
    return np.asarray((allowed * np.arange(len(allowed))[:, None, None]).max(axis=0))


def _greedy(costs: Costs, pairing: Ints, budgets: Floats) -> Ints:
    """Hughes-Hartogs: take the next step with the least power per bit, until one does not fit.

    A step waits for those before it on its path, so its turn comes at the highest rate so far.
    """
    power = _powers(costs, pairing)
    while len(power) > 2 and not np.isfinite(power[-1]).any():
        power = power[:-1]
    extra, turn = np.zeros(power.shape), np.full(power.shape, -np.inf)
    paid, bits, rate = power[0], np.zeros(pairing.shape), turn[0]
    for mode in range(1, len(power)):
        allowed = np.isfinite(power[mode])
        extra[mode] = np.where(allowed, power[mode] - paid, 0.0)
        own_rate = extra[mode] / (costs.bits[mode] - bits)
        rate = np.where(allowed, np.maximum(rate, own_rate), rate)
        turn[mode] = np.where(allowed, rate, np.inf)
        paid, bits = np.where(allowed, power[mode], paid), np.where(allowed, costs.bits[mode], bits)

    extra, turn = (np.hstack(list(steps[1:])) for steps in (extra, turn))  # [problem, step]
    order = rough_order(turn)
    spent = np.cumsum(np.take_along_axis(extra, order, axis=1), axis=1, dtype=np.longdouble)
    fits = np.logical_and.accumulate(spent <= budgets[:, None] * (1 + OVERDRAFT), axis=1)
    taken = np.empty(turn.shape, np.bool_)
    np.put_along_axis(taken, order, fits, axis=1)
    reached = np.isfinite(power)
    reached[1:] &= taken.reshape(costs.problems, len(power) - 1, costs.widths[0]).swapaxes(0, 1)
    return _highest(reached)
