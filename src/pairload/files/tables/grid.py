"""Find the table among a file's rows: its heading, its body, and which way it runs."""

import re
from collections import Counter
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from pairload.files import cells
from pairload.files.cells import is_text, is_value
from pairload.files.meaning import headings, roles
from pairload.files.meaning.patterns import counts_up
from pairload.files.meaning.series import Role
from pairload.files.tables import splitting, trimming
from pairload.files.tables.splitting import SPACES, Row
from pairload.model.errors import InputError

_SAMPLE = 200  # rows, from which to tell the layout


class Grid(NamedTuple):
    """A table as lines of cells, which are its columns unless it runs sideways."""

    names: list[str]  # of the first lines; empty if there is no heading
    lines: list[list[str]]
    places: list[str]  # along a line
    #: An empty row within the table, which was skipped.
    blank_row: int | None = None


def find_grid(rows: list[Row], separator: str) -> Grid:
    """Leave out titles, comments and empty rows."""
    blanks = [row for row in rows if not any(row.cells)]
    rows, dashes = trimming.without_dashes(
        trimming.before_end([row for row in rows if any(row.cells)])
    )
    if labelled := _labelled_rows(rows):
        lines = [row.cells[1:] for row in labelled]
        places = [f"value {at + 1}" for at in range(max(map(len, lines)))]
        return Grid([row.cells[0] for row in labelled], lines, places)

    rows = trimming.without_settings(trimming.after_count(rows))
    numeric, body = _body([row for row in rows if not row.is_comment])
    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    above = [row for row in rows if row.number < body[0].number]
    names = _names(above, numeric, width, separator) or _names_spaced_otherwise(above, body)
    if not names:
        body = trimming.after_labelled_settings(body)
    is_one_short = bool(names) and len(names) == width - 1
    if is_one_short and _has_row_numbers(body) and len(_filled_columns(body)) > len(names):
        names = ["", *names]  # as R writes them
    if separator == "\t" and len(names) < width:
        names = _over_filled_columns(names, body)
    if not names and len(body) > 1 and _is_numbered_heading(body):
        body = body[1:]
    _require_width(body, len(names) or width, separator)
    lines = [list(line) for line in zip_longest(*(row.cells for row in body), fillvalue="")]
    lines += [[""] * len(body)] * (len(names) - len(lines))
    top = above[-1].number if names else body[0].number
    blank = min([*dashes, *_skipped(blanks, top, body)], default=None)
    return Grid(names, lines, [f"row {row.number}" for row in body], blank)


def _skipped(blanks: list[Row], top: int, body: list[Row]) -> list[int]:
    """The empty rows that could be null subcarriers, unlike those that only space the table."""
    if len(body) > 2 and all(below.number - row.number > 1 for row, below in pairwise(body)):
        return []
    return [
        row.number
        for row in blanks
        if (top if len(row.cells) > 1 else body[0].number) < row.number < body[-1].number
    ]


def _labelled_rows(rows: list[Row]) -> list[Row]:
    """The rows of a table that runs sideways, each a name and its numbers; else nothing."""
    plain = [row for row in rows[:_SAMPLE] if not row.is_comment]
    labelled = [
        row for row in plain if is_text(row.cells[0]) and any(map(is_value, row.cells[1:3]))
    ]
    if not labelled or any(is_value(row.cells[0]) for row in plain) or len(rows) > _SAMPLE:
        return []
    counts = [sum(map(is_value, row.cells)) for row in labelled]
    full = [
        row
        for row, count in zip(labelled, counts, strict=True)
        if 2 * count > max(counts) or headings.hop(row.cells[0])
    ]
    is_described = any(headings.describes_gains(row.cells[0]) for row in full)
    is_described |= max(counts) > 1 and any(roles.named_role(r.cells[0]) == Role.GAIN for r in full)
    return full if is_described or max(counts) > max(len(full), 3) else []


def _body(plain: list[Row]) -> tuple[list[int], list[Row]]:
    """The columns that hold numbers, and the rows of the table."""
    sample = [row.cells for row in plain[-_SAMPLE:] if any(map(is_value, row.cells))]
    columns = enumerate(zip_longest(*sample[len(sample) // 4 :], fillvalue=""))
    numeric = [
        at for at, own in columns if sum(map(is_value, own)) >= max(sum(map(is_text, own)), 1)
    ]
    if not numeric and any(cells.is_array(cell) for row in plain[:_SAMPLE] for cell in row.cells):
        raise InputError(f"it holds an array inside one cell; {cells.ARRAY_ADVICE}")
    if not numeric:
        raise InputError("it holds no table of numbers")

    def values_and_words(row: Row) -> tuple[int, int]:
        own = [row.cells[at] for at in numeric if at < len(row.cells)]
        return sum(map(is_value, own)), sum(map(is_text, own))

    # The table starts at the first row of numbers, unless that is one of a few lines of settings
    # above the heading.
    start = next(at for at, row in enumerate(plain) if values_and_words(row)[0])
    for at in range(start, min(len(plain) - 1, _SAMPLE)):
        values, words = values_and_words(plain[at])
        if words and not trimming.has_number(plain[at]):
            start = at + 1
        elif not words and 2 * values > len(numeric):
            break
    has_units = [any(map(cells.unit, row.cells)) for row in plain[start : start + 3]]
    body = plain[start + (has_units == [True, False, False]) :]  # a heading such as 0 dB, 10 dB

    def is_remark(row: Row) -> bool:
        return sum(map(bool, row.cells)) == 1 and values_and_words(row)[1] == 1

    while len(numeric) > 1 and len(body) > 1 and is_remark(body[-1]):
        body.pop()
    return numeric, body


def _names(above: list[Row], numeric: list[int], width: int, separator: str) -> list[str]:
    """The nearest row above that spans the table, with the one before it if that says more."""

    def spans(row: Row) -> bool:
        named = sum(at < len(row.cells) and row.cells[at] != "" for at in numeric)
        if row.is_comment or separator == SPACES:
            is_telling = any(map(headings.describes_gains, row.cells)) or (
                all(map(roles.is_telling, row.cells)) and not any(map(is_value, row.cells))
            )
            return len(row.cells) == width and (is_telling or not row.is_comment)
        return named > 1 or (named == 1 and (len(numeric) == 1 or row.cells[0] == ""))

    spanning = [row for row in above if spans(row)]
    spanning = [row for row in spanning if not row.is_comment] or spanning
    if not spanning:
        return []
    names, place = spanning[-1].cells, above.index(spanning[-1])
    before = above[place - 1].cells if place else []
    if any(re.fullmatch(r"#[A-Z/0]+[!?]", name) for name in names):  # a spreadsheet's error
        raise InputError(f"row {spanning[-1].number} must hold numbers, but it has {names}")
    is_units = all(headings.bare_key(name) in ("", "hz", "khz", "mhz", "ghz") for name in names)
    if is_units or {1, 2} <= set(map(headings.hop, before)) - set(map(headings.hop, names)):
        return [" ".join(pair).strip() for pair in zip_longest(before, names, fillvalue="")]
    return names


def _names_spaced_otherwise(above: list[Row], body: list[Row]) -> list[str]:
    """A heading with another separator than its table, or with no name for the row numbers."""
    if not above:
        return []
    width, parts = len(_filled_columns(body)), [cell for cell in above[-1].cells if cell]
    whole = "  ".join(parts)
    marked = [re.split(r"\s*[,;]\s*", whole), re.split(r"\s{2,}", whole)]
    for names in (parts, *marked, splitting.spaced_cells(whole)):
        if len(names) in (width, width - 1) and sum(map(headings.describes_gains, names)) > 1:
            return names
        if len(names) == width > 1 and all(map(is_text, names)):
            is_wide_apart = names == marked[1] and any(map(roles.is_telling, names))
            if is_wide_apart or _is_heading_by_its_words(names, body):
                return names
    return []


def _is_heading_by_its_words(names: list[str], body: list[Row]) -> bool:
    """Single spaces part the words of a title too, such as "Frequency response"."""
    said = [roles.named_role(name) for name in names]
    first = [cells.number(next(filter(None, row.cells)), None) or 0 for row in body]
    is_indexed = said[0] == Role.INDEX and counts_up(np.array(first))
    is_known = {Role.INDEX, Role.UNKNOWN}.isdisjoint(said) and len(set(said)) > 1
    return is_indexed or is_known


def _filled_columns(body: list[Row]) -> list[int]:
    columns = zip_longest(*(row.cells for row in body[:_SAMPLE]), fillvalue="")
    return [at for at, column in enumerate(columns) if any(column)]


def _over_filled_columns(names: list[str], body: list[Row]) -> list[str]:
    """Tabs that only align the columns leave empty ones between them."""
    filled, given = _filled_columns(body), [name for name in names if name]
    if len(filled) != len(given):
        return names
    by_column = dict(zip(filled, given, strict=True))
    return [by_column.get(at, "") for at in range(filled[-1] + 1)]


def _has_row_numbers(body: list[Row]) -> bool:
    first = [row.cells[0] for row in body]
    return any(first == [str(at + start) for at in range(len(body))] for start in (0, 1))


def _is_numbered_heading(body: list[Row]) -> bool:
    """Whether the first row is 0, 1, … or 1, 2, …, as pandas heads unnamed columns."""
    first = body[0].cells
    counted = first[1:] if first[0] == "" else first
    if all(counted != [str(at + start) for at in range(len(counted))] for start in (0, 1)):
        return False
    if len(counted) > max(len(body), 3):
        return False  # a row of subcarrier numbers, above a row for each hop
    if first[0] == "":
        return counted[0] == "0"
    others = zip(*(row.cells for row in body[1:]), strict=False)
    if any(not any(cell.lstrip("-").isdigit() for cell in column) for column in others):
        raise InputError(
            f"row {body[0].number} could be a heading or gains; name the columns, as in hop1_db"
        )
    return False


def _require_width(body: list[Row], width: int, separator: str) -> None:
    for row in body:
        if any(row.cells[width:]) or (separator == SPACES and len(row.cells) < width):
            hint = "; are there decimal commas between commas?" if separator == "," else ""
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells, "
                f"but the table has {width} columns{hint}"
            )
