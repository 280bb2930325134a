"""Run a parser in a process of its own, so that a damaged file cannot end or hang ours.

SciPy's MATLAB reader and the HDF5 library are compiled code that trusts a file's own sizes and
types. The process is started when first needed, and serves every later file until one kills it.
"""

import atexit
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from pairload.model.errors import InputError
from pairload.programmes.children import CannotStartError, start_python

Result = TypeVar("Result")

_MOST_MEMORY = 2**32  # bytes, since a damaged size may ask for all that the machine has
_PIPE_FAULTS = (EOFError, OSError, pickle.UnpicklingError)
_lock = threading.Lock()
#: By the number of the process that started it, so that a fork starts its own.
_workers: dict[int, subprocess.Popen[bytes]] = {}


class CrashError(Exception):
    """The parser's process died, or ran out of time."""


def call(function: Callable[[], Result], seconds: float) -> Result:
    """The result of a function that can be pickled. Its :class:`InputError` is raised here."""
    with _lock:
        # An earlier file may have harmed the worker, so only a fresh one's death counts.
        for is_last_try in (os.getpid() not in _workers, True):
            try:
                answer: Result | InputError = _ask(function, seconds)
                break
            except CrashError:
                if is_last_try:
                    raise
    if isinstance(answer, InputError):
        raise answer
    return answer


def serve() -> None:
    """The worker's loop, which ends when its input is closed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # a lower limit is set already
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not mix with the answers
    _send("ready", answers)
    while True:
        function, seconds = _receive(sys.stdin.buffer)
        faulthandler.dump_traceback_later(seconds, exit=True)
        try:
            _send(function(), answers)
        except InputError as error:
            _send(error, answers)
        faulthandler.cancel_dump_traceback_later()


def _ask(function: Callable[[], Result], seconds: float) -> Any:
    worker = _workers.get(os.getpid()) or _start_worker()
    if worker is None:
        return function()
    try:
        _send((function, seconds), worker.stdin)
        return _receive(worker.stdout)
    except BaseException as error:
        _stop_worker()  # also after Ctrl-C, so that a late answer does not go to the next call
        if isinstance(error, _PIPE_FAULTS):
            raise CrashError from None
        raise


def _start_worker() -> subprocess.Popen[bytes] | None:
    """``None`` if this Python cannot start another, as when it is built into some program."""
    try:
        worker = _workers[os.getpid()] = start_python(
            "-c", f"from {__name__} import serve; serve()"
        )
        _receive(worker.stdout)
    except BaseException as error:
        _stop_worker()
        if isinstance(error, (CannotStartError, *_PIPE_FAULTS)):
            return None
        raise
    return worker


@atexit.register
def _stop_worker() -> None:
    if worker := _workers.pop(os.getpid(), None):
        with suppress(OSError), worker:  # which closes the pipes, and waits
            worker.kill()


def _send(value: object, pipe: Any) -> None:
    pickle.dump(value, pipe)
    pipe.flush()


def _receive(pipe: Any) -> Any:
    return pickle.load(pipe)
