"""How time and memory grow with the number of subcarriers."""

import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from statistics import median

import numpy as np

import pairload as pl
from benchmarks.problems import REAL, SETTINGS, draw, draws
from benchmarks.timing import Row, peak_megabytes, timed


def growth(count: int) -> Iterator[Row]:
    for setting in SETTINGS:
        typical = {}
        for size, number in ((4096, 20 * count), (32768, 4 * count)):
            times = [timed(problem.solve, 0.06)[0] for problem in draws(number, setting, size)]
            typical[size] = median(times)
            work = f"AF, {number} draws of {size:,}, {setting}"
            yield Row(
                work,
                "slowest / median",
                [max(times) / typical[size]],
                at_most=20,
                seconds=typical[size],
            )
        yield Row(f"AF, {setting}", "32,768 / 4,096", [typical[32768] / typical[4096]], at_most=16)


def memory(count: int) -> Iterator[Row]:
    if sys.platform == "linux":
        for size in (64, 65536, 131072, 262144):
            peak = peak_megabytes(f"draw('high', {size}, 0)")
            yield Row(f"AF, {size:,}, high", "peak MB", [peak], at_most=1000)


def envelopes(count: int) -> Iterator[Row]:
    def typical(setting: str, size: int, limit: str, masked: bool = False) -> float:
        problems = draws(2 * count + 1, setting, size, limit=limit, masked=masked)
        return median(timed(problem.solve, 0.05)[0] for problem in problems)

    for setting in ("high", *REAL):
        wide, work = typical(setting, 16384, "total"), f"AF, total budget, {setting}"
        yield Row(
            work,
            "16,384 / 2,048",
            [wide / typical(setting, 2048, "total")],
            at_most=16,
            seconds=wide,
        )
        yield Row(
            work,
            "over the relay's budget, 16,384",
            [wide / typical(setting, 16384, "relay")],
            at_most=20,
        )
        wide, narrow = (typical(setting, size, "relay", masked=True) for size in (8192, 1024))
        yield Row(
            f"AF, relay budget, masked, {setting}",
            "8,192 / 1,024",
            [wide / narrow],
            at_most=20,
            seconds=wide,
        )


def flat(count: int) -> Iterator[Row]:
    links = [(relay, limit) for relay in ("af", "df") for limit in ("relay", "source", "total")]
    for (relay, limit), setting in product([*links, ("none", "source")], ("high", *REAL)):
        fading = draw(setting, 32768, 0, relay, limit)
        level = replace(fading, hop1=np.full(32768, 1000.0), hop2=np.full(32768, 316.0))
        seconds = timed(level.solve)[0]
        work = "One hop" if relay == "none" else f"{relay.upper()}, {limit} budget"
        yield Row(
            f"{work}, flat, 32,768, {setting}",
            "flat / fading",
            [seconds / timed(fading.solve)[0]],
            at_most=1,
            seconds=seconds,
        )


def saturated(count: int) -> Iterator[Row]:
    """The price search for one bit less than a mask lets through. No gap is searched."""
    for setting in REAL:
        times = []
        for problem in (draw(setting, 2048, seed).masked() for seed in range(4 * count)):
            link, modes = problem.link(), problem.modes
            target = pl.max_rate(link, modes, np.inf).total_bits - 1
            with warnings.catch_warnings(action="ignore", category=pl.UnprovenWarning):
                times.append(timed(partial(pl.min_power, link, modes, target, time_limit=0))[0])
        yield Row(
            f"AF, relay budget, masked, {len(times)} saturated draws of 2,048, {setting}",
            "slowest / median",
            [max(times) / median(times)],
            at_most=20,
            seconds=median(times),
        )


PARTS = [growth, memory, envelopes, flat, saturated]
