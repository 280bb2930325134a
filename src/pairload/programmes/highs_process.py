"""HiGHS in a child process, which can be killed while HiGHS is deaf to its clock and callbacks.

The child is a plain program and no ``multiprocessing.Process``, so it can be started from any
thread, from a daemon such as a Dask worker, and from a script with no main guard.
"""

import atexit
import os
import pickle
import subprocess
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, cast

from pairload.programmes import highs_run
from pairload.programmes.children import CannotStartError, start_python
from pairload.programmes.highs_run import Ending, Listener, Model

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.1  # to stop by itself; longer saves more restarts, and overruns a limit more
_PIPE_FAULTS = (OSError, EOFError, ValueError, pickle.UnpicklingError)


class Child:
    """A process that makes one run after another."""

    def __init__(self) -> None:
        self._process = start_python(
            highs_run.__file__,
            # Ctrl-C is for the parent alone: on POSIX, and on Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._requests = cast(IO[bytes], self._process.stdin)
        self._replies = cast(IO[bytes], self._process.stdout)
        self._is_ready = False
        self._idle_since = time.monotonic()

    def run(
        self,
        model: Model,
        seconds_left: Callable[[], float],
        listener: Listener,
        is_cancelled: Callable[[], bool],
    ) -> Ending | None:
        """As ``highs_run.run``, or ``None`` if the child died or was killed for overrunning.

        A child that lives is left for :func:`idle_child` to find.
        """
        ending = None
        try:
            with self._killed_once(is_cancelled), suppress(*_PIPE_FAULTS):
                ending = self._converse(model, seconds_left, listener)
        finally:
            if ending is None:
                self.close()
        if ending is not None:
            self._idle_since = time.monotonic()
            _idle[os.getpid()].append(self)
        elif not (self._is_ready or is_cancelled()):
            raise CannotStartError
        return ending

    def is_fit_for_work(self) -> bool:
        """Whether it lives, and is not about to leave for want of work."""
        idle_seconds = time.monotonic() - self._idle_since
        return idle_seconds < highs_run.IDLE_SECONDS / 2 and self._process.poll() is None

    def close(self) -> None:
        """End the process, whatever it is doing."""
        self._process.kill()
        self._process.wait()
        self._replies.close()
        with suppress(OSError):  # it tries to write what the child did not take
            self._requests.close()

    def _converse(
        self, model: Model, seconds_left: Callable[[], float], listener: Listener
    ) -> Ending:
        if not self._is_ready:
            pickle.load(self._replies)
            self._is_ready = True
        highs_run.send((model, seconds_left()), self._requests)
        while True:
            kind, content = pickle.load(self._replies)
            if kind == highs_run.ENDED:
                return cast(Ending, content)
            highs_run.send(listener(*content), self._requests)

    @contextmanager
    def _killed_once(self, is_cancelled: Callable[[], bool]) -> Iterator[None]:
        has_ended = threading.Event()

        def watch() -> None:
            while not has_ended.wait(_POLL_SECONDS):
                if is_cancelled() and not has_ended.wait(_GRACE_SECONDS):
                    self._process.kill()
                    self._process.wait()

        watchdog = threading.Thread(target=watch)
        watchdog.start()
        try:
            yield
        finally:
            has_ended.set()
            watchdog.join()


#: By the parent's process number, since a fork inherits children that are not its own.
_idle: defaultdict[int, list[Child]] = defaultdict(list)


def idle_child() -> Child | None:
    """Take a child that an earlier run has left, if there is one."""
    with suppress(IndexError):
        while not (child := _idle[os.getpid()].pop()).is_fit_for_work():
            child.close()
        return child
    return None


@atexit.register
def close_idle_children() -> None:
    """Leave no process behind."""
    while (child := idle_child()) is not None:
        child.close()
