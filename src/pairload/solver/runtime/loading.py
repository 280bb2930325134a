"""Wait for the compiler on behalf of any thread, open to Ctrl-C and safe from a fork.

It runs on a thread of its own, since LLVM's callbacks would swallow a ``KeyboardInterrupt``.
"""

import os
import sys
import threading
import time
from collections.abc import Callable
from types import FunctionType
from typing import Any

from pairload.programmes.background import new_flag, run_in_background

_lock = threading.Lock()  # held while loading; a fork waits for it, so a child inherits no half
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )

_loaded: dict[str, Callable[..., Any]] = {}
_loading_time = (0.0, 0.0)  # seconds spent on loading so far, and when the present load began


def solving_clock() -> float:
    """Seconds on a clock that stands still while code is compiled or loaded."""
    spent, began = _loading_time
    return (began or time.monotonic()) - spent


def load(function: FunctionType, name: str, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """The compiled form of ``function``."""
    cancel, progress = new_flag(), _Progress()

    def work() -> None:
        own_thread = threading.current_thread()

        def on_step() -> None:
            if threading.current_thread() is own_thread:
                progress.is_compiling = True
                if cancel[0]:
                    raise KeyboardInterrupt

        with _lock:
            if name not in _loaded:
                _load_now(function, name, arguments, on_step)

    def on_wait() -> bool:
        progress.show()
        return False

    try:
        run_in_background(work, cancel, on_wait, waits_for_end=False)
    finally:
        progress.close()
    return _loaded[name]


def _load_now(
    function: FunctionType, name: str, arguments: tuple[Any, ...], on_step: Callable[[], None]
) -> None:
    global _loading_time
    spent, began = _loading_time = _loading_time[0], time.monotonic()
    try:
        from pairload.solver.runtime import compiler  # imports Numba, which is slow

        _loaded[name] = compiler.load(function, name, arguments, on_step)
    finally:
        _loading_time = spent + time.monotonic() - began, 0.0


class _Progress:
    """One line that counts the seconds, for a person at a terminal or in a notebook."""

    def __init__(self) -> None:
        self.is_compiling = False
        self._start, self._shown = time.monotonic(), ""

    def show(self) -> None:
        seconds = time.monotonic() - self._start
        line = f"pairload: compiling the solver, which later runs reuse: {seconds:.0f} s"
        if self.is_compiling and line != self._shown and _is_watched():
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
            self._shown = line

    def close(self) -> None:
        if self._shown:
            print(f"\r{' ' * len(self._shown)}\r", end="", file=sys.stderr, flush=True)


def _is_watched() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
