"""Coded schemes, whose bits are fractions."""

import csv
from fractions import Fraction

import numpy as np
import pytest

import pairload as pl
from tests.cases import CHANNELS, checked, random_case, stacked
from tests.solver.test_volume import name
from tests.volume import KINDS

NR = pl.Modes.mcs("nr-table2")


@pytest.mark.parametrize("kind", KINDS, ids=name)
def test_fractional_tables_match_exhaustive_search(kind):
    rng = np.random.default_rng(KINDS.index(kind))
    for per_bit in (12, 512):
        steps = np.sort(rng.choice(np.arange(1, 5 * per_bit), 4, replace=False))
        modes = pl.Modes(steps / per_bit, 10 * np.log10(2 ** (steps / per_bit) - 1) + 3.1)
        widths = rng.integers(2, 5, size=2)
        cases = [random_case(rng, kind[0], own, modes, widths, direct=kind[1]) for own in CHANNELS]
        stairs = [case.least_powers(steps) for case in cases]
        which = np.repeat(np.arange(len(cases)), 8)
        targets = [rng.integers(len(stairs[i])) for i in which]
        least = np.array([stairs[i][target] for i, target in zip(which, targets, strict=True)])
        link, bits = stacked(cases, which), np.array(targets) / per_bit
        cheapest = checked(link, modes, pl.min_power(link, modes, bits, tolerance=0))
        np.testing.assert_allclose(cheapest.total_power, least, rtol=1e-9)
        budgets = least * (1 + 1e-7)
        best = checked(link, modes, pl.max_rate(link, modes, budgets, tolerance=0))
        most = [
            np.searchsorted(stairs[i], x, "right") - 1 for i, x in zip(which, budgets, strict=True)
        ]
        np.testing.assert_allclose(best.total_bits * per_bit, most, rtol=1e-12)
        frontier = pl.frontier(cases[0].link(), modes, tolerance=0)
        np.testing.assert_allclose(frontier.power, stairs[0][::per_bit], rtol=1e-9)


@pytest.mark.parametrize("bits", [[20 / 3, 7], [0.2344, 0.377, 5.5547], [np.pi / 3, np.e]])
def test_thirds_printed_and_irrational_bits_match_every_loading(bits):
    rng, modes = np.random.default_rng(1), pl.Modes.shannon(bits)
    gains, budgets = rng.exponential(30, (200, 5)), rng.uniform(0, 12, 200)
    link = pl.SingleHop(gains)
    best = checked(link, modes, pl.max_rate(link, modes, budgets, tolerance=0))
    loadings = np.array(list(np.ndindex((len(bits) + 1,) * 5)))
    fits = 1 / gains @ np.append(0, modes.snr)[loadings].T <= budgets[:, None]
    np.testing.assert_allclose(
        best.total_bits, (fits * np.append(0, bits)[loadings].sum(1)).max(1), atol=1e-7
    )


def test_thirds_add_up_exactly_and_whole_tables_stay_integers():
    link = pl.SingleHop([1.0] * 4)
    thirds = pl.min_power(link, pl.Modes([20 / 3], [0]), 20)
    assert (thirds.total_bits, thirds.total_power) == (20.0, 3.0)
    whole = pl.max_rate(link, pl.Modes([1.0, 2.0], [0, 5]), 3)
    assert (type(whole.total_bits), type(whole.bound), whole.bits.dtype) == (int, int, np.int64)


def test_by_default_an_answer_within_a_thousandth_ends_the_search_without_a_warning():
    link = pl.AmplifyForward(
        *(pl.rayleigh_gains(273, snr_db=20, trials=8, seed=s) for s in (1, 2)), source_power=1
    )
    best = pl.max_rate(link, NR, 273.0)
    assert np.all(best.total_bits >= 0.999 * best.bound)
    assert np.array_equal(best.status == "optimal", best.total_bits == best.bound)
    assert (best.status == "feasible").any()
    assert pl.verify(link, NR, best, time_limit=0).problems == []


def test_the_tables_are_the_standards(shared):
    rows = list(csv.DictReader((shared / "data" / "mcs.csv").read_text().splitlines()))
    for row in rows:
        modes, (top, bottom) = pl.Modes.mcs(row["table"]), row["code_rate"].split("/")
        bits = int(row["modulation_bits"]) * Fraction(top) / int(bottom)
        assert modes.bits[modes.mcs_index == int(row["mcs"])] == pytest.approx([float(bits)])


def test_a_beaten_scheme_is_dropped_and_each_path_has_its_index():
    assert pl.Modes.mcs("NR-table1").mcs_index[15:19].tolist() == [15, 17, 16, 18]
    modes = pl.Modes.mcs("nr-table1", snr_db=np.arange(29.0))  # 17 needs more than 16, for less
    assert modes.mcs_index.tolist() == [*range(17), *range(18, 29)]
    best = pl.max_rate(pl.SingleHop([0, 10**1.75, 10**0.05], cap=1), modes, 9)
    assert best.mcs.tolist() == [-1, 16, 0]
    assert best.bits.tolist() == [0, 4 * 658 / 1024, 2 * 120 / 1024]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pl.Modes.mcs("lte"), "wifi6, nr-table1, nr-table2, nr-table3"),
        (lambda: pl.Modes.mcs("wifi6", snr_db=[1, 2]), "each of the 12 modes"),
        (lambda: pl.Modes([1, 2], [0, 1], mcs_index=[3, 3]), "not repeat"),
        (lambda: pl.Modes([np.nan], [0]), "positive"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(pl.InputError, match=message):
        call()
