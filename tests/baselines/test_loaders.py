"""The classic loaders, against a published example and against their steps taken one by one."""

import math
from statistics import fmean, geometric_mean

import numpy as np
import pytest

import pairload as pl
from pairload.baselines.loaders import chow, fischer_huber

TABLES = [pl.Modes.shannon(15, gap_db=9.8), pl.Modes.qam(8), pl.Modes.qam(3), pl.Modes([1], [4])]


def rounded(rate, most):
    return min(max(math.floor(rate + 0.5), 0), most)


def mended(rates, most, target):
    bits = {tone: rounded(rate, most) for tone, rate in rates.items()}

    def residue(tone):
        return rates[tone] - bits[tone], -tone

    while sum(bits.values()) > target:
        bits[min((tone for tone in bits if bits[tone] > 0), key=residue)] -= 1
    while sum(bits.values()) < target:
        bits[max((tone for tone in bits if bits[tone] < most), key=residue)] += 1
    return bits


def plain_chow(gains, needs, target, budget):
    gap = geometric_mean(need / (2**bits - 1) for bits, need in enumerate(needs, 1))
    snr, margin = {tone: gain * budget / len(gains) for tone, gain in gains.items()}, 1.0
    for _ in range(10):
        rates = {tone: math.log2(1 + snr[tone] / (gap * margin)) for tone in gains}
        bits = [rounded(rate, len(needs)) for rate in rates.values()]
        if sum(bits) == target:
            break
        if any(bits):
            margin *= 2 ** ((sum(bits) - target) / sum(count > 0 for count in bits))
        else:
            margin = max(snr.values()) / gap
    return mended(rates, len(needs), target)


def plain_fischer_huber(gains, needs, target, budget):
    active = list(gains)
    while True:
        share = target / len(active) - fmean(math.log2(gains[tone]) for tone in active)
        rates = {tone: share + math.log2(gain) for tone, gain in gains.items()}
        if all(rates[tone] > 0 for tone in active):
            return mended(rates, len(needs), target)
        active = [tone for tone in active if rates[tone] > 0]


def problems(rng, modes, width, count):
    """Wide and narrow spreads, nulls, equal tones, and targets from none to all."""
    gains = 10 ** (rng.normal(2, rng.uniform(0.1, 2, (count, 1)), (count, width)))
    gains[::4] = np.repeat(gains[::4], 3, axis=1)[:, :width]
    gains *= rng.random(gains.shape) > 0.2
    target = rng.integers(0, np.count_nonzero(gains, axis=1) * len(modes) + 1)
    return gains, np.append(0, modes.snr), target, width * 10 ** rng.uniform(-4, 3, count)


def test_the_published_example_of_chows_method():
    gains, thresholds = np.array([[20, 9, 5, 1.5]]), 2.0 ** np.arange(9) - 1
    for loader, expected, margin_db in (
        (chow, [3, 2, 2, 1], 3.12),
        (fischer_huber, [4, 2, 2, 0], 3.76),  # which is the optimum
    ):
        bits = loader(gains, thresholds, np.array([8]), np.array([4.0]))
        assert bits.tolist() == [expected]
        power = (thresholds[bits] / gains).sum()
        assert 10 * np.log10(4 / power) == pytest.approx(margin_db, abs=0.005)


@pytest.mark.parametrize("modes", TABLES, ids=len)
@pytest.mark.parametrize(
    ("loader", "plain"), [(chow, plain_chow), (fischer_huber, plain_fischer_huber)]
)
def test_a_batch_matches_the_steps_taken_one_by_one(loader, plain, modes):
    rng = np.random.default_rng(1)
    for width in (1, 2, 5, 24):
        gains, thresholds, target, budget = problems(rng, modes, width, 300)
        bits = loader(gains, thresholds, target, budget)
        assert bits.dtype == np.int64
        for row, own, asked, power in zip(bits, gains, target, budget, strict=True):
            usable = {tone: gain for tone, gain in enumerate(own.tolist()) if gain}
            expected = plain(usable, modes.snr.tolist(), int(asked), power) if asked else {}
            assert row.tolist() == [expected.get(tone, 0) for tone in range(width)]


@pytest.mark.parametrize("loader", [chow, fischer_huber])
@pytest.mark.parametrize("budget", [0, 1e-300, 1e300, np.inf])
def test_the_target_is_met_at_any_budget_and_gain(loader, budget):
    gains = np.array([[1e-150, 0, 1e150, 1]] * 13 + [[0, 0, 0, 0]])
    target = np.append(np.arange(13), 0)
    bits = loader(gains, np.array([0, 1, 3, 7, 15.0]), target, np.full(14, float(budget)))
    assert bits.sum(axis=1).tolist() == target.tolist()
    assert ((bits >= 0) & (bits <= 4 * (gains > 0))).all()


def test_fischer_huber_needs_the_least_power_when_the_gap_is_constant():
    gains, thresholds, target, budget = problems(np.random.default_rng(2), TABLES[0], 12, 200)
    bits = fischer_huber(gains, thresholds, target, budget)
    power = (thresholds[bits] / np.where(gains > 0, gains, 1)).sum(axis=1)
    least = pl.min_power(pl.SingleHop(gains), TABLES[0], target).total_power
    np.testing.assert_allclose(power, least, rtol=1e-9)
