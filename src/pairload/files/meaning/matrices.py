"""Which way a matrix with no headings runs: a column for each hop, or a row for each."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files.meaning.patterns import counts_up
from pairload.files.meaning.series import Series

_FEW = 4  # lines: two hops, and perhaps numbers and frequencies


def with_rows(columns: list[Series], places: list[str]) -> list[Series]:
    """A text table's columns, and its rows if they are few, with the likely ones on offer."""
    if len(places) > _FEW:
        return columns
    matrix = np.column_stack([column.values for column in columns])
    by_column, by_row = _directions(matrix)
    fault = next((column.fault for column in columns if column.fault), "")
    unit_text = next((column.unit_text for column in columns if column.unit_text), "")
    across = [column.name for column in columns]
    rows = [
        Series(
            f"row {at + 1}",
            _real_if_able(row),
            is_named=False,
            is_offered=by_row,
            places=across,
            fault=fault,
            unit_text=unit_text,
            leads=is_leading(at, len(matrix)),
            position=None if by_column else at + 1,
        )
        for at, row in enumerate(matrix)
    ]
    if len(columns) > _FEW and by_row:
        return rows
    return [
        replace(column, is_offered=by_column, position=column.position if by_column else None)
        for column in columns
    ] + rows


def variable_series(name: str, array: NDArray[Any]) -> list[Series]:
    """A variable, and its columns or rows if it is a narrow matrix."""
    if array.size and max(array.shape, default=1) == array.size:
        return [Series(name, array.ravel(), shape=array.shape)]
    if array.ndim != 2 or min(array.shape) > _FEW:
        return [Series(name, array)]
    by_column, by_row = _directions(array)
    lines = [Series(name, array, is_offered=False)]
    for pattern, matrix, is_offered in (("[:,{}]", array.T, by_column), ("[{},:]", array, by_row)):
        for at, line in enumerate(matrix if len(matrix) <= _FEW else ()):
            lines.append(
                Series(
                    name + pattern.format(at),
                    line,
                    is_named=False,
                    is_offered=is_offered,
                    position=at + 1 if is_offered else None,
                    leads=is_leading(at, len(matrix)),
                )
            )
    return lines


def is_leading(index: int, lines: int) -> bool:
    """Whether a line, counted from 0, is the first or comes before the last two, the hops."""
    return index < max(1, lines - 2)


def _directions(matrix: NDArray[Any]) -> tuple[bool, bool]:
    """Whether the hops may be its columns, and whether its rows. Both hold where it is unclear."""
    rows, columns = matrix.shape
    if max(rows, columns) > _FEW or 0 in matrix.shape:
        return rows >= columns, rows < columns
    as_columns, as_rows = columns - counts_up(matrix[:, 0]), rows - counts_up(matrix[0])
    if 2 in (as_columns, as_rows):
        return as_columns == 2, as_rows == 2
    return as_columns <= as_rows, as_rows < as_columns


def _real_if_able(values: NDArray[Any]) -> NDArray[Any]:
    return values if values.imag.any() else values.real
