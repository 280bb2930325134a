"""``verify`` finds each kind of fault in an answer on several users or relays."""

from dataclasses import replace

import numpy as np
import pytest

import pairload as pl
from tests.cases import WIFI

GAINS = pl.rayleigh_gains(10, trials=3, seed=1) * np.array([[30], [100], [300]])
HOP1 = pl.rayleigh_gains(10, snr_db=28, seed=2)
LINKS = {
    "one hop": pl.SingleHop(GAINS),
    "af": pl.AmplifyForward(HOP1, GAINS, source_power=1.0),
    "df": pl.DecodeForward(HOP1, GAINS),
}
QUESTIONS = {
    "sum": lambda cell, **more: pl.max_rate(cell, WIFI, 10.0, **more),
    "floors": lambda cell, **more: pl.max_rate(cell, WIFI, 10.0, at_least=[5, 3, 3], **more),
    "power": lambda cell, **more: pl.min_power(cell, WIFI, [7, 9, 5], **more),
    "fair": lambda cell, **more: pl.max_min_rate(cell, WIFI, 10.0, **more),
}
CELL = pl.Multiuser(LINKS["af"], weights=[1, 2, 3])


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("prices", ["the optimum's", "none"])
def test_a_rival_that_claims_to_be_optimal_is_found_out(link, question, prices):
    cell = pl.Multiuser(LINKS[link], weights=[1, 2, 3])
    best, rival = QUESTIONS[question](cell), QUESTIONS[question](cell, method="round-robin")
    assert rival.objective != pytest.approx(best.objective)
    names = () if prices == "none" else ("price", "user_price", "hop1_potential", "hop2_potential")
    boast = replace(rival, status=pl.Status.OPTIMAL, bound=rival.objective)
    boast = replace(boast, **{name: getattr(best, name) for name in names})
    for searched, words in ((False, "is proven"), (True, "the bound is false")):
        report = pl.verify(cell, WIFI, replace(boast, searched=searched))
        assert report.feasible
        assert not report.proven
        assert words in report.problems[0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda best: {"user": np.where(best.user == 2, 0, best.user)}, "falls short of the SNR"),
        (lambda best: {"user": np.where(best.user == 2, 3, best.user)}, "] is 3, but that path"),
        (lambda best: {"user": np.full(10, -1)}, "] is -1, but that path"),
        (lambda best: {"user": None}, "must name a user for each path"),
        (lambda best: {"user_bits": best.user_bits + 1}, "user_bits[0] is"),
        (lambda best: {"user_power": best.user_power / 2}, "user_power[0] is"),
        (lambda best: {"user_price": best.user_price[:2]}, "but there are 3 users"),
        (lambda best: {"user_price": -best.user_price}, "finite and not negative"),
        (lambda best: {"user_price": 2 * best.user_price}, "but a path of it needs"),
        (lambda best: {"at_least": best.user_bits + 1}, "but must have"),
        (lambda best: {"at_least": np.full(3, np.nan)}, "is no amount"),
        (lambda best: {"user_weights": np.ones(3)}, "another weight in the link"),
        (lambda best: {"shares": np.ones(3)}, "a common rate takes no"),
        (lambda best: {"budget": best.total_power / 2}, "exceeds the budget"),
        (lambda best: {"budget": pl.Budgets(source=9, relay=9)}, "nor two budgets"),
        (lambda best: {"bound": best.bound - 1}, "beaten by the allocation itself"),
        (lambda best: {"bound": best.bound + 1}, "the status is optimal, but"),
        (lambda best: {"bound": np.nan}, "bounds nothing"),
    ],
)
def test_a_changed_answer_is_refused(change, words):
    best = QUESTIONS["floors"](CELL)
    report = pl.verify(CELL, WIFI, replace(best, **change(best)))
    assert not report.proven
    assert any(words in problem for problem in report.problems), report.problems


def test_an_answer_for_users_is_none_for_another_kind_of_link():
    best = QUESTIONS["sum"](CELL)
    plain = pl.AmplifyForward(HOP1, GAINS[0], source_power=1.0)
    assert "but the link has none" in pl.verify(plain, WIFI, best).problems[0]
    assert "must name a relay" in pl.verify(pl.Multirelay(CELL.link), WIFI, best).problems[0]


def test_without_time_only_the_prices_prove():
    best = QUESTIONS["power"](CELL)
    report = pl.verify(CELL, WIFI, best, time_limit=0)
    assert best.searched
    assert (report.feasible, report.proven, report.problems) == (True, False, [])
    assert 0 < report.gap == best.total_power - report.dual_bound < best.total_power / 4
