"""Run a study's chunks on a Dask cluster. Only the client touches the folder."""

import asyncio
import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from pairload.files import access
from pairload.model.errors import InputError
from pairload.study import remote
from pairload.study.chunks import Chunk, Sums, run_chunk

_ANSWER_SECONDS = 10.0  # longer suits a slow network; shorter tells of a wrong address sooner
_POLL_SECONDS = 1.0  # shorter notices a lost scheduler or a new worker sooner, for more requests
_IDLE_SECONDS = 20.0  # with no worker, before a warning; shorter would also warn of restarts
_CHUNKS_PER_THREAD = 4  # more keeps the workers busier, and loses more work when a sweep stops


def run_on_cluster(
    address: str, chunks: Iterator[Chunk], finish: Callable[[Chunk, Sums], None]
) -> None:
    """Call ``finish`` as each chunk ends. Dask itself reruns the chunks of a worker that dies."""
    with _connect(address) as client:
        for chunk, sums in _Dispatcher(client, address).results(chunks):
            finish(chunk, sums)


class _Dispatcher:
    """Keeps the workers supplied with chunks, and turns the cluster's faults into one line."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._run = remote.checked_runner()
        self._pending: dict[Any, Chunk] = {}
        self._ended: SimpleQueue[Any] = SimpleQueue()
        self._warn_at = time.monotonic() + _IDLE_SECONDS

    def results(self, chunks: Iterator[Chunk]) -> Iterator[tuple[Chunk, Sums]]:
        """Each chunk with its sums, in the order that they end."""
        with self._reaching_scheduler():
            # Workers that join later are checked by each chunk that they run.
            replies = self._client.run(self._run, on_error="ignore")
        for worker, reply in replies.items():
            remote.unwrap(reply | {"worker": worker})
        while True:
            for chunk in islice(chunks, self._room()):
                self._submit(chunk)
            if not self._pending:
                return
            for future in self._wait():
                chunk = self._pending.pop(future)
                yield chunk, self._sums(future, chunk)

    def _room(self) -> int:
        with self._reaching_scheduler():
            threads = sum(self._client.nthreads().values())
        if threads:
            self._warn_at = time.monotonic() + _IDLE_SECONDS
        elif time.monotonic() > self._warn_at:
            self._warn_at = float("inf")
            warnings.warn(f"the cluster at {self._address} has no workers; waiting", stacklevel=1)
        return max(_CHUNKS_PER_THREAD * max(threads, 1) - len(self._pending), 0)

    def _submit(self, chunk: Chunk) -> None:
        with self._reaching_scheduler():
            future = self._client.submit(self._run, _packed(chunk), pure=False)
            future.add_done_callback(self._ended.put)
        self._pending[future] = chunk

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
            with self._reaching_scheduler():
                reply = future.result()
        except KilledWorker as error:
            raise InputError(
                f"workers keep dying on a chunk of {chunk.point.subcarriers} subcarriers, lately "
                f"the one at {error.last_worker.address}; see whether its log tells of too little "
                "memory"
            ) from None
        sums: Sums = remote.unwrap(reply)
        return sums

    @contextmanager
    def _reaching_scheduler(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # a closed client raises errors of several plain types
            if not isinstance(error, OSError | CancelledError) and self._client.status == "running":
                raise
            raise InputError(
                f"the Dask scheduler at {self._address} was lost or cancelled the work; "
                "run the sweep again once it is back"
            ) from None


def _packed(chunk: Chunk) -> bytes:
    """The work as bytes, which Dask passes on without importing pairload."""
    return pickle.dumps(partial(run_chunk, chunk))


def _connect(address: str) -> Any:
    distributed = access.extra("distributed", "cluster")
    client = partial(distributed.Client, address, timeout=_ANSWER_SECONDS, set_as_default=False)

    async def greet() -> None:
        """Dask's timeout leaves out its handshake, so try a client that can be cancelled."""
        trial = client(asynchronous=True)
        try:
            await asyncio.wait_for(trial, _ANSWER_SECONDS)
        finally:
            await trial.close()

    try:
        with ThreadPoolExecutor(1) as thread:  # this one may run an event loop, as in a notebook
            thread.submit(lambda: asyncio.run(greet())).result()
        return client()
    except Exception as error:  # what is not a scheduler can provoke any error in Dask's parser
        raise InputError(_refusal(address, error)) from None


def _refusal(address: str, error: Exception) -> str:
    if isinstance(error, TypeError) and str(address).startswith(("tls://", "wss://")):
        return (
            f"{address} needs TLS certificates, but Dask's configuration has none; set "
            "distributed.comm.tls.ca-file, .client.cert and .client.key"
        )
    if isinstance(error, ValueError):
        return f"no Dask scheduler answers at {address}: {error}"
    return (
        f"no Dask scheduler answers at {address}; check that one runs there, and that the port is "
        "its own and not a dashboard's or a worker's"
    )
