"""Bound, for a whole batch at once, what it costs to carry a given number of bits.

Each subcarrier picks a mode at no less than its reduced cost. A dynamic programme finds the
cheapest picks for each total of bits, counted modulo a fixed number. That admits more picks than
there are, so the bound is safe, and the table stays small whatever the link's width.
"""

import math

import numpy as np

from pairload.model.arrays import Floats, Ints

_MOST_RESIDUES = 2**17  # more would take longer than the integer programme
_CELLS_AT_ONCE = 2**18  # problems times residues; more leave the processor's cache


def least_excess(reduced: Floats, bits: Ints, target: Ints, slack: Floats) -> Floats:
    """The least sum of ``reduced[mode, problem, m]`` and of the bits beyond ``target``.

    It is exact, or a lower bound, wherever that is within ``slack``.
    """
    # Some modes' worth of bits for every √N, and a multiple of the likeliest common divisors.
    modulus = 24 * math.ceil(bits[-1] / (len(bits) - 1) * math.sqrt(reduced.shape[2]) / 8)
    if modulus > _MOST_RESIDUES:
        return np.zeros(len(target))
    parts = np.array_split(np.arange(len(target)), 1 + len(target) * modulus // _CELLS_AT_ONCE)
    return np.concatenate(
        [
            _least_excess(reduced[:, part], bits, target[part], slack[part], modulus)
            for part in parts
        ]
    )


def _least_excess(reduced: Floats, bits: Ints, target: Ints, slack: Floats, modulus: int) -> Floats:
    """``least[problem, r]``: the cheapest picks so far that carry r bits past the target."""
    modes = np.argsort(reduced, axis=0)  # the cheapest first, which costs nothing
    cost = np.take_along_axis(reduced, modes, axis=0)
    bit_change = bits[modes] - bits[modes[0]]
    choices = (cost <= slack[:, None]).sum(axis=0)
    most_choices_first = np.argsort(-choices, axis=1)
    problem = np.arange(len(target))
    residue = np.arange(modulus)

    first_residue = (bits[modes[0]].sum(axis=1) - target) % modulus
    least = np.where(residue == first_residue[:, None], 0.0, np.inf)
    for m in most_choices_first.T:
        count = choices[problem, m].max(initial=0)
        if count <= 1:
            break
        rotations = np.lib.stride_tricks.sliding_window_view(np.tile(least, 2), modulus, axis=1)
        for choice in range(1, count):
            moved = rotations[problem, -bit_change[choice, problem, m] % modulus]
            least = np.minimum(least, moved + cost[choice, problem, m, None])
    return np.asarray((least + residue).min(axis=1))
