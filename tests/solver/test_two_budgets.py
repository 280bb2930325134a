"""A budget for each node, against exhaustive search over pairings, loadings and weights."""

import numpy as np
import pytest

import pairload as pl
from tests import oracles
from tests.cases import RELAYS, WIFI, checked, random_case, random_modes, stacked

TOTALS = [link for link in RELAYS if link[1] == "total"]
HOPS = pl.rayleigh_gains(12, snr_db=20, trials=2, seed=1)
each_relay = pytest.mark.parametrize("relay", [pl.AmplifyForward, pl.DecodeForward])


@pytest.mark.parametrize("direct", [False, True])
@pytest.mark.parametrize("link", TOTALS, ids=" ".join)
def test_small_cases_match_exhaustive_search(link, direct):
    rng, decided = np.random.default_rng([TOTALS.index(link), direct]), 0
    for table in ("holes", "measured", "shannon"):
        modes, widths = random_modes(rng, table), rng.integers(2, 5, size=2)
        channels = rng.choice(["fading", "whole dB", "nulls", "flat"], 4)
        cases = [random_case(rng, link, kind, modes, widths, direct=direct) for kind in channels]
        which = np.repeat(np.arange(len(cases)), 2)
        source, relay = 10 ** rng.uniform(-1.5, 0.5, (2, len(which)))
        batch = stacked(cases, which)
        best = pl.max_rate(batch, modes, pl.Budgets(source=source, relay=relay))
        report = pl.verify(batch, modes, checked(batch, modes, best))
        assert report.proven.all()
        for at, bits in enumerate(best.total_bits):
            surely, maybe = oracles.most_bits_within_two_budgets(
                cases[which[at]], source[at], relay[at]
            )
            assert surely <= bits <= maybe
            decided += surely == maybe
    assert decided >= 18


def test_decode_and_forward_in_volume_matches_every_loading():
    """Best with best suits both nodes, so only the modes are left to try. True gaps are common."""
    rng, modes = np.random.default_rng(3), pl.Modes.qam([1, 2, 4, 6])
    hops = 10 ** (np.round(rng.normal(18, 6, (2, 1500, 4))) / 10)
    source, relay = 10 ** rng.uniform(-0.7, 0.7, (2, 1500))
    link = pl.DecodeForward(*hops)
    best = checked(link, modes, pl.max_rate(link, modes, pl.Budgets(source=source, relay=relay)))
    loadings = np.array(list(np.ndindex(5, 5, 5, 5)))
    first, second = (1 / np.sort(hop) @ np.append(0, modes.snr)[loadings].T for hop in hops)
    fits = (first <= source[:, None]) & (second <= relay[:, None])
    assert np.array_equal(
        best.total_bits, (fits * np.append(0, modes.bits)[loadings].sum(1)).max(1)
    )
    assert best.searched.sum() > 50


@each_relay
def test_each_node_keeps_its_own_budget(relay):
    best = pl.max_rate(relay(*HOPS), WIFI, pl.Budgets(source=12, relay=2))
    assert best.source_power.sum() <= 12 * (1 + 1e-12)
    assert 1 < best.relay_power.sum() <= 2 * (1 + 1e-12)
    assert best.power == pytest.approx(best.source_power + best.relay_power[best.pairing])
    assert best.budget == pl.Budgets(source=12, relay=2)


@each_relay
def test_a_zero_budget_leaves_only_the_direct_link(relay):
    link = relay(*HOPS, direct=HOPS[0][::-1] / 3)
    best = checked(
        link, WIFI, pl.max_rate(link, WIFI, pl.Budgets(source=[9, 0, 0], relay=[0, 9, 0]))
    )
    assert best.total_bits.tolist() == [
        pl.max_rate(pl.SingleHop(link.direct), WIFI, 9).total_bits,
        0,
        0,
    ]
    assert best[0].budget == pl.Budgets(source=9, relay=0)


@each_relay
def test_a_boundless_node_leaves_one_hop(relay):
    link = relay(*HOPS)
    best = checked(link, WIFI, pl.max_rate(link, WIFI, pl.Budgets(source=np.inf, relay=5)))
    assert best.total_bits == pl.max_rate(pl.SingleHop(HOPS[1]), WIFI, 5).total_bits
    assert best.source_power.sum() < 1e6


@each_relay
@pytest.mark.parametrize("method", ["separate", "no-pairing", "uniform"])
@pytest.mark.parametrize("direct", [None, HOPS[0][::-1] / 5], ids=["relayed", "direct"])
def test_the_rivals_send_in_the_ratio_of_the_budgets(relay, method, direct):
    link, budgets = relay(*HOPS, direct=direct), pl.Budgets(source=12, relay=3)
    own = pl.max_rate(link, WIFI, budgets, method=method)
    assert pl.verify(link, WIFI, own).problems == []
    assert 0 < own.total_bits <= pl.max_rate(link, WIFI, budgets).total_bits
    relayed = own.relay_power[own.pairing]
    assert relayed[relayed > 0] == pytest.approx(own.source_power[relayed > 0] / 4)
    weaker = {name: 0.999 * getattr(own, name) for name in ("power", "source_power", "relay_power")}
    assert "falls short" in pl.verify(link, WIFI, type(own)(**vars(own) | weaker)).problems[0]


def test_verify_finds_an_overdrawn_node_and_a_forged_bound():
    link, budgets = pl.DecodeForward(*HOPS), pl.Budgets(source=12, relay=2)
    best, short = (pl.max_rate(link, WIFI, pl.Budgets(source=12, relay=x)) for x in (2, 1.7))
    overdrawn = type(best)(**vars(best) | {"budget": short.budget})
    assert "the relay's power" in pl.verify(link, WIFI, overdrawn).problems[0]
    forged = type(best)(**vars(short) | {"budget": budgets, "searched": True})
    assert "within both budgets" in pl.verify(link, WIFI, forged).problems[0]


@pytest.mark.parametrize(
    ("link", "budgets", "method", "message"),
    [
        (pl.AmplifyForward([1], [1], source_power=1), (1, 1), "optimal", "source_power is fixed"),
        (pl.DecodeForward([1], [1], relay_power=1), (1, 1), "uniform", "relay_power is fixed"),
        (pl.SingleHop([1]), (1, 1), "optimal", "this is one hop"),
        (pl.CustomLink([1], [1], lambda a, b, p: p), (1, 1), "optimal", "custom"),
        (pl.DecodeForward([1], [1]), (1, None), "optimal", "relay is missing"),
        (pl.DecodeForward([1], [1]), (-1, 1), "optimal", "source budget must not be negative"),
        (pl.DecodeForward([1], [1]), (1, np.nan), "optimal", "relay budget must not be NaN"),
        (pl.DecodeForward([1], [1]), (1, 1), "subgradient", "one budget"),
    ],
)
def test_bad_input_is_named(link, budgets, method, message):
    with pytest.raises(pl.InputError, match=message):
        pl.max_rate(link, WIFI, pl.Budgets(source=budgets[0], relay=budgets[1]), method=method)
