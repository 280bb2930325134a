"""Every question against exhaustive search and against known answers."""

import itertools
import json

import numpy as np
import pytest

import pairload as pl
from pairload.programmes import highs
from pairload.programmes.users import search
from tests.cases import WIFI, random_modes, spy
from tests.cells import known_link, random_cell
from tests.volume_of_members import KINDS, check_cell, proven


@pytest.mark.parametrize("kind", range(len(KINDS)), ids=lambda kind: str(KINDS[kind]))
def test_every_question_matches_exhaustive_search(kind):
    assert check_cell(kind, seed=0, each=1)["questions"] > 0


def test_a_least_power_is_proven_where_the_prices_dwarf_it(monkeypatch):
    """One path is so much cheaper than the next that any price over many decades is best."""
    repricings = spy(monkeypatch, search, "_with_modest_prices")
    check_cell(KINDS.index((("af", "source", "level"), False, False)), seed=1002)
    assert repricings


@pytest.mark.parametrize("direct", [False, True])
def test_the_exhaustive_search_agrees_with_listing_every_allocation(direct):
    rng = np.random.default_rng(3)
    modes = random_modes(rng, "even")
    cell = random_cell(rng, ("af", "total", "uneven"), "fading", modes, (2, 3), 2, direct=direct)
    table, least = np.array([case.table() for case in cell.members]), {}
    options = [None, *itertools.product(range(2), range(len(modes)))]
    for pairing in itertools.permutations(range(table.shape[2]), 2):
        for chosen in itertools.product(options, repeat=2):
            paths = [(own[0], m, pairing[m], own[1]) for m, own in enumerate(chosen) if own]
            bits = tuple(sum(modes.bits[path[3]] for path in paths if path[0] == k) for k in (0, 1))
            least[bits] = min(least.get(bits, np.inf), sum(table[path] for path in paths))
    found = dict(zip(map(tuple, cell.points[0]), cell.points[1], strict=True))
    assert found == pytest.approx({bits: x for bits, x in least.items() if x < np.inf})


def test_the_known_answers(shared):
    for case in json.loads((shared / "cases" / "users.json").read_text()):
        link, modes = known_link(case), pl.Modes(case["bits"], case["snr_db"])
        if "user_bits" in case:
            best = pl.min_power(link, modes, case["user_bits"], tolerance=0)
        elif "shares" in case:
            best = pl.max_min_rate(link, modes, case["budget"], shares=case["shares"], tolerance=0)
        else:
            at_least = case.get("at_least")
            best = pl.max_rate(link, modes, case["budget"], at_least=at_least, tolerance=0)
        assert proven(link, modes, best) == pytest.approx(case["optimum"], rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("rounding", [None, 0])
def test_wider_links_match_the_plain_integer_programme(seed, rounding):
    from benchmarks.users import plain_least_power

    rng = np.random.default_rng(seed)
    gain = pl.rayleigh_gains(40, trials=5, seed=rng) * 10 ** rng.uniform(0, 1.5, (5, 1))
    if rounding is not None:
        gain = 10 ** (np.round(10 * np.log10(gain), rounding) / 10)
    bits, cell = rng.integers(10, 50, 5), pl.Multiuser(pl.SingleHop(gain))
    found = proven(cell, WIFI, pl.min_power(cell, WIFI, bits, time_limit=np.inf))
    assert found == pytest.approx(plain_least_power(gain, bits), rel=1e-7)


@pytest.mark.parametrize("link", [("single", "source", "level"), ("af", "relay", "unmasked")])
def test_highs_alone_settles_what_branching_leaves(link, monkeypatch):
    monkeypatch.setattr("pairload.programmes.users.branching.Tree.explore", lambda tree: None)
    monkeypatch.setattr("pairload.programmes.users.search._MOST_ROUNDS", 0)
    runs = spy(monkeypatch, highs, "minimise")
    rng = np.random.default_rng(5)
    cell = random_cell(rng, link, "fading", WIFI, (4, 4), 2)
    weights = np.array([np.pi, np.e])  # whose steps are so fine that they take several digits
    users, carried = pl.Multiuser(cell.link(), weights=weights), cell.points[0]
    solver_runs = 0
    for at in rng.choice(len(carried), 4):
        runs.clear()  # of verify's
        bits, budget = carried[at], cell.points[1][at] * 1.3
        least = pl.min_power(users, WIFI, bits)
        best = pl.max_rate(users, WIFI, budget, at_least=bits // 2, tolerance=0)
        solver_runs += len(runs)
        assert proven(users, WIFI, least) == pytest.approx(cell.least_power(bits), rel=1e-9)
        expected = cell.best(carried @ weights, budget, bits // 2)
        assert proven(users, WIFI, best) == pytest.approx(expected, rel=1e-12)
    assert solver_runs
