"""Studies of several users or relays."""

import json
import tomllib

import numpy as np
import pytest

import pairload as pl
from pairload.study.point import Point
from tests.conftest import ROOT

CELL = {"subcarriers": 8, "relay": "none", "users": 3, "spread_db": 10, "trials": 6, "max_bits": 6}
POINT, MODES = Point(subcarriers=8, relay="none", users=3, spread_db=10), pl.Modes.qam(6)


def by_method(study, *folder):
    return {row["method"]: row for row in pl.sweep(study, *folder).rows}


def test_the_members_means_span_the_spread_on_the_hops_that_are_their_own():
    def means_db(gains):
        return pytest.approx(10 * np.log10(gains.mean(axis=(0, 2))), abs=0.2)

    settings = {"snr1_db": 20, "snr2_db": 10, "direct_snr_db": 0, "spread_db": 12}
    users = Point(users=3, **settings).link(4000, [1]).link
    relays = Point(relays=2, **settings).link(4000, [1]).link
    for link, expected in (
        (users, ([20], [16, 10, 4], [6, 0, -6])),
        (relays, ([26, 14], [16, 4], [0])),
    ):
        assert [means_db(hop) for hop in (link.hop1, link.hop2, link.direct)] == list(expected)


@pytest.mark.parametrize("members", ["users", "relays"])
def test_one_member_gives_the_plain_studys_numbers(members):
    study = {"subcarriers": 6, "trials": 5, "methods": "optimal"}
    plain, shared = by_method(study), by_method(study | {members: 1, "spread_db": 9})
    assert shared["optimal"]["bits_per_subcarrier"] == plain["optimal"]["bits_per_subcarrier"]


def test_a_fair_study_counts_the_bits_that_all_users_get_alike():
    rows, link = by_method(CELL | {"fair": True}), POINT.link(6, [0, 8, 0])
    assert list(rows) == ["optimal", "round-robin", "rhee-cioffi"]
    for method, row in rows.items():
        least = pl.max_min_rate(link, MODES, 8, method=method).user_bits.min(axis=-1)
        assert row["bits_per_subcarrier"] == pytest.approx(3 * least.mean() / 8)


def test_a_rate_gives_the_mean_power_and_saving_and_they_survive_in_the_folder(
    tmp_path, monkeypatch
):
    rows, link = by_method(CELL | {"rate": 2}, tmp_path), POINT.link(6, [0, 8, 0])
    assert list(rows) == ["optimal", "round-robin", "babs-acg"]
    decibels = {m: 10 * np.log10(pl.min_power(link, MODES, 6, method=m).total_power) for m in rows}
    for method, row in rows.items():
        extra = decibels[method] - decibels["optimal"]
        assert row["power_db"] == pytest.approx(decibels[method].mean() - 10 * np.log10(8))
        assert row["extra_power_db"] == pytest.approx(extra.mean())
        assert row["extra_std_error"] == pytest.approx(extra.std(ddof=1) / np.sqrt(6))
    monkeypatch.setattr(Point, "answer", lambda *_: pytest.fail("a chunk was run again"))
    assert by_method(CELL | {"rate": 2}, tmp_path) == rows


def test_a_folder_records_the_newer_settings_only_if_they_are_used(tmp_path):
    pl.sweep({"trials": 1, "methods": "uniform"}, tmp_path)
    assert "users" not in json.loads((tmp_path / "study.json").read_text())["grid"]
    with pytest.raises(pl.InputError, match="another study"):
        pl.sweep({"trials": 1, "users": 2}, tmp_path)


def test_the_example_draws_the_saving_against_the_users():
    study = tomllib.loads((ROOT / "examples" / "users.toml").read_text())
    (axes,) = pl.sweep(study | {"trials": 2}).plot().axes
    assert [line.get_label() for line in axes.lines] == ["Round robin", "BABS with ACG"]
    assert axes.lines[0].get_xdata().tolist() == study["users"]
    assert min(line.get_ydata().min() for line in axes.lines) > 0


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"users": 2, "relays": 2}, "must not both"),
        ({"users": 257}, "256"),
        ({"relays": 2, "relay": "none"}, "relays does not go with"),
        ({"fair": True, "relays": 2}, "fair needs users"),
        ({"fair": "yes", "users": 2}, "true or false"),
        ({"spread_db": 3}, "needs users or relays"),
        (CELL | {"spread_db": -3}, "negative"),
        ({"users": 2, "limit": "each"}, "two budgets"),
        ({"rate": 2, "budget": 1}, "does not go with budget"),
        (CELL | {"rate": 5}, "14 bits for each of 3 users, but 2 subcarriers carry at most 12"),
        (
            CELL | {"methods": "babs-acg"},
            "needs .* a rate; here the choices are optimal, round-robin",
        ),
        (CELL | {"methods": "uniform"}, "the method uniform needs"),
        ({"methods": "round-robin"}, "needs users or relays"),
        ({"rate": 9, "trials": 3}, "cannot carry rate = 9 on every channel"),
        ({"rate": 0.1, "direct_snr_db": 30, "trials": 3}, "the direct link alone"),
    ],
)
def test_a_bad_study_is_refused_in_one_line(study, message):
    with pytest.raises(pl.InputError, match=message):
        pl.sweep(study)
