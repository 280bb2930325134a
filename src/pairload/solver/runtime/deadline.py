"""How long gap closing may go on."""

from collections.abc import Iterator
from contextlib import contextmanager

from pairload.model.arrays import Bools
from pairload.solver.runtime.jit import solving_clock


class Patience:
    """A time limit that does not count compiling, and the flag that Ctrl-C raises."""

    def __init__(self, seconds: float, stop: Bools) -> None:
        self._deadline = solving_clock() + seconds
        self.stop = stop

    @property
    def seconds_left(self) -> float:
        """Zero or less once it is time to give up."""
        return 0.0 if self.stop[0] else self._deadline - solving_clock()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave other work out of the count."""
        start = solving_clock()
        yield
        self._deadline += solving_clock() - start
