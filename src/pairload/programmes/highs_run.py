"""One run of HiGHS, and a program that makes such runs for the process that started it.

The program imports nothing of pairload, so that it starts quickly. For that reason all that passes
between the two processes is tuples, numbers and arrays.
"""

import os
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, TypeAlias

import highspy
import numpy as np
from numpy.typing import NDArray

#: The unknowns' costs, lows and highs; the rows' lows and highs; each entry's row, unknown, factor.
Model: TypeAlias = tuple[NDArray[Any], ...]
#: Told the best cost, its bound, and the best point if that is new. Returns whether to stop.
Listener: TypeAlias = Callable[[float, float, NDArray[np.float64] | None], bool]
#: The best point, the bound, and whether the run ended because its seconds were up.
Ending: TypeAlias = tuple[NDArray[np.float64] | None, float, bool]

#: What the program says: that it has started, a listener's arguments, or an ending.
READY, PROGRESS, ENDED = "ready", "progress", "ended"
#: The program leaves, and so frees its memory, once it has had no work for this long.
IDLE_SECONDS = 20.0

_STATUS = highspy.HighsModelStatus
_OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "threads": 1}


def run(model: Model, seconds: float, listener: Listener) -> Ending:
    """Minimise over whole numbers.

    Call it on a new thread: HiGHS refuses ``threads`` on one where it has run with another count.
    """
    solver = highspy.Highs()
    for name, value in (_OPTIONS | {"time_limit": max(seconds, 1e-3)}).items():
        solver.setOptionValue(name, value)
    if solver.passModel(_by_column(model)) == highspy.HighsStatus.kError:
        return None, -np.inf, False
    _subscribe(solver, listener)
    solver.run()

    status = solver.getModelStatus()
    if status == _STATUS.kInfeasible:
        return None, np.inf, False
    if status not in (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kInterrupt):
        return None, -np.inf, False
    info = solver.getInfo()
    has_point = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    point = np.array(solver.getSolution().col_value) if has_point else None
    return point, info.mip_dual_bound if info.valid else -np.inf, status == _STATUS.kTimeLimit


def _by_column(model: Model) -> highspy.HighsLp:
    cost, low, high, row_low, row_high, row, unknown, factor = model
    order = np.flatnonzero(factor)
    order = order[np.argsort(unknown[order], kind="stable")]
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(cost), len(row_low)
    lp.col_cost_ = cost
    lp.col_lower_ = low
    lp.col_upper_ = high
    lp.row_lower_ = row_low
    lp.row_upper_ = row_high
    lp.integrality_ = [highspy.HighsVarType.kInteger] * len(cost)
    lp.a_matrix_.format_ = highspy.MatrixFormat.kColwise
    lp.a_matrix_.start_ = np.searchsorted(unknown[order], np.arange(len(cost) + 1))
    lp.a_matrix_.index_, lp.a_matrix_.value_ = row[order], factor[order]
    return lp


def _subscribe(solver: highspy.Highs, listener: Listener) -> None:
    def offer_to_stop(event: Any) -> None:
        state = event.data_out
        if listener(state.mip_primal_bound, state.mip_dual_bound, None):
            event.interrupt()

    def show_point(event: Any) -> None:
        """HiGHS cannot be stopped from here, and promises no bound."""
        state = event.data_out
        listener(state.objective_function_value, -np.inf, np.array(state.mip_solution))

    solver.cbMipInterrupt.subscribe(offer_to_stop)
    solver.cbMipImprovingSolution.subscribe(show_point)


def send(message: object, pipe: IO[bytes]) -> None:
    """Write what ``pickle.load`` reads at the other end."""
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _serve() -> None:
    """Run each model that arrives on standard input. Every report of progress awaits its answer."""
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # HiGHS prints the odd line unasked
    requests: SimpleQueue[Any] = SimpleQueue()

    def read_requests() -> None:
        """The input ends when the parent does, however it died, and HiGHS must not outlive it."""
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    def ask_parent(*progress: Any) -> bool:
        send((PROGRESS, progress), replies)
        return bool(requests.get())

    threading.Thread(target=read_requests, daemon=True).start()
    send((READY, None), replies)
    with suppress(Empty):
        while True:
            model, seconds = requests.get(timeout=IDLE_SECONDS)
            send((ENDED, run(model, seconds, ask_parent)), replies)


if __name__ == "__main__":
    try:
        _serve()
    finally:
        os._exit(0)  # Python's own way out would wait for the thread that holds standard input
