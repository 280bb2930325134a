"""Every link, mask, channel and mode table against methods that share nothing with the solver."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pairload as pl
from pairload import _core
from pairload.solver import optimum
from pairload.solver.closing import last_resort, programme
from tests import oracles
from tests.cases import (
    CHANNELS,
    LINKS,
    TABLES,
    WIFI,
    check_against_staircase,
    checked,
    random_case,
    random_modes,
    spy,
    spy_on_highs,
)

every_link = pytest.mark.parametrize("link", LINKS, ids=" ".join)
seeds = st.integers(0, 2**32).map(np.random.default_rng)
channels, tables = st.sampled_from(CHANNELS), st.sampled_from(TABLES)


def check_small(case, rng):
    least = case.least_powers()
    targets = np.unique(np.append(rng.integers(len(least), size=6), [0, len(least) - 1]))
    check_against_staircase(case.link(), case.modes, least, targets)


@every_link
@settings(max_examples=10)
@given(seeds, channels, tables, st.integers(-12, 12))
def test_small_cases_match_exhaustive_search(link, rng, channel, table, decade):
    widths = rng.integers(1, 7, size=2)
    check_small(
        random_case(rng, link, channel, random_modes(rng, table), widths, 10.0**decade), rng
    )


@pytest.mark.parametrize("step", ["more effort", "integer programme"])
@pytest.mark.parametrize("link", [*LINKS[::2], ("df", "total", "uneven")], ids=" ".join)
def test_each_later_step_of_gap_closing_is_exact_on_its_own(link, step, monkeypatch, capfd):
    """The quick steps get no effort, so they take only ties."""
    monkeypatch.setattr(optimum, "QUICK_EFFORT", _core.Effort(pairings=0, settles=0))
    if step == "integer programme":
        monkeypatch.setattr(last_resort, "_EFFORT_BEFORE", dict.fromkeys(_core.Engine, 0))
        monkeypatch.setattr(last_resort, "_EFFORT_AFTER", 0)
    gaps = spy(monkeypatch, last_resort, "close")
    runs = spy_on_highs(monkeypatch, programme)
    rng = np.random.default_rng(LINKS.index(link))
    for channel, table in [("fading", "holes"), ("quantised", "measured")] * 2:
        check_small(random_case(rng, link, channel, random_modes(rng, table), (4, 3)), rng)
    assert gaps
    assert runs or step == "more effort"
    assert capfd.readouterr().out == ""


@every_link
def test_mid_size_cases_match_the_plain_integer_programme(link):
    rng = np.random.default_rng(LINKS.index(link))
    width = 64 if link == ("af", "relay", "unmasked") else rng.integers(16, 25)
    case = random_case(
        rng,
        link,
        rng.choice(["fading", "quantised"]),
        pl.Modes.qam([1, 2, 4, 6], ber=0.03),
        (width, width),
    )
    table, modes = case.table(), case.modes
    target = pl.max_rate(case.link(), modes, np.inf).total_bits // 2 | 1
    cheapest = checked(case.link(), modes, pl.min_power(case.link(), modes, target))
    budget = 1.013 * cheapest.total_power
    best = checked(case.link(), modes, pl.max_rate(case.link(), modes, budget))
    assert best.total_bits == oracles.integer_programme(table, modes.bits, budget=budget)
    least = oracles.integer_programme(table, modes.bits, budget=budget, target=target)
    assert cheapest.total_power == pytest.approx(least, rel=1e-9)


@every_link
def test_potentials_match_scipys_assignment_where_coarse_levels_are_used(link):
    rng = np.random.default_rng(LINKS.index(link))
    case = random_case(rng, link, "fading", pl.Modes.shannon(8), (150, 130))
    target = pl.max_rate(case.link(), case.modes, np.inf).total_bits * 2 // 3
    answer = checked(case.link(), case.modes, pl.min_power(case.link(), case.modes, target))
    expected = oracles.dual_value(case.table(), case.modes.bits, answer.price)
    assert answer.hop1_potential.sum() + answer.hop2_potential.sum() == pytest.approx(
        expected, rel=1e-10
    )


@pytest.mark.parametrize("limit", ["relay", "total"])
def test_a_mask_near_saturation_where_warm_starts_are_given_up(limit):
    rng, modes = np.random.default_rng(2), pl.Modes.shannon(4)
    case = random_case(rng, ("af", limit, "uneven"), "fading", modes, (30, 26))
    table = case.table()
    target = pl.max_rate(case.link(), modes, np.inf).total_bits - 2
    answer = checked(case.link(), modes, pl.min_power(case.link(), modes, target))
    least = oracles.integer_programme(table, modes.bits, budget=1e3, target=target)
    assert answer.total_power == pytest.approx(least, rel=1e-9)


@every_link
@settings(max_examples=5)
@given(seeds, channels, tables, st.integers(-12, 12))
def test_order_and_units_do_not_change_the_bits(link, rng, channel, table, decade):
    case = random_case(rng, link, channel, random_modes(rng, table), rng.integers(8, 40, size=2))
    budget = pl.max_rate(case.link(), case.modes, np.inf).total_power * 10 ** rng.uniform(-3, 0)
    m, unit = rng.permutation(len(case.hop1)), 10.0**decade
    n = m if case.kind == "single" else rng.permutation(len(case.hop2))
    options = {
        name: unit
        * (
            value[m][:, n]
            if name == "power"
            else value
            if np.ndim(value) == 0
            else value[m if "source" in name else n]
        )
        for name, value in case.options.items()
    }
    other = oracles.Case(case.kind, case.hop1[m] / unit, case.hop2[n] / unit, case.modes, options)
    first = checked(case.link(), case.modes, pl.max_rate(case.link(), case.modes, budget))
    second = checked(other.link(), case.modes, pl.max_rate(other.link(), case.modes, budget * unit))
    assert first.total_bits == second.total_bits


@pytest.mark.parametrize("relay", [pl.AmplifyForward, pl.DecodeForward])
@pytest.mark.parametrize("fixed", [{"source_power": 1.0}, {"relay_power": 1.0}, {}])
def test_a_wide_flat_channel_mixes_two_modes(relay, fixed):
    """Every path is alike, so the answer follows from the costs of a single one."""
    width, modes = 32768, pl.Modes.qam([2, 4, 6])
    one = oracles.Case(
        "af" if relay is pl.AmplifyForward else "df", [400.0], [300.0], modes, fixed
    ).table()[0, 0]
    budget = width * one[0] + 12345.5 * (one[1] - one[0])
    link = relay(np.full(width, 400.0), np.full(width, 300.0), **fixed)
    assert (
        checked(link, modes, pl.max_rate(link, modes, budget)).total_bits == 2 * width + 2 * 12345
    )


@pytest.mark.parametrize("fixed", [{"source_power": 1.0}, {}])
def test_a_long_staircase_agrees_with_solving_each_step_afresh(fixed):
    link = pl.AmplifyForward(*pl.rayleigh_gains(60, snr_db=25, trials=2, seed=3), **fixed)
    stairs = pl.frontier(link, WIFI)
    afresh = checked(link, WIFI, pl.min_power(link, WIFI, np.arange(len(stairs.power))))
    np.testing.assert_allclose(stairs.power, afresh.total_power, rtol=1e-9)


def test_gaps_close_at_ten_thousand_subcarriers():
    link = pl.AmplifyForward(
        *pl.rayleigh_gains(10_000, snr_db=24, trials=2, seed=5), source_power=1
    )
    cheapest = checked(link, WIFI, pl.min_power(link, WIFI, 30_001))
    budgets = cheapest.total_power * np.array([1, 1 - 1e-9])
    assert cheapest.searched
    assert checked(link, WIFI, pl.max_rate(link, WIFI, budgets)).total_bits.tolist() == [
        30_001,
        30_000,
    ]


@pytest.mark.filterwarnings("ignore::pairload.UnprovenWarning")
@pytest.mark.parametrize("relay", [pl.AmplifyForward, pl.DecodeForward])
def test_exchanges_alone_cross_a_wide_gap_under_a_mask(relay, monkeypatch):
    """On flat hops the neighbours lie far apart, and the mask rules out most blends of modes."""
    monkeypatch.setattr(optimum, "QUICK_EFFORT", _core.Effort(pairings=0, settles=0))
    monkeypatch.setattr(last_resort, "close", lambda *given: None)
    rng, modes = np.random.default_rng(1), pl.Modes([3, 5, 6, 8], [1.0, 9.0, 13.0, 20.0])
    direct, cap = rng.choice([0.0, 2.0, 9.0], 200), rng.choice([0.0, 0.11, 0.43, 1.7], 200)
    link = relay(
        np.full(200, 900.0), np.full(200, 70.0), source_power=1, relay_cap=cap, direct=direct
    )
    top = pl.max_rate(link, modes, np.inf)
    best = pl.max_rate(link, modes, top.total_power * np.linspace(0.02, 0.98, 25))
    least = pl.min_power(link, modes, best.total_bits)
    for answer in (best, least):
        assert pl.verify(link, modes, answer, time_limit=0).problems == []
    assert np.all(best.bound - best.total_bits <= 8)
    assert np.all(least.total_power <= best.total_power + 2 * cap.max())
