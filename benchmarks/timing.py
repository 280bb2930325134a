"""Clocks, and the rows that they fill."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple


class Row(NamedTuple):
    """Ratios for one piece of work, and the goal that their median must meet."""

    work: str
    measure: str
    values: list[float]
    at_least: float | None = None
    at_most: float | None = None
    seconds: float | None = None  # our own median time

    def markdown(self) -> str:
        median = statistics.median(self.values)
        worst = max(self.values) if self.at_most is not None else min(self.values)
        goal, is_met = "", True
        if self.at_least is not None:
            goal, is_met = f"≥ {self.at_least:,g}", median >= self.at_least
        if self.at_most is not None:
            goal, is_met = f"≤ {self.at_most:,g}", median <= self.at_most
        ours = "" if self.seconds is None else f"{rounded(1e3 * self.seconds)} ms"
        cells = self.work, ours, self.measure, rounded(median), rounded(worst)
        return f"| {' | '.join(cells)} | {goal}{'' if is_met else ' **missed**'} |"


HEADING = "| Work | Our time | Measure | Median | Worst | Goal |\n|---|--:|---|--:|--:|---|"


def timed(work: Callable[[], Any], patience: float = 0.2) -> tuple[float, Any]:
    """The shortest of the runs that fit in ``patience`` seconds, and the result."""
    best, end = float("inf"), time.perf_counter() + patience
    while True:
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
        if time.perf_counter() > end:
            return best, result


def python(*arguments: str, executable: str = sys.executable) -> str:
    """The output of a new interpreter."""
    command = [executable, *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def peak_megabytes(problem: str, executable: str = sys.executable) -> float:
    """The most memory of a whole process that solves the problem which this expression makes."""
    code = f"""
from benchmarks.problems import *
assert {problem}.solve().status == "optimal"
from benchmarks.timing import own_peak_megabytes
print(own_peak_megabytes())
"""
    return float(python("-c", code, executable=executable))


def own_peak_megabytes() -> float:
    """The most memory that this process has had."""
    lines = Path("/proc/self/status").read_text(encoding="utf-8").splitlines()
    return int(next(line for line in lines if "VmHWM" in line).split()[1]) / 1000


def rounded(value: float) -> str:
    """To three digits."""
    return f"{float(f'{value:.3g}'):,g}"
