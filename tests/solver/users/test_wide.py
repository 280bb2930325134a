"""Bands too wide for HiGHS to finish on in time."""

import numpy as np
import pytest

import pairload as pl
from pairload.model.results.obstacles import Obstacle
from pairload.programmes.users import programme, search
from tests.cases import WIFI, spy


@pytest.mark.filterwarnings("ignore::pairload.UnprovenWarning")
@pytest.mark.parametrize("copies", [1, 2], ids=["different users", "identical pairs"])
def test_rounding_the_linear_programme_comes_close_without_highs(copies, monkeypatch):
    monkeypatch.setattr(search, "_ask_highs", lambda *given: Obstacle.SIZE)
    roundings = spy(monkeypatch, programme, "likeliest_options")
    users = 32 // copies
    gain = pl.rayleigh_gains(2048, trials=users, snr_db=0, seed=1)
    gain *= 10 ** (np.linspace(15, 30, users)[:, None] / 10)
    weights = np.random.default_rng(1).integers(1, 6, users)
    cell = pl.Multiuser(pl.SingleHop(gain.repeat(copies, axis=0)), weights=weights.repeat(copies))
    best = pl.max_rate(cell, WIFI, 2048.0, at_least=125)
    assert roundings
    assert pl.verify(cell, WIFI, best, time_limit=0).problems == []
    assert best.objective >= 0.998 * best.bound
