"""What the formats of named arrays share: structs, cells, sparse matrices and objects."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairload.files import access, cells
from pairload.files.meaning import headings
from pairload.files.meaning.series import Role, Series
from pairload.model.limits import MAX_FILE_BYTES

#: Names with their values: a series, an array of numbers, texts or further values, a dictionary of
#: further values, or an object.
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
    found = []
    size = 0
    for variable in variables:
        for series in _series(*variable):
            size += series.values.nbytes if series.is_offered else 0
            require_room(size)
            found.append(series)
    return found


def alias(values: NDArray[Any]) -> Series:
    """Numbers that have a better name too, so that they are used only if asked for by this one."""
    return Series("", values, is_named=False, is_offered=False)


def require_room(size: int) -> None:
    """Refuse a file that unpacks to too many bytes."""
    access.require_size(size, MAX_FILE_BYTES, "its unpacked size")


def dense(shape: Sequence[int], rows: Any, columns: Any, values: NDArray[Any]) -> NDArray[Any]:
    """A sparse matrix in full."""
    require_room(math.prod(shape) * values.itemsize)
    matrix = np.zeros(shape, values.dtype)
    matrix[rows, columns] = values
    return matrix


def from_compressed_columns(
    height: int, starts: NDArray[Any], rows: NDArray[Any], values: NDArray[Any]
) -> NDArray[Any]:
    """The same from the place in ``values`` at which each column starts, and the last one ends."""
    starts = starts.astype(np.int64)
    count = starts[-1]
    columns = np.searchsorted(starts, np.arange(count), "right") - 1
    return dense((height, len(starts) - 1), rows[:count], columns, values[:count])


def cell_array(items: Sequence[Any]) -> NDArray[Any]:
    """The items as they are, which ``numpy.array`` would try to stack."""
    return np.fromiter(items, object, len(items))


def _series(name: str, value: Any) -> Iterator[Series]:
    if isinstance(value, Opaque):
        yield Series.unread(name, f"{name!r} is {value.kind}, which is not read; {value.way_out}")
    elif isinstance(value, Series):
        if value.values.size:
            yield _named(value, name)
    elif isinstance(value, dict):
        for field, inner in value.items():
            yield from _series(f"{name}.{field}" if name else field, inner)
    elif not isinstance(value, np.ndarray) or value.size == 0:
        return
    elif value.dtype.names:
        yield from _series(name, {field: value[field] for field in value.dtype.names})
    elif value.dtype.kind == "O":  # a struct's field, or a cell array
        yield from _from_cells(name, value)
    elif value.dtype.kind in "iufc":
        yield _named(Series(name, value), name)
    elif value.dtype.kind == "b":
        yield _named(Series(name, value.astype(np.uint8), role=Role.FLAGS), name)
    elif value.dtype.kind in "US":
        yield from _from_texts(name, value.ravel().tolist())


def _named(series: Series, name: str) -> Series:
    """The series under its name. A row or column vector loses its other axes, but knows them."""
    shape = series.values.shape
    if series.values.ndim != 1 and max(shape, default=1) == series.values.size:
        series = replace(series.rearranged(np.ravel), shape=shape, labels=series.labels)
    return replace(series, name=name)


def _from_cells(name: str, array: NDArray[Any]) -> Iterator[Series]:
    """Cells that each hold one number or one text are one array. Others are a series each."""
    items = [item.values if isinstance(item, Series) else item for item in array.ravel(order="F")]
    kinds = {_kind_of_one(item) for item in items}
    if len(items) > 1 and (kinds <= set("iufc") or kinds in ({"b"}, {"U"})):
        joined = np.array([item.item() for item in items])
        yield from _series(name, joined.reshape(array.shape, order="F"))
        return
    for at, item in enumerate(array.ravel(order="F"), 1):
        yield from _series(name if len(items) == 1 else f"{name}{{{at}}}", item)


def _from_texts(name: str, texts: list[str | bytes]) -> Iterator[Series]:
    """Text matters where it states a unit, hides numbers, or tells a table's rows apart."""
    words = [text.decode(errors="replace") if isinstance(text, bytes) else text for text in texts]
    is_unit = {"unit", "units"}.intersection(headings.words(name))
    if cells.is_array(words[0]) and not is_unit:
        yield Series.unread(name, f"{name!r} holds an array inside one text; save it as numbers")
    elif any(words) and (is_unit or len(words) > 1):
        fault = f"{name!r} must hold numbers, but it is text, such as {words[0]!r:.40}"
        yield Series(name, np.full(len(words), np.nan), words=words, fault=fault, role=Role.TEXT)


def _kind_of_one(item: Any) -> str:
    """NumPy's letter for the type of a cell's only value, or nothing if it has several."""
    return item.dtype.kind if isinstance(item, np.ndarray) and item.size == 1 else ""
