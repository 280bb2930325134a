"""What the questions on several users or relays take, return and refuse."""

import re
from dataclasses import fields

import numpy as np
import pytest

import pairload as pl
from tests.cases import WIFI
from tests.volume_of_members import proven

GAINS = pl.rayleigh_gains(12, trials=3, snr_db=20, seed=1)
HOP1 = pl.rayleigh_gains(12, snr_db=25, seed=2)
CELL = pl.Multiuser(pl.SingleHop(GAINS))
RELAYED = pl.Multiuser(pl.AmplifyForward(HOP1, GAINS, source_power=1.0), weights=[2, 1, 1])
NET = pl.Multirelay(pl.DecodeForward(GAINS[::-1], GAINS))
QUESTIONS = {
    "sum": lambda cell, **more: pl.max_rate(cell, WIFI, 12.0, **more),
    "floors": lambda cell, **more: pl.max_rate(cell, WIFI, 12.0, at_least=[3, 9, 5], **more),
    "power": lambda cell, **more: pl.min_power(cell, WIFI, [7, 9, 5], **more),
    "fair": lambda cell, **more: pl.max_min_rate(cell, WIFI, 12.0, shares=[1, 2, 1], **more),
}


@pytest.mark.parametrize("cell", [CELL, RELAYED], ids=["one hop", "relay"])
@pytest.mark.parametrize("question", QUESTIONS)
def test_an_answer_says_whose_each_path_is(cell, question):
    best = QUESTIONS[question](cell)
    proven(cell, WIFI, best)
    assert best.relay is None
    assert np.array_equal(best.user < 0, best.bits == 0)
    assert best.user_bits.tolist() == [best.bits[best.user == k].sum() for k in range(3)]
    assert best.user_power == pytest.approx([best.power[best.user == k].sum() for k in range(3)])


def test_the_objective_is_what_the_bound_bounds_on_any_link():
    link = pl.SingleHop(GAINS[0])
    rate, power = pl.max_rate(link, WIFI, 12.0), pl.min_power(link, WIFI, 20)
    margin = pl.max_margin(link, WIFI, 20, 12.0)
    assert (rate.objective, power.objective) == (rate.total_bits, power.total_power)
    assert margin.objective == margin.margin_db
    assert (rate.user, rate.relay, rate.user_bits, rate.user_power) == (None,) * 4
    best = QUESTIONS["floors"](RELAYED)
    assert best.objective == best.user_bits @ [2, 1, 1]
    assert (best.at_least.tolist(), best.user_weights.tolist()) == ([3, 9, 5], [2, 1, 1])
    fair = QUESTIONS["fair"](CELL)
    assert fair.objective == min(fair.user_bits / [1, 2, 1])


@pytest.mark.parametrize("shared", [pl.Multiuser, pl.Multirelay])
def test_one_member_gives_the_plain_links_answer(shared):
    options = {"source_power": 1.0, "direct": HOP1 / 30}
    plain = pl.AmplifyForward(HOP1, GAINS[0], **options)
    alone = shared(pl.AmplifyForward(HOP1, GAINS[:1], **options))
    for ask, amount in ((pl.max_rate, 12.0), (pl.min_power, 31)):
        expected, found = ask(plain, WIFI, amount), ask(alone, WIFI, amount)
        for name in (field.name for field in fields(expected) if field.name != "target_bits"):
            if getattr(expected, name) is not None:
                assert np.array_equal(getattr(found, name), getattr(expected, name)), name


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_batch_gives_each_problem_its_own_answer(question):
    gains = pl.rayleigh_gains(12, trials=12, snr_db=20, seed=3).reshape(2, 2, 3, 12)
    weights = np.array([[1, 2, 3], [3, 0, 1]])
    cell = pl.Multiuser(pl.SingleHop(gains), weights=weights)
    batch = QUESTIONS[question](cell, workers=2)
    proven(cell, WIFI, batch)
    for at in np.ndindex(2, 2):
        own = pl.Multiuser(pl.SingleHop(gains[at]), weights=weights[at[1]])
        assert batch[at] == QUESTIONS[question](own)


@pytest.mark.parametrize("question", QUESTIONS)
def test_an_empty_batch_has_no_answers(question):
    cell = pl.Multiuser(pl.SingleHop(np.ones((0, 3, 12))))
    assert QUESTIONS[question](cell).user_bits.shape == (0, 3)


def test_one_number_is_each_users_and_a_column_is_each_problems():
    each = pl.min_power(CELL, WIFI, 6)
    assert each == pl.min_power(CELL, WIFI, [6, 6, 6])
    assert each == pl.min_power(CELL, WIFI, [[4], [6]])[1]


def test_zero_weights_and_rates_are_valid():
    nobody = pl.Multiuser(CELL.link, weights=0)
    assert proven(nobody, WIFI, pl.max_rate(nobody, WIFI, 12.0)) == 0
    assert pl.max_rate(nobody, WIFI, 12.0, at_least=[0, 4, 0]).user_bits[1] >= 4
    assert proven(CELL, WIFI, pl.min_power(CELL, WIFI, 0)) == 0
    only = pl.max_min_rate(CELL, WIFI, 12.0, shares=[0, 2, 0])
    assert only.objective == pl.max_rate(pl.SingleHop(GAINS[1]), WIFI, 12.0).total_bits / 2


@pytest.mark.parametrize("unit", [1e-30, 1e30])
@pytest.mark.parametrize("link", [pl.SingleHop, lambda gain: pl.AmplifyForward(gain[0], gain)])
def test_the_units_of_power_and_of_weight_do_not_matter(link, unit):
    def answers(unit):
        cell = pl.Multiuser(link(GAINS / unit), weights=np.array([3, 1, 2]) * unit)
        rate = pl.max_rate(cell, WIFI, 12 * unit, at_least=5, tolerance=0)
        fair = pl.max_min_rate(cell, WIFI, 12 * unit, shares=cell.weights)
        found = [proven(cell, WIFI, own) for own in (rate, pl.min_power(cell, WIFI, 7), fair)]
        return found * np.array([1 / unit, 1 / unit, unit])

    assert answers(unit) == pytest.approx(answers(1.0), rel=1e-9)


def test_each_member_may_have_all_the_modes():
    modes = pl.Modes.shannon(np.arange(1, 65) / 8)
    best = pl.min_power(CELL, modes, [7.125, 9, 5], tolerance=0)
    proven(CELL, modes, best)
    assert best.user_bits.tolist() == [7.125, 9, 5]


def test_coded_modes_report_their_schemes():
    modes = pl.Modes.mcs("wifi6")
    best = pl.max_min_rate(CELL, modes, 12.0)
    assert pl.verify(CELL, modes, best, time_limit=0).problems == []
    assert best.objective >= 0.999 * best.bound
    assert np.array_equal(best.mcs < 0, best.user < 0)


@pytest.mark.parametrize("question", ["floors", "power", "fair"])
def test_without_time_the_answer_is_valid_and_its_bound_holds(question, monkeypatch):
    for grace in ("PRICES", "ALLOCATION"):  # which a slow machine might use up
        monkeypatch.setattr(f"pairload.solver.users.clock._GRACE_FOR_{grace}", 1e3)
    cell = pl.Multiuser(pl.SingleHop(np.full((3, 12), [[40.0], [43.0], [47.0]])), weights=[3, 4, 5])
    with pytest.warns(pl.UnprovenWarning, match="time limit of 0 s") as caught:
        hasty = QUESTIONS[question](cell, time_limit=0)
    assert caught[0].filename == __file__
    assert hasty.status == "feasible"
    assert pl.verify(cell, WIFI, hasty).problems == []
    low, high = sorted((hasty.objective, hasty.bound))
    assert low <= QUESTIONS[question](cell).objective * (1 + 1e-12) <= high * (1 + 2e-12)


def test_an_undecided_search_for_any_allocation_is_no_proof_that_there_is_none(monkeypatch):
    monkeypatch.setattr("pairload.solver.users.clock._GRACE_FOR_ALLOCATION", -1.0)
    least = pl.min_power(CELL, WIFI, [9, 9, 9]).total_power
    with pytest.raises(TimeoutError, match="found or ruled out in the time limit of 0 s"):
        pl.max_rate(CELL, WIFI, 0.999 * least, at_least=[9, 9, 9], time_limit=0)


MASKED = pl.Multiuser(pl.SingleHop([[30.0, 30.0], [30.0, 1.0], [200.0, 200.0]], cap=1.0))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: pl.min_power(MASKED, WIFI, [1, 3, 0]), "3 bits for user 1 .* at most 2 bits$"),
        (lambda: pl.min_power(MASKED, WIFI, [3, 1, 0]), "would fit alone, but no power"),
        (lambda: pl.min_power(MASKED, WIFI, [[1, 1, 0], [1, 1, 1]]), r"for problem \[1\]"),
        (lambda: pl.min_power(CELL, WIFI, [0, 0, 1e30]), "user 2 .* at most 120 bits"),
        (lambda: pl.max_rate(MASKED, WIFI, 0.2, at_least=[2, 0, 0]), "user 0 .* within the budget"),
        (lambda: pl.max_rate(MASKED, WIFI, 0.2, at_least=[1, 1, 0]), "the budget does not carry"),
        (lambda: pl.min_power(NET, WIFI, 121), "121 bits .* the link carries at most 120 bits"),
        (lambda: pl.min_power(CELL, WIFI, [41, 0, 0], method="round-robin"), "'round-robin'"),
    ],
)
def test_bits_out_of_reach_name_the_cause(call, words):
    with pytest.raises(pl.InfeasibleError, match=words):
        call()


TWO = pl.Budgets(source=1, relay=1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: pl.Multiuser(pl.SingleHop(HOP1)), "a row for each user"),
        (lambda: pl.Multirelay(pl.DecodeForward(HOP1, HOP1)), "a row for each relay"),
        (lambda: pl.Multirelay(CELL.link), "AmplifyForward or DecodeForward"),
        (lambda: pl.Multiuser(GAINS), "takes a link"),
        (lambda: pl.Multiuser(CELL), "takes a link"),
        (lambda: pl.Multiuser(pl.SingleHop(np.ones((0, 4)))), "at least one user"),
        (lambda: pl.Multiuser(pl.SingleHop(np.ones((257, 4)))), "at most 256, but is 257"),
        (lambda: pl.Multiuser(CELL.link, weights=[1, 2]), "each of the 3 users, but it has 2"),
        (lambda: pl.Multiuser(CELL.link, weights=[1, -2, 1]), "weights[1] is -2"),
        (lambda: pl.Multiuser(CELL.link, weights=[1, np.nan, 1]), "weights must not be NaN"),
        (lambda: pl.Multiuser(CELL.link, weights=[1, np.inf, 1]), "weights must be finite"),
        (lambda: pl.max_min_rate(CELL, WIFI, 1, shares=[1, 2, 3, 4]), "shares must have one"),
        (lambda: pl.max_min_rate(CELL, WIFI, 1, shares=[1, 2, -3]), "shares[2] is -3"),
        (lambda: pl.max_min_rate(CELL, WIFI, 1, shares=0), "shares must not all be zero"),
        (lambda: pl.min_power(CELL, WIFI, [1, 2]), "bits must have one value for each"),
        (lambda: pl.min_power(CELL, WIFI, [1, 2.5, 1]), "bits[1] is 2.5"),
        (lambda: pl.max_rate(CELL, WIFI, 1, at_least=[1, np.nan, 1]), "at_least must not be NaN"),
        (lambda: pl.max_rate(RELAYED, WIFI, TWO), "several users take one budget"),
        (lambda: pl.max_min_rate(RELAYED, WIFI, TWO), "several users take one budget"),
        (lambda: pl.max_rate(NET, WIFI, TWO), "several relays take one budget"),
        (lambda: pl.compare(NET, WIFI, TWO), "several relays take one budget"),
        (lambda: pl.max_rate(NET, WIFI, 1, at_least=1), "at_least is for the users of a Multiuser"),
        (lambda: pl.max_rate(CELL.link, WIFI, 1, at_least=1), "at_least is for the users"),
        (lambda: pl.max_min_rate(NET, WIFI, 1), "ask max_rate or min_power"),
        (lambda: pl.frontier(CELL, WIFI), "ask max_rate, min_power or max_min_rate"),
        (lambda: pl.max_margin(NET, WIFI, 4, 1), "ask max_rate or min_power"),
        (lambda: pl.waterfill(CELL, 1), "ask max_rate, min_power or max_min_rate"),
        (lambda: pl.subgradient(CELL, WIFI, 1), "ask max_rate, min_power or max_min_rate"),
        (lambda: pl.max_rate(CELL, WIFI, 1, method="uniform"), "one of optimal, round-robin,"),
        (lambda: pl.max_rate(CELL, WIFI, 1, method="babs-acg"), "is for the least power"),
        (lambda: pl.min_power(RELAYED, WIFI, 1, method="babs-acg"), "is for one hop"),
        (lambda: pl.min_power(CELL.link, WIFI, 1, method="babs-acg"), "unless link is a Multiuser"),
        (lambda: pl.compare(CELL, WIFI, 1, bits=3), "bits alone for the least power"),
        (lambda: pl.compare(CELL, WIFI, [1, 2]), "compare takes one problem"),
        (lambda: pl.compare(pl.SingleHop(HOP1), WIFI), "compare needs a budget"),
    ],
)
def test_bad_input_gets_one_clear_line(call, words):
    with pytest.raises(pl.InputError, match=re.escape(words)) as caught:
        call()
    assert "\n" not in str(caught.value)
