"""Against the peers. Each function measures some rows; ``count`` scales the number of draws."""

import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from statistics import median

import numpy as np

import pairload as pl
from benchmarks import peers
from benchmarks.problems import REAL, Problem, draws, measured
from benchmarks.timing import Row, peak_megabytes, python, timed
from pairload.model.modes.table import shannon_gap

_FEW = 2  # draws against a peer that takes seconds
EXAMPLE = Path(__file__).parents[1] / "examples" / "channel.csv"
PEERS = {
    "(a)": peers.chord_scipy,
    "(b)": peers.chord_lap,
    "(c)": peers.highs,
    "(d)": peers.sorted_greedy,
    "(e)": peers.chord_sorted,
}


def versus(work: str, problems: list[Problem], peer: str, at_least: float | None = None) -> Row:
    """A peer's time over ours. Its bits must be ours, or no more where it is not exact."""
    ours, ratios = [], []
    for problem in problems:
        seconds, best = timed(problem.solve)
        theirs, bits = timed(lambda problem=problem: PEERS[peer](problem))
        has_gaps = shannon_gap(problem.modes) is None
        is_heuristic = peer != "(c)" and (has_gaps or (peer == "(d)" and problem.relay == "af"))
        if (
            best.status != "optimal"
            or bits > best.total_bits
            or (bits < best.total_bits and not is_heuristic)
        ):
            sys.exit(f"{work}: peer {peer} carries {bits} bits, but we found {best}")
        ours.append(seconds)
        ratios.append(theirs / seconds)
    return Row(work, f"{peer} / ours", ratios, at_least=at_least, seconds=median(ours))


def one_node(count: int) -> Iterator[Row]:
    for setting, goal in (("low", 5000), ("high", 1500), ("QAM", None), ("Wi-Fi", None)):
        for limit in ("relay", "source"):
            work, problems = (
                f"AF, {limit}'s budget, 1,024, {setting}",
                draws(min(count, _FEW), setting, 1024, limit=limit),
            )
            yield versus(work, problems, "(a)", goal)
            if setting == "low":
                row = versus(work, draws(3 * count, setting, 1024, limit=limit), "(d)")
                yield Row(
                    work, "ours / (d)", [1 / x for x in row.values], at_most=8, seconds=row.seconds
                )
    yield versus("AF, relay's budget, 32, low", draws(count, "low", 32), "(c)")


def assignment(count: int) -> Iterator[Row]:
    links = (
        ("af", "total", False),
        ("af", "relay", True),
        ("af", "total", True),
        ("df", "total", True),
    )
    for setting in ("low", "high", *REAL):
        for relay, limit, masked in links:
            work = f"{relay.upper()}, {limit} budget, {'masked, ' * masked}1,024, {setting}"
            problems = draws(min(count, _FEW), setting, 1024, relay, limit, masked)
            yield versus(work, problems, "(a)", None if setting in REAL else 100)


def wide_tables(count: int, folder: Path) -> Iterator[Row]:
    yield from command(count, folder / "wifi_ax_he160_1992.csv")
    for name in ("docsis31_rxmer_7600", "microstrip_s21_10000"):
        path, work = folder / f"{name}.csv", f"AF, total budget, {name}"
        seconds = timed(measured(path, "total").solve, 3)[0]
        yield Row(
            work, "(a) at 1,024 / ours", [_one_solve_by_a() / seconds], at_least=1, seconds=seconds
        )
        if sys.platform == "linux":
            yield Row(
                work, "peak MB", [peak_megabytes(f"measured({str(path)!r}, 'total')")], at_most=1000
            )


def sorted_links(count: int) -> Iterator[Row]:
    links = {
        "DF, relay's budget": ("df", "relay"),
        "DF, total budget": ("df", "total"),
        "One hop": ("none", "source"),
    }
    for setting in ("low", "high", *REAL):
        for name, link in links.items():
            yield versus(
                f"{name}, 32,768, {setting}", draws(2 * count, setting, 32768, *link), "(d)", 1
            )


def staircase(count: int) -> Iterator[Row]:
    for setting in ("low", *REAL):
        problems = draws(min(count, _FEW), setting, 1024)
        times = [timed(lambda p=p: pl.frontier(p.link(), p.modes))[0] for p in problems]
        ratios, goal = (
            [_one_solve_by_a() / seconds for seconds in times],
            20 if setting == "low" else None,
        )
        work = f"`frontier`, AF, 1,024, {setting}"
        yield Row(
            work, "one solve by (a), low / ours", ratios, at_least=goal, seconds=median(times)
        )


def command(count: int, table: Path = EXAMPLE) -> Iterator[Row]:
    """Whole processes, as users run them."""

    def once(*arguments: str) -> float:
        return timed(lambda: python(*arguments), 0)[0]

    for modes in ("qam", "wifi6"):
        solve = "-m", "pairload", "solve", str(table), "--modes", modes
        rounds = [(once(*solve), once("-c", "import scipy.optimize")) for _ in range(count + 2)]
        ours, base = np.transpose(rounds[1:])
        work, measure = f"`pairload solve` on {table.stem}, {modes}", "ours / importing SciPy"
        yield Row(work, measure, list(ours / base), at_most=2, seconds=median(ours))


@cache
def _one_solve_by_a() -> float:
    return median(timed(lambda p=p: peers.chord_scipy(p))[0] for p in draws(_FEW, "low", 1024))


PARTS = [one_node, assignment, sorted_links, staircase, command]
