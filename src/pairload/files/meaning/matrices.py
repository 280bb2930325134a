"""The rows and columns of a matrix, and which of the two may be hops."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files import cells
from pairload.files.meaning.patterns import counts_up
from pairload.files.meaning.series import Series

FEW = 4  # lines: two hops, and perhaps numbers and frequencies


def with_lines(found: list[Series]) -> list[Series]:
    """One table's or file's series, with the likely lines of each narrow matrix on offer."""
    if table := next((one for one in found if one.is_table), None):
        return _with_rows(table, [one for one in found if one is not table])
    return [line for one in found for line in _variable_lines(one)]


def line(matrix: Series, axis: int, at: int) -> Series:
    """A row (``axis`` 0) or a column (``axis`` 1), counted from 0, under the name to type."""
    picked = matrix.rearranged(lambda array: array.take(at, axis))
    if not matrix.is_table:
        name = matrix.name + (f"[{at},:]", f"[:,{at}]")[axis]
    elif axis == 0:
        name = f"row {matrix.first_row + at}"
    else:
        name = matrix.places[at]
    values = (
        picked.values if picked.values.imag.any() or not matrix.is_table else picked.values.real
    )
    leads = is_leading(at, matrix.values.shape[axis])
    return replace(picked, name=name, values=values, is_named=False, leads=leads)


def is_leading(index: int, lines: int) -> bool:
    """Whether a line, counted from 0, is the first or comes before the last two, the hops."""
    return index < max(1, lines - 2)


def _with_rows(table: Series, columns: list[Series]) -> list[Series]:
    """A table of a few rows whose columns have no names, or only numbers, may run sideways."""
    has_names = any(one.is_named and cells.is_text(one.name) for one in columns)
    filled = table.values[:, ~np.isnan(table.values).all(axis=0)]
    is_one_column = filled.shape[1] < 2 and (len(columns) > 1 or table.first_row > 1)
    if has_names or is_one_column or len(filled) > FEW or not filled.size:
        return [*columns, table]
    by_column, by_row = _directions(filled)
    rows = [
        replace(line(table, 0, at), is_offered=by_row, position=None if by_column else at + 1)
        for at in range(len(table.values))
    ]
    if not by_column:
        few = columns if len(columns) <= FEW else []
        columns = [replace(one, is_offered=False, position=None) for one in few]
    return [*columns, *rows, table]


def _variable_lines(series: Series) -> list[Series]:
    shape = series.values.shape
    if len(shape) > 1 and max(shape) == series.values.size:  # after --where
        return [series.rearranged(np.ravel)]
    if len(shape) != 2 or min(shape) > FEW or not series.is_offered:
        return [series]
    by_column, by_row = _directions(series.values)
    lines = [replace(series, is_offered=False)]
    for axis, is_offered in ((1, by_column), (0, by_row)):
        for at in range(shape[axis] if shape[axis] <= FEW else 0):
            position = at + 1 if is_offered else None
            lines.append(replace(line(series, axis, at), is_offered=is_offered, position=position))
    return lines


def _directions(matrix: NDArray[Any]) -> tuple[bool, bool]:
    """Whether the hops may be its columns, and whether its rows. Both hold where it is unclear."""
    rows, columns = matrix.shape
    if max(rows, columns) > FEW:
        return rows >= columns, rows < columns
    as_columns = columns - counts_up(matrix[:, 0])
    as_rows = rows - counts_up(matrix[0])
    if 2 in (as_columns, as_rows):
        return as_columns == 2, as_rows == 2
    return as_columns <= as_rows, as_rows < as_columns
