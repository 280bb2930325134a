"""The plot of several users or relays shows what the allocation holds."""

import numpy as np
import pytest

import pairload as pl

MODES = pl.Modes.shannon(4)
GAINS = pl.rayleigh_gains(6, snr_db=15, trials=3, seed=1)


def owners_drawn(figure, label):
    """The member in whose row each subcarrier's block stands."""
    (axes,) = (axes for axes in figure.axes if axes.get_label() == label)
    centres = [block.vertices[:4].mean(axis=0) for block in axes.collections[0].get_paths()]
    return {round(subcarrier): round(member) for subcarrier, member in centres}


def test_each_subcarrier_stands_in_its_users_row():
    cell = pl.Multiuser(pl.SingleHop(GAINS * [1, 1, 0, 1, 1, 1]))
    fair = pl.max_min_rate(cell, MODES, 6)
    drawn = owners_drawn(pl.plot_allocation(cell, fair), "owners")
    assert drawn == {n: fair.user[n] for n in np.flatnonzero(fair.bits)}
    assert 2 not in drawn


@pytest.mark.parametrize("budget", [0, 9])
def test_behind_relays_both_hops_are_shown(budget):
    net = pl.Multirelay(pl.DecodeForward(GAINS, GAINS[::-1, :4]))
    best = pl.max_rate(net, MODES, budget)
    figure, loaded = pl.plot_allocation(net, best), np.flatnonzero(best.bits)
    assert owners_drawn(figure, "owners") == {m: best.relay[m] for m in loaded}
    assert owners_drawn(figure, "outgoing") == {best.pairing[m]: best.relay[m] for m in loaded}


def test_an_allocation_without_users_is_refused():
    alone = pl.max_rate(pl.SingleHop(GAINS[0]), MODES, 6)
    with pytest.raises(pl.InputError, match="other users"):
        pl.plot_allocation(pl.Multiuser(pl.SingleHop(GAINS)), alone)
