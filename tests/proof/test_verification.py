"""``verify`` must reject every kind of tampering."""

from dataclasses import replace

import numpy as np
import pytest

import pairload as pl
from pairload.model.links.kinds import path_costs
from pairload.programmes import dual, plain
from pairload.proof import residues
from tests.cases import LINKS, RELAYS, WIFI, random_case, spy_on_highs, stacked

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


def test_an_optimum_found_by_search_is_proven_but_not_certified():
    link, modes = pl.SingleHop([1.0, 1.0]), pl.Modes([1, 4], [9.0, 10.0])
    best = pl.max_rate(link, modes, 15.0)
    report = pl.verify(link, modes, best)
    assert (best.total_bits, best.status, best.searched) == (4, "optimal", True)
    assert (report.feasible, report.certified, report.proven, report.problems) == (
        True,
        False,
        True,
        [],
    )
    assert report.gap == pytest.approx(2.0)  # 15 units of power at 4 bits for 10
    hurried = pl.verify(link, modes, best, time_limit=0)
    assert (hurried.proven, hurried.problems) == (False, [])


@pytest.mark.parametrize("direct", [False, True])
@pytest.mark.parametrize("link", RELAYS, ids=" ".join)
def test_the_shortcut_for_wide_links_finds_what_trying_every_path_does(link, direct):
    rng = np.random.default_rng(RELAYS.index(link))
    cases = [
        random_case(rng, link, kind, MODES, (37, 29), direct=direct)
        for kind in ("nulls", "whole dB")
    ]
    costs = path_costs(stacked(cases), MODES)[0]
    duals = dual.Duals(np.array([0.7, 9.0]), *(rng.random((2, width)) for width in costs.widths))
    found = [dual.best_profits(costs, duals, hop)[1:] for hop in (1, 2)]
    for at, case in enumerate(cases):
        profit = MODES.bits - duals.price[at] * case.table()[:, : costs.widths[1]]
        by_row = (profit - duals.hop2[at, :, None]).max(axis=1)
        by_column = (profit - duals.hop1[at, :, None, None]).max(axis=0)
        np.testing.assert_allclose(found[0][:, at].T, by_row, rtol=1e-9, atol=1e-9)
        np.testing.assert_allclose(found[1][:, at].T, by_column, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("link", LINKS, ids=" ".join)
def test_a_search_proves_true_bounds_and_finds_every_forged_one(link):
    check_true_and_forged_bounds(link)


@pytest.mark.parametrize("link", [("af", "relay", "unmasked"), ("df", "total", "uneven")])
def test_so_does_highs_alone(link, monkeypatch):
    monkeypatch.setattr(residues, "_MOST_RESIDUES", 0)
    runs = spy_on_highs(monkeypatch, plain)
    check_true_and_forged_bounds(link)
    assert runs


def check_true_and_forged_bounds(link):
    """Each forgery is a valid allocation that falls short, with true potentials."""
    rng = np.random.default_rng(LINKS.index(link))
    case = random_case(rng, link, "tenths", WIFI, (9, 8))
    own, least = case.link(), case.least_powers()
    corners = np.flatnonzero(np.diff(least) > 0) + 1
    best = pl.max_rate(own, WIFI, least[corners] * (1 + 1e-6))
    short = pl.max_rate(own, WIFI, least[corners] * (1 - 1e-6))
    for honest in (best, short, pl.min_power(own, WIFI, corners)):
        assert pl.verify(own, WIFI, honest).proven.all()

    evidence = {name: getattr(best, name) for name in ("price", "hop1_potential", "hop2_potential")}
    report = pl.verify(
        own, WIFI, replace(short, budget=best.budget, searched=corners > 0, **evidence)
    )
    assert report.feasible.all()
    assert not report.proven.any()
    assert len({problem.partition(":")[0] for problem in report.problems}) == len(corners)

    rising = corners[corners < len(least) - 1]
    rising = rising[least[rising + 1] > least[rising] * (1 + 1e-6)]
    dear = replace(pl.min_power(own, WIFI, rising + 1), target_bits=rising, searched=rising > 0)
    assert len(
        {problem.partition(":")[0] for problem in pl.verify(own, WIFI, dear).problems}
    ) == len(rising)


def test_a_fault_in_a_batch_names_its_problem_and_spares_the_others():
    best = pl.max_rate(LINK, MODES, np.linspace(1, 4, 6).reshape(2, 3))
    report = pl.verify(LINK, MODES, replace(best, pairing=changed(best.pairing, (1, 2, 0), 99)))
    assert report.problems == ["problem [1, 2]: pairing[0] is 99, which is no outgoing subcarrier"]
    assert report.proven.tolist() == [[True] * 3, [True, True, False]]
