"""How long, and how far, gap closing may go."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.programmes.background import new_flag, run_in_background
from pairload.solver.runtime.loading import solving_clock

Result = TypeVar("Result")


class Deadline:
    """A time limit that does not count compiling, and the flag that Ctrl-C raises."""

    def __init__(self, seconds: float, stop: Bools) -> None:
        self._end, self.stop = solving_clock() + seconds, stop

    def seconds_left(self) -> float:
        """Zero or less once it is time to give up."""
        return 0.0 if self.stop[0] else self._end - solving_clock()

    def run(self, work: Callable[[Bools], Result]) -> Result:
        """Call compiled code, which has no clock, with a stop flag that rises when time is up."""
        flag = new_flag()
        return run_in_background(lambda: work(flag), flag, lambda: self.seconds_left() <= 0)


@dataclass(frozen=True)
class StoppingCriteria:
    """When to leave each problem of a batch unproven. Every attempt draws on the same time."""

    stop: Bools
    tolerance: float  # the share of its bound within which an answer is good enough
    accounts: Floats  # the seconds that are left
    account_of: Ints  # [problem]

    @classmethod
    def each(cls, problems: int, seconds: float, tolerance: float, stop: Bools) -> Self:
        """So many ``seconds`` for each problem."""
        return cls(stop, tolerance, np.full(problems, seconds), np.arange(problems))

    @property
    def has_time(self) -> Bools:
        """``[problem]``."""
        return self.accounts[self.account_of] > 0

    def select(self, problems: Ints) -> Self:
        """The same for some of the problems, which may repeat."""
        return replace(self, account_of=self.account_of[problems])

    @contextmanager
    def deadline(self, problem: int) -> Iterator[Deadline]:
        """Spend some of one problem's time."""
        account = self.account_of[problem]
        deadline = Deadline(self.accounts[account], self.stop)
        yield deadline
        self.accounts[account] = deadline.seconds_left()
