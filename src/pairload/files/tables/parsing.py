"""From a table's cells to series of numbers."""

from dataclasses import replace

import numpy as np

from pairload.files import cells
from pairload.files.cells import DecimalMark, is_value
from pairload.files.meaning import headings, matrices
from pairload.files.meaning.series import Role, Series
from pairload.files.tables.grid import find_grid
from pairload.files.tables.splitting import Row


def table_series(
    rows: list[Row], separator: str, mark: DecimalMark | None, in_decibels: bool
) -> list[Series]:
    """``mark`` and ``in_decibels`` are what the user said, if anything."""
    names, lines, places, blank_row = find_grid(rows, separator)
    in_decibels |= any(headings.unit(name) == "db" for name in names)
    in_decibels |= any(cells.unit(cell) for line in lines for cell in line[:1])
    mark = mark or _decimal_mark(lines, separator, in_decibels)
    found = []
    for at, line in enumerate(lines):
        name = names[at] if at < len(names) else ""
        if name or any(line):
            unparsed = Series(
                name or f"column {at + 1}",
                np.empty(0),
                is_named=bool(name),
                places=places,
                position=at + 1,
                leads=matrices.is_leading(at, len(lines)),
                blank_row=blank_row,
            )
            found.append(_parsed(unparsed, line, mark))
    return found if names else matrices.with_rows(found, places)


def _decimal_mark(lines: list[list[str]], separator: str, in_decibels: bool) -> DecimalMark | None:
    """The file's mark, or ``None`` if it shows both or could be either."""
    with_commas = [cell for line in lines for cell in line if "," in cell and is_value(cell)]
    if not with_commas:
        return "point"
    marks = cells.sure_marks(cell for line in lines for cell in line)
    if not marks and (separator == ";" or in_decibels):  # no gain is thousands of decibels
        return "comma"
    return marks.pop() if len(marks) == 1 else None


def _parsed(series: Series, line: list[str], mark: DecimalMark | None) -> Series:
    values = [cells.number(cell, mark) for cell in line]
    array = np.array([np.nan if value is None else value for value in values])
    series = replace(series, values=array)
    units = [cells.unit(cell) for cell in line]
    unit = next(filter(None, units), "")
    for at, (cell, value) in enumerate(zip(line, values, strict=True)):
        if value is None and cells.is_array(cell):
            fault = f"{series.place(at)} holds an array inside one cell; {cells.ARRAY_ADVICE}"
            return replace(series, fault=fault, role=Role.UNREAD)
        if value is None:
            fault = f"{series.place(at)} must be a number, but it is {cell!r:.40}"
            fault += "; if the row is a footer, delete it" if _is_footer(line, at) else ""
            return replace(series, fault=fault, words=() if any(map(is_value, line)) else line)
        if mark is None and cells.reads_either_way(cell):
            fault = (
                f"{series.place(at)} is {cell}, whose mark could be decimal or group thousands; "
                "say which with --decimal point or --decimal comma"
            )
            return replace(series, fault=fault)
        if unit and units[at].lower() != unit.lower() and np.isfinite(value):
            fault = f"{series.place(at)} must be in {unit} like other cells, but it is {cell!r:.40}"
            return replace(series, fault=fault)
    if unit and series.unit not in (None, "db"):
        return replace(series, fault=f"{series.name!r} says {series.unit}, but its cells {unit}")
    return replace(series, unit_text=unit)


def _is_footer(line: list[str], at: int) -> bool:
    return at > 0 and not any(map(is_value, line[at:]))
