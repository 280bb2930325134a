"""Every question on small links with several users or relays, against exhaustive search.

Budgets lie just above and just below a least power, where a wrong answer would show first.
"""

from collections import Counter

import numpy as np
import pytest

import pairload as pl
from tests.cases import CHANNELS, LINKS, RELAYS, TABLES, random_modes
from tests.cells import random_cell

#: The link, whether it has a direct path, and whether the members are relays.
KINDS = [(link, False, False) for link in LINKS if link[0] == "single"] * 4 + [
    (link, direct, relays)
    for link in RELAYS
    for direct in (False, True)
    for relays in (False, True)
]
_NEAR = 1e-8  # a budget's distance from a least power; the search's own powers are good to 1e-9


def check_cell(kind, seed, each=2):
    """One link, with so many of each question. Returns counts of the links and the questions."""
    (link, direct, relays), rng = KINDS[kind], np.random.default_rng([kind, seed])
    modes, steps_per_bit = random_modes(rng, rng.choice([*TABLES, "wifi"])), 1
    if rng.random() < 0.15:
        modes, steps_per_bit = pl.Modes([0.5, 1.5, 2, 3], [2.1, 7.1, 9.1, 13.1]), 2
    members = rng.choice([1, 2, 2, 3, 3])
    widths = rng.integers(2, 7 if link[0] == "single" or members < 3 else 5, size=2)
    channel = rng.choice([*CHANNELS, "whole dB", "flat", "fading"])
    cell = random_cell(rng, link, channel, modes, widths, members, direct=direct, relays=relays)
    cell.steps_per_bit = steps_per_bit
    checks = [_total] if relays else [_least_power, _weighted_sum, _sum_with_floors, _common_rate]
    questions = sum(check(cell, rng) for check in checks for _ in range(each))
    return Counter(links=1, questions=questions)


def proven(link, modes, answer):
    report = pl.verify(link, modes, answer)
    assert report.problems == []
    assert np.all(answer.status == "optimal")
    assert np.all(report.proven)
    np.testing.assert_array_equal(answer.bound, answer.objective)
    return answer.objective


def _some_bits(cell, rng):
    """Bits that can be carried, or now and then one more, with a few users who need none."""
    carried = cell.points[0]
    bits = carried[rng.integers(len(carried))] + (rng.random(len(cell.members)) < 0.3)
    return bits * (rng.random(len(bits)) < 0.9)


def _some_weights(cell, rng):
    count = len(cell.members)
    kinds = np.ones(count), rng.integers(0, 6, count), rng.uniform(0.1, 2, count).round(2)
    return kinds[rng.integers(len(kinds))]


def _budgets(cell, rng, values, at_least):
    """Around the least power for one of the values, anywhere, and at both extremes."""
    carried, power = cell.points
    is_enough = (carried >= at_least).all(axis=1) & (values >= rng.choice(values))
    corner = power[is_enough].min(initial=power.max())
    return corner * np.array([1 + _NEAR, 1 - _NEAR, rng.uniform(0.3, 2)]), rng.choice([0, np.inf])


def _check_budgets(cell, rng, link, ask, values, at_least=0):
    budgets = np.append(*_budgets(cell, rng, values, at_least))
    best = np.array([cell.best(values, budget, at_least) for budget in budgets])
    for budget in budgets[best < 0]:
        with pytest.raises(pl.InfeasibleError):
            ask(budget)
    found = proven(link, cell.modes, ask(budgets[best >= 0]))
    np.testing.assert_allclose(found, best[best >= 0], rtol=1e-12)
    return len(budgets)


def _least_power(cell, rng):
    link, bits = pl.Multiuser(cell.link()), _some_bits(cell, rng)
    if (least := cell.least_power(bits)) == np.inf:
        with pytest.raises(pl.InfeasibleError):
            pl.min_power(link, cell.modes, bits)
    else:
        found = proven(link, cell.modes, pl.min_power(link, cell.modes, bits, tolerance=0))
        assert found == pytest.approx(least, rel=1e-9, abs=0)
    return 1


def _weighted_sum(cell, rng, at_least=None):
    link = pl.Multiuser(cell.link(), weights=_some_weights(cell, rng))

    def ask(budget):
        return pl.max_rate(link, cell.modes, budget, at_least=at_least, tolerance=0, workers=1)

    values = cell.points[0] @ link.weights
    return _check_budgets(cell, rng, link, ask, values, 0 if at_least is None else at_least)


def _sum_with_floors(cell, rng):
    return _weighted_sum(cell, rng, _some_bits(cell, rng) // rng.integers(1, 4))


def _common_rate(cell, rng):
    link, shares = pl.Multiuser(cell.link()), _some_weights(cell, rng)
    shares[0] += not shares.any()

    def ask(budget):
        return pl.max_min_rate(link, cell.modes, budget, shares=shares, tolerance=0, workers=1)

    values = (cell.points[0][:, shares > 0] / shares[shares > 0]).min(axis=1)
    return _check_budgets(cell, rng, link, ask, values)


def _total(cell, rng):
    link, (carried, power) = pl.Multirelay(cell.link()), cell.points
    totals = carried.sum(axis=1)
    bits = np.unique(totals)
    found = proven(link, cell.modes, pl.min_power(link, cell.modes, bits, tolerance=0, workers=1))
    np.testing.assert_allclose(found, [power[totals >= own].min() for own in bits], rtol=1e-9)

    def ask(budget):
        return pl.max_rate(link, cell.modes, budget, tolerance=0, workers=1)

    return len(bits) + _check_budgets(cell, rng, link, ask, totals)
