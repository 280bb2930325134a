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
    power = _powers(costs, pairing)
    share = budgets / min(costs.widths) * (1 + OVERDRAFT)
    fits = np.isfinite(power) & (power <= share[:, None])
    return unproven(costs, pairing, _highest(fits))


def _straight(costs: Costs) -> Ints:
    """The pairing of each subcarrier with itself."""
    m = np.arange(costs.widths[0])
    return np.tile(np.where(m < costs.widths[1], m, -1), (costs.problems, 1))


def _powers(costs: Costs, pairing: Ints) -> Floats:
    """What each mode costs on the paths of a pairing, ``[mode, problem, m]``, silence first."""
    problem = np.arange(costs.problems)[:, None]
    m = np.arange(costs.widths[0])
    power = costs.power(
        problem, m, np.maximum(pairing, 0), np.arange(len(costs.bits))[:, None, None]
    )
    power[1:, pairing < 0] = np.inf
    return power


def _highest(allowed: Bools) -> Ints:
    """Each path's highest mode among ``allowed[mode, problem, m]``."""
    return np.asarray((allowed * np.arange(len(allowed))[:, None, None]).max(axis=0))


def _greedy(costs: Costs, pairing: Ints, budgets: Floats) -> Ints:
    """Hughes-Hartogs: take the next step with the least power per bit, until one does not fit."""
    power = _powers(costs, pairing)
    while len(power) > 2 and not np.isfinite(power[-1]).any():  # modes that no path reaches
        power = power[:-1]
    extra_power, turn = _upward_steps(power, costs.bits)

    order = rough_order(turn)
    in_order = np.take_along_axis(extra_power, order, axis=1)
    spent = np.cumsum(in_order, axis=1, dtype=np.longdouble)
    fits = np.logical_and.accumulate(spent <= budgets[:, None] * (1 + OVERDRAFT), axis=1)
    taken = np.empty(turn.shape, np.bool_)
    np.put_along_axis(taken, order, fits, axis=1)

    reached = np.isfinite(power)
    reached[1:] &= taken.reshape(costs.problems, len(power) - 1, costs.widths[0]).swapaxes(0, 1)
    return _highest(reached)


def _upward_steps(power: Floats, bits: Ints) -> tuple[Floats, Floats]:
    """``[problem, step]``: the extra power of each path's step up to each mode, and its turn.

    A step waits for those before it on its path, so its turn is the highest power per bit so far.
    """
    extra_power = np.zeros(power.shape)
    turn = np.full(power.shape, -np.inf)
    last_power = power[0]  # of the path's last allowed mode, as are the next two
    last_bits = np.zeros(last_power.shape)
    last_turn = turn[0]
    for mode in range(1, len(power)):
        allowed = np.isfinite(power[mode])
        extra_power[mode] = np.where(allowed, power[mode] - last_power, 0.0)
        power_per_bit = extra_power[mode] / (bits[mode] - last_bits)
        last_turn = np.where(allowed, np.maximum(last_turn, power_per_bit), last_turn)
        turn[mode] = np.where(allowed, last_turn, np.inf)
        last_power = np.where(allowed, power[mode], last_power)
        last_bits = np.where(allowed, bits[mode], last_bits)
    return np.hstack(list(extra_power[1:])), np.hstack(list(turn[1:]))
