"""``verify`` must reject every kind of tampering."""

from dataclasses import replace

import numpy as np
import pytest

import pairload as pl
from pairload.model.links import path_costs
from pairload.proof import dual

MODES = pl.Modes.shannon(6)
HOPS = pl.rayleigh_gains(8, snr_db=20, trials=2, seed=2)
LINK = pl.AmplifyForward(*HOPS, source_power=1.0)


@pytest.fixture
def best():
    return pl.max_rate(LINK, MODES, 3.0)


def changed(array, index, value):
    array = array.copy()
    array[index] = value
    return array


def test_an_honest_answer_is_certified(best):
    report = pl.verify(LINK, MODES, best)
    assert (report.feasible, report.certified, report.problems) == (True, True, [])
    assert 0 <= report.gap < 1


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (lambda a: {"pairing": changed(a.pairing, 0, a.pairing[1])}, "used 2 times"),
        (lambda a: {"pairing": changed(a.pairing, 0, 8)}, "no outgoing subcarrier"),
        (
            lambda a: {
                "bits": changed(a.bits, a.bits.argmin(), a.bits.min() + 1),
                "total_bits": a.total_bits + 1,
            },
            "falls short",
        ),
        (lambda a: {"total_bits": a.total_bits + 1}, "sum to"),
        (
            lambda a: {
                "power": 2 * a.power,
                "relay_power": 2 * a.relay_power,
                "total_power": 2 * a.total_power,
            },
            "exceeds the budget",
        ),
        (lambda a: {"relay_power": 2 * a.relay_power}, "is sent"),
        (lambda a: {"source_power": 2 * a.source_power}, "fixed power"),
        (lambda a: {"power": changed(a.power, 0, np.nan)}, "no power"),
    ],
)
def test_an_invalid_allocation_is_infeasible(best, tamper, message):
    report = pl.verify(LINK, MODES, replace(best, **tamper(best)))
    assert not report.feasible
    assert not report.certified
    assert any(message in problem for problem in report.problems)


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (lambda a: {"bound": a.bound - 1}, "beaten"),
        (lambda a: {"budget": 2 * a.budget}, "is proven"),
        (lambda a: {"budget": 9 * a.budget, "searched": True}, "another mode"),
        (lambda a: {"bound": a.bound + 3}, "status is optimal"),
        (lambda a: {"hop1_potential": a.hop1_potential / 2}, "needs"),
        (lambda a: {"price": -a.price}, "not negative"),
    ],
)
def test_a_false_bound_is_found(best, tamper, message):
    report = pl.verify(LINK, MODES, replace(best, **tamper(best)))
    assert report.feasible
    assert not report.certified
    assert any(message in problem for problem in report.problems)


def test_a_broken_cap_is_found(best):
    masked = pl.AmplifyForward(*HOPS, source_power=1.0, relay_cap=0.9 * best.relay_power.max())
    assert "above its cap" in pl.verify(masked, MODES, best).problems[0]


def test_a_heuristic_that_claims_to_be_optimal_is_found():
    rival = pl.max_rate(LINK, MODES, 3.0, method="uniform")
    assert pl.verify(LINK, MODES, rival).problems == []
    assert pl.verify(
        LINK, MODES, replace(rival, status=pl.Status.OPTIMAL, bound=rival.total_bits)
    ).problems


def test_an_optimum_found_by_search_is_feasible_but_not_certified():
    link, modes = pl.SingleHop([1.0, 1.0]), pl.Modes([1, 4], [9.0, 10.0])
    best = pl.max_rate(link, modes, 15.0)
    report = pl.verify(link, modes, best)
    assert (best.total_bits, best.status, best.searched) == (4, "optimal", True)
    assert (report.feasible, report.certified, report.problems) == (True, False, [])
    assert report.gap == pytest.approx(2.0)  # 15 units of power at 4 bits for 10


@pytest.mark.parametrize("relay", [pl.AmplifyForward, pl.DecodeForward])
@pytest.mark.parametrize("fixed", [{"source_power": 1.0}, {"relay_power": 1.0}, {}])
def test_the_shortcut_for_wide_links_finds_what_trying_every_path_does(relay, fixed):
    rng = np.random.default_rng(1)
    hop1, hop2 = (40 * rng.exponential(size=n) * (rng.random(n) < 0.9) for n in (300, 280))
    costs, rents = path_costs(relay(hop1, hop2, **fixed), MODES)[0], rng.random(280)
    m, n, mode = np.ogrid[:300, :280, :7]
    expected = (costs.bits - 0.7 * costs.power(0, m, n, mode) - rents[:, None]).max(axis=(1, 2))
    np.testing.assert_allclose(
        dual.needed_potentials(costs, 0.7, rents), expected.clip(0), atol=1e-12
    )
