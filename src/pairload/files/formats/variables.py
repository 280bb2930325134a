"""What the formats of named arrays share: structs, cells, sparse matrices and objects."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairload.files import access, cells
from pairload.files.meaning import headings, matrices, roles
from pairload.files.meaning.series import Role, Series
from pairload.model.limits import MAX_FILE_BYTES

#: Names with their values: arrays of numbers, texts or further values, dictionaries, or objects.
Variables: TypeAlias = Iterator[tuple[str, Any]]

UNNAMED = "data"


class Opaque(NamedTuple):
    """A value that only the program which wrote it can read."""

    kind: str
    way_out: str

    @classmethod
    def matlab(cls, name: str) -> "Opaque":
        """A MATLAB object, of which a file shows only a handle."""
        if name in ("table", "timetable"):
            return cls(f"a MATLAB {name}", f"write it out with write{name}(T, 'channel.csv')")
        return cls(f"a MATLAB {name} object", "save its numbers as plain arrays")


def to_series(variables: Variables) -> list[Series]:
    """Every array of numbers, under a dotted name for a field and braces for a cell."""
    found, size = [], 0
    for variable in variables:
        for series in _series(*variable):
            size += series.values.nbytes if series.is_named else 0
            require_room(size)
            found.append(series)
    return roles.described(found)


def require_room(size: int) -> None:
    """Refuse a file that unpacks to too many bytes."""
    access.require_size(size, MAX_FILE_BYTES, "its unpacked size")


def dense(shape: Sequence[int], rows: Any, columns: Any, values: NDArray[Any]) -> NDArray[Any]:
    """A sparse matrix in full."""
    require_room(math.prod(shape) * values.itemsize)
    matrix = np.zeros(shape, values.dtype)
    matrix[rows, columns] = values
    return matrix


def cell_array(items: Sequence[Any]) -> NDArray[Any]:
    """The items as they are, which ``numpy.array`` would try to stack."""
    return np.fromiter(items, object, len(items))


def _series(name: str, value: Any) -> Iterator[Series]:
    if isinstance(value, Opaque):
        yield Series.unread(name, f"{name!r} is {value.kind}, which is not read; {value.way_out}")
    elif isinstance(value, dict):
        for field, inner in value.items():
            yield from _series(f"{name}.{field}" if name else field, inner)
    elif not isinstance(value, np.ndarray) or value.size == 0:
        return
    elif value.dtype.names:
        yield from _series(name, {field: value[field] for field in value.dtype.names})
    elif value.dtype.kind == "O":  # a struct's field, or a cell array
        items = value.ravel(order="F")
        if len(items) > 1 and all(map(_is_one_number, items)):
            numbers = np.array([item.item() for item in items])
            yield from _series(name, numbers.reshape(value.shape, order="F"))
            return
        for at, item in enumerate(items, 1):
            yield from _series(name if len(items) == 1 else f"{name}{{{at}}}", item)
    elif value.dtype.kind in "iufc":
        yield from matrices.variable_series(name, value)
    elif value.dtype.kind in "US":
        yield from _from_texts(name, np.unique(value)[:2].tolist())


def _from_texts(name: str, texts: list[str | bytes]) -> Iterator[Series]:
    """Text matters only where it states a unit, or hides numbers."""
    words = [text.decode(errors="replace") if isinstance(text, bytes) else text for text in texts]
    if {"unit", "units"}.intersection(headings.words(name)):
        fault = f"{name!r} must hold numbers, but it is text"
        yield Series(name, np.empty(0), words=words, fault=fault, role=Role.TEXT)
    elif cells.is_array(words[0]):
        yield Series.unread(name, f"{name!r} holds an array inside one text; save it as numbers")


def _is_one_number(item: Any) -> bool:
    return isinstance(item, np.ndarray) and item.size == 1 and item.dtype.kind in "iufc"
