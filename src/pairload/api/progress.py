"""One line that tells how a long call is getting on, and that is gone when the call returns.

A thread of its own draws the line, so the work needs no hooks, and a short call only sets a name.
"""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, ParamSpec, Self, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_DELAY_SECONDS = 1.5  # shorter would flash lines that nobody can read
_TICK_SECONDS = 0.2


class Activity:
    """A call in progress, as a context. Only the outermost one of the main thread is shown."""

    def __init__(self, doing: str | None, total: int = 1, things: str = "problems") -> None:
        """With nothing for ``doing`` it is silent, and so keeps the calls within it silent."""
        self._doing = doing
        self._things = things
        self._total = total
        self._done = 0
        self._started = time.monotonic()

    def __enter__(self) -> Self:
        if _has_audience() and threading.current_thread() is threading.main_thread():
            _painter.begin(self)
        return self

    def __exit__(self, *error: object) -> None:
        if _painter.activity is self:
            _painter.end()

    def advance(self, count: int) -> None:
        """So many more things are finished. Any thread may say so."""
        with _painter.lock:
            self._done += count

    def line(self) -> str:
        """What to show now; nothing at first."""
        seconds = time.monotonic() - self._started
        if self._doing is None or seconds < _DELAY_SECONDS:
            return ""
        line = f"pairload: {self._doing} for {_duration(seconds)}"
        done = self._done
        if self._total > 1:
            line += f", {done:,} of {self._total:,} {self._things} done"
        if 0 < done < self._total:
            line += f", about {_duration(seconds * (self._total - done) / done)} left"
        return line


def showing(doing: str) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Make each call of a function one activity, however many solves it takes."""

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        @wraps(function)
        def shown(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            with Activity(doing):
                return function(*arguments, **keywords)

        return shown

    return decorate


class _Painter:
    """Keeps the line of the current activity up to date. Its thread ends when there is none."""

    def __init__(self) -> None:
        self.activity: Activity | None = None
        self.lock = threading.Lock()
        self._has_thread = False
        self._screen: _Terminal | _Notebook | None = None

    def begin(self, activity: Activity) -> None:
        with self.lock:
            if self.activity is not None:
                return
            if not self._has_thread:
                threading.Thread(target=self._keep_drawing, daemon=True).start()
                self._has_thread = True
            self.activity = activity

    def end(self) -> None:
        with self.lock:
            self.activity = None
            screen = self._screen
            self._screen = None
            if screen is not None:
                screen.show("")

    def _keep_drawing(self) -> None:
        while True:
            time.sleep(_TICK_SECONDS)
            with self.lock:
                if self.activity is None:
                    self._has_thread = False
                    return
                if (line := self.activity.line()) and _is_wanted():
                    self._screen = self._screen or (_Notebook() if _in_notebook() else _Terminal())
                    self._screen.show(line)


class _Terminal:
    def __init__(self) -> None:
        self._width = 0

    def show(self, line: str) -> None:
        """The cursor goes back to the start, so that a warning overwrites the line."""
        with suppress(OSError, ValueError):  # a terminal that has gone is no reason to fail
            room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
            sys.stderr.write(f"\r{line.ljust(self._width)[:room]}\r")
            sys.stderr.flush()
        self._width = len(line)


class _Notebook:
    """An output that can be emptied; text on standard error would leave a coloured band."""

    def __init__(self) -> None:
        self._output: Any = sys.modules["IPython.display"].DisplayHandle()
        self._output.display({"text/plain": ""}, raw=True)

    def show(self, line: str) -> None:
        self._output.update({"text/plain": line}, raw=True)


def _has_audience() -> bool:
    try:
        return sys.stderr.isatty() or _in_notebook()
    except (AttributeError, ValueError):  # it is missing, as under pythonw, or closed
        return False


def _in_notebook() -> bool:
    return type(sys.stderr).__module__.startswith("ipykernel") and "IPython.display" in sys.modules


def _is_wanted() -> bool:
    return os.environ.get("PAIRLOAD_PROGRESS") != "0" and not _is_in_a_pool()


def _is_in_a_pool() -> bool:
    """The workers of a process pool share one terminal, and would overwrite each other."""
    from multiprocessing import parent_process

    return parent_process() is not None


def _duration(seconds: float) -> str:
    return f"{max(seconds, 1):.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


def _start_afresh() -> None:
    """A fork has none of its parent's threads, and may have caught the lock held."""
    global _painter
    _painter = _Painter()


_painter = _Painter()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
