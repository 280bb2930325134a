"""Water-filling, against published answers, a general optimiser and the whole-bit optimum."""

from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import brentq, minimize

import pairload as pl

RELAYS = [
    (relay, fixed)
    for relay in (pl.AmplifyForward, pl.DecodeForward)
    for fixed in ("source_power", "relay_power", None)
]
KINDS = [(pl.SingleHop, None), (pl.SingleHop, "cap"), *RELAYS]
SHARED_AF = pl.AmplifyForward, None


def kinds(which):
    return pytest.mark.parametrize(
        "kind", which, ids=[f"{link.__name__}-{keyword}" for link, keyword in which]
    )


def random_link(rng, kind, widths, batch=(), spread_db=8):
    """Gains at any level, with nulls and ties, and uneven caps or fixed powers."""

    def draw(width, level_db):
        decibels = rng.normal(level_db, spread_db, (*batch, width))
        decibels = np.where(rng.random((*batch, 1)) < 0.3, decibels.round(-1), decibels)
        return 10 ** (decibels / 10) * (rng.random(decibels.shape) > 0.08)

    link, keyword = kind
    hops = [draw(width, rng.uniform(-5, 20, (*batch, 1))) for width in widths]
    extra = {keyword: draw(widths[keyword == "relay_power"], 0)} if keyword else {}
    return link(*hops[: 1 if link is pl.SingleHop else 2], **extra)


def end_to_end(link, first, second):
    if isinstance(link, pl.DecodeForward):
        return np.minimum(first, second)
    return first * second / (1 + first + second)


def assert_valid(link, result, budget, gap_db=0.0):
    """The nodes' powers keep to every limit, and physically deliver the bits."""
    source, relay = result.source_power, result.relay_power
    assert (source >= 0).all()
    if isinstance(link, pl.SingleHop):
        assert relay is None
        assert (result.pairing == np.arange(source.shape[-1])).all()
        assert link.cap is None or (source <= link.cap).all()
        snr, paid = link.gain * source, source
    else:
        partners = np.sort(result.pairing)[..., -min(source.shape[-1], relay.shape[-1]) :]
        assert (np.diff(partners, prepend=-1) > 0).all()
        assert (relay >= 0).all()

        def by_path(values):
            return np.take_along_axis(values, result.pairing, -1) * (result.pairing >= 0)

        snr, paid = end_to_end(link, link.hop1 * source, by_path(link.hop2 * relay)), 0
        for sent, own, fixed in (
            (source, source, link.source_power),
            (relay, by_path(relay), link.relay_power),
        ):
            assert fixed is None or (sent == fixed).all()
            paid = paid + own * (fixed is None)
    np.testing.assert_allclose(result.bits, np.log1p(snr / 10 ** (gap_db / 10)) / np.log(2), 1e-11)
    np.testing.assert_allclose(result.power, paid, 1e-12)
    np.testing.assert_allclose(result.total_bits, result.bits.sum(axis=-1), 1e-12)
    np.testing.assert_allclose(result.total_power, paid.sum(axis=-1), 1e-12)
    assert np.all(result.total_power <= budget * (1 + 5e-13))
    assert np.all(result.total_bits <= result.bound)


def optimised(link, m, n, budget, gap):
    """The most bits that SLSQP finds on these paths, from the forward physics alone.

    Its variables are each node's shares of the budget. Decoding's minimum is not smooth, so the
    end-to-end SNRs are variables too, which each hop's must reach.
    """
    paths, is_decoded = len(m), isinstance(link, pl.DecodeForward)
    gains = np.array([link.hop1[m], link.hop2[n]])
    fixed = [link.source_power, link.relay_power]
    given = np.array(
        [np.zeros(paths) if p is None else p[at] for p, at in zip(fixed, (m, n), strict=True)]
    )
    is_free = np.array([[power is None] for power in fixed])

    def snrs(shares):
        return gains * np.where(is_free, budget * shares[: 2 * paths].reshape(2, paths), given)

    def bits(shares):
        return np.log2(1 + end_to_end(link, *snrs(shares)) / gap).sum()

    def decoded_bits(shares):
        return np.log2(1 + reach * shares[2 * paths :] / gap).sum()

    def slack(shares):
        spare = [1 - shares[: 2 * paths].sum()]
        hops = (snrs(shares) - reach * shares[2 * paths :]) / (1 + reach) if is_decoded else []
        return np.append(spare, hops)

    reach, best = end_to_end(link, *snrs(np.ones(2 * paths))), 0.0
    goal = decoded_bits if is_decoded else bits
    scale = bits(np.ones(2 * paths)) or 1.0
    is_concave = is_decoded or not is_free.all()
    for used in [np.ones(paths)] if is_concave else np.tri(paths):
        start = np.append(used * is_free / (2 * paths), np.zeros(paths * is_decoded))
        found = minimize(
            lambda shares: -goal(shares) / scale,
            start,
            method="SLSQP",
            bounds=[(0, 1)] * len(start),
            constraints={"type": "ineq", "fun": slack},
            options={"ftol": 1e-12},
        ).x
        best = max(best, bits(found / max(found[: 2 * paths].sum(), 1)))
    return best


@pytest.mark.parametrize(
    ("gains", "budget", "power"),
    [
        (1 / np.array([1, 4, 6, 3]), 10, [5, 2, 0, 3]),
        (1 / np.array([0.8, 1, 1.2]), 1, [0.533, 0.333, 0.133]),
        (
            np.repeat([19.94, 17.03, 10, 2.968, 0.0552], [1, 2, 2, 2, 1]),
            8,
            np.repeat([1.241, 1.233, 1.192, 0.955, 0], [1, 2, 2, 2, 1]),
        ),
    ],
    ids=["MathWorks", "Boyd and Vandenberghe", "Cioffi"],
)
def test_published_answers(gains, budget, power):
    np.testing.assert_allclose(pl.waterfill(pl.SingleHop(gains), budget).power, power, atol=1e-3)


@kinds(KINDS[:2])
@pytest.mark.parametrize(("problems", "width"), [(300, 1), (300, 7), (40, 256), (40, 257)])
def test_one_hop_matches_a_root_search_for_the_level(kind, problems, width):
    rng = np.random.default_rng(width)
    link = random_link(rng, kind, (width, width), (problems,))
    budgets = width * 10 ** rng.uniform(-3, 2, problems)
    result = pl.waterfill(link, budgets, gap_db=3)
    assert_valid(link, result, budgets, 3)
    caps = np.broadcast_to(1e9 if link.cap is None else link.cap, link.gain.shape)
    for gain, cap, budget, power in zip(link.gain, caps, budgets, result.power, strict=True):
        floor, cap = 10**0.3 / gain[gain > 0], cap[gain > 0]
        level = np.inf
        if cap.sum() > budget:
            level = brentq(
                lambda x, f, c, p: np.clip(x - f, 0, c).sum() - p, 0, 1e10, (floor, cap, budget)
            )
        np.testing.assert_allclose(power[gain > 0], np.clip(level - floor, 0, cap), atol=1e-9)


@kinds(RELAYS)
def test_a_relay_matches_a_general_optimiser_over_every_pairing(kind):
    rng = np.random.default_rng(1)
    for _ in range(80):
        widths = rng.integers(1, 4, 2).tolist()
        link, budget = random_link(rng, kind, widths), 10 ** rng.uniform(-1.5, 1.5)
        gap_db, narrow = rng.choice([-2, 0, 0, 9.8]), np.arange(min(widths))
        pairings = (
            (narrow, list(wide)) if widths[0] <= widths[1] else (list(wide), narrow)
            for wide in permutations(range(max(widths)), min(widths))
        )
        best = max(optimised(link, m, n, budget, 10 ** (gap_db / 10)) for m, n in pairings)
        result = pl.waterfill(link, budget, gap_db=gap_db)
        assert_valid(link, result, budget, gap_db)
        assert best <= result.total_bits * (1 + 1e-10)
        assert best == pytest.approx(result.total_bits, rel=1e-5)
        assert result.bound == result.total_bits or kind == SHARED_AF


@kinds(KINDS)
@pytest.mark.parametrize(("gap_db", "half_duplex"), [(0, False), (8.8, False), (3, True)])
def test_it_is_never_below_the_whole_bit_optimum(kind, gap_db, half_duplex):
    """The budgets are corners of the staircase, where whole bits waste no power."""
    rng = np.random.default_rng(2)
    modes = pl.Modes.shannon(8, gap_db=gap_db, half_duplex=half_duplex)
    for widths in ((1, 1), (3, 5), (6, 4), (12, 12)):
        link = random_link(rng, kind, widths, (150,))
        whole = pl.max_rate(link, modes, 10 ** rng.uniform(-1, 2.5, 150))
        result = pl.waterfill(link, whole.total_power, gap_db=gap_db, half_duplex=half_duplex)
        assert (result.total_bits >= whole.total_bits - 1e-9).all()


def test_the_bound_is_honest_where_the_rate_is_not_concave():
    """On a flat channel of unit gains, k paths that share evenly have a known rate."""
    budgets, used = np.geomspace(0.01, 300, 400), np.arange(1, 9)[:, None]
    hop_snr = budgets / (2 * used)
    best = (used * np.log2(1 + hop_snr**2 / (1 + 2 * hop_snr))).max(axis=0)
    result = pl.waterfill(pl.AmplifyForward(np.ones(8), np.ones(8)), budgets)
    np.testing.assert_allclose(result.total_bits, best, rtol=1e-10)
    is_open = result.bound > result.total_bits
    assert is_open.any()
    assert not is_open[(budgets < 2) | (budgets > 60)].any()  # far below and above every onset
    assert (result.bound < 1.05 * best).all()
    assert "bound" in repr(result[is_open.argmax()])


@kinds(KINDS)
def test_a_batch_broadcasts_and_is_indexed_like_its_problems(kind):
    link = random_link(np.random.default_rng(3), kind, (5, 4), (3,))
    budgets = np.array([[0.0], [0.3], [7.0], [np.inf]])
    batch = pl.waterfill(link, budgets)
    assert batch.bits.shape == (4, 3, 5)
    assert batch[1:3][1, -1] == batch[2, 2] != batch[1, 2]
    names = ("gain", "cap") if kind[0] is pl.SingleHop else ("hop1", "hop2", kind[1] or "hop1")
    for row, column in np.ndindex(4, 3):
        own = {name: getattr(link, name) for name in names}
        one = kind[0](**{name: x[column] for name, x in own.items() if x is not None})
        alone, picked = pl.waterfill(one, budgets[row, 0]), batch[row, column]
        assert type(alone.total_bits) is type(picked.bound) is float
        for name, values in vars(alone).items():
            assert values is None or getattr(picked, name) == pytest.approx(values, rel=1e-9)
    assert pl.waterfill(link, np.empty((0, 1))).power.shape == (0, 3, 5)
    with pytest.raises(TypeError, match="batch"):
        batch[0, 0][0]


@kinds(KINDS)
def test_a_batch_of_several_parts_is_valid_throughout(kind):
    link = random_link(np.random.default_rng(4), kind, (3000, 2500), (6 if kind in RELAYS else 90,))
    assert_valid(link, pl.waterfill(link, 800.0), 800.0)


@pytest.mark.parametrize(
    ("link", "bits", "power"),
    [
        (pl.SingleHop([3, 0]), [np.inf, 0], [np.inf, 0]),
        (pl.SingleHop([0, 0]), [0, 0], [0, 0]),
        (pl.SingleHop([3, 0] * 200), [np.inf, 0] * 200, [np.inf, 0] * 200),
        (pl.SingleHop([3, 0, 1], cap=[1, 1, np.inf]), [2, 0, np.inf], [1, 0, np.inf]),
        (pl.DecodeForward([3, 7], [0, 2], source_power=1), [0, 3], [0, 3.5]),
        (pl.AmplifyForward([2, 0], [3, 7], relay_power=1), [3, 0], [np.inf, 0]),
        (pl.AmplifyForward([3, 7], [2]), [0, np.inf], [0, np.inf]),
        (pl.DecodeForward([3, 0], [2, 1]), [np.inf, 0], [np.inf, 0]),
        (pl.AmplifyForward([0, 0], [2, 0]), [0, 0], [0, 0]),
    ],
)
def test_no_power_carries_nothing_and_unlimited_power_saturates(link, bits, power):
    nothing, most = pl.waterfill(link, 0), pl.waterfill(link, np.inf)
    assert (nothing.total_bits, nothing.total_power, nothing.bound) == (0, 0, 0)
    np.testing.assert_allclose([most.bits, most.power], [bits, power])
    assert most.bound == most.total_bits
    assert not np.isnan(most.source_power).any()


@kinds(KINDS)
@pytest.mark.parametrize("width", [6, 260])
def test_extreme_gains_and_budgets_stay_valid_and_beat_the_best_single_path(kind, width):
    rng = np.random.default_rng(5)
    link = random_link(rng, kind, (width, width), (500,), spread_db=100)
    budgets = 10 ** rng.uniform(-30, 30, 500)
    result = pl.waterfill(link, budgets)
    assert_valid(link, result, budgets)
    if kind[0] is pl.SingleHop:
        snr = link.gain * np.minimum(budgets[:, None], np.inf if link.cap is None else link.cap)
    else:
        share = budgets[:, None] / (1 if kind[1] else 2)
        hops = (link.hop1, link.source_power), (link.hop2, link.relay_power)
        snr = end_to_end(link, *((g * (share if p is None else p)).max(axis=1) for g, p in hops))
    single = np.log1p(snr.reshape(500, -1).max(axis=1)) / np.log(2)
    assert (result.total_bits >= single * (1 - 1e-9)).all()


def with_direct(gains):
    link = pl.DecodeForward([4, 9], [5, 2])
    vars(link)["direct"] = np.array(gains)
    return link


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"link": pl.AmplifyForward([1], [1], relay_cap=2)}, "has a relay_cap"),
        ({"link": pl.DecodeForward([1], [1], source_cap=2)}, "has a source_cap"),
        ({"link": pl.CustomLink([1], [1], lambda a, b, p: a * p)}, "is a CustomLink"),
        ({"link": pl.TableLink(np.ones((1, 1, 1)))}, "is a TableLink"),
        ({"link": with_direct([0, 0.1])}, "no direct link"),
        ({"link": [1, 2]}, r"link is \[1, 2\]"),
        ({"budget": pl.Budgets(source=1, relay=1)}, "Budgets"),
        ({"budget": -1}, "budget must not be negative"),
        ({"budget": np.nan}, "budget must not be NaN"),
        ({"link": pl.SingleHop(np.ones((2, 1))), "budget": [1, 2, 3]}, "broadcast"),
        ({"link": pl.SingleHop(np.ones(2**14)), "budget": np.ones(2**14)}, "in parts"),
        ({"link": pl.SingleHop([1e150]), "budget": 1e150, "gap_db": -400}, "overflow"),
        ({"gap_db": np.inf}, "gap_db"),
        ({"half_duplex": "no"}, "half_duplex"),
    ],
)
def test_what_it_cannot_solve_is_refused_by_name(changes, message):
    with pytest.raises(pl.InputError, match=message):
        pl.waterfill(**{"link": pl.SingleHop([1]), "budget": 1} | changes)


def test_a_silent_direct_link_and_an_infinite_mask_change_nothing():
    plain = pl.waterfill(pl.DecodeForward([4, 9], [5, 2]), 3)
    assert pl.waterfill(with_direct([0, 0]), 3) == plain
    assert pl.waterfill(pl.DecodeForward([4, 9], [5, 2], relay_cap=np.inf), 3) == plain
