"""The picture of an allocation shows what the allocation holds."""

import io
from dataclasses import replace

import numpy as np
import pytest

import pairload as pl

MODES = pl.Modes.preset("wifi6")


def panels(link, allocation):
    figure = pl.plot_allocation(link, allocation)
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    return {axes.get_label(): axes for axes in figure.axes}


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def discs(axes):
    return next(marks for marks in axes.collections if marks.get_array() is not None)


def ticks(axis):
    return [text.get_text() for text in axis.get_ticklabels()]


def test_each_path_is_at_its_two_gains_in_the_colour_of_its_bits():
    link = pl.AmplifyForward(*pl.rayleigh_gains(16, snr_db=20, trials=2, seed=3), source_power=1)
    best = pl.max_rate(link, MODES, 8)
    drawn = discs(panels(link, best)["pairing"])
    scale = dict(
        zip(drawn.colorbar.get_ticks(), map(int, ticks(drawn.colorbar.ax.yaxis)), strict=True)
    )
    bits = [scale.get(shade, 0) for shade in drawn.get_array()]
    expected = 10 * np.log10([link.hop1, link.hop2[best.pairing]])
    np.testing.assert_allclose(
        sorted(np.column_stack([drawn.get_offsets(), bits]).tolist()),
        sorted(np.column_stack([*expected, best.bits]).tolist()),
        atol=1e-3,
    )


def test_paths_that_coincide_are_counted_and_none_is_hidden():
    link = pl.DecodeForward(np.full(4096, 100), np.full(4096, 100))
    best = pl.max_rate(link, MODES, 5000)
    axes = panels(link, best)["pairing"]
    outer, inner = discs(axes).get_sizes()
    assert inner / outer == pytest.approx(np.mean(best.bits == best.bits.max()), abs=0.05)
    assert [text.get_text() for text in axes.texts] == ["4,096"]


def test_a_table_is_drawn_by_subcarrier_number():
    link = pl.TableLink([[[9], [1]], [[1], [9]]])
    axes = panels(link, pl.max_rate(link, pl.Modes.shannon(1), 2))["pairing"]
    assert sorted(discs(axes).get_offsets().tolist()) == [[0, 1], [1, 0]]


def test_both_nodes_are_stacked_unless_one_is_fixed():
    link = pl.DecodeForward([10, 40, 1], [80, 20])
    best = pl.max_rate(link, pl.Modes.shannon(2), 9)
    axes = panels(link, best)["power"]
    total, source = ([bar.get_height() for bar in bars] for bars in axes.containers)
    np.testing.assert_allclose([total, source], [best.power, [3 / 10, 3 / 40, 0]])
    fixed = pl.DecodeForward([10, 40, 1], [80, 20], source_power=1)
    assert len(panels(fixed, pl.max_rate(fixed, MODES, 9))["power"].containers) == 1


def test_a_direct_link_fractional_bits_and_a_margin_are_shown():
    link = pl.DecodeForward(np.geomspace(1, 1000, 29), np.full(28, 100))
    best = pl.max_rate(link, MODES, 50)
    vars(link)["direct"] = np.ones(29)
    relay = np.ones(28)
    relay[best.pairing[-1]] = 0
    bits = 0.2344 * np.arange(1, 30)
    best = replace(best, bits=bits, total_bits=bits.sum(), relay_power=relay)
    vars(best)["margin_db"] = -1.5
    drawn = panels(link, best)
    assert drawn["gains"].figure.get_suptitle().startswith("101.964 bits")
    assert "margin -1.50 dB" in drawn["gains"].figure.get_suptitle()
    assert legend(drawn["gains"]) == ["Hop 1", "Hop 2", "Direct link"]
    assert legend(drawn["pairing"]) == ["Relay silent"]
    assert len(set(discs(drawn["pairing"]).get_array())) == 29
    unpaired, strongest = drawn["pairing"].collections[1].get_offsets().tolist()
    assert ticks(drawn["pairing"].yaxis)[0] == "null"
    assert unpaired[1] == drawn["pairing"].get_yticks()[0]
    assert strongest == [30, 20]


def test_water_filling_is_drawn_on_a_smooth_scale():
    link = pl.DecodeForward([30, 5, 0], [0, 8, 50])
    best = pl.waterfill(link, 4)
    axes = panels(link, best)["pairing"]
    assert sorted(discs(axes).get_array()) == [-1, best.bits[1], best.bits[0]]
    assert axes.figure.get_suptitle().endswith("water-filling, optimal")


@pytest.mark.parametrize(
    ("gains", "budget", "message"),
    [([1, 2], [1, 2], "batch"), ([1, 2], np.inf, "unlimited"), ([1], 1, "other subcarriers")],
)
def test_what_cannot_be_drawn_is_refused(gains, budget, message):
    with pytest.raises(pl.InputError, match=message):
        pl.plot_allocation(pl.SingleHop([1, 2]), pl.waterfill(pl.SingleHop(gains), budget))
