"""Send symbols through an allocation and count the errors, which ties the formulas to physics."""

import numpy as np
import pytest

import pairload as pl

BER, SYMBOLS = 1e-2, 150_000


def noise(rng):
    return (rng.standard_normal(SYMBOLS) + 1j * rng.standard_normal(SYMBOLS)) / np.sqrt(2)


def measured_error_rate(rng, bits, first, second, source_power, relay_power, direct=0.0):
    """Gray-mapped rectangular QAM over two fading hops and a relay that only amplifies.

    The destination adds the direct copy by maximal-ratio combining.
    """
    sizes = 2 ** ((bits + 1) // 2), 2 ** (bits // 2)
    sent = [rng.integers(size, size=SYMBOLS) for size in sizes]
    symbols = (2 * sent[0] - sizes[0] + 1) + 1j * (2 * sent[1] - sizes[1] + 1)
    scale = np.sqrt(source_power / np.mean(np.abs(symbols) ** 2))
    heard = first * scale * symbols + noise(rng)
    amplification = np.sqrt(relay_power / np.mean(np.abs(heard) ** 2))
    copies = [
        (
            second * amplification * heard,
            first * second * amplification,
            1 + abs(second * amplification) ** 2,
        ),
        (direct * scale * symbols, direct, 1.0),
    ]
    combined = sum(np.conj(gain) / spread * (copy + noise(rng)) for copy, gain, spread in copies)
    received = combined / (scale * sum(abs(gain) ** 2 / spread for _, gain, spread in copies))
    errors = 0
    for axis, own, size in zip((received.real, received.imag), sent, sizes, strict=True):
        decided = np.clip(np.rint((axis + size - 1) / 2), 0, size - 1).astype(int)
        errors += np.bitwise_count((own ^ own >> 1) ^ (decided ^ decided >> 1)).sum()
    return errors / (bits * SYMBOLS)


@pytest.mark.parametrize("fixed", [{"source_power": 1.0}, {"relay_power": 1.0}, {}])
def test_every_path_meets_the_bit_error_rate(fixed):
    rng = np.random.default_rng(7)
    first, second = (10 ** np.linspace(0.3, 1.7, 24) * noise(rng)[:24] for _ in range(2))
    link = pl.AmplifyForward(pl.gains(first), pl.gains(second), **fixed)
    best = pl.max_rate(link, pl.Modes.qam([1, 3, 4, 5, 7], ber=BER), 14.0)
    assert {1, 4, 5, 7} <= set(best.bits.tolist())
    for m in np.flatnonzero(best.bits):
        n = best.pairing[m]
        rate = measured_error_rate(
            rng, best.bits[m], first[m], second[n], best.source_power[m], best.relay_power[n]
        )
        assert rate == pytest.approx(BER, rel=0.1)


@pytest.mark.parametrize(
    ("fixed", "budget"),
    [
        ({"source_power": 1.0}, 4.0),
        ({"relay_power": 1.0}, 9.0),
        ({}, 9.0),
        ({}, pl.Budgets(source=9, relay=2)),
    ],
)
def test_so_does_every_path_with_a_direct_link(fixed, budget):
    rng = np.random.default_rng(8)
    first, second, direct = (
        10 ** np.linspace(0.3, top, 14) * noise(rng)[:14] for top in (1.6, 1.6, 0.9)
    )
    link = pl.AmplifyForward(
        pl.gains(first), pl.gains(second[:12]), direct=pl.gains(direct), **fixed
    )
    best = pl.max_rate(link, pl.Modes.qam([1, 3, 4, 5, 7], ber=BER), budget)
    relayed = np.where(best.pairing >= 0, best.relay_power[best.pairing], 0.0)
    assert (relayed[best.bits > 0] > 0).sum() > 4
    for m in np.flatnonzero(best.bits):
        gains = first[m], second[best.pairing[m]]
        rate = measured_error_rate(
            rng, best.bits[m], *gains, best.source_power[m], relayed[m], direct[m]
        )
        # A fixed source may be heard well enough, and better, without the relay.
        assert rate == pytest.approx(BER, rel=0.1) or (best.power[m] == 0 and rate < BER)


@pytest.mark.parametrize("bits", range(1, 11))
def test_each_threshold_meets_the_bit_error_rate(bits):
    snr = pl.Modes.qam([bits], ber=BER).snr[0]
    rate = measured_error_rate(np.random.default_rng(bits), bits, 1.0, 1.0, snr, 1e15)
    assert rate == pytest.approx(BER, rel=0.1)
