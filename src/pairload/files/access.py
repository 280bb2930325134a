"""Open files within the size limits, and write them whole or not at all."""

import importlib
import os
import uuid
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import TypeAlias

from pairload.model import limits
from pairload.model.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

TEMPORARY = ".part"  # the suffix of a file that is still being written


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name in front of what is wrong with it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: {error.strerror or error}") from None


def read_bytes(path: PathLike, most: int) -> bytes:
    """A file's content. A pipe will do."""
    require_size(Path(path).stat().st_size, most)
    with Path(path).open("rb") as file:
        data = file.read(most + 1)
    require_size(len(data), most)
    if not data:
        raise InputError("it is empty")
    return data


def require_size(size: int, most: int, what: str = "its size") -> None:
    """Refuse more than ``most`` bytes."""
    limits.require_at_most(size, most, f"{what} in bytes")


def require_unpacked_size(archive: zipfile.ZipFile, most: int) -> None:
    """The same for an archive's members together; ``zipfile`` reads no more than they declare."""
    require_size(sum(member.file_size for member in archive.infolist()), most, "its unpacked size")


def extra(module: str, name: str) -> ModuleType:
    """Import a module that comes with the named extra."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"this needs {module.partition('.')[0]}, which comes with the extra '{name}': "
            f'pip install "pairload[{name}]", or pip install ".[{name}]" in a checkout'
        ) from None


def require_writable(target: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse, before any work, an output that is an input or has no folder to go in."""
    path = Path(target)
    with naming(target):
        if path.is_dir():
            raise InputError("it is a folder, but the output is a file")
        if not path.resolve().parent.is_dir():
            raise InputError("its folder does not exist")
        if path.exists() and any(Path(one).exists() and path.samefile(one) for one in inputs):
            raise InputError("it is an input, and inputs are never replaced; choose another name")


def write_atomically(target: PathLike, content: bytes | str) -> None:
    """Write a file so that no reader, and no kill, ever meets half of it."""
    path = Path(target).resolve()
    temporary = path.with_name(f".{uuid.uuid4().hex}{TEMPORARY}")
    with naming(target):
        try:
            temporary.write_bytes(content.encode() if isinstance(content, str) else content)
            if path.exists():
                temporary.chmod(path.stat().st_mode)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
