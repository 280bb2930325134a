"""Find the table among a file's rows: its heading, its body, and which way it runs."""

import re
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from pairload.files import cells
from pairload.files.cells import is_text, is_value
from pairload.files.tables import heading_row, sideways, splitting, trimming, unused
from pairload.files.tables.splitting import SAMPLE, SPACES, Row
from pairload.model.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Grid:
    """A table as lines of cells, which are its columns unless it runs sideways."""

    #: One for each line; empty where it has none.
    names: list[str]
    lines: list[list[str]]
    #: Words for each place along a line.
    places: list[str]
    #: The cells of the heading, which may be only numbers.
    heading: list[str]
    #: Warnings of what looks like data and was left out.
    caveats: list[str]
    #: Warnings that hold for the lines alone, and not across them.
    line_caveats: tuple[str, ...] = ()
    is_sideways: bool = False
    #: An empty row within the table, which was skipped.
    blank_row: int | None = None


def find_grid(rows: list[Row], separator: str, header: bool | None) -> Grid:
    """Leave out titles, comments and empty rows. ``header`` is what the user said, if anything."""
    filled = trimming.before_end([row for row in rows if any(row.cells)])
    filled, dashes = trimming.without_dashes(filled)
    heading, labelled = sideways.labelled_rows(filled, header)
    if labelled:
        return _sideways_grid(rows, heading, labelled)

    filled = trimming.without_settings(trimming.after_count(filled))
    numeric, body = _body([row for row in filled if not row.is_comment])
    above = [row for row in filled if row.number < body[0].number and header is not False]
    names, heading_rows = heading_row.names_above(above, body, numeric, separator)
    heading_cells = names
    if not names:
        is_numbered = header is not False and heading_row.is_numbered(body)
        if not (is_numbered or header):
            body = trimming.after_labelled_settings(body)
            is_numbered = header is None and heading_row.is_numbered(body)
        if is_numbered or (header and len(body) > 1):
            heading_rows = [body.pop(0)]
            heading_cells = heading_rows[0].cells
            names = [cell if header or is_text(cell) else "" for cell in heading_cells]
    is_open = header is None and not heading_rows
    line_caveats = heading_row.doubts_of_first_row(body) if is_open else []

    caveats = unused.about_rows(rows, heading_rows + body) + unused.about_blocks(rows, body)
    caveats += [] if header else unused.about_heading(names)
    width = _width(heading_cells, body)
    caveats += _about_stray_cells(body, width, separator)
    body = [row for row in body if any(row.cells[:width])]
    lines = [[row.cells[at] if at < len(row.cells) else "" for row in body] for at in range(width)]
    top = heading_rows[-1].number if names else body[0].number
    return Grid(
        names=(names + [""] * width)[:width],
        lines=lines,
        places=[f"row {row.number}" for row in body],
        heading=heading_cells,
        caveats=caveats,
        line_caveats=tuple(line_caveats),
        blank_row=min([*dashes, *_skipped(rows, top, body)], default=None),
    )


def _sideways_grid(rows: list[Row], heading: Row | None, labelled: list[Row]) -> Grid:
    table = [heading, *labelled] if heading else labelled
    texts = sideways.without_empty_ends(table)
    heading_cells = texts.pop(0) if heading else []
    names = [row[0] for row in texts]
    words = [cell if is_text(cell) else "" for cell in heading_cells[1:]]
    numbered = zip_longest(range(1, max(map(len, texts))), words)
    return Grid(
        names=names,
        lines=[row[1:] for row in texts],
        places=[word or f"value {number}" for number, word in numbered if number],
        heading=heading_cells,
        caveats=unused.about_rows(rows, table) + unused.about_heading(names),
        is_sideways=True,
    )


def _skipped(rows: list[Row], top: int, body: list[Row]) -> list[int]:
    """The empty rows that could be null subcarriers, unlike those that only space the table."""
    if len(body) > 2 and all(below.number - row.number > 1 for row, below in pairwise(body)):
        return []
    return [
        row.number
        for row in rows
        if not any(row.cells)
        if (top if len(row.cells) > 1 else body[0].number) < row.number < body[-1].number
    ]


def _body(plain: list[Row]) -> tuple[list[int], list[Row]]:
    """The columns that hold numbers, and the rows of the table."""
    sample = [row.cells for row in plain[-SAMPLE:] if any(map(is_value, row.cells))]
    sample = sample[len(sample) // 4 :]
    numeric = [
        at
        for at, column in enumerate(zip_longest(*sample, fillvalue=""))
        if sum(map(is_value, column)) >= max(sum(map(is_text, column)), 1)
    ]
    if not numeric and any(cells.is_array(cell) for row in plain[:SAMPLE] for cell in row.cells):
        raise InputError(f"it holds an array inside one cell; {cells.ARRAY_ADVICE}")
    if not numeric:
        quoted = f"; its last row is {plain[-1].text!r:.60}" if plain else ""
        raise InputError(f"it holds no table of numbers{quoted}")

    def values_and_words(row: Row) -> tuple[int, int]:
        in_numeric = [row.cells[at] for at in numeric if at < len(row.cells)]
        return sum(map(is_value, in_numeric)), sum(map(is_text, in_numeric))

    # The table starts at the first row of numbers, unless that is one of a few lines of settings
    # above the heading.
    start = next(at for at, row in enumerate(plain) if values_and_words(row)[0])
    for at in range(start, min(len(plain) - 1, SAMPLE)):
        values, words = values_and_words(plain[at])
        if words and not trimming.has_number(plain[at]):
            start = at + 1
        elif not words and 2 * values > len(numeric):
            break
    has_units = [any(map(cells.unit, row.cells)) for row in plain[start : start + 3]]
    if has_units == [True, False, False]:  # a heading such as 0 dB, 10 dB
        start += 1
    body = plain[start:]

    def is_remark(row: Row) -> bool:
        return sum(map(bool, row.cells)) == 1 and not any(map(is_value, row.cells))

    while len(numeric) > 1 and len(body) > 1 and is_remark(body[-1]):
        body.pop()
    return numeric, body


def _width(heading: list[str], body: list[Row]) -> int:
    """The number of columns: as far as the heading goes, or as most rows go where it is empty."""
    named = Row(0, heading).width
    filled = sorted(row.width for row in body)
    if heading:
        return max(named, min(filled[len(filled) // 2], len(heading)))
    return min(splitting.usual_width(body), filled[-1])


def _about_stray_cells(body: list[Row], width: int, separator: str) -> list[str]:
    """A warning of numbers beside the table. A row is refused if its cells may have shifted."""
    strays = [row for row in body if not all(map(_is_note, row.cells[width:]))]
    short = [row for row in body if separator == SPACES and len(row.cells) < width]
    split = [row for row in strays if separator in (",", SPACES) and _may_be_split(row, width)]
    usual = strays if 2 * len(strays) > len(body) else []
    if shifted := short or split or usual:
        row = shifted[0]
        hint = "; are there decimal commas between commas?" if separator == "," else ""
        raise InputError(
            f"row {row.number} has {row.width} cells, but the table has {width} columns: "
            f"{row.text!r:.60}{hint}"
        )
    return [
        f"row {row.number} has a number beside the table, which was not used: {row.text!r:.60}; "
        "check that its other cells are in their columns, and delete it"
        for row in strays[:1]
    ]


def _is_note(cell: str) -> bool:
    return cells.is_missing(cell) or not (is_value(cell) or cells.looks_numeric(cell))


def _may_be_split(row: Row, width: int) -> bool:
    """Whether the row runs on past the table, and two of its cells could be one number."""
    return bool(row.cells[width]) and any(
        re.fullmatch(r"[+-]?\d+ (\d+|\d{3}\.\d*)", f"{left} {right}")
        for left, right in pairwise(row.cells[: width + 1])
    )
