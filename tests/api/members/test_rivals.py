"""The rivals share subcarriers out as described, and load them as well as can be."""

import numpy as np
import pytest

import pairload as pl
from tests.cases import WIFI
from tests.cells import Cell, random_cell
from tests.oracles import Case

SHANNON = pl.Modes.shannon(6)


def with_owners(cell, owner):
    """The same cell, in which each outgoing subcarrier is null to all but its owner."""
    members = []
    for k, case in enumerate(cell.members):
        own = np.asarray(owner) == k
        hop1 = case.hop1 * own if case.kind == "single" else case.hop1
        members.append(Case(case.kind, hop1, case.hop2 * own, case.modes, case.options))
    return Cell(members)


def one_hop(gains):
    return Cell([Case("single", np.array(own, float), np.array(own), SHANNON) for own in gains])


def valid(link, modes, answer):
    assert pl.verify(link, modes, answer).problems == []
    assert answer.status == "feasible"
    return answer.objective


@pytest.mark.parametrize("link", [("single", "source", "level"), ("af", "total", "unmasked")])
def test_round_robin_is_the_optimum_on_its_subcarriers(link):
    cell = random_cell(np.random.default_rng(2), link, "fading", SHANNON, (5, 5), 2)
    users, dealt = pl.Multiuser(cell.link(), weights=[2, 3]), with_owners(cell, np.arange(5) % 2)
    carried, how = dealt.points[0], {"method": "round-robin"}
    rate = pl.max_rate(users, SHANNON, 2.0, at_least=[3, 1], **how)
    assert valid(users, SHANNON, rate) == dealt.best(carried @ [2, 3], 2.0, [3, 1])
    assert np.array_equal(rate.user[rate.bits > 0], rate.pairing[rate.bits > 0] % 2)
    power = pl.min_power(users, SHANNON, [4, 3], **how)
    assert valid(users, SHANNON, power) == pytest.approx(dealt.least_power([4, 3]))
    fair = pl.max_min_rate(users, SHANNON, 2.0, **how)
    assert valid(users, SHANNON, fair) == dealt.best(carried.min(axis=1), 2.0)


@pytest.mark.parametrize("direct", [False, True])
def test_round_robin_deals_subcarriers_to_relays(direct):
    rng, link = np.random.default_rng(4), ("df", "relay", "unmasked")
    cell = random_cell(rng, link, "fading", SHANNON, (4, 4), 3, direct=direct, relays=True)
    net, dealt = pl.Multirelay(cell.link()), with_owners(cell, np.arange(4) % 3)
    rate = pl.max_rate(net, SHANNON, 1.0, method="round-robin")
    assert valid(net, SHANNON, rate) == dealt.best(dealt.points[0].sum(axis=1), 1.0)


@pytest.mark.parametrize(
    ("shares", "owner"), [([1, 1], [0, 1, 1, 1, 0]), ([3, 1], [0, 1, 0, 1, 0])]
)
def test_rhee_and_cioffi_serve_the_user_furthest_behind(shares, owner):
    """At a power of 1, user 0 gets 6, 3, 5, 4 and 4.1 bits, and user 1 gets 4, 3, 2.3, 2 and 1.

    User 0 takes subcarrier 0 first, and user 1 then 1. With equal shares, user 1 is behind at 3 and
    at 5.3 bits. With shares of 3 to 1, user 0 is behind at 6/3, user 1 at 3, and user 0 at 11/3.
    """
    cell = one_hop([[63, 7, 31, 15, 16], [15, 7, 4, 3, 1]])
    users, dealt = pl.Multiuser(cell.link()), with_owners(cell, owner)
    fair = pl.max_min_rate(users, SHANNON, 5.0, shares=shares, method="rhee-cioffi")
    assert valid(users, SHANNON, fair) == dealt.best((dealt.points[0] / shares).min(axis=1), 5.0)
    assert np.array_equal(fair.user[fair.bits > 0], np.array(owner)[fair.bits > 0])


def test_babs_counts_subcarriers_by_mean_gain_and_acg_picks_them_in_turn():
    """Each user starts with one for its 6 bits, at a power of 63 over its mean gain, 10 or 1.

    Two cost 14, three 9 and four 7.3 over that mean. So the savings go 49, 5, 4.9: the counts are
    2 and 3. Relative to their means, user 0 likes subcarriers 1 and 2 more, which fills its count.
    """
    cell = one_hop([[5, 12, 11, 20, 2], [1.5, 0.5, 1, 1, 1]])
    users = pl.Multiuser(cell.link())
    found = pl.min_power(users, SHANNON, 6, method="babs-acg")
    assert found.user.tolist() == [1, 0, 0, 1, 1]
    expected = with_owners(cell, found.user).least_power([6, 6])
    assert valid(users, SHANNON, found) == pytest.approx(expected)


GAINS = pl.rayleigh_gains(16, trials=3, seed=7) * np.array([[30], [100], [300]])
CELL = pl.Multiuser(pl.SingleHop(GAINS), weights=[3, 2, 1])


@pytest.mark.parametrize(
    ("asked", "rivals"),
    [
        ({"budget": 16.0}, ["round-robin"]),
        ({"budget": 16.0, "at_least": 8}, ["round-robin"]),
        ({"budget": 16.0, "shares": 1}, ["round-robin", "rhee-cioffi"]),
        ({"bits": 12}, ["round-robin", "babs-acg"]),
    ],
)
def test_compare_runs_the_rivals_that_suit_the_question(asked, rivals):
    best, *others = pl.compare(CELL, WIFI, **asked)
    assert [row.method for row in (best, *others)] == ["optimal", *rivals]
    assert (best.lost_bits, best.extra_power_db) == (0, 0)
    assert others[0].extra_power_db > 0
    for row in others:
        valid(CELL, WIFI, row.allocation)
        if "bits" in asked:
            ratio = row.allocation.total_power / best.allocation.total_power
            assert row.extra_power_db == pytest.approx(10 * np.log10(ratio))
        else:
            assert row.lost_bits == best.allocation.objective - row.allocation.objective >= 0


def test_the_extra_power_is_what_the_rival_needs_to_match():
    best, rival = pl.compare(CELL, WIFI, 16.0, shares=1, methods=["optimal", "round-robin"])
    rate = best.allocation.objective
    budget = pl.min_power(CELL, WIFI, rate).total_power * 10 ** (rival.extra_power_db / 10)
    near = pl.max_min_rate(
        CELL, WIFI, budget * np.array([1 - 1e-6, 1 + 1e-6]), method="round-robin"
    )
    assert near.objective[0] < rate <= near.objective[1]


def test_compare_leaves_out_a_rival_that_cannot_carry_the_bits():
    assert [row.method for row in pl.compare(CELL, WIFI, bits=[70, 4, 4])] == [
        "optimal",
        "babs-acg",
    ]
    with pytest.raises(pl.InfeasibleError, match="with the method 'round-robin'"):
        pl.compare(CELL, WIFI, bits=[70, 4, 4], methods="round-robin")
