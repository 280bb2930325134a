"""Several users on the same subcarriers, with Wi-Fi's modes and mean SNRs spread over 15 dB."""

import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from statistics import median

import numpy as np
from scipy import optimize, sparse

import pairload as pl
from benchmarks.proofs import WIFI, share
from benchmarks.timing import Row, own_peak_megabytes, python, timed
from pairload.model.arrays import Floats, Ints

RELAYS = {
    "AF, relay's budget": (pl.AmplifyForward, 1.0),
    "AF, total budget": (pl.AmplifyForward, None),
    "DF, relay's budget": (pl.DecodeForward, 1.0),
    "DF, total budget": (pl.DecodeForward, None),
}


@dataclass(frozen=True)
class Cell:
    """The users' four-tap Rayleigh channels lie from 15 to 30 dB, and any first hop's at 30 dB."""

    link: pl.Link
    weights: Ints | Floats
    bits: Ints  # [user]: 2 to 6 for each subcarrier of an even part of the band
    budget: float

    @classmethod
    def draw(cls, users: int, size: int, seed: int, relay: str | None = None) -> "Cell":
        rng = np.random.default_rng([users, size, seed])
        gain = pl.rayleigh_gains(size, trials=users, snr_db=0, seed=rng)
        gain *= 10 ** (np.linspace(15, 30, users)[:, None] / 10)
        weights = rng.integers(1, 6, users)
        bits = np.rint(rng.uniform(2, 6, users) * size / users).astype(np.int64)
        if relay is None:
            return cls(pl.SingleHop(gain), weights, bits, float(size))
        kind, source_power = RELAYS[relay]
        hop1 = pl.rayleigh_gains(size, snr_db=30, seed=rng)
        link = kind(hop1, gain, source_power=source_power)
        return cls(link, weights, bits, size * (1.0 if source_power else 2.0))

    def weighted_sum(self) -> pl.Allocation:
        return pl.max_rate(pl.Multiuser(self.link, weights=self.weights), WIFI, self.budget)

    def sum_with_floors(self) -> pl.Allocation:
        cell = pl.Multiuser(self.link, weights=self.weights)
        return pl.max_rate(cell, WIFI, self.budget, at_least=self.bits // 2)

    def least_power(self) -> pl.Allocation:
        return pl.min_power(pl.Multiuser(self.link), WIFI, self.bits)

    def common_rate(self) -> pl.Allocation:
        return pl.max_min_rate(pl.Multiuser(self.link), WIFI, self.budget)


QUESTIONS: dict[str, Callable[[Cell], pl.Allocation]] = {
    "weighted sum": Cell.weighted_sum,
    "weighted sum with floors": Cell.sum_with_floors,
    "least power": Cell.least_power,
    "common rate": Cell.common_rate,
}
WITH_RATES = list(QUESTIONS)[1:]


def users_speed(count: int) -> Iterator[Row]:
    for kind in ("whole", "two-decimal"):
        times = []
        for seed in range(5 * count):
            cell = Cell.draw(16, 1024, seed)
            if kind != "whole":
                cell = replace(
                    cell, weights=np.random.default_rng(seed).uniform(0.2, 2, 16).round(2)
                )
            ours = timed(partial(_from_gains, cell), 0.05)[0]
            alone = sum(timed(partial(_one_user, gain), 0.002)[0] for gain in cell.link.gain) / 16
            times.append((ours, ours / alone))
        seconds, ratios = zip(*times, strict=True)
        work = f"Weighted sum, {kind} weights, 16 users, 1,024"
        yield Row(work, "over one user's solve", list(ratios), at_most=16, seconds=median(seconds))

    times = []
    for seed in range(3 * count):
        cell = Cell.draw(8, 512, seed)
        ours, best = timed(cell.least_power)
        theirs, power = timed(partial(plain_least_power, cell.link.gain, cell.bits), 0)
        if not np.isclose(power, best.total_power, rtol=1e-6):
            sys.exit(f"several users: HiGHS needs a power of {power}, but we found {best}")
        times.append((ours, theirs / ours))
    seconds, ratios = zip(*times, strict=True)
    work = "Least power, 8 users, 512"
    yield Row(work, "(c) / ours", list(ratios), at_least=20, seconds=median(seconds))


def users_proven(count: int) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    sizes = [(rng.integers(4, 17), round(2 ** rng.uniform(6, 9))) for _ in range(40 * count)]
    cells = [Cell.draw(users, size, seed) for seed, (users, size) in enumerate(sizes)]
    for name, ask in QUESTIONS.items():
        work = f"One hop, {name}, {len(cells)} cases of 4 to 16 users and 64 to 512"
        yield share(work, [partial(ask, cell) for cell in cells], 99)[0]


def users_relayed(count: int) -> Iterator[Row]:
    """The four links take turns."""
    for name in WITH_RATES:
        cells = [Cell.draw(4, 64, seed, relay) for seed in range(2 * count) for relay in RELAYS]
        solves = [partial(QUESTIONS[name], cell) for cell in cells]
        yield share(f"Relay, {name}, {len(cells)} cases of 4 users and 64", solves, 95)[0]

        cells = [Cell.draw(4, 256, seed, relay) for seed in range(count) for relay in RELAYS]
        work = f"Relay, {name}, {len(cells)} cases of 4 users and 256"
        row, answers = share(work, [partial(QUESTIONS[name], cell) for cell in cells], None)
        yield row
        yield Row(work, "widest gap, %", [max(map(gap_percent, answers))], at_most=0.1)


def users_large(count: int) -> Iterator[Row]:
    """Each solve has a process of its own, whose whole memory counts."""
    for name in QUESTIONS:
        code = "from benchmarks.users import measure_large; measure_large({!r}, {})"
        runs = [python("-c", code.format(name, seed)).split() for seed in range(count)]
        seconds, gaps, megabytes = np.array(runs, float).T
        work = f"One hop, {name}, 64 users, 4,096"
        yield Row(work, "widest gap, %", [gaps.max()], at_most=0.1, seconds=median(seconds))
        yield Row(work, "most MB", [megabytes.max()], at_most=1000)


def measure_large(name: str, seed: int) -> None:
    """Print the seconds, the gap and the peak memory of one solve."""
    warnings.simplefilter("ignore", pl.UnprovenWarning)
    seconds, best = timed(partial(QUESTIONS[name], Cell.draw(64, 4096, seed)), 0)
    print(seconds, gap_percent(best), own_peak_megabytes())


def gap_percent(best: pl.Allocation) -> float:
    return 100 * abs(best.objective / best.bound - 1) if best.bound else np.inf


def plain_least_power(gain: Floats, bits: Ints) -> float:
    """HiGHS at zero gap, with one unknown for each user, subcarrier and mode."""
    user, n, mode = np.indices((*gain.shape, len(WIFI))).reshape(3, -1)
    unknown = np.arange(len(n))
    result = optimize.milp(
        WIFI.snr[mode] / gain[user, n],
        integrality=1,
        bounds=optimize.Bounds(0, 1),
        constraints=[
            optimize.LinearConstraint(sparse.csr_array((np.ones(len(n)), (n, unknown))), ub=1),
            optimize.LinearConstraint(sparse.csr_array((WIFI.bits[mode], (user, unknown))), bits),
        ],
        options={"mip_rel_gap": 0.0},
    )
    return float(result.fun)


def _from_gains(cell: Cell) -> pl.Allocation:
    """The whole call, the link's checks included, as for one user."""
    link = pl.Multiuser(pl.SingleHop(cell.link.gain), weights=cell.weights)
    return pl.max_rate(link, WIFI, cell.budget)


def _one_user(gain: Floats) -> pl.Allocation:
    return pl.max_rate(pl.SingleHop(gain), WIFI, float(len(gain)))


PARTS = [users_speed, users_proven, users_relayed, users_large]
