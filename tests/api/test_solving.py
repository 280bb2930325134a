"""What the solving functions promise beyond the optimum: fields, batches, limits and errors."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pairload as pl
from pairload import _core
from tests import oracles
from tests.cases import WIFI, checked, spy

MODES = pl.Modes.shannon(5)
GAP = pl.AmplifyForward([33, 386, 213], [82, 2, 5], source_power=1.0)  # 14 bits lie off the hull


def hops(width, trials=None, seed=0):
    return [pl.rayleigh_gains(width, snr_db=18, trials=trials, seed=[seed, hop]) for hop in (1, 2)]


def test_fields_are_indexed_by_each_nodes_own_subcarriers():
    link = pl.DecodeForward([10.0, 0.0, 100.0], [1.0, 20.0])
    best = pl.max_rate(link, pl.Modes.shannon(1), 100.0)
    assert best.pairing.tolist() == [0, -1, 1]
    assert best.source_power == pytest.approx([0.1, 0, 0.01])
    assert best.relay_power == pytest.approx([1.0, 0.05])
    assert best.power == pytest.approx([1.1, 0, 0.06])
    assert (best.total_bits, best.bound, best.status) == (2, 2, "optimal")


def test_a_zero_budget_carries_nothing():
    best = checked(GAP, MODES, pl.max_rate(GAP, MODES, 0))
    assert (best.total_bits, best.total_power, sorted(best.pairing)) == (0, 0, [0, 1, 2])


def test_a_target_out_of_reach_names_the_most_and_the_problem():
    with pytest.raises(pl.InfeasibleError, match=r"problem \[1\].* at most 15 bits"):
        pl.min_power(GAP, MODES, [15, 16])


def test_an_expired_time_limit_gives_an_honest_answer():
    with pytest.warns(pl.UnprovenWarning):
        best = pl.max_rate(GAP, MODES, 22.0, time_limit=0)
    assert (best.total_bits, best.bound, best.status) == (13, 14, "feasible")
    with pytest.warns(pl.UnprovenWarning):
        cheapest = pl.min_power(GAP, MODES, 14, time_limit=0)
    with pytest.warns(pl.UnprovenWarning):
        stairs = pl.frontier(GAP, MODES, time_limit=0)
    truth = oracles.exhaustive(
        oracles.Case("af", GAP.hop1, GAP.hop2, MODES, {"source_power": 1}).table(), range(1, 6)
    )
    assert cheapest.bound < truth[14] < cheapest.total_power
    assert stairs.lower_bound[14] < truth[14] < stairs.power[14]
    assert np.flatnonzero(~stairs.exact).tolist() == [14]
    assert pl.verify(GAP, MODES, best).problems == pl.verify(GAP, MODES, cheapest).problems == []


@pytest.mark.parametrize(
    "options",
    [{"source_power": 1.0}, {}, {"source_power": 1.0, "relay_cap": np.linspace(0.3, 9, 12)}],
)
@pytest.mark.parametrize("method", ["optimal", "separate", "no-pairing", "uniform"])
def test_a_batch_gives_each_problems_own_answer_for_any_workers(options, method):
    (hop1, hop2), budgets = hops(12, 20), np.array([[3.0], [30.0]])
    link = pl.AmplifyForward(hop1, hop2, **options)
    one, three = (
        pl.max_rate(link, WIFI, budgets, method=method, workers=count) for count in (1, 3)
    )
    assert one == three
    assert one.pairing.shape == (2, 20, 12)
    for row, trial in np.ndindex(2, 20):
        single = pl.AmplifyForward(hop1[trial], hop2[trial], **options)
        assert one[row, trial] == pl.max_rate(single, WIFI, budgets[row, 0], method=method)


@pytest.mark.parametrize("method", ["optimal", "subgradient", "separate", "uniform"])
def test_an_empty_batch_has_empty_answers(method):
    assert pl.max_rate(GAP, MODES, [], method=method).bits.shape == (0, 3)


def test_a_batch_of_staircases_is_padded():
    stairs = pl.frontier(pl.SingleHop([[1.0, 1.0], [1.0, 0.0]]), pl.Modes.shannon(1))
    assert stairs.power.tolist() == [[0, 1, 2], [0, 1, np.inf]]


def test_calls_from_several_threads_agree():
    links = [
        pl.AmplifyForward(*hops(200, seed=seed), source_power=power)
        for seed in range(8)
        for power in (1, None)
    ]

    def solve(link):
        return pl.max_rate(link, WIFI, 200.0)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, links)) == list(map(solve, links))


def test_arguments_are_neither_changed_nor_kept():
    hop1, hop2 = (hop.astype(np.float32)[::-1] for hop in hops(16))
    before, link = hop1.copy(), pl.AmplifyForward(hop1, hop2)
    first = pl.max_rate(link, MODES, 16)
    assert np.array_equal(hop1, before)
    hop1[:] = 0
    assert pl.max_rate(link, MODES, 16) == first


def test_a_mask_that_never_binds_keeps_the_fast_engine(monkeypatch):
    solves, climbs = (spy(monkeypatch, _core, name) for name in ("solve", "climb"))
    free, masked = (
        pl.AmplifyForward(*hops(256), source_power=1, relay_cap=cap)
        for cap in (None, np.linspace(50, 90, 256))
    )
    assert pl.max_rate(masked, MODES, 100).total_bits == pl.max_rate(free, MODES, 100).total_bits
    for relay in (pl.AmplifyForward, pl.DecodeForward):
        free = relay(*hops(24), source_power=1)
        loose = relay(
            *hops(24),
            source_power=1,
            relay_cap=np.linspace(1, 2, 24) * pl.frontier(free, WIFI).power[-1] / 1.01,
        )
        assert np.array_equal(pl.frontier(loose, WIFI).power, pl.frontier(free, WIFI).power)
    assert {call[0].engine for call in solves + climbs} == {_core.Engine.LINE}


@pytest.mark.parametrize("relay", [pl.AmplifyForward, pl.DecodeForward])
@pytest.mark.parametrize("fixed", [{"source_power": 1.0}, {"relay_power": 1.0}, {}])
def test_a_direct_gain_of_zero_changes_nothing(relay, fixed):
    plain, zero = (relay(*hops(9), direct=direct, **fixed) for direct in (None, np.zeros(9)))
    assert pl.max_rate(zero, WIFI, 9) == pl.max_rate(plain, WIFI, 9)
    mixed = pl.max_rate(relay(*hops(9), direct=[[0] * 9, [90] * 9], **fixed), WIFI, 9)
    assert mixed.total_bits[0] == pl.max_rate(plain, WIFI, 9).total_bits < mixed.total_bits[1]


def test_a_subcarrier_with_no_partner_carries_what_the_direct_link_does():
    link = pl.DecodeForward([100.0, 100.0], [50.0], direct=[0.0, 3.0], source_power=1.0)
    best = checked(link, MODES, pl.max_rate(link, MODES, 1.0))
    assert (best.pairing.tolist(), best.bits.tolist(), best.power[1]) == ([0, -1], [5, 2], 0)


def test_a_custom_link_with_the_formula_of_af_is_af():
    custom = pl.CustomLink(*hops(12), lambda a, b, p: a * b * p / (1 + a + b * p))
    built_in = pl.AmplifyForward(*hops(12), source_power=1)
    np.testing.assert_allclose(
        pl.frontier(custom, WIFI).power, pl.frontier(built_in, WIFI).power, rtol=1e-9
    )
    assert checked(custom, WIFI, pl.max_rate(custom, WIFI, 12)).source_power is None


def test_a_custom_link_that_saturates_cannot_reach_higher_modes():
    link = pl.CustomLink([1.0], [1.0], lambda a, b, p: 7 * p / (1 + p))
    assert pl.frontier(link, MODES).power == pytest.approx([0, 1 / 6, 3 / 4])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pl.AmplifyForward([1, np.nan], [1, 1]), r"hop1\[1\] is nan"),
        (
            lambda: pl.AmplifyForward([1, 1], [[1, 1], [1, -3.2]]),
            r"hop2\[1, 1\] is -3.2; are these decibels",
        ),
        (lambda: pl.DecodeForward([np.inf], [1]), "hop1 must be finite"),
        (lambda: pl.SingleHop([1j]), r"complex.*abs\(gain\)\*\*2"),
        (lambda: pl.SingleHop([]), "at least one subcarrier"),
        (lambda: pl.SingleHop([[1], [1, 2]]), "rectangular"),
        (lambda: pl.SingleHop(["a"]), "numeric"),
        (lambda: pl.SingleHop([1, 1], cap=[1, 1, 1]), "2 values"),
        (lambda: pl.AmplifyForward([1], [1], source_power=1, relay_power=1), "not both"),
        (lambda: pl.AmplifyForward([1], [1], source_power=1, source_cap=1), "source_cap"),
        (lambda: pl.AmplifyForward(np.ones((2, 1)), np.ones((3, 1))), "broadcast"),
        (lambda: pl.max_rate(GAP, MODES, -1), "budget must not be negative"),
        (lambda: pl.max_rate(GAP, MODES, [1, np.nan]), r"budget\[1\] is nan"),
        (lambda: pl.max_rate(GAP, MODES, 1, method="best"), "method must be one of"),
        (lambda: pl.max_rate(GAP, MODES, 1, workers=0), "workers"),
        (lambda: pl.max_rate(GAP, MODES, 1, time_limit=-1), "time_limit"),
        (lambda: pl.max_rate(MODES, GAP, 1), "link must be"),
        (lambda: pl.min_power(GAP, MODES, 2.5), "whole"),
        (lambda: pl.Modes.qam([1, 2.5]), r"bits\[1\] is 2.5"),
        (lambda: pl.max_rate(GAP, MODES, 1, tolerance=-0.1), "tolerance must not be negative"),
        (lambda: pl.DecodeForward([1, 2], [1], direct=[1]), "2 subcarriers of hop 1, but it has 1"),
        (lambda: pl.DecodeForward([1], [1], direct=[-3]), "direct must not be negative"),
        (lambda: pl.Modes([1, 1], [0, 1]), "not repeat"),
        (lambda: pl.Modes([0, 1], [0, 1]), "positive"),
        (lambda: pl.Modes([1, 2], [5, 4]), "must not fall"),
        (lambda: pl.Modes.qam(4, ber=0.7), "ber"),
        (lambda: pl.Modes.preset("wifi9"), "wifi7"),
        (lambda: pl.frontier(pl.TableLink(np.ones((2, 2, 3))), MODES), "5 modes"),
        (lambda: pl.frontier(pl.CustomLink([1], [1], lambda a, b, p: 9 / p), MODES), "must rise"),
        (lambda: pl.frontier(pl.CustomLink([1], [1], lambda a, b, p: p * np.nan), MODES), "NaN"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(pl.InputError, match=message):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: pl.SingleHop(np.broadcast_to(1.0, 10**10)),
        lambda: pl.SingleHop(np.broadcast_to(1.0, 10**7)),
        lambda: pl.TableLink(np.broadcast_to(1.0, (10**5, 10**5, 1))),
        lambda: pl.max_rate(pl.SingleHop(np.ones(10**4)), MODES, np.ones(10**5)),
        lambda: pl.max_rate(
            pl.AmplifyForward(np.ones(10**5), np.ones(10**5), relay_cap=1), MODES, 1
        ),
        lambda: pl.max_rate(pl.CustomLink(np.arange(10**5), np.arange(10**5), max), MODES, 1),
        lambda: pl.Modes.shannon(100),
    ],
)
def test_a_problem_past_the_limits_is_refused_before_much_is_allocated(call):
    pl.max_rate(GAP, MODES, 1)  # so that loading the solver is not counted
    tracemalloc.start()
    with pytest.raises(pl.InputError, match="at most"):
        call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e7
