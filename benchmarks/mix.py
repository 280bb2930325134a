"""Links that combine features at random, where users meet the slowest calls."""

import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import pairload as pl
from benchmarks.timing import Row

TIME_LIMIT = 2.0
_WIDTHS = 52, 64, 128, 256, 512, 1024
_TABLES = pl.Modes.preset("wifi6"), pl.Modes.preset("wifi6"), pl.Modes.qam(10), pl.Modes.shannon(10)
_TARGET_SHARE = 0.8  # of the most bits that the budget carries


@dataclass(frozen=True)
class Draw:
    """A link with its modes and budget, and its features in words."""

    link: pl.Link
    modes: pl.Modes
    budget: float | pl.Budgets
    features: str


def draw(seed: int) -> Draw:
    """Any strategy, budget, mask and rounding, with a direct link beside two relays in five."""
    rng = np.random.default_rng([19, seed])
    width = int(rng.choice(_WIDTHS))
    relay = rng.choice(["af", "df", "none"], p=[0.45, 0.45, 0.1])
    limit = "source" if relay == "none" else rng.choice(["relay", "source", "total", "each"])
    mask = rng.choice(["no", "level", "uneven"])
    step_db = rng.choice([0.0, 0.25, 1.0])
    has_direct = relay != "none" and rng.random() < 0.4
    table = rng.integers(len(_TABLES))

    def gains(lowest_db: float, highest_db: float) -> Any:
        snr_db, taps = rng.uniform(lowest_db, highest_db), int(rng.choice([4, 16]))
        linear = pl.rayleigh_gains(width, snr_db=snr_db, taps=taps, seed=rng)
        if step_db == 0:
            return linear
        return 10 ** (np.round(10 * np.log10(linear) / step_db) * step_db / 10)

    uneven = 2 * 2 ** np.cos(np.linspace(0, 6 * np.pi, width))
    cap = {"no": None, "level": 2.0, "uneven": uneven}[mask]
    nodes: dict[str, Any] = {
        "relay": {"source_power": 1.0, "relay_cap": cap},
        "source": {"relay_power": 1.0, "source_cap": cap},
    }.get(limit, {"relay_cap": cap})
    if relay == "none":
        link: pl.Link = pl.SingleHop(gains(15, 38), cap=cap)
    else:
        strategy = pl.AmplifyForward if relay == "af" else pl.DecodeForward
        hops = gains(15, 38), gains(8, 33)
        link = strategy(*hops, direct=gains(0, 17) if has_direct else None, **nodes)

    budget: float | pl.Budgets = width * rng.uniform(0.5, 1) * (2 if limit == "total" else 1)
    if limit == "each":
        budget = pl.Budgets(source=width, relay=width / 2)
    features = f"{relay} {limit} {width} {mask} mask, {step_db} dB, table {table}"
    return Draw(link, _TABLES[table], budget, features + " direct" * has_direct)


def _timed(question: Callable[..., pl.Allocation], *given: Any) -> tuple[float, pl.Allocation]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pl.UnprovenWarning)
        start = time.perf_counter()
        answer = question(*given, time_limit=TIME_LIMIT)
        return time.perf_counter() - start, answer


def ask_all(drawn: Draw) -> dict[str, tuple[float, pl.Allocation]]:
    """Each question's seconds and answer. A least power is for the total of two budgets."""
    given = drawn.link, drawn.modes
    found = {"max_rate": _timed(pl.max_rate, *given, drawn.budget)}
    bits = max(round(_TARGET_SHARE * found["max_rate"][1].total_bits), 1)
    found["min_power"] = _timed(pl.min_power, *given, bits)
    found["max_margin"] = _timed(pl.max_margin, *given, bits, drawn.budget)
    return found


def mix(count: int) -> Iterator[Row]:
    """A hundred draws for each of ``count``."""
    draws = [ask_all(draw(seed)) for seed in range(100 * count)]
    times = {name: np.array([found[name][0] for found in draws]) for name in draws[0]}
    for name, goal in (("max_rate", 99.5), ("min_power", 99.5), ("max_margin", 97)):
        work, seconds = f"The mix, `{name}`", times[name]
        proven = 100 * np.mean([found[name][1].status == "optimal" for found in draws])
        yield Row(work, "% proven", [proven], at_least=goal, seconds=float(np.median(seconds)))
        yield Row(work, "99th percentile, s", [float(np.percentile(seconds, 99))])
        yield Row(work, "slowest / limit", [seconds.max() / TIME_LIMIT], at_most=2)
    rates = [found["max_rate"][1] for found in draws]
    lacking = [(best.bound - best.total_bits) / max(1, 0.003 * best.bound) for best in rates]
    yield Row("The mix, `max_rate`", "widest gap / (one bit or 0.3%)", [max(lacking)], at_most=1)
    ratios = list(times["max_margin"] / times["max_rate"])
    yield Row("The mix", "`max_margin` / `max_rate`", ratios, at_most=10)


def frontiers(count: int) -> Iterator[Row]:
    """AF with the relay's budget and Wi-Fi's modes, at the default time limit."""
    for width in (256, 1024):
        proven, widest, seconds = [], [], []
        for seed in range(count):
            rng = np.random.default_rng([width, seed])
            hops = (pl.rayleigh_gains(width, snr_db=snr_db, seed=rng) for snr_db in (25, 20))
            link, start = pl.AmplifyForward(*hops, source_power=1.0), time.perf_counter()
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", pl.UnprovenWarning)
                stairs = pl.frontier(link, _TABLES[0])
            seconds.append(time.perf_counter() - start)
            proven.append(100 * stairs.exact.mean())
            widest.append(100 * (1 - stairs.lower_bound[1:] / stairs.power[1:]).max())
        work = f"`frontier`, AF, {width:,}, Wi-Fi"
        yield Row(work, "% proven", proven, at_least=95, seconds=float(np.median(seconds)))
        yield Row(work, "widest gap, %", widest, at_most=0.1)


PARTS = [mix, frontiers]
