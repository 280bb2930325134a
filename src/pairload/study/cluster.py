"""Run a study's chunks on a Dask cluster. Only the client touches the folder."""

from collections.abc import Callable, Iterator
from itertools import islice

from pairload.files import access
from pairload.model.errors import InputError
from pairload.study.chunks import Chunk, Sums, run_chunk

_CONNECT_SECONDS = 10
_CHUNKS_PER_THREAD = 4  # chunks in flight for each thread of the cluster


def run_on_cluster(
    address: str, chunks: Iterator[Chunk], finish: Callable[[Chunk, Sums], None]
) -> None:
    """Call ``finish`` as each chunk ends. Dask itself reruns the chunks of a worker that dies."""
    distributed = access.extra("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        running = distributed.as_completed(loop=client.loop)
        pending: dict[str, Chunk] = {}
        while True:
            room = _CHUNKS_PER_THREAD * max(sum(client.nthreads().values()), 1) - len(pending)
            for chunk in islice(chunks, max(room, 0)):
                future = client.submit(run_chunk, chunk, pure=False)
                pending[future.key] = chunk
                running.add(future)
            if not pending:
                return
            for future in running.next_batch():
                finish(pending.pop(future.key), future.result())
