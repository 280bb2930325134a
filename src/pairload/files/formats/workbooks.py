"""Workbooks, with a table on each sheet."""

import io
import re
import zipfile
from dataclasses import replace
from typing import Any

from pairload.files import access, cells
from pairload.files.meaning.series import Series
from pairload.files.tables import parsing
from pairload.files.tables.splitting import Layout, Row
from pairload.model.errors import InputError
from pairload.model.limits import MAX_TEXT_BYTES

_MOST_CELLS = 5_000_000


def recognises(data: bytes) -> bool:
    """A zip archive, with the list of sheets among its members' names."""
    return data.startswith(b"PK\x03\x04") and bool(re.search(rb"xl/(workbook|sharedStr)", data))


def read(data: bytes, layout: Layout) -> list[Series]:
    """Every sheet's series. With several tables, each series carries its sheet's title."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        access.require_unpacked_size(archive, MAX_TEXT_BYTES)
    tables = {}
    failures = []
    for title, rows in _sheets(data).items():
        try:
            tables[title] = parsing.table_series(rows, "", layout)
        except InputError as error:
            filled_rows = sum(any(row.cells) for row in rows)
            failures.append((filled_rows, title, f"sheet {title!r}: {error}"))
    if not tables:
        raise InputError(max(failures)[2])
    found = [
        replace(one, sheet=title if len(tables) > 1 else "")
        for title, columns in tables.items()
        for one in columns
    ]
    unread = (Series.unread(f"{title}!", fault) for rows, title, fault in failures if rows)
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
        rows = sheets.setdefault(sheet.title, [])
        count = 0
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
