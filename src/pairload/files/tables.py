"""From rows of cells to series: where the heading is, which way the table runs, what it holds."""

from collections import Counter
from dataclasses import replace
from itertools import chain, repeat, zip_longest

import numpy as np

from pairload.files import cells, headings, matrices
from pairload.files.cells import DecimalMark
from pairload.files.series import Series
from pairload.files.text import SPACES, Row
from pairload.model.errors import InputError

_SAMPLE = 200  # rows from the end, from which to tell the columns that hold numbers


def table_series(
    rows: list[Row], separator: str, mark: DecimalMark | None, in_decibels: bool
) -> list[Series]:
    """``mark`` and ``in_decibels`` are what the user said, if anything."""
    labelled = _labelled_rows(rows)
    if labelled:
        names = [row.cells[0] for row in labelled]
        lines = [row.cells[1:] for row in labelled]
        places = [f"value {at + 1}" for at in range(max(map(len, lines)))]
    else:
        names, body = _heading_and_body(rows, separator)
        lines = [list(line) for line in zip_longest(*(row.cells for row in body), fillvalue="")]
        lines += [[""] * len(body)] * (len(names) - len(lines))
        places = [f"row {row.number}" for row in body]

    in_decibels |= any(headings.unit(name) == "db" for name in names)
    mark = mark or _decimal_mark(lines, separator, in_decibels)
    found = []
    for at, (name, line) in enumerate(zip(chain(names, repeat("")), lines, strict=False)):
        if name or any(line):
            blank = Series(
                name or f"column {at + 1}", np.empty(0), bool(name), places=places, position=at + 1
            )
            found.append(_parsed(blank, line, mark))
    return found if names else matrices.with_rows(found, places)


def _is_value(cell: str) -> bool:
    return cell != "" and cells.number(cell, None) is not None


def _is_text(cell: str) -> bool:
    return cells.number(cell, None) is None


def _labelled_rows(rows: list[Row]) -> list[Row]:
    """The rows of a table that runs sideways, each a name and its numbers; else nothing."""
    labelled = [
        row
        for row in rows[:_SAMPLE]
        if not row.is_comment and _is_text(row.cells[0]) and any(map(_is_value, row.cells[1:3]))
    ]
    others = (row for row in rows if not row.is_comment and _is_value(row.cells[0]))
    if not labelled or any(others) or len(rows) > _SAMPLE:
        return []
    width = max(sum(map(_is_value, row.cells)) for row in labelled)
    full = [
        row
        for row in labelled
        if headings.hop(row.cells[0]) or 2 * sum(map(_is_value, row.cells)) > width
    ]
    is_sideways = any(headings.describes_gains(row.cells[0]) for row in full) or width > max(
        len(full), 3
    )
    return full if is_sideways else []


def _heading_and_body(rows: list[Row], separator: str) -> tuple[list[str], list[Row]]:
    plain = [row for row in rows if not row.is_comment]
    numeric = _numeric_columns(plain)
    if not numeric:
        raise InputError("it holds no table of numbers")

    def values_in(row: Row) -> int:
        return sum(_is_value(row.cells[at]) for at in numeric if at < len(row.cells))

    def words_in(row: Row) -> int:
        return sum(_is_text(row.cells[at]) for at in numeric if at < len(row.cells))

    # The table starts at the first row of numbers, unless that is one of a few lines of settings
    # above the heading.
    start = next(at for at, row in enumerate(plain) if values_in(row))
    for at in range(start, min(len(plain) - 1, _SAMPLE)):
        numbers = (cell for cell in plain[at].cells if not cells.is_missing(cell))
        if words_in(plain[at]) and not any(map(_is_value, numbers)):
            start = at + 1
        elif not words_in(plain[at]) and 2 * values_in(plain[at]) > len(numeric):
            break
    body = plain[start:]
    while len(numeric) > 1 and words_in(body[-1]) == sum(map(bool, body[-1].cells)) == 1:
        body.pop()  # a closing remark
    if not body:
        raise InputError("it holds no table of numbers")

    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    above = [row for row in rows if row.number < body[0].number]
    names = _names(above, numeric, width, separator)
    if not names and len(body) > 1 and _is_numbered_heading(body):
        body = body[1:]
    _require_even(body, max(len(names), 0 if names else width), separator)
    return names, body


def _numeric_columns(rows: list[Row]) -> list[int]:
    sample = [row.cells for row in rows[-_SAMPLE:] if any(map(_is_value, row.cells))]
    columns = zip_longest(*sample[len(sample) // 4 :], fillvalue="")
    return [
        at
        for at, column in enumerate(columns)
        if sum(map(_is_value, column)) >= max(sum(map(_is_text, column)), 1)
    ]


def _names(above: list[Row], numeric: list[int], width: int, separator: str) -> list[str]:
    """The nearest row above that spans the table, joined to the one before if it is only units."""

    def spans(row: Row) -> bool:
        named = sum(at < len(row.cells) and row.cells[at] != "" for at in numeric)
        if row.is_comment or separator == SPACES:
            is_telling = any(map(headings.describes_gains, row.cells))
            return len(row.cells) == width and (is_telling or not row.is_comment)
        return named > 1 or (named == 1 and (len(numeric) == 1 or row.cells[0] == ""))

    spanning = [row for row in above if spans(row)]
    spanning = [row for row in spanning if not row.is_comment] or spanning
    if not spanning:
        return []
    names = spanning[-1].cells
    is_units = all(headings.bare_key(name) in ("", "hz", "khz", "mhz", "ghz") for name in names)
    if is_units and (before := above.index(spanning[-1])) > 0:
        pairs = zip_longest(above[before - 1].cells, names, fillvalue="")
        return [f"{name} {unit}".strip() for name, unit in pairs]
    return names


def _is_numbered_heading(body: list[Row]) -> bool:
    """Whether the first row is 0, 1, … as pandas heads unnamed columns."""
    first = body[0].cells
    counted = first[1:] if first[0] == "" else first
    if len(counted) < 2 or counted != [str(at) for at in range(len(counted))]:
        return False
    if len(counted) > len(body) and len(counted) > 3:
        return False  # a row of subcarrier numbers, above a row for each hop
    if first[0] == "":
        return True
    if all(not row.cells[0].lstrip("-").isdigit() for row in body[1:]):
        raise InputError(
            f"row {body[0].number} could be a heading or gains; name the columns, as in hop1_db"
        )
    return False


def _require_even(body: list[Row], width: int, separator: str) -> None:
    for row in body:
        if any(row.cells[width:]) or (separator == SPACES and len(row.cells) < width):
            hint = "; are there decimal commas between commas?" if separator == "," else ""
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells, "
                f"but the table has {width} columns{hint}"
            )


def _decimal_mark(lines: list[list[str]], separator: str, in_decibels: bool) -> DecimalMark | None:
    """The file's mark, or ``None`` if it shows both or could be either."""
    with_commas = [cell for line in lines for cell in line if "," in cell and _is_value(cell)]
    if not with_commas:
        return "point"
    marks = cells.sure_marks(cell for line in lines for cell in line)
    if not marks and (separator == ";" or in_decibels):  # no gain is thousands of decibels
        return "comma"
    return marks.pop() if len(marks) == 1 else None


def _parsed(series: Series, line: list[str], mark: DecimalMark | None) -> Series:
    values = [cells.number(cell, mark) for cell in line]
    array = np.array([np.nan if value is None else value for value in values])
    for at, (cell, value) in enumerate(zip(line, values, strict=True)):
        if value is None:
            fault = f"{series.place(at)} must be a number, but it is {cell!r:.40}"
            is_wordy = not any(map(_is_value, line))
            return replace(series, values=array, fault=fault, words=line if is_wordy else ())
        if mark is None and cells.reads_either_way(cell):
            fault = (
                f"{series.place(at)} is {cell}, whose mark could be decimal or group thousands; "
                "say which with --decimal point or --decimal comma"
            )
            return replace(series, values=array, fault=fault)
    return replace(series, values=array)
