"""Run native code on another thread, so that the caller stays open to Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

import numpy as np

from pairload.model.arrays import Bools

Result = TypeVar("Result")

_POLL_SECONDS = 0.02  # shorter notices a deadline sooner, and takes the GIL more often

_local = threading.local()


def new_flag() -> Bools:
    """A stop flag that compiled code can read: an array whose one entry turns true."""
    return np.zeros(1, np.bool_)


def interrupt_flag() -> Bools:
    """The flag that Ctrl-C raises for this thread, if another waits for it; else a new one."""
    flag: Bools | None = getattr(_local, "interrupt", None)
    return new_flag() if flag is None else flag


def adopt(interrupt: Bools) -> None:
    """Make that this thread's flag, so that work which it starts in turn is interrupted too."""
    _local.interrupt = interrupt


def run_in_background(
    work: Callable[[], Result],
    flag: Bools,
    should_stop: Callable[[], bool],
    *,
    waits_for_end: bool = True,
) -> Result:
    """Return what ``work`` does. Its ``flag`` is raised on Ctrl-C, or once ``should_stop``.

    The thread is no daemon, since native code aborts a process that exits from under it. With
    ``waits_for_end``, it does not outlive an interrupted call either.
    """
    outcome: Future[Result] = Future()
    inherited = interrupt_flag()
    interrupt = new_flag()

    def run() -> None:
        adopt(interrupt)
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, daemon=False)
    try:
        thread.start()
        while not wait([outcome], _POLL_SECONDS).done:
            if inherited[0]:
                raise KeyboardInterrupt
            flag[0] |= should_stop()
    except BaseException:
        flag[0] = interrupt[0] = True
        raise
    finally:
        if thread.is_alive() and (waits_for_end or outcome.done()):
            thread.join()
    return outcome.result()
