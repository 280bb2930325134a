"""The most margin, against exhaustive search just below and just above it."""

from dataclasses import replace

import numpy as np
import pytest

import pairload as pl
from tests import oracles
from tests.cases import CHANNELS, WIFI, checked, random_case, random_modes, stacked
from tests.solver.test_volume import name
from tests.volume import KINDS

TONES = pl.SingleHop([20, 9, 5, 1.5])
SHANNON = pl.Modes.shannon(8)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind[0][0] != "table"], ids=name)
def test_margins_match_exhaustive_search(kind):
    rng = np.random.default_rng(KINDS.index(kind))
    modes, widths = (
        random_modes(rng, rng.choice(["holes", "measured", "qam"])),
        rng.integers(2, 6, 2),
    )
    cases = [random_case(rng, kind[0], own, modes, widths, direct=kind[1]) for own in CHANNELS * 3]
    most = np.array([len(case.least_powers(margin_db=-200)) - 1 for case in cases])
    which = np.flatnonzero(most)
    bits, budgets = rng.integers(1, most[which] + 1), 10 ** rng.uniform(-1, 1, len(which))
    link = stacked(cases, which)
    best = checked(link, modes, pl.max_margin(link, modes, bits, budgets))
    assert pl.verify(link, modes, best).proven.all()
    for index, target, budget, margin in zip(which, bits, budgets, best.margin_db, strict=True):
        below, above = (cases[index].least_powers(margin_db=margin + x) for x in (-1e-7, 1e-4))
        assert below[target] <= budget
        assert len(above) <= target or above[target] > budget


@pytest.mark.parametrize("direct", [False, True])
@pytest.mark.parametrize("relay", ["af", "df"])
def test_so_do_margins_under_two_budgets(relay, direct):
    rng = np.random.default_rng([relay == "af", direct])
    for mask in ("unmasked", "level", "unmasked"):
        modes, budgets = pl.Modes.qam([1, 2, 4]), 10 ** rng.uniform(-1, 0, 2)
        case = random_case(rng, (relay, "total", mask), "fading", modes, (3, 3), direct=direct)
        both = pl.Budgets(source=budgets[0], relay=budgets[1])
        best = checked(case.link(), modes, pl.max_margin(case.link(), modes, 5, both))
        assert pl.verify(case.link(), modes, best).proven
        assert oracles.most_bits_within_two_budgets(case, *budgets, best.margin_db - 1e-6)[1] >= 5
        assert oracles.most_bits_within_two_budgets(case, *budgets, best.margin_db + 1e-4)[0] < 5


@pytest.mark.parametrize("relay", [pl.AmplifyForward, pl.DecodeForward])
def test_a_direct_link_carries_bits_on_a_relay_budget_of_zero(relay):
    """Two bits go best as one each, on the direct SNRs 8 and 4."""
    hops, direct, modes = ([50, 60, 70], [9, 9, 9]), [8, 0, 4], pl.Modes.shannon(3)
    link = relay(*hops, direct=direct, source_power=1.0)
    best = checked(link, modes, pl.max_margin(link, modes, 2, [0.0, 1.0]))
    assert best.margin_db[0] == pytest.approx(10 * np.log10(4), abs=1e-4)
    assert (best.total_power[0], best.margin_db[1] > best.margin_db[0]) == (0, True)
    with pytest.raises(pl.InfeasibleError, match=r"\[1\]: with a budget of 0 .* at most 6 bits"):
        pl.max_margin(link, modes, 7, [1.0, 0.0])


@pytest.mark.parametrize(("node", "most"), [("source", 0), ("relay", 6)])
def test_a_node_without_a_budget_is_named_as_the_cause(node, most):
    link = pl.DecodeForward([50, 60, 70], [9, 9, 9], direct=[8, 0, 4])
    budgets = pl.Budgets(**{"source": 1.0, "relay": 1.0} | {node: 0.0})
    with pytest.raises(pl.InfeasibleError, match=f"a {node} budget of 0 .* at most {most} bits"):
        pl.max_margin(link, pl.Modes.shannon(3), 7, budgets)


@pytest.mark.parametrize(
    ("link", "modes"),
    [
        (pl.DecodeForward([9, 5], [7, 8]), SHANNON),
        (TONES, WIFI),
        (TONES, pl.Modes.shannon(5, half_duplex=True)),
    ],
    ids=["a relay", "holes", "steep modes"],
)
def test_a_comparison_leaves_out_loaders_that_do_not_suit(link, modes):
    assert [row.method for row in pl.compare(link, modes, 4.0, bits=4)] == ["optimal"]
    with pytest.raises(pl.InputError, match="the loader 'chow'"):
        pl.compare(link, modes, 4.0, bits=4, methods=["chow"])


def test_the_published_example_of_chows_method():
    best, chow = (pl.max_margin(TONES, SHANNON, 8, 4.0, method=m) for m in ("optimal", "chow"))
    assert (best.bits.tolist(), round(best.margin_db, 2)) == ([4, 2, 2, 0], 3.76)
    assert (chow.bits.tolist(), round(chow.margin_db, 2)) == ([3, 2, 2, 1], 3.12)
    assert (chow.status, pl.verify(TONES, SHANNON, chow).problems) == ("feasible", [])
    assert TONES.gain * chow.power == pytest.approx(
        (2.0**chow.bits - 1) * 10 ** (chow.margin_db / 10)
    )
    rows = pl.compare(TONES, SHANNON, 4.0, bits=8)
    assert [row.method for row in rows] == ["optimal", "chow", "fischer-huber"]
    assert (rows[1].lost_margin_db, rows[1].extra_power_db) == pytest.approx((0.64, 0.64), abs=0.01)


def test_the_greedy_loader_of_hughes_hartogs_levin_and_campello_gives_the_optimum():
    gains = np.round(pl.rayleigh_gains(24, snr_db=25, trials=300, seed=1), 1) + 0.1
    bits = np.zeros(gains.shape, np.int64)
    for _ in range(70):  # each further bit goes where it costs least
        bits[np.arange(300), np.where(bits < 8, 2.0**bits / gains, np.inf).argmin(axis=1)] += 1
    greedy = 10 * np.log10(24 / ((2.0**bits - 1) / gains).sum(axis=1))
    best = pl.max_margin(pl.SingleHop(gains), SHANNON, 70, 24.0)
    np.testing.assert_allclose(best.margin_db, greedy, atol=1e-6)


def test_a_custom_link_has_the_margin_of_its_formula():
    hops = pl.rayleigh_gains(4, snr_db=20, trials=2, seed=1)
    custom = pl.CustomLink(*hops, lambda a, b, p: a * b * p / (1 + a + b * p))
    best = checked(custom, WIFI, pl.max_margin(custom, WIFI, [5, 7], 2.0))
    built_in = pl.max_margin(pl.AmplifyForward(*hops, source_power=1), WIFI, [5, 7], 2.0)
    assert best.margin_db == pytest.approx(built_in.margin_db, abs=1e-4)


def test_verify_finds_a_false_margin_and_a_false_bound():
    best, chow = (pl.max_margin(TONES, SHANNON, 8, 4.0, method=m) for m in ("optimal", "chow"))
    boastful = replace(best, margin_db=best.margin_db + 1e-5)
    assert "falls short" in pl.verify(TONES, SHANNON, boastful).problems[0]
    forged = replace(chow, bound=chow.margin_db + 5e-5, status=pl.Status.OPTIMAL, searched=True)
    assert "bound is false" in pl.verify(TONES, SHANNON, forged).problems[0]


def test_a_target_margin_raises_every_threshold():
    best = pl.max_margin(TONES, SHANNON, 8, 4.0)
    carried = [
        pl.max_rate(TONES, SHANNON.with_margin(best.margin_db + x), 4.0).total_bits
        for x in (0, 1e-4)
    ]
    assert carried == [8, 7]


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"bits": 33}, pl.InfeasibleError, "at any margin, the link carries at most 32"),
        ({"budget": 0}, pl.InfeasibleError, "with a budget of 0 and .* at most 0 bits"),
        ({"bits": 0}, pl.InputError, "positive"),
        ({"budget": np.inf}, pl.InputError, "finite budget"),
        ({"method": "uniform"}, pl.InputError, "chow, fischer-huber"),
        ({"link": pl.TableLink(np.ones((1, 1, 8)))}, pl.InputError, "TableLink"),
        ({"link": pl.DecodeForward([1], [1]), "method": "chow"}, pl.InputError, "has a relay"),
        ({"modes": WIFI, "method": "fischer-huber"}, pl.InputError, "every whole number"),
        ({"modes": pl.Modes.shannon(5, half_duplex=True), "method": "chow"}, pl.InputError, "3 dB"),
    ],
)
def test_bad_input_is_named(changes, error, message):
    with pytest.raises(error, match=message):
        pl.max_margin(**{"link": TONES, "modes": SHANNON, "bits": 8, "budget": 4.0} | changes)
