"""An engine that goes wrong must never lead to a wrong ``optimal``.

Each is made to go wrong by giving it costs that it is not built for.
"""

import numpy as np
import pytest

import pairload as pl
from pairload import _core
from pairload.model.costs import physics
from pairload.model.costs.paths import Costs, Structure
from pairload.solver import layout
from tests.cases import WIFI
from tests.oracles import Case

HOPS = pl.rayleigh_gains(6, taps=6, snr_db=24, trials=2, seed=4)
MASK = np.where(HOPS[1] > np.median(HOPS[1]), 0.03, 9.0)  # it ranks hop 2 the other way round
SORTED, LINE, ASSIGNMENT = _core.Engine
FAULTS = {
    "sorting under a mask": (SORTED, Case("df", *HOPS, WIFI, {"relay_cap": MASK})),
    "sorting a product": (SORTED, Case("af", *HOPS, WIFI, {"source_power": 1.0})),
    "sorting a total": (SORTED, Case("af", *HOPS, WIFI)),
    "sorting a masked total": (SORTED, Case("af", *HOPS, WIFI, {"relay_cap": 3.0})),
    "a line under a mask": (LINE, Case("af", *HOPS, WIFI, {"source_power": 1, "relay_cap": MASK})),
    "envelopes of a sum": (ASSIGNMENT, Case("af", *HOPS, WIFI)),
}


@pytest.fixture
def misled(request, monkeypatch):
    """One of the faulty cases, with its engine put in the place of all others."""
    engine, case = FAULTS[request.param]
    monkeypatch.setattr(layout, "ENGINES", dict.fromkeys(Structure, engine))
    monkeypatch.setattr(Costs, "relaxed", lambda self: None)
    if engine is ASSIGNMENT:
        monkeypatch.setitem(layout.FORMS, physics.BILINEAR, _core.Form.SUM)
    return case


@pytest.mark.parametrize("misled", FAULTS, indirect=True)
def test_a_failed_check_ends_feasible_with_a_true_bound(misled):
    least = misled.least_powers()
    most = len(least) * 3 // 4
    with pytest.warns(pl.UnprovenWarning, match="failed the solver's own check"):
        best = pl.max_rate(misled.link(), WIFI, least[most] * 1.0001)
    assert best.status == "feasible"
    assert best.total_bits <= most <= best.bound
    assert pl.verify(misled.link(), WIFI, best).problems == []


@pytest.mark.parametrize("misled", ["sorting a product", "a line under a mask"], indirect=True)
def test_a_missed_target_is_not_blamed_on_the_link(misled):
    with pytest.raises(ArithmeticError, match="own check"):
        pl.min_power(misled.link(), WIFI, len(misled.least_powers()) - 1)


@pytest.mark.parametrize("misled", ["sorting under a mask"], indirect=True)
def test_a_least_power_that_fails_its_check_keeps_a_true_bound(misled):
    least = misled.least_powers()
    with pytest.warns(pl.UnprovenWarning, match="own check"):
        cheapest = pl.min_power(misled.link(), WIFI, np.arange(len(least) * 2 // 3))
    is_unproven = cheapest.status == "feasible"
    least = least[: len(is_unproven)]
    assert np.all(cheapest.bound <= least * (1 + 1e-9))
    np.testing.assert_allclose(cheapest.total_power[~is_unproven], least[~is_unproven], rtol=1e-9)


@pytest.mark.parametrize("misled", ["a line under a mask", "envelopes of a sum"], indirect=True)
def test_so_does_a_frontier(misled):
    with pytest.warns(pl.UnprovenWarning, match="own check"):
        stairs = pl.frontier(misled.link(), WIFI)
    assert np.all(stairs.lower_bound <= misled.least_powers()[: len(stairs.power)] * (1 + 1e-9))
