"""How long, and how far, gap closing may go."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints


class Deadline:
    """A time limit, and the flag that Ctrl-C raises."""

    def __init__(self, seconds: float, stop: Bools) -> None:
        self._end = time.monotonic() + seconds
        self.stop = stop

    def seconds_left(self) -> float:
        """Zero or less once it is time to give up."""
        self.tick()
        return self._end - time.monotonic()

    def tick(self) -> None:
        """End the work if it was interrupted. The core calls this while it runs."""
        _end_if_raised(self.stop)


@dataclass(frozen=True)
class StoppingCriteria:
    """When to leave each problem of a batch unproven. Every attempt draws on the same time."""

    stop: Bools
    tolerance: float  # the share of its bound within which an answer is good enough
    accounts: Floats  # the seconds that are left
    account_of: Ints  # [problem]
    #: False for a limit of zero, which skips gap closing but lets the other searches run out.
    is_timed: bool

    @classmethod
    def each(cls, problems: int, seconds: float, tolerance: float, stop: Bools) -> Self:
        """So many ``seconds`` for each problem."""
        return cls(stop, tolerance, np.full(problems, seconds), np.arange(problems), seconds > 0)

    @property
    def has_time(self) -> Bools:
        """``[problem]``."""
        return self.accounts[self.account_of] > 0

    @property
    def may_go_on(self) -> Bools:
        """``[problem]``: whether a search on weights or margins may take another step."""
        return self.has_time | (not self.is_timed)

    @contextmanager
    def charging(self, problems: Ints) -> Iterator[None]:
        """Share the time of work on several problems among them, but for what they paid within."""
        accounts = self.account_of[problems]
        before = self.accounts[accounts]
        start = time.monotonic()
        yield
        if np.isfinite(before).all():
            unpaid = time.monotonic() - start - (before - self.accounts[accounts]).sum()
            self.accounts[accounts] -= max(unpaid, 0.0) / len(accounts)

    def tick(self) -> None:
        """End the work if it was interrupted. The core calls this while it runs."""
        _end_if_raised(self.stop)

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


def _end_if_raised(stop: Bools) -> None:
    if stop[0]:
        raise KeyboardInterrupt
