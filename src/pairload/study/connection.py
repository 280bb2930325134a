"""A connection to a Dask scheduler on which nothing waits for ever, and each fault is one line."""

import asyncio
import platform
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from importlib import metadata
from typing import Any, TypeVar

from pairload.files import access
from pairload.model.errors import InputError

Answer = TypeVar("Answer")

_ANSWER_SECONDS = 10.0  # longer suits a slow network; shorter tells of a wrong address sooner
_SILENT_SECONDS = 30.0  # longer suits a busy scheduler; shorter tells of a frozen one sooner
_POLL_SECONDS = 1.0  # between signs of life from the scheduler, while a worker is awaited
_CLOSE_SECONDS = 2.0


class Connection:
    """A Dask client, and ways to call it that turn a lost or silent scheduler into an error."""

    def __init__(self, client: Any, address: str) -> None:
        self.client = client
        self.address = address

    def ask_scheduler(self, call: Callable[[], Answer]) -> Answer:
        """Make a call that the scheduler answers by itself."""
        answer = _started(call)
        if not wait([answer], _SILENT_SECONDS).done:
            raise InputError(
                f"the Dask scheduler at {self.address} has not answered for "
                f"{_SILENT_SECONDS:g} seconds; run the sweep again once it is back"
            )
        return self._result(answer)

    def ask_workers(self, call: Callable[[], Answer], *, may_take_long: bool = False) -> Answer:
        """Make a call that the scheduler passes on, and see meanwhile that it is still there."""
        answer = _started(call)
        give_up_at = time.monotonic() + _SILENT_SECONDS + _ANSWER_SECONDS
        while not wait([answer], _POLL_SECONDS).done:
            self.ask_scheduler(self.client.nthreads)
            if not may_take_long and time.monotonic() > give_up_at:
                raise InputError(
                    f"a worker of the cluster at {self.address} does not answer, though the "
                    "scheduler does; its dashboard shows when each was last seen"
                )
        return self._result(answer)

    def _result(self, answer: Future[Answer]) -> Answer:
        try:
            return answer.result()
        except Exception as error:  # a closed client raises errors of several plain types
            if not isinstance(error, OSError | CancelledError) and self.client.status == "running":
                raise
            raise InputError(
                f"the Dask scheduler at {self.address} was lost or cancelled the work; "
                "run the sweep again once it is back"
            ) from None


@contextmanager
def connect(address: str) -> Iterator[Connection]:
    """Connect to a scheduler that has this Python and this Dask."""
    distributed = access.extra("distributed", "cluster")
    try:
        with ThreadPoolExecutor(1) as thread:  # this one may run an event loop, as in a notebook
            thread.submit(lambda: asyncio.run(_greet(distributed, address))).result()
        with warnings.catch_warnings():  # Dask's is a table, and what matters is checked here
            warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
            starting = _started(
                lambda: distributed.Client(address, timeout=_ANSWER_SECONDS, set_as_default=False)
            )
            client = starting.result(_SILENT_SECONDS)
    except InputError:
        raise
    except Exception as error:  # what is not a scheduler can provoke any error in Dask's parser
        raise InputError(_refusal(address, error)) from None
    try:
        yield Connection(client, address)
    finally:
        with suppress(TimeoutError):
            client.close(timeout=_CLOSE_SECONDS)


def require_same_software(who: str, versions: Mapping[str, Any]) -> None:
    """Dask works only between equal releases of itself and Python. ``versions`` is its report."""
    theirs = versions["packages"]
    pairs = {
        "Python": (_minor_release(theirs["python"]), _minor_release(platform.python_version())),
        "Dask": (theirs["distributed"], metadata.version("distributed")),
    }
    for name, (found, wanted) in pairs.items():
        if found != wanted:
            raise InputError(
                f"{who} has {name} {found}, but this is {name} {wanted}; "
                "install the same version everywhere"
            )


def _minor_release(version: str) -> str:
    return ".".join(version.split(".")[:2])


async def _greet(distributed: Any, address: str) -> None:
    """Ask by bare messages, since a client cannot even start on a scheduler of another release."""
    security = distributed.Security().get_connection_args("client")
    async with (
        asyncio.timeout(_ANSWER_SECONDS),  # Dask's own leaves out its handshake
        distributed.rpc(address, connection_args=security) as scheduler,
    ):
        if (await scheduler.identity())["type"] in ("Worker", "Nanny"):
            raise ConnectionError
        require_same_software(f"the Dask scheduler at {address}", await scheduler.versions())


def _started(call: Callable[[], Answer]) -> Future[Answer]:
    """Make the call on a daemon thread, which may be left waiting without holding up the exit."""
    answer: Future[Answer] = Future()

    def run() -> None:
        try:
            answer.set_result(call())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return answer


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
