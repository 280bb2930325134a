"""What runs on a cluster's worker, which may have another version of pairload or none."""

from collections.abc import Callable
from typing import Any

from pairload.model.errors import InputError
from pairload.version import __version__


def checked_runner() -> Callable[..., dict[str, Any]]:
    """A function that checks the worker's pairload, and only then unpickles and calls its work.

    Dask sends a nested function whole, and a module's function by name. This one is nested and
    uses nothing else of the package, so neither scheduler nor worker needs pairload to load it.
    """
    wanted = __version__

    def run(work: bytes | None = None) -> dict[str, Any]:
        import pickle

        try:
            import pairload
        except ImportError as error:
            return {"fault": f"cannot import pairload ({error}); install pairload {wanted} on it"}
        if (found := getattr(pairload, "__version__", "of no version")) != wanted:
            return {
                "fault": f"has pairload {found}, but this is {wanted}; "
                "install the same version everywhere, or stop that worker"
            }
        try:
            return {"result": None if work is None else pickle.loads(work)()}
        except Exception as error:
            return {"fault": f"failed on a chunk with {type(error).__name__}: {error}"}

    def run_and_sign(work: bytes | None = None) -> dict[str, Any]:
        from distributed import get_worker

        reply = run(work)
        return reply if work is None else reply | {"worker": get_worker().address}

    return run_and_sign


def unwrap(reply: dict[str, Any]) -> Any:
    """The result of the work, unless the worker was unfit for it."""
    if "fault" in reply:
        raise InputError(f"the worker at {reply['worker']} {' '.join(reply['fault'].split())}")
    return reply["result"]
