"""The text that Octave's ``save`` writes by default: a block of keywords and numbers a variable."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files.formats.variables import Opaque, Variables, cell_array, dense, require_room
from pairload.model.errors import InputError

_NAME = re.compile(r"^[#%] name: *", re.MULTILINE)
_KEYWORD = re.compile(r"^[#%] (\w+): *(.*?) *$", re.MULTILINE)
_START = re.compile(
    r"^[#%] name: .*\s+[#%] type: .*(matrix|scalar|string|range|struct|cell|bool|handle)",
    re.MULTILINE,
)


def recognises(content: str) -> bool:
    """Whether a variable's name and type stand near the top."""
    return bool(_START.search(content[:4000]))


def read(content: str) -> Variables:
    """The variables. The blocks of a struct's fields and a cell's items follow its own."""
    if content.startswith("# Created by Octave") and not content[-1].isspace():
        raise InputError("it ends within a line, so it was cut short; save it again")
    blocks = iter(_NAME.split("\n".join(content.splitlines()))[1:])
    for block in blocks:
        yield _variable(block, blocks)


def expand_range(base: float, limit: float, step: float) -> NDArray[Any]:
    """The values of ``base:step:limit``. With a step of 0, Octave stores their count as limit."""
    count = int(np.floor((limit - base) / step + 1e-9)) + 1 if step else int(limit)
    require_room(8 * count)
    return base + step * np.arange(count)


def _variable(block: str, rest: Iterator[str]) -> tuple[str, Any]:
    name, _, block = block.partition("\n")
    name = name.strip()
    keywords = dict(_KEYWORD.findall(block))
    if "type" not in keywords:
        raise InputError(f"{name!r:.60} has no type, so the file was cut short; save it again")
    kind = keywords["type"].removeprefix("global ")
    data = re.sub(r"^[#%].*", "", block, flags=re.MULTILINE).strip()

    def following(count: int) -> list[tuple[str, Any]]:
        found = [_variable(block, rest) for _, block in zip(range(count), rest, strict=False)]
        _require_count(name, len(found), count)
        return found

    if "string" in kind:
        return name, np.array(data)
    if "struct" in kind:
        return name, dict(following(int(keywords["length"])))
    if not re.search("matrix|scalar|range|cell|bool", kind):
        following(int(keywords.get("length", 0)))
        return name, Opaque(f"an Octave {kind}", "save its numbers as plain arrays")

    numbers = _numbers(data)
    # Arrays with "ndims" list their shape and then run down the columns; others go row by row.
    axes = int(keywords.get("ndims", 0))
    sizes = numbers[:axes].real if axes else [keywords.get(key, 1) for key in ("rows", "columns")]
    shape = tuple(map(int, sizes))
    numbers = numbers[axes:]
    if kind == "cell":
        items = [value for _, value in following(math.prod(shape))]
        return name, cell_array(items).reshape(shape, order="F")
    if "range" in kind:
        return name, expand_range(*numbers[:3])
    if "sparse" in kind:
        _require_count(name, len(numbers), 3 * int(keywords["nnz"]))
        rows, columns = (numbers[at::3].real.astype(np.int64) - 1 for at in (0, 1))
        entries = numbers[2::3] != 0 if "bool" in kind else numbers[2::3]
        return name, dense(shape, rows, columns, entries)
    if "diagonal" in kind:
        return name, dense(shape, np.arange(len(numbers)), np.arange(len(numbers)), numbers)
    if "permutation" in kind:
        return name, None
    _require_count(name, len(numbers), math.prod(shape))
    array = numbers.reshape(shape, order="F" if axes else "C")
    return name, array != 0 if "bool" in kind else array


def _numbers(data: str) -> NDArray[Any]:
    """Real numbers, and complex ones written as ``(3,4)``."""
    entries = re.findall(r"\(([^,()]+),([^,()]+)\)|(\S+)", re.sub(r"\bNA\b", "nan", data))
    return np.array(
        [float(word) if word else complex(float(real), float(imag)) for real, imag, word in entries]
    )


def _require_count(name: str, found: int, stated: int) -> None:
    if found != stated:
        raise InputError(f"{name!r} must have {stated} values, but it has {found}; save it again")
