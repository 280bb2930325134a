"""Share a batch among threads, gather its answers, and stay open to Ctrl-C meanwhile."""

import os
import threading
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from pairload.api.progress import Activity
from pairload.model import checks
from pairload.model.arrays import Bools
from pairload.model.costs.paths import Costs
from pairload.programmes.background import adopt, interrupt_flag, new_flag

#: Returns the fields for the given part of the batch, and gives up soon after the flag is raised.
PartSolver: TypeAlias = Callable[[Costs, slice, Bools], dict[str, Any]]

_PART_SUBCARRIERS = 2**14  # more leave the processor's cache, and fewer spend longer in Python


def thread_count(workers: int | None) -> int:
    """The number of threads to use: ``workers``, or one for each core."""
    if workers is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    return checks.count("workers", workers)


def run_tasks(task: Callable[[int, Bools], None], count: int, threads: int) -> None:
    """Run ``task(index, stop)`` for each index, on so many threads.

    Only the main thread sees Ctrl-C. So with several, the calling one only waits, and when it is
    interrupted it raises the ``stop`` flag, which the others watch. Of several errors, the one with
    the lowest index is raised, whatever the number of threads.
    """
    if min(threads, count) <= 1:
        for index in range(count):
            task(index, interrupt_flag())
        return

    queue = iter(range(count))
    stop = new_flag()
    errors: dict[int, BaseException] = {}

    def work() -> None:
        adopt(stop)
        while not (errors or stop[0]) and (index := next(queue, None)) is not None:
            try:
                task(index, stop)
            except BaseException as error:
                errors[index] = error

    team = [threading.Thread(target=work) for _ in range(min(threads, count))]
    try:
        for thread in team:
            thread.start()
        for thread in team:
            while thread.is_alive():
                thread.join(0.1)
    finally:
        stop[0] = True
        for thread in filter(threading.Thread.is_alive, team):
            thread.join()
    if errors:
        raise errors[min(errors)]


def solve_in_parts(costs: Costs, solve: PartSolver, threads: int) -> dict[str, Any]:
    """Solve a flat batch, and return those fields of its ``Allocation`` that the method decides."""
    with Activity("solving", costs.problems) as activity:
        if costs.problems <= 1:
            return solve(costs, slice(None), interrupt_flag())
        return _gathered(costs, solve, threads, activity)


def _gathered(costs: Costs, solve: PartSolver, threads: int, activity: Activity) -> dict[str, Any]:
    least_parts = 4 * threads if threads > 1 else 1  # so that no thread waits long for another
    size = max(1, min(_PART_SUBCARRIERS // max(costs.widths), costs.problems // least_parts))
    count = max(1, -(-costs.problems // size))
    whole: dict[str, Any] = {}
    lock = threading.Lock()

    def solve_part(index: int, stop: Bools) -> None:
        if count == 1:
            whole.update(solve(costs, slice(0, size), stop))
            return
        part = slice(index * size, (index + 1) * size)
        some = costs.select(part)
        fields = solve(some, part, stop)
        activity.advance(some.problems)
        for name, values in fields.items():
            with lock:
                if name not in whole:
                    whole[name] = _room_for(values, costs.problems)
            if values is not None:
                whole[name][part] = values

    run_tasks(solve_part, count, threads)
    return whole


def _room_for(values: Any, problems: int) -> Any:
    return None if values is None else np.empty((problems, *values.shape[1:]), values.dtype)
