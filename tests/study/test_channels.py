"""Random channels have the statistics that they claim."""

import numpy as np
import pytest

import pairload as pl


def test_rayleigh_gains_have_the_statistics_of_their_taps():
    gains = pl.rayleigh_gains(8, taps=[3, 1], snr_db=10, trials=40_000, seed=1)
    assert gains.mean() == pytest.approx(10, rel=0.02)
    assert np.mean(gains < 1) == pytest.approx(1 - np.exp(-0.1), rel=0.05)
    expected = np.abs(0.75 + 0.25 * np.exp(2j * np.pi * np.arange(8) / 8)) ** 2
    np.testing.assert_allclose(np.corrcoef(gains.T)[0], expected, atol=0.03)
    assert pl.rayleigh_gains(2, taps=9, trials=20_000, seed=1).mean() == pytest.approx(1, rel=0.03)


@pytest.mark.parametrize(
    ("profile", "direct"),
    [("TDL-A", 0), ("TDL-B", 0), ("TDL-C", 0), ("TDL-D", 0.888), ("TDL-E", 0.894)],
)
def test_tdl_gains_have_their_level_and_fading(profile, direct):
    """A Rician gain with that share of direct power has the variance 1 − share²."""
    gains = pl.tdl_gains(profile, 2, delay_spread=1e-7, spacing=2e4, trials=60_000, seed=1)
    assert gains.mean() == pytest.approx(1, rel=0.02)
    assert gains.var() == pytest.approx(1 - direct**2, rel=0.06)
    if not direct:  # close subcarriers decorrelate as the square of 2π × spacing × delay spread
        assert 1 - np.corrcoef(gains.T)[0, 1] == pytest.approx((2 * np.pi * 2e-3) ** 2, rel=0.1)
