"""How often an answer is proven within the default time limit, with Wi-Fi's constellations."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import pairload as pl
from benchmarks.problems import Problem, measured
from benchmarks.timing import Row, timed

WIFI = pl.Modes.qam([1, 2, 4, 6, 8, 10])
_LINKS = [(relay, limit) for relay in ("af", "df") for limit in ("relay", "source", "total")]


def fading(count: int) -> Iterator[Row]:
    """Each case draws N from 64 to 4,096 and both SNRs from 10 to 35 dB; links take turns."""
    problems = []
    for seed in range(200 * count):
        rng = np.random.default_rng(seed)
        size = round(2 ** rng.uniform(6, 12))
        hops = (pl.rayleigh_gains(size, snr_db=rng.uniform(10, 35), seed=rng) for _ in range(2))
        problems.append(Problem(*_LINKS[seed % len(_LINKS)], *hops, WIFI))
    row, answers = _share(
        f"`max_rate`, {len(problems):,} fading cases", [p.solve for p in problems], 99
    )
    yield row
    least = [
        partial(pl.min_power, p.link(), WIFI, max(best.total_bits - 1, 0))
        for p, best in zip(problems[: 60 * count], answers, strict=False)
    ]
    yield _share(f"`min_power` for one bit less, the first {len(least)}", least, None)[0]


def tables(count: int, folder: Path) -> Iterator[Row]:
    problems = [
        replace(measured(path, "relay"), modes=WIFI) for path in sorted(folder.glob("*.csv"))
    ]
    yield _share(f"`max_rate`, {len(problems)} measured tables", [p.solve for p in problems], 100)[
        0
    ]


def _share(work: str, solves: list, goal: float | None) -> tuple[Row, list[pl.Allocation]]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pl.UnprovenWarning)
        times, answers = zip(*(timed(solve, 0) for solve in solves), strict=True)
    share = 100 * np.mean([answer.status == "optimal" for answer in answers])
    return Row(work, "% proven", [share], at_least=goal, seconds=median(times)), list(answers)
