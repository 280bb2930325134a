"""The routes that only hard questions take, each on its own and in volume."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import pairload as pl
from pairload import _core
from pairload.programmes import candidates, highs, plain
from pairload.solver import margin, optimum
from pairload.solver.closing import last_resort
from pairload.solver.two_budgets.trading import Trader
from tests import oracles
from tests.cases import WIFI, checked, random_case, random_modes, spy, stacked
from tests.solver.test_volume import name
from tests.volume import KINDS

allows_unproven = pytest.mark.filterwarnings("ignore::pairload.UnprovenWarning")


@pytest.fixture
def _only_parity(monkeypatch):
    monkeypatch.setattr(optimum, "QUICK_EFFORT", _core.Effort(pairings=0, settles=40))
    monkeypatch.setattr(last_resort, "close", lambda *given: None)


@allows_unproven
@pytest.mark.usefixtures("_only_parity")
@pytest.mark.parametrize("kind", KINDS, ids=name)
def test_branching_on_parity_gives_true_bounds_on_every_corner(kind):
    rng, proven = np.random.default_rng(KINDS.index(kind)), 0
    for table in ("wifi", "qam", "measured", "holes"):
        modes, widths = random_modes(rng, table), rng.integers(3, 7, size=2)
        channels = rng.choice(["fading", "whole dB", "tenths", "flat", "nulls"], 12)
        cases = [random_case(rng, kind[0], own, modes, widths, direct=kind[1]) for own in channels]
        stairs = [case.least_powers() for case in cases]
        batch = stacked(cases, np.repeat(np.arange(len(cases)), list(map(len, stairs))))
        bits, least = (
            np.concatenate([np.arange(len(own)) for own in stairs]),
            np.concatenate(stairs),
        )

        cheapest = pl.min_power(batch, modes, bits)
        assert np.all(cheapest.bound <= least * (1 + 1e-9))
        assert np.all(cheapest.total_power >= least * (1 - 1e-9))
        assert np.all(pl.max_rate(batch, modes, least * (1 + 1e-9)).bound >= bits)
        proven += np.count_nonzero(cheapest.searched & (cheapest.status == "optimal"))
    assert proven >= 10


@allows_unproven
@pytest.mark.parametrize("fixed", [{"source_power": 1.0}, {}], ids=["line", "assignment"])
def test_it_proves_nearly_all_odd_totals_of_wifis_modes_as_highs_does(fixed, monkeypatch, request):
    link = pl.AmplifyForward(*pl.rayleigh_gains(32, snr_db=24, trials=2, seed=2), **fixed)
    targets = np.arange(1, 120, 2)
    with monkeypatch.context() as patch:
        patch.setattr(optimum, "QUICK_EFFORT", _core.Effort(pairings=0, settles=0))
        patch.setattr(last_resort, "_EFFORT_BEFORE", dict.fromkeys(_core.Engine, 0))
        runs = spy(patch, highs, "minimise")
        expected = checked(link, WIFI, pl.min_power(link, WIFI, targets)).total_power
    assert len(runs) >= 20
    request.getfixturevalue("_only_parity")
    found = pl.min_power(link, WIFI, targets)
    is_proven = found.status == "optimal"
    assert is_proven.mean() >= 0.9
    np.testing.assert_allclose(found.total_power[is_proven], expected[is_proven], rtol=1e-9)


@pytest.mark.parametrize("fixed", [{"relay_power": 1.0}, {"relay_cap": 2.0}])
def test_a_direct_link_whose_columns_tie_matches_scipys_assignment(fixed):
    """Any column that is strong enough serves a decoding relay equally well."""
    hops = [pl.rayleigh_gains(200, snr_db=snr_db, seed=snr_db) for snr_db in (36, 28, 9)]
    case = oracles.Case("df", *hops[:2], WIFI, {"direct": hops[2], **fixed})
    best = checked(case.link(), WIFI, pl.min_power(case.link(), WIFI, 1200))
    surplus = best.hop1_potential.sum() + best.hop2_potential.sum()
    assert surplus == pytest.approx(oracles.dual_value(case.table(), WIFI.bits, best.price), 1e-8)


def direct_links(relay, count, width):
    rng = np.random.default_rng([relay == "af", width])
    link, modes = (relay, "total", "unmasked"), pl.Modes.qam([1, 2, 4])
    channels = rng.choice(["fading", "whole dB"], count)
    cases = [random_case(rng, link, own, modes, (width, width), direct=True) for own in channels]
    return cases, modes, 10 ** rng.uniform(-1.3, 0, (2, count))


@pytest.mark.parametrize("relay", ["af", "df"])
def test_the_programme_alone_settles_two_budgets_with_a_direct_link(relay, monkeypatch):
    """With no local search, it must find the allocations too."""
    monkeypatch.setattr(Trader, "trade", lambda *given: np.inf)
    merges = spy(monkeypatch, candidates, "merged")
    cases, modes, (source, relay) = direct_links(relay, 400, 3)
    link = stacked(cases)
    best = checked(link, modes, pl.max_rate(link, modes, pl.Budgets(source=source, relay=relay)))
    hard = np.flatnonzero(best.searched)[:12]
    for at in hard:
        surely, maybe = oracles.most_bits_within_two_budgets(cases[at], source[at], relay[at])
        assert surely <= best.total_bits[at] <= maybe
    assert len(merges) >= 3
    assert len(hard) >= 3


@allows_unproven
def test_the_local_search_alone_comes_within_a_bit_of_the_optimum(monkeypatch):
    rng = np.random.default_rng(8)
    hops = 10 ** (np.round(rng.normal([[[22]], [[16]]], 5, (2, 150, 24))) / 10)
    link = pl.DecodeForward(*hops, direct=10 ** (np.round(rng.normal(8, 5, (150, 24))) / 10))
    budgets = pl.Budgets(source=24, relay=rng.uniform(6, 18, 150))
    best = checked(link, WIFI, pl.max_rate(link, WIFI, budgets))
    monkeypatch.setattr(plain, "search", lambda *given: plain.Finding())
    trades = spy(monkeypatch, Trader, "trade")
    found = pl.max_rate(link, WIFI, budgets)
    assert pl.verify(link, WIFI, found, time_limit=0).problems == []
    assert len(trades) >= 20
    assert np.all(best.total_bits - found.total_bits <= 1)
    assert np.mean(best.total_bits == found.total_bits) >= 0.8


@pytest.mark.parametrize("relay", ["af", "df"])
def test_margins_under_two_budgets_agree_with_the_most_bits_on_either_side(relay):
    cases, modes, (source, relay) = direct_links(relay, 40, 5)
    link, budgets = stacked(cases), pl.Budgets(source=source, relay=relay)
    best = checked(link, modes, pl.max_margin(link, modes, 9, budgets))
    for at, case in enumerate(cases):
        own = pl.Budgets(source=source[at], relay=relay[at])
        below, above = (
            pl.max_rate(case.link(), modes.with_margin(best.margin_db[at] + change), own)
            for change in (-1e-6, 1e-4)
        )
        assert below.total_bits >= 9 > above.total_bits


@pytest.mark.parametrize("cap", [None, 2.0])
@pytest.mark.parametrize("relay", [pl.AmplifyForward, pl.DecodeForward])
def test_a_margin_takes_a_handful_of_solves(relay, cap, monkeypatch):
    probes = spy(monkeypatch, margin._MarginSearch, "probe")
    hops = (pl.rayleigh_gains(64, snr_db=snr_db, trials=50, seed=snr_db) for snr_db in (28, 22))
    link = relay(*hops, relay_cap=cap)
    checked(link, WIFI, pl.max_margin(link, WIFI, 200, 128.0))
    assert sum(len(live) for _, live in probes) / 50 <= 8  # a bisection would take about 20


def test_the_warning_blames_irrational_bits_and_not_the_time_limit():
    modes = pl.Modes(np.log2([3, 5, 11, 23]), [5.0, 8.0, 12.0, 15.5])
    link = pl.DecodeForward(*pl.rayleigh_gains(6, snr_db=15, trials=80, seed=3).reshape(2, 40, 6))
    with pytest.warns(pl.UnprovenWarning, match="no common step") as caught:
        pl.max_rate(link, modes, pl.Budgets(source=3, relay=3), tolerance=0)
    assert "time limit" not in str(caught[0].message)


def test_with_next_to_no_time_answers_are_still_valid_and_bounded():
    hops = [pl.rayleigh_gains(128, snr_db=snr_db, seed=snr_db) for snr_db in (22, 16, 5)]
    link, budgets = pl.DecodeForward(*hops[:2], direct=hops[2]), pl.Budgets(source=128, relay=64)
    with pytest.warns(pl.UnprovenWarning, match="time limit"):
        rate = pl.max_rate(link, WIFI, budgets, time_limit=1e-9)
    with pytest.warns(pl.UnprovenWarning, match="time limit"):
        most = pl.max_margin(link, WIFI, 300, budgets, time_limit=1e-9)
    for answer in (rate, most):
        assert pl.verify(link, WIFI, answer, time_limit=0).problems == []
        assert 0 < answer.objective < answer.bound < np.inf


@allows_unproven
@pytest.mark.parametrize("bits", [300, 900], ids=["positive", "negative"])
def test_a_margin_that_runs_out_of_time_still_has_a_close_bound(bits):
    hops = [pl.rayleigh_gains(128, snr_db=snr_db, seed=snr_db) for snr_db in (22, 16, 5)]
    link, budgets = pl.DecodeForward(*hops[:2], direct=hops[2]), pl.Budgets(source=128, relay=64)
    best = pl.max_margin(link, WIFI, bits, budgets, time_limit=1e-9)
    assert (best.margin_db > 0) == (bits == 300)
    assert best.bound - best.margin_db < 2


@allows_unproven
def test_the_slow_links_come_near_their_bounds_with_no_programme(shared, monkeypatch):
    monkeypatch.setattr(plain, "search", lambda *given: plain.Finding())
    monkeypatch.setattr(last_resort, "close", lambda *given: None)
    cases = json.loads((shared / "cases" / "slow.json").read_text(encoding="utf-8"))
    for case in (case for case in cases if "target_bits" not in case):
        relay = pl.AmplifyForward if case["link"] == "af" else pl.DecodeForward
        keys = "direct", "source_power", "relay_power", "relay_cap"
        link = relay(case["hop1"], case["hop2"], **{key: case.get(key) for key in keys})
        budget = case.get("budget") or pl.Budgets(
            source=case["source_budget"], relay=case["relay_budget"]
        )
        best = pl.max_rate(link, pl.Modes(case["bits"], case["snr_db"]), budget)
        assert best.bound - best.total_bits <= max(1, 0.003 * best.bound)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
@pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="the sanitizer cannot run under one")
def test_running_out_of_memory_in_the_core_is_a_memory_error():
    code = """
import resource, numpy as np, pairload as pl
link = pl.AmplifyForward(*np.random.default_rng(0).exponential(1e9, (2, 2**20)), source_power=1)
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 2**28, -1))
try:
    pl.max_rate(link, pl.Modes.shannon(30), 1.0)
except MemoryError as error:
    print(error, pl.max_rate(pl.SingleHop([7.0]), pl.Modes.shannon(3), 1.0).total_bits)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()[-1:]) == (0, ["3"])
    assert "alloc" in done.stdout
