"""A fault in one link of two hundred must not get past these."""

import numpy as np
import pytest

import pairload as pl
from pairload.model.links import path_costs
from pairload.programmes.background import new_flag
from pairload.solver import calls, layout, optimum
from pairload.solver.search import NO_TARGET
from tests import oracles
from tests.cases import CHANNELS, WIFI, random_case, random_modes
from tests.volume import KINDS, check_group


def name(kind):
    return " ".join((*kind[0], *["direct"] * kind[1]))


@pytest.mark.parametrize("kind", KINDS, ids=name)
def test_every_corner_matches_exhaustive_search(kind):
    assert sum(check_group(kind, seed)["links"] for seed in range(7)) == 84


@pytest.mark.parametrize("fixed", ["source_power", "relay_power"])
def test_the_line_engine_with_equal_weights(fixed):
    """Whole decibels on the budgeted hop make a segment's two arcs equally long."""
    rng, modes = np.random.default_rng(5), random_modes(None, "wifi")
    hops = (10 ** (np.round(rng.normal(19, 7, (1500, 4)), digits) / 10) for digits in (1, 0))
    hop1, hop2 = list(hops)[:: 1 if fixed == "source_power" else -1]
    for first, second in zip(hop1, hop2, strict=True):
        case = oracles.Case("af", first, second, modes, {fixed: 1.0})
        least = case.least_powers()
        best = pl.max_rate(case.link(), modes, least * (1 + 1e-9), workers=1)
        assert np.array_equal(
            best.total_bits, np.searchsorted(least, least * (1 + 1e-9), "right") - 1
        )


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind[0][0] != "single"], ids=name)
def test_each_engine_at_single_prices_matches_scipys_assignment(kind, monkeypatch):
    rng = np.random.default_rng(KINDS.index(kind))
    for channel in CHANNELS:
        case = random_case(rng, kind[0], channel, WIFI, rng.integers(3, 45, size=2), direct=kind[1])
        costs, table = path_costs(case.link(), WIFI)[0], case.table()
        problems = layout.problems_for(costs)
        if problems.rule.is_sorted:
            monkeypatch.setenv("PAIRLOAD_COMPILE", "never")  # real work never compiles this call
        goals = calls.Goals(np.ones(1), np.full(1, NO_TARGET), np.zeros(1, np.int64), 0.0, True)
        arguments = layout.builder_for(costs), problems, goals, optimum.room_for(costs)
        _, engine, gap, _ = calls.solve_from(*arguments, 0, new_flag())
        for price in np.exp(np.cumsum(rng.normal(size=12) * rng.choice([0.01, 1.0], 12)) - 2):
            point, _, is_sound = calls.settle(engine, price, gap.lower, gap.lower, new_flag())
            assert is_sound
            expected = oracles.dual_value(table, WIFI.bits, 1 / price)
            assert point.bits - point.power / price == pytest.approx(expected, rel=1e-9, abs=1e-9)
