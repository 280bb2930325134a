"""A fault in one link of two hundred must not get past these."""

import itertools

import numpy as np
import pytest

import pairload as pl
from pairload import _core
from pairload.model.links.kinds import path_costs
from pairload.solver import layout
from pairload.solver.pricing import Pricer
from tests import oracles
from tests.cases import CHANNELS, TABLES, WIFI, random_case, random_modes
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
def test_each_engine_at_single_prices_matches_scipys_assignment(kind):
    rng = np.random.default_rng(KINDS.index(kind))
    for channel in CHANNELS:
        case = random_case(rng, kind[0], channel, WIFI, rng.integers(3, 45, size=2), direct=kind[1])
        costs, table = path_costs(case.link(), WIFI)[0], case.table()
        pricer = Pricer(costs, 0, lambda: None)
        for price in np.exp(np.cumsum(rng.normal(size=12) * rng.choice([0.01, 1.0], 12)) - 2):
            best = pricer.best_at(price * costs.bits)
            assert best.is_sound
            value = costs.bits[best.mode].sum() - best.power / price
            expected = oracles.dual_value(table, WIFI.bits, 1 / price)
            assert value == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("kind", KINDS, ids=name)
def test_the_cores_costs_are_those_of_the_numpy_physics(kind):
    """The engines and their check share these, so the check cannot find a fault in them."""
    rng = np.random.default_rng(KINDS.index(kind))
    for channel, table in itertools.product(CHANNELS, TABLES):
        modes, unit = random_modes(rng, table), 10.0 ** rng.integers(-9, 10)
        case = random_case(rng, kind[0], channel, modes, (11, 13), unit, direct=kind[1])
        costs = path_costs(case.link(), modes)[0]
        mode, m, n = np.ogrid[1 : len(costs.bits), : costs.widths[0], : costs.widths[1]]
        expected = costs.power(0, *np.broadcast_arrays(m, n), mode).reshape(len(modes), -1)
        tables = _core.cost_tables(layout.batch_of(costs))
        assert len(tables) >= 2
        for found in tables:
            np.testing.assert_allclose(found, expected, rtol=1e-13)
