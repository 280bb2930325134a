"""What runs on a cluster's worker, which may have another Python, another pairload or none.

Dask would send a function either by name, which needs this pairload on the scheduler and on every
worker, or as bytecode, which crashes another Python. So this module travels as its source text, and
imports nothing of pairload until it has checked the version.
"""

import inspect
import pickle
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

_LOAD_AND_RUN = "exec(source, module) or module['_run_and_sign'](version, work)"


def task(version: str, work: bytes | None = None) -> Callable[[], dict[str, Any]]:
    """A call that checks the worker's pairload, and only then unpickles and calls ``work``.

    Its reply has a ``result`` or a ``fault``; and with work, the ``worker`` that did it.
    """
    source = inspect.getsource(sys.modules[__name__])
    names: dict[str, Any] = {"source": source, "module": {}, "version": version, "work": work}
    return partial(eval, _LOAD_AND_RUN, names)


def _run_and_sign(version: str, work: bytes | None) -> dict[str, Any]:
    from distributed import get_worker

    reply = _run(version, work)
    return reply if work is None else reply | {"worker": get_worker().address}


def _run(version: str, work: bytes | None) -> dict[str, Any]:
    try:
        import pairload
    except ImportError as error:
        return {"fault": f"cannot import pairload ({error}); install pairload {version} on it"}
    if (found := getattr(pairload, "__version__", "of no version")) != version:
        return {
            "fault": f"has pairload {found}, but this is {version}; "
            "install the same version everywhere, or stop that worker"
        }
    try:
        return {"result": None if work is None else pickle.loads(work)()}
    except Exception as error:
        return {"fault": f"failed on a chunk with {type(error).__name__}: {error}"}
