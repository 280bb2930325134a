"""A study's unit of work: some trials at one point of the grid, under every method.

A chunk's draws depend only on the seed, N and the chunk's number, and its sums are exact. So the
results do not depend on who runs the chunks, or in what order.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

from pairload.api.comparing import ceiling
from pairload.api.methods import WATERFILL
from pairload.api.solving import max_rate
from pairload.model.allocation import Status
from pairload.model.arrays import Bools, Floats
from pairload.study.point import Point
from pairload.study.settings import Study

_SUBCARRIERS, _MOST_TRIALS = 2**15, 1000  # in a chunk; part of the folder's format

#: A sum with no rounding: an integer for whole bits, and else a fraction.
Exact: TypeAlias = int | Fraction
#: For each method, sums over the trials: of bits, their squares, power, and proven optima.
Sums: TypeAlias = dict[str, tuple[Exact, Exact, float, int]]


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
        self.study, self.points = study, study.points
        counts = (-(-study.trials // _size(point)) for point in self.points)
        self._firsts = list(accumulate(counts, initial=0))

    def __len__(self) -> int:
        return self._firsts[-1]

    def __getitem__(self, index: int) -> Chunk:
        place, study = bisect_right(self._firsts, index) - 1, self.study
        point, number = self.points[place], index - self._firsts[place]
        trials = min(_size(point), study.trials - number * _size(point))
        return Chunk(place, number, trials, point, study.methods, study.seed, study.time_limit)


def run_chunk(chunk: Chunk) -> Sums:
    """Draw the channels once, and solve them with each method."""
    point = chunk.point
    link = point.link(chunk.trials, [chunk.seed, point.subcarriers, chunk.number])
    modes, budget, sums = point.mode_table(), point.whole_budget(), {}
    for method in chunk.methods:
        if method == WATERFILL:
            top = ceiling(link, modes, budget)
            sums[method] = _summed(top.bound, top.total_power, top.total_bits == top.bound)
        else:
            own = max_rate(
                link, modes, budget, method=method, time_limit=chunk.time_limit, workers=1
            )
            sums[method] = _summed(own.total_bits, own.total_power, own.status == Status.OPTIMAL)
    return sums


def _summed(bits: NDArray[Any], power: Floats, proven: Bools) -> tuple[Exact, Exact, float, int]:
    exact = bits.tolist() if bits.dtype.kind == "i" else list(map(Fraction, bits.tolist()))
    return sum(exact), sum(b * b for b in exact), math.fsum(power), int(proven.sum())


@dataclass
class Tally:
    """One method's running sums at one point."""

    trials: int = 0
    bits: Exact = 0
    squares: Exact = 0
    power: Fraction = Fraction(0)
    proven: int = 0

    def add(self, trials: int, bits: Exact, squares: Exact, power: float, proven: int) -> None:
        """Count a chunk in."""
        self.trials += trials
        self.bits += bits
        self.squares += squares
        self.power += Fraction(power)
        self.proven += proven

    def summary(self, subcarriers: int) -> dict[str, float]:
        """The means per subcarrier, and the standard error of the bits."""
        n = self.trials
        variance = (n * self.squares - self.bits**2) / (n * n * (n - 1)) if n > 1 else math.nan
        return {
            "trials": n,
            "bits_per_subcarrier": float(self.bits / (n * subcarriers)),
            "std_error": math.sqrt(variance) / subcarriers,
            "power_per_subcarrier": float(self.power / (n * subcarriers)),
            "proven": self.proven,
        }


def _size(point: Point) -> int:
    return min(max(_SUBCARRIERS // point.subcarriers, 1), _MOST_TRIALS)
