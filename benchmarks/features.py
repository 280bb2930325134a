"""What two budgets, a direct link and coded modes cost."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from statistics import median

import pairload as pl
from benchmarks import peers
from benchmarks.problems import Problem, draws, mixed
from benchmarks.proofs import share
from benchmarks.timing import Row, timed


def two_budgets(count: int) -> Iterator[Row]:
    """Each node has 1 for each subcarrier."""
    for relay in ("af", "df"):
        problems = mixed(60 * count, 16, 1024, [(relay, "total")])
        solves = [partial(_within_two, problem) for problem in problems]
        work = f"{relay.upper()}, two budgets, {len(problems)} cases of 16 to 1,024"
        row, answers = share(work, solves, 99)
        yield row
        ratios = [
            timed(solve, 0.01)[0] / timed(problem.solve, 0.01)[0]
            for problem, solve, best in zip(problems, solves, answers, strict=True)
            if best.status == "optimal"
        ]
        yield Row(work, "over one total budget", ratios, at_most=8)

    times = []
    for problem in draws(3 * count, "Wi-Fi", 32, "df", "total"):
        ours, best = timed(partial(_within_two, problem))
        theirs, bits = timed(partial(peers.highs, problem, best.budget))
        if bits != best.total_bits:
            sys.exit(f"two budgets: HiGHS carries {bits} bits, but we found {best}")
        times.append((ours, theirs / ours))
    seconds, ratios = zip(*times, strict=True)
    yield Row(
        "DF, two budgets, 32", "(c) / ours", list(ratios), at_least=100, seconds=median(seconds)
    )


def direct(count: int) -> Iterator[Row]:
    """The direct link's mean is 10 dB below hop 1's."""
    for relay in ("af", "df"):
        times = []
        for seed, problem in enumerate(mixed(30 * count, 16, 1024, [(relay, "relay")])):
            gains = pl.rayleigh_gains(len(problem.hop1), seed=[seed, 3]) * problem.hop1.mean() / 10
            seconds = timed(replace(problem, direct=gains).solve, 0.02)[0]
            times.append((seconds, seconds / timed(problem.solve, 0.02)[0]))
        seconds, ratios = zip(*times, strict=True)
        work = f"{relay.upper()}, relay's budget, direct link, 16 to 1,024"
        yield Row(work, "over none", list(ratios), at_most=2, seconds=median(seconds))


def coded(count: int) -> Iterator[Row]:
    table, eight = pl.Modes.mcs("nr-table2"), pl.Modes.qam(8)
    links = {"One hop": ("none", "source"), "DF": ("df", "total"), "AF": ("af", "relay")}
    for name, link in links.items():
        whole = [replace(p, modes=eight) for p in draws(40 * count, "QAM", 273, *link)]
        work = f"{name}, NR's second table, 273"
        times, answers = zip(
            *(timed(replace(p, modes=table).solve, 0.01) for p in whole), strict=True
        )
        ratios = [
            seconds / timed(p.solve, 0.01)[0] for seconds, p in zip(times, whole, strict=True)
        ]
        yield Row(work, "over eight whole modes", ratios, at_most=20, seconds=median(times))
        widest = max(100 * (1 - best.total_bits / best.bound) for best in answers)
        yield Row(work, "widest gap, %", [widest], at_most=0.1)
        if name != "AF":
            solves = [partial(pl.max_rate, p.link(), table, p.budget, tolerance=0) for p in whole]
            yield share(f"{work}, `tolerance=0`", solves, 99)[0]


def _within_two(problem: Problem) -> pl.Allocation:
    each = problem.budget / 2
    return pl.max_rate(problem.link(), problem.modes, pl.Budgets(source=each, relay=each))


PARTS = [two_budgets, direct, coded]
