"""The plots of comparisons and sweeps."""

import pytest

import pairload as pl

LINK, MODES = pl.SingleHop([20, 9, 5, 1.5]), pl.Modes.shannon(8)


def lengths(axes):
    low, high = axes.get_xlim()
    widths = [bar.get_width() for bar in axes.patches]
    assert low <= min(widths) <= max(widths) < high
    return widths


def test_negative_margins_are_drawn_in_place_of_bits():
    rows = pl.compare(LINK, MODES, 1.0, bits=8)
    left = pl.plot_comparison(rows).axes[0]
    assert left.get_xlabel() == "Margin (dB)"
    assert lengths(left)[0] == pytest.approx(-2.2617, abs=1e-4)  # 1 over 15/20 + 3/9 + 3/5


def test_the_power_that_water_filling_saves_is_in_view():
    rows = pl.compare(LINK, MODES, 4.0, methods=["optimal", "waterfill"])
    assert lengths(pl.plot_comparison(rows).axes[1])[1] == rows[1].extra_power_db < 0


def test_a_sweep_draws_the_ceiling():
    done = pl.sweep({"snr2_db": [0, 9], "modes": "shannon", "methods": "waterfill", "trials": 5})
    (line,) = done.plot().axes[0].lines
    assert line.get_ydata().tolist() == [row["bits_per_subcarrier"] for row in done.rows]
