"""The best allocation where each option has earnings of its own, as with a price for each user."""

from collections.abc import Callable
from typing import NamedTuple

from pairload import _core
from pairload.model.arrays import Floats, Ints
from pairload.model.costs.paths import Costs
from pairload.solver import layout


class Priced(NamedTuple):
    """For every path and option, the two potentials sum to its earnings less its power, or more."""

    pairing: Ints  # [m]
    mode: Ints  # [m]: the option
    power: float
    hop1_potential: Floats  # [m], in power
    hop2_potential: Floats  # [n]
    is_sound: bool  # the check confirmed that no allocation has more profit


class Pricer:
    """Keeps one problem's engine warm, so that earnings near the last ones are quick."""

    def __init__(self, costs: Costs, problem: int, tick: Callable[[], None]) -> None:
        """The engine calls ``tick`` as it works. An error from there ends it for good."""
        self._pricer = _core.Pricer(layout.batch_of(costs), problem)
        self._tick = tick

    def best_at(self, earned: Floats) -> Priced:
        """``earned[option]`` is the power that an option is worth, with zero for silence."""
        return Priced(*self._pricer.best_at(earned.tolist(), self._tick))
