"""Close the gap between two neighbours on the hull that are more than one bit apart.

Each step runs only if the one before leaves the question open: ties between the neighbours, then
the few sets of moves whose reduced costs fit in the slack, a repair by dynamic programming, and
at last an integer programme.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Ints
from pairload.model.limits import POWER_TOLERANCE
from pairload.solver import calls
from pairload.solver.closing import repair, ties
from pairload.solver.closing.moves import Moves
from pairload.solver.closing.networks import Duals
from pairload.solver.engines.contract import ROUNDING, Engine, Point
from pairload.solver.runtime.deadline import Patience

# Listing sets of moves gives way to the next step after this many steps, or this many pairings.
_STEPS_PER_ROW = 500
_MOST_PAIRINGS = 200


class _Outcome(NamedTuple):
    best: Point | None  # the cheapest found at or below the ceiling
    floor: float  # nothing cheaper exists than the lower of this and ``best``


class Gap:
    """Two neighbours on the hull, with the engine settled at the price that ties them."""

    def __init__(
        self, engine: Engine, lower: Point, upper: Point, price: float, patience: Patience
    ) -> None:
        self._engine, self._lower, self._upper = engine, lower, upper
        self._price, self._patience = price, patience
        self._lower_load = ties.load_of(engine, lower.paths)

        #: Whether an answer so far has needed more proof than the dual bound gives.
        self.searched = False

    def most_bits(self, limit: float) -> tuple[Point, int]:
        """The best point found within the limit, and the most bits that are not ruled out."""
        spare = limit + self._noise(limit) - self._lower.power
        most = min(self._lower.bits + math.floor(spare / self._price), self._upper.bits - 1)
        best = self._on_hull(most)[0]
        if best.power > limit:  # by rounding
            best = self._on_hull(best.bits - 1)[0]
        while best.bits < most:
            found, floor = self._cheapest(best.bits + 1, limit, any_will_do=True)
            if found is not None:
                best = found
            elif floor > limit:
                most, self.searched = best.bits, True
            else:
                break
        # A point on the hull may hide among ties that the neighbours' own cycles do not reach.
        on_hull = self._hull(best.bits) * (1 + POWER_TOLERANCE)
        if best.power > on_hull:
            best = self._cheapest(best.bits, on_hull, any_will_do=True, use_core=False).best or best
        return best, most

    def least_power(self, target: int) -> tuple[Point, float]:
        """The best point found for the target, and a lower bound that equals it if it is proven."""
        best = self._upper
        found, floor = self._cheapest(target, _beating(best), any_will_do=False)
        best = best if found is None else found
        hull = self._hull(target)
        self.searched |= min(floor, best.power) > hull * (1 + POWER_TOLERANCE)
        return best, best.power if floor >= _beating(best) else floor

    def hull_points(self) -> Ints:
        """Bits in between that ties are known to reach, so that the hull's power is the least."""
        gains = [np.full(cycle.times, cycle.bits) for cycle in self._cycles]
        return np.cumsum(np.concatenate([[self._lower.bits], *gains]))

    def _cheapest(
        self, target: int, ceiling: float, any_will_do: bool, use_core: bool = True
    ) -> _Outcome:
        """Look for at least ``target`` bits at a power of at most ``ceiling``."""
        base, load = self._on_hull(target)
        if base.bits == target:
            return _Outcome(base if base.power <= ceiling else None, np.inf)
        hull = self._hull(target)
        if self._patience.seconds_left <= 0:
            return _Outcome(None, hull)

        origin = hull - self._noise(ceiling)  # so that rounding never rules a load out
        wanted, bits, best = target - base.bits, self._engine.bits, None
        moves = Moves(load, self._duals.reduced, bits, self._price, wanted, ceiling - origin)
        for candidate in self._candidates(moves, base, load, wanted, use_core):
            if (point := self._pair(candidate, base)).power <= ceiling:
                best, moves.slack = point, _beating(point) - origin
                ceiling = _beating(point)
                if any_will_do:
                    break
        return _Outcome(
            best, np.inf if moves.is_exhausted else max(origin + moves.least_cost, hull)
        )

    def _candidates(
        self, moves: Moves, base: Point, load: Ints, wanted: int, use_core: bool
    ) -> Iterator[Ints]:
        """Loads to try, by ever stronger means, until ``moves`` is exhausted or time is up."""
        effort = _STEPS_PER_ROW * (len(load) + 20)  # the core takes longer on a wide link too
        yield from islice(moves.loads(effort, self._patience), _MOST_PAIRINGS)
        if moves.is_exhausted or self._patience.seconds_left <= 0:
            return

        repaired, cost = repair.cheapest_load(load, moves.useful, self._price, wanted)
        moves.least_cost = max(moves.least_cost, cost)
        if repaired is not None:
            yield repaired
        if moves.is_exhausted or not use_core:
            return

        from pairload.solver.closing.core import Core  # loads SciPy, which is slow

        core = Core(self._engine, self._duals, base, load, wanted, moves.allowances(), moves.slack)
        for attempt in core.attempts(self._patience):
            if attempt.load is not None:
                yield attempt.load
            moves.least_cost = np.inf if attempt.is_final else max(moves.least_cost, attempt.excess)
            if moves.is_exhausted:
                return

    def _on_hull(self, bits: int) -> tuple[Point, Ints]:
        """A point on the hull with nearly as many bits as given and no more, and its load."""
        if bits > self._lower.bits and self._cycles:
            load = ties.advance(self._lower_load, self._cycles, bits - self._lower.bits)
            if (load != self._lower_load).any():
                return self._pair(load, self._lower), load
        return self._lower, self._lower_load

    def _hull(self, bits: int) -> float:
        return self._lower.power + self._price * (bits - self._lower.bits)

    def _noise(self, power: float) -> float:
        return 4 * ROUNDING * (power + self._price * int(self._engine.bits[-1]))

    def _pair(self, load: Ints, base: Point) -> Point:
        return calls.pair(self._engine, load, base, self._patience.stop)

    @cached_property
    def _cycles(self) -> list[ties.Cycle]:
        change = ties.load_of(self._engine, self._upper.paths) - self._lower_load
        if np.abs(change).sum() <= 2:  # a single move cannot be split
            return []
        return ties.rising_cycles(self._lower.paths, self._upper.paths, self._engine.bits.tolist())

    @cached_property
    def _duals(self) -> Duals:
        return Duals(self._price, *calls.reduced_costs(self._engine, self._price))


def _beating(point: Point) -> float:
    """The most power that counts as less than the point's."""
    return point.power * (1 - POWER_TOLERANCE / 2)
