"""The paper's method, its lemmas, and its rivals."""

import numpy as np
import pytest

import pairload as pl
from pairload.baselines.lagrangian import Lagrangian
from pairload.model.links.kinds import path_costs
from tests import oracles
from tests.cases import LINKS, RELAYS, checked, random_case, random_modes

PAPER = pl.Modes.shannon(5, half_duplex=True)


def paper_case(seed, width=16):
    hops = pl.rayleigh_gains(width, snr_db=10, trials=2, seed=seed)
    return oracles.Case("af", *hops, PAPER, {"source_power": 1.0})


def test_the_subgradient_method_matches_the_optimum_in_the_papers_setting():
    link = pl.AmplifyForward(
        *(pl.rayleigh_gains(16, snr_db=10, trials=150, seed=s) for s in (1, 2)), source_power=1
    )
    own = checked(link, PAPER, pl.max_rate(link, PAPER, 16, method="subgradient"))
    best = pl.max_rate(link, PAPER, 16)
    assert np.array_equal(own.total_bits, best.total_bits)
    np.testing.assert_allclose(own.total_power, best.total_power, rtol=1e-9)


@pytest.mark.parametrize("step_rule", ["diminishing", "constant"])
def test_its_steps_do_not_depend_on_the_unit(step_rule):
    case, runs = paper_case(2), []
    for unit in (2.0**-40, 1.0, 2.0**40):
        link = pl.AmplifyForward(case.hop1, case.hop2 / unit, source_power=1)
        runs.append(pl.subgradient(link, PAPER, 16 * unit, step_rule=step_rule))
    assert all(run.stopped_early for run in runs)
    assert runs[0].bits.tolist() == runs[1].bits.tolist() == runs[2].bits.tolist()
    assert min(runs[1].bits[-2:]) == pl.max_rate(case.link(), PAPER, 16).total_bits  # Theorem 2


def test_the_trace_follows_equation_36_up_to_the_cap():
    case = paper_case(2)
    trace = pl.subgradient(
        case.link(), PAPER, 16, step_rule="constant", step=50.0, max_iterations=7, early_stop=False
    )
    highest = 1 / case.table()[:, :, 0].min()
    expected = np.clip(trace.price[:-1] - 50.0 * (16 - trace.power[:-1]), 0, highest)
    assert len(trace.price) == 8
    assert trace.price[1:] == pytest.approx(expected)
    assert (trace.price.min(), trace.price.max()) == pytest.approx((0, highest))
    assert trace.dual == pytest.approx(trace.bits + trace.price * (16 - trace.power))


@pytest.mark.parametrize("seed", range(12))
def test_lemmas_1_to_4_and_the_one_bit_gap(seed):
    case = paper_case(seed, width=7)
    least = oracles.exhaustive(case.table(), range(1, 6))
    assert (np.diff(least) > 0).all()  # Lemma 1: every number of bits has a step of its own
    if len(least) == 1:
        pytest.skip("nothing gets through")
    dual = Lagrangian(path_costs(case.link(), PAPER)[0], least[-1] / 3)
    points = [dual.maximise(price) for price in np.geomspace(1e-4, 1.001 / least[1], 200)]
    bits, power = np.array([(point.bits, point.power) for point in points]).T
    assert power == pytest.approx(least[bits.astype(int)])  # Lemma 2
    assert (np.diff(bits) <= 0).all()  # Lemma 3, with the next line
    assert np.array_equal(np.diff(bits) < 0, np.diff(power) < 0)
    assert dual.highest_price == pytest.approx(1 / least[1])  # Lemma 4, with the next line
    assert bits[-1] == 0
    answer = pl.max_rate(case.link(), PAPER, dual.budget, method="subgradient")
    assert answer.total_bits == np.searchsorted(least, dual.budget) - 1
    assert 0 <= pl.verify(case.link(), PAPER, answer).gap < 1


def hughes_hartogs(power, bits, budget):
    """One step at a time, from ``power[path][mode]``."""
    steps = [
        [(0, 0.0)] + [pair for pair in zip(bits, row, strict=True) if pair[1] < np.inf]
        for row in power
    ]
    while going := [path for path in steps if len(path) > 1]:
        path = min(going, key=lambda path: (path[1][1] - path[0][1]) / (path[1][0] - path[0][0]))
        budget -= path[1][1] - path[0][1]
        if budget < 0:
            break
        path.pop(0)
    return sum(path[0][0] for path in steps)


@pytest.mark.parametrize("link", LINKS, ids=" ".join)
def test_every_method_does_what_it_says_on_every_link(link):
    rng = np.random.default_rng(LINKS.index(link))
    for table in ("shannon", "holes", "measured"):
        case = random_case(
            rng, link, "nulls", random_modes(rng, table), rng.integers(4, 10, size=2)
        )
        modes, power, budget = case.modes, case.table(), rng.uniform(0.1, 3)
        straight = power[np.diag_indices(min(power.shape[:2]))]
        expected = {
            "no-pairing": hughes_hartogs(straight, modes.bits, budget),
            "uniform": (modes.bits * (straight <= budget / len(straight))).max(axis=1).sum(),
        }
        if case.kind in ("af", "df"):
            hops = (
                case.hop1 * case.options.get("source_power", 1),
                case.hop2 * case.options.get("relay_power", 1),
            )
            m, n = (np.argsort(-hop)[: len(straight)] for hop in hops)
            expected["separate"] = hughes_hartogs(power[m, n], modes.bits, budget)
        most = pl.max_rate(case.link(), modes, budget).total_bits
        for method in (*expected, "subgradient"):
            answer = pl.max_rate(case.link(), modes, budget, method=method)
            assert pl.verify(case.link(), modes, answer).problems == []
            assert answer.total_bits <= most <= answer.bound
            if method in expected:
                assert (answer.total_bits, answer.status) == (expected[method], "feasible")


@pytest.mark.parametrize("budget", [0.0, 1e9, np.inf])
def test_the_subgradient_method_takes_extreme_budgets(budget):
    link = paper_case(2).link()
    own = checked(link, PAPER, pl.max_rate(link, PAPER, budget, method="subgradient"))
    assert own.total_power == pytest.approx(pl.max_rate(link, PAPER, budget).total_power)


def test_the_extra_power_is_what_each_method_needs():
    link, modes = pl.DecodeForward([10.0, 1.0], [1.0, 10.0]), pl.Modes.shannon(1)
    rows = {row.method: row for row in pl.compare(link, modes, 0.5)}
    assert (rows["no-pairing"].lost_bits, rows["separate"].extra_power_db) == (1, 0)
    assert rows["no-pairing"].extra_power_db == pytest.approx(10 * np.log10(1.1 / 0.2), abs=0.01)
    assert rows["uniform"].extra_power_db == pytest.approx(10 * np.log10(2.2 / 0.2), abs=0.01)
    crossed = pl.DecodeForward([1.0, 0.0], [0.0, 1.0])
    assert pl.compare(crossed, modes, 9, methods=["uniform"])[0].extra_power_db == np.inf


def test_with_two_budgets_the_extra_power_scales_both():
    link, modes = pl.DecodeForward([10.0, 1.0], [1.0, 10.0]), pl.Modes.shannon(1)
    rows = {row.method: row for row in pl.compare(link, modes, pl.Budgets(source=0.2, relay=0.2))}
    assert list(rows) == ["optimal", "separate", "no-pairing", "uniform"]
    assert rows["separate"].extra_power_db == pytest.approx(0, abs=0.01)
    assert rows["no-pairing"].extra_power_db == pytest.approx(10, abs=0.01)  # 1 each, against 0.1


def test_water_filling_is_the_ceiling_of_a_comparison():
    link, modes = pl.SingleHop([4.0, 4.0]), pl.Modes.shannon(4, gap_db=10 * np.log10(2))
    (row,) = pl.compare(link, modes, 2.0, methods=["waterfill"])
    assert row.lost_bits == pytest.approx(3 - 2 * np.log2(3))
    assert row.extra_power_db == pytest.approx(10 * np.log10((2**1.5 - 1) / 2), abs=0.01)
    with pytest.raises(pl.InputError, match="Shannon's with a gap"):
        pl.compare(link, pl.Modes.qam(4), 2.0, methods=["waterfill"])


def test_a_comparison_inverts_a_custom_link_once():
    calls = []

    def snr(a, b, p):
        calls.append(p.size)
        return np.minimum(a, b) * p

    link = pl.CustomLink([9.0, 2.0], [1.0, 7.0], snr)
    pl.max_rate(link, PAPER, 5.0)
    once = len(calls)
    pl.compare(link, PAPER, 5.0)
    assert len(calls) == 2 * once


@pytest.mark.parametrize("method", ["subgradient", "separate", "no-pairing", "uniform"])
@pytest.mark.parametrize("link", RELAYS[::2], ids=" ".join)
def test_every_method_takes_a_direct_link(link, method):
    rng = np.random.default_rng(RELAYS.index(link))
    case = random_case(rng, link, "fading", pl.Modes.qam(5), rng.integers(3, 8, 2), direct=True)
    own = pl.max_rate(case.link(), case.modes, 2.0, method=method)
    assert pl.verify(case.link(), case.modes, own).problems == []
    assert own.total_bits <= np.searchsorted(case.least_powers(), 2.0) - 1 <= own.bound
