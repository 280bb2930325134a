"""Run a study's chunks on a Dask cluster. Only the client touches the folder."""

import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from pairload.model.errors import InputError
from pairload.study import remote
from pairload.study.chunks import Chunk, Sums, run_chunk
from pairload.study.connection import Connection, connect, require_same_software
from pairload.version import __version__

_POLL_SECONDS = 1.0  # shorter notices a lost scheduler or a new worker sooner, for more requests
_IDLE_SECONDS = 20.0  # with no worker, before a warning; shorter would also warn of restarts
_CHUNKS_PER_THREAD = 4  # more keeps the workers busier, and loses more work when a sweep stops


def run_on_cluster(
    address: str, chunks: Iterator[Chunk], finish: Callable[[Chunk, Sums], None]
) -> None:
    """Call ``finish`` as each chunk ends. Dask itself reruns the chunks of a worker that dies."""
    with connect(address) as connection:
        for chunk, sums in _Dispatcher(connection).results(chunks):
            finish(chunk, sums)


class _Dispatcher:
    """Keeps the workers supplied with chunks, and turns their faults into one line."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._client = connection.client
        self._known_workers: set[str] = set()
        self._pending: dict[Any, Chunk] = {}
        self._ended: SimpleQueue[Any] = SimpleQueue()
        self._warn_at = time.monotonic() + _IDLE_SECONDS

    def results(self, chunks: Iterator[Chunk]) -> Iterator[tuple[Chunk, Sums]]:
        """Each chunk with its sums, in the order that they end."""
        while True:
            threads_by_worker = self._connection.ask_scheduler(self._client.nthreads)
            self._admit(set(threads_by_worker))
            for chunk in islice(chunks, self._room(sum(threads_by_worker.values()))):
                self._submit(chunk)
            if not self._pending:
                return
            for future in self._wait():
                chunk = self._pending.pop(future)
                yield chunk, self._sums(future, chunk)

    def _admit(self, workers: set[str]) -> None:
        """Check new workers: first their Python and Dask, and only then, by a call, their pairload.

        One may take a chunk before it is seen here, so each chunk checks pairload too.
        """
        if workers <= self._known_workers:
            return
        reports = self._connection.ask_workers(self._client.get_versions)["workers"]
        for worker, versions in reports.items():
            require_same_software(f"the worker at {worker}", versions)
        check = partial(self._client.run, remote.task(__version__), on_error="ignore")
        for worker, reply in self._connection.ask_workers(
            partial(check, workers=[*reports])
        ).items():
            _unwrapped(reply | {"worker": worker})
        self._known_workers |= workers

    def _room(self, threads: int) -> int:
        if threads:
            self._warn_at = time.monotonic() + _IDLE_SECONDS
        elif time.monotonic() > self._warn_at:
            self._warn_at = float("inf")
            address = self._connection.address
            warnings.warn(f"the cluster at {address} has no workers; waiting", stacklevel=1)
        return max(_CHUNKS_PER_THREAD * max(threads, 1) - len(self._pending), 0)

    def _submit(self, chunk: Chunk) -> None:
        def submit() -> Any:
            future = self._client.submit(remote.task(__version__, _packed(chunk)), pure=False)
            future.add_done_callback(self._ended.put)
            return future

        self._pending[self._connection.ask_scheduler(submit)] = chunk

    def _wait(self) -> list[Any]:
        """The futures that have ended, failures last so that the others are kept first."""
        ended = []
        with suppress(Empty):
            ended.append(self._ended.get(timeout=_POLL_SECONDS))
            while True:
                ended.append(self._ended.get_nowait())
        return sorted(ended, key=lambda future: future.status != "finished")

    def _sums(self, future: Any, chunk: Chunk) -> Sums:
        from distributed import KilledWorker

        try:
            # If the worker has died since, this waits for another to run the chunk again.
            reply = self._connection.ask_workers(future.result, may_take_long=True)
        except KilledWorker as error:
            raise InputError(
                f"workers keep dying on a chunk of {chunk.point.subcarriers} subcarriers, lately "
                f"the one at {error.last_worker.address}; see whether its log tells of too little "
                "memory"
            ) from None
        sums: Sums = _unwrapped(reply)
        return sums


def _unwrapped(reply: dict[str, Any]) -> Any:
    """The result of the work, unless the worker was unfit for it."""
    if "fault" in reply:
        raise InputError(f"the worker at {reply['worker']} {' '.join(reply['fault'].split())}")
    return reply["result"]


def _packed(chunk: Chunk) -> bytes:
    """The work as bytes, which Dask passes on without importing pairload."""
    return pickle.dumps(partial(run_chunk, chunk))
