"""Share a batch among threads, gather one ``Allocation``, and stay open to Ctrl-C meanwhile."""

import os
import threading
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from pairload.model import checks
from pairload.model.allocation import Allocation, Status
from pairload.model.arrays import Bools
from pairload.model.costs import Costs
from pairload.model.solution import Solution

#: Solves the given part of the batch, and gives up soon after the flag's one entry turns true.
PartSolver: TypeAlias = Callable[[Costs, slice, Bools], Solution]

_PART_SUBCARRIERS = 2**14  # a part's arrays then stay in the processor's cache
_STATUS_BY_PROOF = np.array([Status.FEASIBLE, Status.OPTIMAL], dtype=object)


def thread_count(workers: int | None) -> int:
    """The number of threads to use: ``workers``, or one for each core."""
    if workers is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    return checks.count("workers", workers)


def run_tasks(task: Callable[[int, Bools], None], count: int, threads: int) -> None:
    """Run ``task(index, stop)`` for each index, on background threads.

    Compiled code does not see Ctrl-C. So the calling thread only waits, and when it is
    interrupted it raises the ``stop`` flag, which compiled loops do watch. Of several errors,
    the one with the lowest index is raised, whatever the number of threads.
    """
    stop = np.zeros(1, dtype=np.bool_)
    if threads == 1 and threading.current_thread() is not threading.main_thread():
        for index in range(count):
            task(index, stop)
        return

    queue = iter(range(count))
    errors: dict[int, BaseException] = {}

    def work() -> None:
        while not (errors or stop[0]) and (index := next(queue, None)) is not None:
            try:
                task(index, stop)
            except BaseException as error:
                errors[index] = error

    crew = [threading.Thread(target=work, daemon=True) for _ in range(min(threads, count))]
    try:
        for thread in crew:
            thread.start()
        for thread in crew:
            while thread.is_alive():
                thread.join(0.1)
    finally:
        stop[0] = True
    if errors:
        raise errors[min(errors)]


def solve_in_parts(costs: Costs, solve: PartSolver, threads: int) -> dict[str, Any]:
    """Solve a flat batch, and return those fields of its ``Allocation`` that the method decides.

    With no ``threads``, the calling one solves it whole, and is deaf to Ctrl-C meanwhile.
    """
    if threads == 0:
        return fields_of(costs, solve(costs, slice(None), np.zeros(1, dtype=np.bool_)))
    least_parts = 4 * threads if threads > 1 else 1  # so that no thread waits long for another
    size = max(1, min(_PART_SUBCARRIERS // max(costs.widths), costs.problems // least_parts))
    count = max(1, -(-costs.problems // size))
    whole: dict[str, Any] = {}
    lock = threading.Lock()

    def solve_part(index: int, stop: Bools) -> None:
        if count == 1:
            whole.update(fields_of(costs, solve(costs, slice(0, size), stop)))
            return
        part = slice(index * size, (index + 1) * size)
        some = costs.select(part)
        for name, values in fields_of(some, solve(some, part, stop)).items():
            with lock:
                if name not in whole:
                    whole[name] = _room_for(values, costs.problems)
            if values is not None:
                whole[name][part] = values

    run_tasks(solve_part, count, threads)
    return whole


def fields_of(costs: Costs, solution: Solution) -> dict[str, Any]:
    """Work out the bits, powers and totals of a method's answers."""
    powers = costs.transmit(solution.pairing, solution.mode)
    bits = costs.bits[solution.mode]
    return {
        "pairing": solution.pairing,
        "bits": bits,
        "power": powers.budgeted,
        "source_power": powers.source,
        "relay_power": powers.relay,
        "total_bits": np.add.reduce(bits, 1),
        "total_power": np.add.reduce(powers.budgeted, 1),
        "proven": solution.proven,
        "bound": solution.bound,
        "price": solution.price,
        "hop1_potential": solution.hop1_potential,
        "hop2_potential": solution.hop2_potential,
        "searched": solution.searched,
    }


def allocation_from(flat: dict[str, Any], batch: tuple[int, ...], method: str) -> Allocation:
    """Give flat fields the batch's axes. They include either ``budget`` or ``target_bits``."""
    fields: dict[str, Any] = {"budget": None, "target_bits": None, **flat}
    proven = fields.pop("proven")
    fields["status"] = _STATUS_BY_PROOF[proven.view(np.uint8)]
    if fields["budget"] is not None:
        fields["bound"] = fields["bound"].astype(np.int64)
    else:
        fields["bound"] = np.where(proven, fields["total_power"], fields["bound"])
    for name, values in fields.items():
        if values is not None and batch:
            fields[name] = values.reshape(*batch, *values.shape[1:])
        elif values is not None:
            fields[name] = values[0] if values.ndim > 1 else values.item()
    return Allocation(method=method, **fields)


def _room_for(values: Any, problems: int) -> Any:
    return None if values is None else np.empty((problems, *values.shape[1:]), values.dtype)
