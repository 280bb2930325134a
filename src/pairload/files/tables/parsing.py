"""From a table's cells to series of numbers."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pairload.files import cells
from pairload.files.cells import DecimalMark, is_value
from pairload.files.meaning import headings, matrices, patterns, roles
from pairload.files.meaning.series import Role, Series
from pairload.files.tables import splitting, unused
from pairload.files.tables.grid import Grid, find_grid
from pairload.files.tables.splitting import Layout, Row

#: The name of a table's numbers as one matrix.
TABLE = "table"


def text_series(content: str, layout: Layout) -> list[Series]:
    """The series of a text table."""
    return table_series(*splitting.split(content, layout), layout)


def table_series(rows: list[Row], separator: str, layout: Layout) -> list[Series]:
    """A series for each line that is not empty, and one for all the numbers as a matrix."""
    grid = find_grid(rows, separator, layout.header)
    in_decibels = layout.in_decibels or any(headings.unit(name) == "db" for name in grid.names)
    in_decibels |= any(cells.unit(cell) for line in grid.lines for cell in line[:1])
    mark = layout.mark or _decimal_mark(grid.lines, separator, in_decibels)
    lines = [_parsed(_unparsed(grid, at), line, mark) for at, line in enumerate(grid.lines)]
    if grid.heading[:1] == [""] and not grid.is_sideways and _may_be_index(lines):
        lines[0] = replace(lines[0], role=Role.INDEX)

    caveats = list(grid.caveats)
    for one in lines:
        if one.is_text and (not one.is_named or roles.is_named_gain(one.name)):
            caveats += unused.about_column(one.name, list(one.words))
    found = [
        replace(one, caveats=(*caveats[:3], *grid.line_caveats))
        for one, texts in zip(lines, grid.lines, strict=True)
        if one.is_named or any(texts)
    ]
    return found + [replace(one, caveats=tuple(caveats[:3])) for one in _as_matrix(grid, lines)]


def _unparsed(grid: Grid, at: int) -> Series:
    return Series(
        grid.names[at] or f"column {at + 1}",
        np.empty(0),
        is_named=bool(grid.names[at]),
        places=grid.places,
        position=at + 1,
        leads=matrices.is_leading(at, len(grid.lines)),
        blank_row=grid.blank_row,
    )


def _may_be_index(columns: list[Series]) -> bool:
    """Whether the first column could be the index that pandas writes under an empty corner."""
    first = columns[0].values
    is_index = patterns.is_whole(first) or patterns.counts_up(first)
    return len(columns) > 1 and is_index and not np.isnan(first).any()


def _as_matrix(grid: Grid, lines: list[Series]) -> list[Series]:
    """The table's numbers as they stand in the file, if they form a matrix."""
    members = lines if grid.is_sideways else _matrix_columns(grid, lines)
    if len({len(one.values) for one in members}) != 1 or not len(members[0].values):
        return []
    values = np.stack([one.values for one in members], axis=0 if grid.is_sideways else 1)
    bad_cells = {}
    for line, one in enumerate(members):
        for along, fault in one.bad_cells.items():
            row, column = (line, along) if grid.is_sideways else (along, line)
            bad_cells[row * values.shape[1] + column] = fault
    units = {one.unit_text or (one.name if one.unit else "") for one in members}
    is_one_unit = len({headings.unit(text) for text in units}) == 1
    return [
        Series(
            TABLE,
            values,
            is_named=False,
            is_offered=False,
            places=grid.places if grid.is_sideways else [one.name for one in members],
            bad_cells=bad_cells,
            unit_text=min(units) if is_one_unit else "",
            first_row=2 if grid.heading else 1,
        )
    ]


def _matrix_columns(grid: Grid, columns: list[Series]) -> list[Series]:
    """The columns that hold a row's values, and not its name, its number or a note.

    An empty column between them holds null subcarriers, unless such columns space them all.
    """
    filled = [at for at, line in enumerate(grid.lines) if any(line) and not columns[at].is_text]
    kept = [at for at in filled if columns[at].role != Role.INDEX]
    stems = [headings.stem(name) for name in grid.names]
    stem, count = Counter(stems[at] for at in kept).most_common(1)[0] if kept else ("", 0)
    if count > 1:  # as sc0, sc1 and so on beside user
        kept = [at for at in kept if stems[at] == stem]
    if count < 2 or 1 not in np.diff(kept):
        return [columns[at] for at in kept]
    # A heading says how far the values go. So does a single row, which has no column of notes.
    has_corner = columns[0].role == Role.INDEX or columns[0].is_text
    first = int(has_corner) if grid.heading else kept[0]
    last = len(columns) - 1 if grid.heading or len(grid.places) == 1 else kept[-1]
    return [columns[at] for at in range(first, last + 1) if stems[at] == stem]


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
    """The series with the line's numbers, and with the reason for each cell that gives none."""
    values = [cells.number(cell, mark) for cell in line]
    units = [cells.unit(cell) for cell in line]
    unit = next(filter(None, units), "")
    last_value = max((at for at, value in enumerate(values) if value is not None), default=0)
    bad_cells: dict[int, str] = {}
    for at, (cell, value) in enumerate(zip(line, values, strict=True)):
        if value is None and not bad_cells and cells.is_array(cell):
            fault = f"{series.place(at)} holds an array inside one cell; {cells.ARRAY_ADVICE}"
            return replace(series, values=np.full(len(line), np.nan), fault=fault, role=Role.UNREAD)
        if value is None:
            advice = "; if the row is a footer, delete it" if at > last_value else ""
            bad_cells[at] = f"{series.place(at)} must be a number, but it is {cell!r:.40}{advice}"
        elif mark is None and cells.reads_either_way(cell):
            bad_cells[at] = (
                f"{series.place(at)} is {cell}, whose mark could be decimal or group thousands; "
                "say which with --decimal point or --decimal comma"
            )
        elif unit and units[at].lower() != unit.lower() and np.isfinite(value):
            bad_cells[at] = (
                f"{series.place(at)} must be in {unit} like other cells, but it is {cell!r:.40}"
            )
    is_contradicted = unit and series.unit not in (None, "db")
    return replace(
        series,
        values=np.array([np.nan if value is None else value for value in values]),
        words=line if None in values else (),
        bad_cells=bad_cells,
        fault=f"{series.name!r} says {series.unit}, but its cells {unit}"
        if is_contradicted
        else "",
        unit_text=unit,
    )
