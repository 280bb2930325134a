"""Against another installation, such as the last release. The two take turns on the same work.

Run as a module, this is the worker: it times each expression that it reads.
"""

import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from statistics import median
from typing import Any

import pairload as pl
from benchmarks import problems
from benchmarks.timing import Row, peak_megabytes, timed

_LINKS = {
    "One hop": ("none", "source"),
    "DF, relay's budget": ("df", "relay"),
    "DF, total budget": ("df", "total"),
    "AF, relay's budget": ("af", "relay"),
    "AF, total budget": ("af", "total"),
}
_MASKED = "DF, total budget", "AF, relay's budget", "AF, total budget"
_SMALL_CALL_GOALS = {16: 3, 64: 1.7, 1024: 1.3}


@contextmanager
def _worker(python: str) -> Iterator[Any]:
    """A function from an expression, which makes some work, to the seconds that this takes."""
    command = [python, "-m", "benchmarks.release"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:

        def seconds(expression: str) -> float:
            print(expression, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield seconds


def _works() -> Iterator[tuple[str, str]]:
    """Each piece of work, and its expression for a seed."""
    for name, link in _LINKS.items():
        for size in (64, 1024, 16384):
            for setting in ("low", "QAM"):
                solve = f"draw({setting!r}, {size}, {{}}, *{link}).solve"
                yield f"{name}, {size:,}, {setting}", solve
        batch = f"batch(1000, 64, SETTINGS['Wi-Fi'].modes, *{link})"
        yield f"{name}, a batch of 64, Wi-Fi", f"partial({batch}.solve, 1)"
    for name in _MASKED:
        solve = f"draw('QAM', 1024, {{}}, *{_LINKS[name]}).masked().solve"
        yield f"{name}, masked, 1,024, QAM", solve
    stairs = "partial(pl.frontier, draw('low', 1024, {}).link(), SETTINGS['low'].modes)"
    yield "`frontier`, AF, 1,024, low", stairs


def release(count: int, python: str) -> Iterator[Row]:
    with _worker(sys.executable) as ours, _worker(python) as theirs:

        def both(expression: str, seeds: int) -> list[tuple[float, float]]:
            given = (expression.format(seed) for seed in range(seeds))
            return [(ours(each), theirs(each)) for each in given]

        for size, goal in _SMALL_CALL_GOALS.items():
            times = both(f"draw('low', {size}, {{}}).solve", 2 * count + 1)
            ratios, own = [old / new for new, old in times], median(new for new, _ in times)
            work = f"One call, AF, relay's budget, {size:,}, low"
            yield Row(work, "other / ours", ratios, at_least=goal, seconds=own)
        for work, expression in _works():
            times = both(expression, count)
            ratios, own = [new / old for new, old in times], median(new for new, _ in times)
            yield Row(work, "ours / other", ratios, at_most=1.1, seconds=own)
    if sys.platform == "linux":
        for problem in ("draw('low', 262144, 0)", "draw('QAM', 16384, 0, 'af', 'total')"):
            ratio = peak_megabytes(problem) / peak_megabytes(problem, python)
            yield Row(f"`{problem}`", "peak memory, ours / other", [ratio], at_most=1.1)


if __name__ == "__main__":
    warnings.simplefilter("ignore", pl.UnprovenWarning)
    pl.warm_up()  # a release that compiles at run time does so now
    for line in sys.stdin:
        print(timed(eval(line, vars(problems) | {"partial": partial}), 0.1)[0], flush=True)
