"""Name, find and remove Numba's cache files, without loading Numba.

Numba names a file after the function, and notices changes to that function's own source file only.
So each of our names holds a fingerprint of all compiled sources, and can never go stale.
"""

import hashlib
import os
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

_SOLVER = Path(__file__).parents[1]
_MODEL_SOURCES = ("physics.py", "elementwise.py", "limits.py", "solution.py")
_MODULE = "calls"  # holds every entry point, and so begins every file's name


@cache
def fingerprint() -> str:
    """Changes with any source that is compiled, all of which use ``marks``."""
    models = (_SOLVER.parent / "model" / name for name in _MODEL_SOURCES)
    texts = (path.read_bytes() for path in sorted(_SOLVER.rglob("*.py")))
    sources = [
        *(path.read_bytes() for path in models),
        *(text for text in texts if b"marks" in text),
    ]
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


def name_of(function: str, variant: str) -> str:
    """One name for each variant keeps processes that compile different engines apart."""
    return f"{function}_{variant}_{fingerprint()}"


def exists(name: str) -> bool:
    """Whether one of the folders that Numba documents seems to hold this function."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return any(Path(chosen).glob(f"*/{_MODULE}.{name}-*.nbc"))
    homes = (
        os.environ.get("XDG_CACHE_HOME", "~/.cache"),
        "~/Library/Caches",
        os.environ.get("LOCALAPPDATA", "~/AppData/Local"),
    )
    folders = [_SOLVER, *(Path(os.path.expanduser(home), "numba") for home in homes)]  # noqa: PTH111
    return any(any(folder.glob(f"*/{_MODULE}.{name}-*.nbc")) for folder in folders)


def remove(folder: str, name: str) -> None:
    """Remove one function's files."""
    _unlink(Path(folder).glob(f"{_MODULE}.{name}-*.nb[ic]"))


def remove_outdated(folder: str) -> None:
    """Remove what other versions of our code left in ``folder`` and in the package."""
    pattern = f"{_MODULE}.*.nb[ic]"
    files = [*Path(folder).glob(pattern), *_SOLVER.rglob(pattern)]
    _unlink(path for path in files if fingerprint() not in path.name)


def _unlink(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
