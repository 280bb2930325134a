"""Random cases of every kind, and the checks that every answer must pass."""

from types import SimpleNamespace

import numpy as np

import pairload as pl
from tests.oracles import Case, lower_hull

LINKS = [
    (kind, limit, mask)
    for kind, limits in (("af", "rst"), ("df", "rst"), ("single", "s"))
    for limit in ({"r": "relay", "s": "source", "t": "total"}[letter] for letter in limits)
    for mask in ("unmasked", "level", "uneven")
] + [("table", "total", "unmasked")]
RELAYS = [link for link in LINKS if link[0] in ("af", "df")]
CHANNELS = ["fading", "flat", "quantised", "nulls", "wide", "nearly flat", "whole dB", "tenths"]
TABLES = ["shannon", "qam", "holes", "even", "measured", "level steps", "wifi"]
WIFI = pl.Modes.qam([1, 2, 4, 6, 8, 10])


def random_modes(rng, kind):
    if kind == "shannon":
        return pl.Modes.shannon(rng.integers(1, 6), gap_db=rng.uniform(0, 3))
    if kind == "qam":
        return pl.Modes.qam(rng.integers(3, 7), ber=0.02)
    if kind == "wifi":
        return pl.Modes([1, 2, 4, 6, 8, 10], [6.8, 9.8, 16.5, 22.5, 28.4, 34.3])
    if kind in ("holes", "even"):
        return pl.Modes.shannon([1, 2, 4, 6] if kind == "holes" else [2, 4, 8], gap_db=0.1)
    bits = np.sort(rng.choice(np.arange(1, 10), rng.integers(1, 5), replace=False))
    if kind == "measured":
        return pl.Modes(bits, np.sort(rng.uniform(-3, 22, len(bits))))
    return pl.Modes(bits, np.sort(rng.choice([1.1, 7.1, 13.1], len(bits))))


def random_gains(rng, kind, width):
    level = 10 ** rng.uniform(0.7, 2.7)
    fading = rng.exponential(size=width)
    if kind == "flat":
        return np.full(width, level)
    if kind == "nearly flat":
        return level * (1 + 10.0 ** rng.integers(-15, -2) * fading)
    if kind == "quantised":
        return level * 2 ** np.round(np.log2(fading) / 2)
    if kind in ("whole dB", "tenths"):
        return 10 ** (np.round(10 * np.log10(level * fading), int(kind == "tenths")) / 10)
    if kind == "nulls":
        return level * fading * (rng.random(width) < 0.6)
    return level * (10 ** rng.uniform(-4, 4, width) if kind == "wide" else fading)


def random_case(rng, link, channel, modes, widths, unit=1.0, direct=False):
    """``unit`` multiplies every power and divides every gain."""
    kind, limit, mask = link
    widths = (widths[0], widths[0]) if kind == "single" else widths
    kinds = rng.permutation([channel, channel if rng.random() < 0.7 else "fading"])
    hop1, hop2 = (random_gains(rng, *pair) / unit for pair in zip(kinds, widths, strict=True))
    if kind == "table":
        power = random_gains(rng, channel, widths[0] * widths[1] * len(modes))
        power = power.reshape(*widths, -1) * unit * (modes.snr if rng.random() < 0.7 else 1)
        power[rng.random(power.shape) < rng.choice([0, 0.3])] = np.inf
        return Case(kind, hop1, hop2, modes, {"power": power})

    options = {}
    if direct:
        options["direct"] = random_gains(rng, rng.choice([channel, "nulls"]), widths[0]) / 10 / unit
    for node, width in zip(("source", "relay"), widths, strict=True):
        if limit not in (node, "total"):
            power = rng.choice([0.5, 1.0, 2.0], width) if rng.random() < 0.3 else 1.0
            options[f"{node}_power"] = power * unit
        elif mask != "unmasked" and (limit != "total" or rng.random() < 0.8):
            caps = rng.choice([0.0, 0.11, 0.43, 0.43, 1.7, 1.7, np.inf], width)
            options[f"{node}_cap"] = (caps if mask == "uneven" else rng.uniform(0.1, 2)) * unit
    return Case(kind, hop1, hop2, modes, options)


def stacked(cases, which=slice(None)):
    """One link whose batch holds the chosen cases, which have one kind and shape."""
    first, options = cases[0], {}
    for name in {name for case in cases for name in case.options}:
        shape = np.shape(
            first.options[name]
            if name == "power"
            else first.hop2
            if "relay" in name
            else first.hop1
        )
        options[name] = np.array(
            [np.broadcast_to(case.options.get(name, np.inf), shape) for case in cases]
        )[which]
    hops = (np.array([getattr(case, hop) for case in cases])[which] for hop in ("hop1", "hop2"))
    return Case(first.kind, *hops, first.modes, options).link()


def spy(monkeypatch, module, name):
    """A list that gains the arguments of each call of a function, which works as before."""
    calls, function = [], getattr(module, name)

    def noted(*arguments):
        calls.append(arguments)
        return function(*arguments)

    monkeypatch.setattr(module, name, noted)
    return calls


def spy_on_highs(monkeypatch, module):
    """A list that gains each run of HiGHS that one module asks for, and no other module's."""
    own_highs = SimpleNamespace(**vars(module.highs))
    monkeypatch.setattr(module, "highs", own_highs)
    return spy(monkeypatch, own_highs, "minimise")


def checked(link, modes, answer):
    """Return an answer that claims to be optimal, once ``verify`` agrees."""
    report = pl.verify(link, modes, answer, time_limit=1.0)  # more time only finds more faults
    assert report.problems == [], report.problems
    assert np.all(report.feasible)
    assert np.all(answer.status == "optimal")
    return answer


def check_against_staircase(link, modes, least, targets, precision=1e-9):
    """Check all three questions, with budgets on, just below and between the corners."""
    frontier = pl.frontier(link, modes)
    np.testing.assert_allclose(frontier.power, least, rtol=precision)
    assert frontier.exact.all()

    cheapest = checked(link, modes, pl.min_power(link, modes, targets, workers=1))
    np.testing.assert_allclose(cheapest.total_power, least[targets], rtol=precision)

    corners, following = least[targets], np.append(least, 3 * least[-1])[np.add(targets, 1)]
    budgets = np.concatenate(
        (
            corners * (1 + (precision > 1e-9) * precision),
            corners * (1 - precision),
            (corners + following) / 2,
            [np.inf],
        )
    )
    best = checked(link, modes, pl.max_rate(link, modes, budgets, workers=1))
    surely, at_most = (
        np.searchsorted(least, budgets * x, side="right") - 1 for x in (1, 1 + 1e-12)
    )
    assert np.all((surely <= best.total_bits) & (best.total_bits <= at_most))
    assert np.array_equal(best.bound, best.total_bits)
    on_hull = lower_hull(least)[best.total_bits] >= least[best.total_bits] * (1 - 1e-13)
    cheapest_power = least[best.total_bits]
    np.testing.assert_allclose(best.total_power[on_hull], cheapest_power[on_hull], rtol=precision)
