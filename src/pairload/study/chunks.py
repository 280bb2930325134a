"""A study's unit of work: some trials at one point of the grid, under every method.

A chunk's draws depend only on the seed, N and the chunk's number, and its sums are exact. So the
results do not depend on who runs the chunks, or in what order.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairload.api.comparing import ceiling
from pairload.api.methods import WATERFILL
from pairload.model.arrays import Bools, Floats
from pairload.model.errors import InfeasibleError, InputError
from pairload.model.links.kinds import Link
from pairload.model.modes.table import Modes
from pairload.model.results.allocation import Allocation, Status
from pairload.study.point import Point
from pairload.study.settings import Study

_SUBCARRIERS, _MOST_TRIALS = 2**15, 1000  # in a chunk; part of the folder's format

#: A sum with no rounding: an integer for whole bits, and else a fraction.
Exact: TypeAlias = int | Fraction
#: For each method, sums over the trials: of its score, the squares of that, power, and proven
#: optima. The score is the bits, or with a ``rate`` the power per subcarrier in dB. In that case
#: the sums of the dB above the optimum and of their squares follow, if the optimum is in the study.
Sums: TypeAlias = dict[str, tuple[Any, ...]]


class Chunk(NamedTuple):
    """All that a worker needs."""

    place: int  # of its point in the grid
    number: int  # among that point's chunks
    trials: int
    point: Point
    methods: list[str]
    seed: int
    time_limit: float


class Plan:
    """A study's chunks by index, made only when asked for."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.points = study.points
        counts = (-(-study.trials // _size(point)) for point in self.points)
        self._firsts = list(accumulate(counts, initial=0))

    def __len__(self) -> int:
        return self._firsts[-1]

    def __getitem__(self, index: int) -> Chunk:
        place = bisect_right(self._firsts, index) - 1
        study = self.study
        point = self.points[place]
        number = index - self._firsts[place]
        trials = min(_size(point), study.trials - number * _size(point))
        return Chunk(place, number, trials, point, study.methods, study.seed, study.time_limit)


def run_chunk(chunk: Chunk) -> Sums:
    """Draw the channels once, and solve them with each method."""
    point = chunk.point
    link = point.link(chunk.trials, [chunk.seed, point.subcarriers, chunk.number])
    modes = point.mode_table()
    answers = {
        method: _answer(chunk, link, modes, method)
        for method in chunk.methods
        if method != WATERFILL
    }
    sums = {
        method: _sums(point, answer, answers.get("optimal")) for method, answer in answers.items()
    }
    if WATERFILL in chunk.methods:
        top = ceiling(link, modes, point.whole_budget())
        sums[WATERFILL] = _summed(top.bound, top.total_power, top.total_bits == top.bound)
    return sums


def _answer(chunk: Chunk, link: Link, modes: Modes, method: str) -> Allocation:
    try:
        return chunk.point.answer(link, modes, method, chunk.time_limit)
    except InfeasibleError:
        raise InputError(
            f"the method {method} cannot carry rate = {chunk.point.rate:g} on every channel at any "
            'power; lower the rate, or budget both nodes with limit = "total"'
        ) from None


def _sums(point: Point, answer: Allocation, best: Allocation | None) -> tuple[Any, ...]:
    proven = answer.status == Status.OPTIMAL
    if point.rate is None:
        bits = answer.objective * point.members if point.fair else answer.total_bits
        return _summed(bits, answer.total_power, proven)
    if not answer.total_power.all():
        raise InputError(
            f"the direct link alone carries rate = {point.rate:g} on some channels, so the mean "
            'power in dB has no value; raise the rate, or budget both nodes with limit = "total"'
        )
    power_db = 10 * np.log10(answer.total_power / point.subcarriers)
    sums = _summed(power_db, answer.total_power, proven)
    if best is None:
        return sums
    return *sums, *_moments(10 * np.log10(answer.total_power / best.total_power))


def _summed(scores: NDArray[Any], power: Floats, proven: Bools) -> tuple[Any, ...]:
    return *_moments(scores), math.fsum(power), int(proven.sum())


def _moments(values: NDArray[Any]) -> tuple[Exact, Exact]:
    exact = values.tolist() if values.dtype.kind == "i" else list(map(Fraction, values.tolist()))
    return sum(exact), sum(value * value for value in exact)


@dataclass
class Moments:
    """The running sums from which a mean and its standard error follow."""

    count: int = 0
    total: Exact = 0
    squares: Exact = 0

    def add(self, count: int, total: Exact, squares: Exact) -> None:
        """Count so many more values in."""
        self.count += count
        self.total += total
        self.squares += squares

    def mean(self, per: int = 1) -> float:
        """Divided by ``per`` before it is rounded."""
        return float(self.total / (self.count * per))

    def std_error(self) -> float:
        """Of the mean; NaN for one value."""
        n = self.count
        if n == 1:
            return math.nan
        return math.sqrt((n * self.squares - self.total**2) / (n * n * (n - 1)))


@dataclass
class Tally:
    """One method's running sums at one point."""

    score: Moments = field(default_factory=Moments)
    extra_db: Moments = field(default_factory=Moments)
    power: Fraction = Fraction(0)
    proven: int = 0

    def add(self, trials: int, sums: tuple[Any, ...]) -> None:
        """Count a chunk in."""
        score, squares, power, proven, *extra_db = sums
        self.score.add(trials, score, squares)
        self.power += Fraction(power)
        self.proven += proven
        if extra_db:
            self.extra_db.add(trials, *extra_db)

    def summary(self, point: Point) -> dict[str, float]:
        """The means per subcarrier, with the standard error of the score."""
        trials = self.score.count
        width = point.subcarriers
        row: dict[str, float] = {"trials": trials}
        if point.rate is None:
            row["bits_per_subcarrier"] = self.score.mean(per=width)
            row["std_error"] = self.score.std_error() / width
        else:
            row["power_db"] = self.score.mean()
            row["std_error"] = self.score.std_error()
        if self.extra_db.count:
            row["extra_power_db"] = self.extra_db.mean()
            row["extra_std_error"] = self.extra_db.std_error()
        row["power_per_subcarrier"] = float(self.power / (trials * width))
        return row | {"proven": self.proven}


def _size(point: Point) -> int:
    return min(max(_SUBCARRIERS // (point.subcarriers * point.members), 1), _MOST_TRIALS)
