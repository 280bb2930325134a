"""Account for what looks like data, but is not among a table's numbers."""

import re
from collections.abc import Iterator
from itertools import pairwise

from pairload.files import cells
from pairload.files.meaning import headings, roles
from pairload.files.tables.splitting import Row

_RUN = 3  # numbers after a label; fewer are a setting
_OPERATOR = re.compile(r"^[+-]$|[*±∠]")


def about_rows(rows: list[Row], table: list[Row]) -> list[str]:
    """A warning that quotes the first row of data outside the ``table`` and its heading."""
    used = {row.number for row in table}
    plain = [row for row in rows if any(row.cells) and not row.is_comment]
    unused = [row for row in plain if row.number not in used and _looks_like_data(row)]
    above = [row for row in plain if row.number < table[0].number]
    settings = set(_settings(above, len(table)))
    unused = [row for row in unused if row.number not in settings]
    if not unused:
        return []
    more = f" (and {len(unused) - 1} more)" if len(unused) > 1 else ""
    return [
        f"row {unused[0].number}{more} looks like data, but is no part of the table and was not "
        f"used: {unused[0].text!r:.60}; correct it, or put # in front of it"
    ]


def about_blocks(rows: list[Row], body: list[Row]) -> list[str]:
    """A warning of comments such as ``# sweep 1`` and ``# sweep 2`` that part a table."""
    comments = [row for row in rows if row.is_comment and row.number < body[-1].number]
    return [
        f"row {row.number} is {row.text!r:.40}, so the file may hold several sweeps; "
        "keep one, or delete that comment"
        for earlier, row in pairwise(comments)
        if row.number > body[0].number and row.text != earlier.text
        if headings.stem(row.text) == headings.stem(earlier.text) != ""
    ][:1]


def about_heading(names: list[str]) -> list[str]:
    """A warning of a heading that may be a mistyped number."""
    return [
        f"{name!r:.40} looks like a number, but was taken for a heading; "
        "correct it, or give --header yes"
        for name in names
        if cells.looks_numeric(name)
    ][:1]


def about_column(name: str, column: list[str]) -> list[str]:
    """A warning of a column of text that may be numbers in a form that is not read."""
    filled = [cell for cell in column if cell]
    is_arithmetic = (cells.looks_numeric(cell) or _OPERATOR.search(cell) for cell in filled)
    if not filled or not all(is_arithmetic):
        return []
    return [
        f"{name} looks like part of a number, but was not used: {filled[0]!r:.40}; "
        "rewrite it, or give it a heading that says what it is"
    ]


def _looks_like_data(row: Row) -> bool:
    """Whether it is numbers, a run of them after a label, or a heading with hop 2 before hop 1."""
    filled = [cell for cell in row.cells if not cells.is_missing(cell)]
    if list(filter(None, map(headings.hop, filled[:5]))) == [2, 1]:
        return True
    numbers = sum(cells.is_value(cell) or cells.looks_numeric(cell) for cell in filled)
    return 0 < numbers == len(filled) or numbers >= max(_RUN, len(filled) - 1)


def _settings(above: list[Row], table_rows: int) -> Iterator[int]:
    """The numbers of the rows that only count the table's, or stand alone under other names."""
    for row in above:
        if row.text in (str(table_rows), str(table_rows - 1)):
            yield row.number
    for at, (heading, row) in enumerate(pairwise(above)):
        is_alone = not any(map(_looks_like_data, above[at + 2 : at + 3]))
        is_heading = not any(map(cells.is_value, heading.cells))
        if is_alone and is_heading and not any(map(roles.is_named_gain, heading.cells)):
            yield row.number
