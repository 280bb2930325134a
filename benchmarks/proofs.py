"""How often an answer is proven within the default time limit, with Wi-Fi's constellations."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import pairload as pl
from benchmarks.problems import measured, mixed
from benchmarks.timing import Row, timed

WIFI = pl.Modes.qam([1, 2, 4, 6, 8, 10])
_LINKS = [(relay, limit) for relay in ("af", "df") for limit in ("relay", "source", "total")]


def fading(count: int) -> Iterator[Row]:
    """Every third round of the links has an uneven mask on the relay, where it is budgeted."""
    problems = [
        problem.masked() if at // len(_LINKS) % 3 == 2 and problem.limit != "source" else problem
        for at, problem in enumerate(mixed(200 * count, 64, 4096, _LINKS))
    ]
    row, answers = share(
        f"`max_rate`, {len(problems):,} fading cases", [p.solve for p in problems], 99
    )
    yield row
    least = [
        partial(pl.min_power, p.link(), WIFI, max(best.total_bits - 1, 0))
        for p, best in zip(problems, answers, strict=True)
    ]
    row, answers = share("`min_power` for one bit less", least, 99.5)
    yield row
    off_hull = [
        best.status == "optimal" for best in answers if best.searched or best.status != "optimal"
    ]
    yield Row(
        f"The {len(off_hull)} of those that are off the hull", "% proven", [100 * np.mean(off_hull)]
    )


def searches(count: int) -> Iterator[Row]:
    """``verify`` on the answers up to 256 subcarriers that rest on a search."""
    solved = ((problem, problem.solve()) for problem in mixed(800 * count, 16, 256, _LINKS))
    times, reports = zip(
        *(
            timed(partial(pl.verify, p.link(), WIFI, best), 0)
            for p, best in solved
            if best.searched
        ),
        strict=True,
    )
    proven = 100 * np.mean([report.proven for report in reports])
    yield Row(
        f"`verify`, {len(reports)} searched answers",
        "% proven",
        [proven],
        at_least=99,
        seconds=median(times),
    )


def tables(count: int, folder: Path) -> Iterator[Row]:
    problems = [
        replace(measured(path, "relay"), modes=WIFI) for path in sorted(folder.glob("*.csv"))
    ]
    yield share(f"`max_rate`, {len(problems)} measured tables", [p.solve for p in problems], 100)[0]


def share(work: str, solves: list, goal: float | None) -> tuple[Row, list[pl.Allocation]]:
    """The row for the share of these solves that is proven, and their answers."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pl.UnprovenWarning)
        times, answers = zip(*(timed(solve, 0) for solve in solves), strict=True)
    proven = 100 * np.mean([answer.status == "optimal" for answer in answers])
    return Row(work, "% proven", [proven], at_least=goal, seconds=median(times)), list(answers)


PARTS = [fading, searches]
