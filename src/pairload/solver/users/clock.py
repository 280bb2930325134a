"""One problem's time, for searches that must end with some allocation however short it is."""

from collections.abc import Callable
from typing import TypeAlias

SecondsLeft: TypeAlias = Callable[[], float]

#: How far past the limit the prices may run, and then the search for a first allocation.
_GRACE_FOR_PRICES = 0.3
_GRACE_FOR_ALLOCATION = 0.5


class Clock:
    """Gives the seconds that are left for each kind of work."""

    def __init__(self, seconds_left: SecondsLeft) -> None:
        #: For improving an answer or its bound.
        self.for_search = seconds_left

    def for_allocation(self) -> float:
        """For having an answer at all."""
        return self.for_search() + _GRACE_FOR_ALLOCATION

    def for_prices(self) -> SecondsLeft:
        """For prices, which leave half of the present time to what follows."""
        half = self.share(0.5)
        return lambda: half() + _GRACE_FOR_PRICES

    def share(self, share: float) -> SecondsLeft:
        """For a search that may use this share of the present time."""
        kept = (1 - share) * min(max(self.for_search(), 0.0), 1e9)
        return lambda: self.for_search() - kept
