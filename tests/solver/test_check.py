"""A sabotaged engine must never lead to a wrong ``optimal``."""

import numpy as np
import pytest

import pairload as pl
from pairload.solver.engines.assignment.engine import AssignmentEngine
from pairload.solver.engines.line.engine import LineEngine
from pairload.solver.engines.sorted import SortedEngine
from tests.cases import WIFI
from tests.oracles import Case

HOPS = pl.rayleigh_gains(6, taps=6, snr_db=24, trials=2, seed=4)
CASES = {
    "sorted": (SortedEngine, Case("df", *HOPS, WIFI)),
    "one hop": (SortedEngine, Case("single", *HOPS, WIFI)),
    "line": (LineEngine, Case("af", *HOPS, WIFI, {"source_power": 1.0})),
    "envelopes": (AssignmentEngine, Case("af", *HOPS, WIFI)),
    "scanning": (AssignmentEngine, Case("af", *HOPS, WIFI, {"relay_cap": 3.0})),
}


def settles_too_low(settle):
    return lambda self, price, stop: settle(self, price / 3, stop)._replace(price=price)


def understates_its_power(settle):
    def sabotaged(self, price, stop):
        point = settle(self, price, stop)
        return point._replace(power=0.7 * point.power)

    return sabotaged


@pytest.fixture(autouse=True)
def _uncompiled(monkeypatch):
    monkeypatch.setenv("PAIRLOAD_COMPILE", "never")


@pytest.mark.parametrize("sabotage", [settles_too_low, understates_its_power])
@pytest.mark.parametrize("name", CASES)
def test_a_failed_check_ends_feasible_with_a_true_bound(name, sabotage, monkeypatch):
    engine, case = CASES[name]
    monkeypatch.setattr(engine, "settle", sabotage(engine.settle))
    least = case.least_powers()
    most = len(least) // 2
    with pytest.warns(pl.UnprovenWarning, match="failed the solver's own check"):
        best = pl.max_rate(case.link(), WIFI, least[most] * 1.0001)
    assert best.status == "feasible"
    assert best.total_bits <= most <= best.bound
    assert pl.verify(case.link(), WIFI, best).problems == []


@pytest.mark.parametrize("name", ["line", "envelopes"])
def test_so_do_a_least_power_and_a_frontier(name, monkeypatch):
    engine, case = CASES[name]
    least, potentials = case.least_powers(), engine.potentials

    def blind_to_columns(self, price):
        rows, columns = potentials(self, price)
        return rows, 0 * columns

    monkeypatch.setattr(engine, "potentials", blind_to_columns)
    with pytest.warns(pl.UnprovenWarning, match="own check"):
        cheapest = pl.min_power(case.link(), WIFI, 15)
    assert cheapest.status == "feasible"
    assert cheapest.bound < least[15] <= cheapest.total_power * (1 + 1e-9)
    with pytest.raises(
        ArithmeticError, match="own check"
    ):  # and not that the bits are out of reach
        pl.min_power(case.link(), WIFI, len(least))
    with pytest.warns(pl.UnprovenWarning, match="own check"):
        stairs = pl.frontier(case.link(), WIFI)
    assert not stairs.exact.all()
    assert np.all(stairs.lower_bound <= least * (1 + 1e-9))
