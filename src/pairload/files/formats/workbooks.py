"""Workbooks, with a table on each sheet."""

import io
from dataclasses import replace
from typing import Any

from pairload.files import access, cells
from pairload.files.cells import DecimalMark
from pairload.files.meaning import roles
from pairload.files.meaning.series import Series
from pairload.files.tables import parsing
from pairload.files.tables.splitting import Row
from pairload.model.errors import InputError

_MOST_CELLS = 5_000_000


def read(data: bytes, mark: DecimalMark | None, in_decibels: bool) -> list[Series]:
    """Every sheet's series. With several tables, each series carries its sheet's title."""
    sheets, errors = {}, []
    for title, rows in _sheets(data).items():
        try:
            sheets[title] = parsing.table_series(rows, "", mark, in_decibels)
        except InputError as error:
            errors.append((sum(any(row.cells) for row in rows), title, f"sheet {title!r}: {error}"))
    if not sheets:
        raise InputError(max(errors)[2])
    found = []
    for title, own in sheets.items():
        found += roles.described([replace(one, sheet=title * (len(sheets) > 1)) for one in own])
    unread = (Series.unread(f"{title}!", fault) for rows, title, fault in errors if rows)
    return found + [replace(one, is_offered=False) for one in unread]


def _sheets(data: bytes) -> dict[str, list[Row]]:
    """The cells as they are shown, but a formula that was never calculated shows as itself."""
    sheets, unsure = _load(data, data_only=True)
    if unsure:  # only the formulas tell such a cell from an empty one
        typed = _load(data, data_only=False)[0]
        for title, row, column in unsure:
            sheets[title][row][column] = typed[title][row][column]
    return {
        title: [
            Row(number, row or [""], "".join(row[:1]).startswith(("# ", "%")))
            for number, row in enumerate(rows, 1)
        ]
        for title, rows in sheets.items()
    }


def _load(
    data: bytes, *, data_only: bool
) -> tuple[dict[str, list[list[str]]], list[tuple[str, int, int]]]:
    """Each sheet's cells, and the places of those that are stored with no value, not even ""."""
    load = access.extra("openpyxl", "formats").load_workbook
    stored = access.extra("openpyxl.cell.read_only", "formats").ReadOnlyCell
    sheets: dict[str, list[list[str]]] = {}
    unsure = []
    for sheet in load(io.BytesIO(data), read_only=True, data_only=data_only).worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly
        rows, count = sheets.setdefault(sheet.title, []), 0
        for row in sheet.rows:
            count += len(row) + 1
            if count > _MOST_CELLS:
                raise InputError(f"a sheet must have at most {_MOST_CELLS:,} cells")
            unsure += [
                (sheet.title, len(rows), at)
                for at, cell in enumerate(row)
                if cell.value is None and isinstance(cell, stored) and cell.data_type != "str"
            ]
            rows.append([_cell_text(cell.value) for cell in row])
    return sheets, unsure


def _cell_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.17e}"  # exact, and never mistaken for thousands
    return "" if value is None else cells.tidy(str(value))
