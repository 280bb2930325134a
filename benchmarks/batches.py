"""Many small problems at once."""

import sys
from collections.abc import Iterator
from statistics import median

import numpy as np

import pairload as pl
from benchmarks import peers
from benchmarks.problems import REAL, SETTINGS, Problem, batch, draws
from benchmarks.timing import Row, timed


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


def real_modes(count: int) -> Iterator[Row]:
    """Constellations that leave gaps, against Shannon's modes, which hardly ever do."""
    links = {
        "One hop": ("none", "source", 20_000),
        "DF, total budget": ("df", "total", 20_000),
        "AF, relay's budget": ("af", "relay", 4000),
        "AF, total budget": ("af", "total", 600),
    }
    for name, (relay, limit, trials) in links.items():
        tables = {"Shannon": pl.Modes.shannon(10)} | {
            setting: SETTINGS[setting].modes for setting in REAL
        }
        times = {}
        for setting, modes in tables.items():
            problem = batch(trials, 64, modes, relay, limit)
            rounds = [
                [timed(lambda p=problem, n=n: p.solve(n), 0)[0] for n in (1, 2)]
                for _ in range(count + 1)
            ]
            times[setting] = one, two = np.min(rounds, axis=0) / trials
            work = f"{name}, each of a batch of 64, {setting}"
            if setting in REAL:
                yield Row(
                    work, "over Shannon's", [one / times["Shannon"][0]], at_most=2, seconds=one
                )
            yield Row(work, "one thread / two", [one / two], at_least=1.6, seconds=two)


PARTS = [small, real_modes]
