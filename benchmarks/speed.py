"""Each function measures some rows of the table. ``count`` scales the number of draws."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import median

import numpy as np

import pairload as pl
from benchmarks import peers
from benchmarks.problems import SETTINGS, Problem, draw, draws, measured
from benchmarks.timing import Row, peak_megabytes, python, timed

_FEW = 3  # draws against a peer that takes seconds
EXAMPLE = Path(__file__).parents[1] / "examples" / "channel.csv"
PEERS = {
    "(a)": peers.chord_scipy,
    "(b)": peers.chord_lap,
    "(c)": peers.highs,
    "(d)": peers.sorted_greedy,
}


def versus(work: str, problems: list[Problem], peer: str, at_least: float | None = None) -> Row:
    """A peer's time over ours. Its bits must be ours, or no more if it is a heuristic for AF."""
    ours, ratios = [], []
    for problem in problems:
        seconds, best = timed(problem.solve)
        theirs, bits = timed(lambda problem=problem: PEERS[peer](problem))
        is_heuristic = peer == "(d)" and problem.relay == "af"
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
    for setting, goal in (("low", 5000), ("high", 1500)):
        for limit in ("relay", "source"):
            work, problems = (
                f"AF, {limit}'s budget, 1,024, {setting}",
                draws(min(count, _FEW), setting, 1024, limit=limit),
            )
            yield versus(work, problems, "(a)", goal)
            if limit == "relay":
                yield versus(work, problems, "(b)")
            if setting == "low":
                row = versus(work, draws(3 * count, setting, 1024, limit=limit), "(d)")
                yield Row(
                    work, "ours / (d)", [1 / x for x in row.values], at_most=8, seconds=row.seconds
                )
    yield versus("AF, relay's budget, 32, low", draws(count, "low", 32), "(c)")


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


def assignment(count: int) -> Iterator[Row]:
    for setting in ("low", "high"):
        yield versus(
            f"AF, total budget, 1,024, {setting}",
            draws(min(count, _FEW), setting, 1024, limit="total"),
            "(a)",
            100,
        )
        for relay, limit in (("af", "relay"), ("af", "total"), ("df", "total")):
            work = f"{relay.upper()}, {limit} budget, masked, 1,024, {setting}"
            yield versus(
                work, draws(min(count, _FEW), setting, 1024, relay, limit, masked=True), "(a)", 100
            )


def wide_tables(count: int, folder: Path) -> Iterator[Row]:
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
    for setting in ("low", "high"):
        for name, link in links.items():
            yield versus(
                f"{name}, 32,768, {setting}", draws(2 * count, setting, 32768, *link), "(d)", 1
            )


def flat(count: int) -> Iterator[Row]:
    links = [(relay, limit) for relay in ("af", "df") for limit in ("relay", "source", "total")]
    for relay, limit in [*links, ("none", "source")]:
        fading = draw("high", 32768, 0, relay, limit)
        level = replace(fading, hop1=np.full(32768, 1000.0), hop2=np.full(32768, 316.0))
        seconds = timed(level.solve)[0]
        work = "One hop" if relay == "none" else f"{relay.upper()}, {limit} budget"
        yield Row(
            f"{work}, flat, 32,768",
            "flat / fading",
            [seconds / timed(fading.solve)[0]],
            at_most=1,
            seconds=seconds,
        )


def small(count: int) -> Iterator[Row]:
    singles = draws(10_000 if count > 1 else 1000, "low", 16)
    hops = (np.array([getattr(problem, hop) for problem in singles]) for hop in ("hop1", "hop2"))
    batch, work = (
        Problem("af", "relay", *hops, singles[0].modes),
        f"A batch of {len(singles):,}, 16, low",
    )
    rounds = []
    for _ in range(count):
        loop, bits = timed(lambda: [peers.chord_scipy(problem) for problem in singles])
        calls = timed(lambda: [problem.solve() for problem in singles])[0]
        (one, best), (two, _) = (timed(lambda n=n: batch.solve(n), 0.5) for n in (1, 2))
        if best.total_bits.tolist() != bits:
            sys.exit(f"{work}: peer (a) disagrees")
        rounds.append((loop, calls, one, two))
    loop, calls, one, two = np.transpose(rounds)
    yield Row(work, "loop of (a) / one thread", list(loop / one), at_least=20, seconds=median(one))
    yield Row(work, "one thread / two", list(one / two), at_least=1.7, seconds=median(two))
    yield Row(
        "One call, 16, low",
        "(a) / ours",
        list(loop / calls),
        at_least=1,
        seconds=median(calls) / len(singles),
    )


def staircase(count: int) -> Iterator[Row]:
    times = [
        timed(lambda p=p: pl.frontier(p.link(), p.modes))[0] for p in draws(count, "low", 1024)
    ]
    ratios = [_one_solve_by_a() / seconds for seconds in times]
    yield Row(
        "`frontier`, AF, 1,024, low",
        "one solve by (a) / ours",
        ratios,
        at_least=20,
        seconds=median(times),
    )


def command(count: int) -> Iterator[Row]:
    def once(*arguments: str) -> float:
        return timed(lambda: python(*arguments), 0)[0]

    rounds = [
        (once("-m", "pairload", "solve", str(EXAMPLE)), once("-c", "import numba"))
        for _ in range(2 * count + 1)
    ]
    ours, base = np.transpose(rounds[1:])
    yield Row(
        "`pairload solve` on the example",
        "ours / `import numba`",
        list(ours / base),
        at_most=4,
        seconds=median(ours),
    )


@cache
def _one_solve_by_a() -> float:
    return median(timed(lambda p=p: peers.chord_scipy(p))[0] for p in draws(3, "low", 1024))


PARTS: list[Callable[[int], Iterator[Row]]] = [
    one_node,
    growth,
    memory,
    assignment,
    sorted_links,
    flat,
    small,
    staircase,
    command,
]
