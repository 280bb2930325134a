"""Find the row that names a table's columns."""

import re
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files import cells
from pairload.files.cells import is_text, is_value
from pairload.files.meaning import headings, roles
from pairload.files.meaning.patterns import counts_up
from pairload.files.meaning.series import Role
from pairload.files.tables import splitting
from pairload.files.tables.splitting import SAMPLE, SPACES, Row
from pairload.model.errors import InputError


def names_above(
    above: list[Row], body: list[Row], numeric: list[int], separator: str
) -> tuple[list[str], list[Row]]:
    """The columns' names in words, and the rows that hold them. ``numeric`` columns need one."""
    width = splitting.usual_width(body)
    names, rows = _spanning_names(above, numeric, width, separator)
    if not names and above:
        names = _names_spaced_otherwise(above[-1], body)
        rows = above[-1:] if names else []
    if not names and len(above) > 1 and above[-1].width == 1 and above[-2].width == width - 1:
        # pandas prints the name of its index on a line of its own
        both = above[-1].cells + above[-2].cells
        if roles.named_role(both[0]) == Role.INDEX and roles.says_gains(both):
            return both, above[-2:]
    is_one_short = bool(names) and len(names) == width - 1
    if is_one_short and _has_row_numbers(body) and len(_filled_columns(body)) > len(names):
        names = ["", *names]  # as R writes them
    if separator == "\t" and len(names) < width:
        names = _over_filled_columns(names, body)
    return names, rows


def is_numbered(body: list[Row]) -> bool:
    """Whether the first row only numbers the columns, as pandas heads those with no names."""
    corner, *numbers = body[0].cells[: body[0].width]
    if len(body) < 2 or not numbers:
        return False
    names_index = roles.named_role(corner) in (Role.INDEX, Role.IDENTIFIER) or len(numbers) > 2
    is_corner = is_text(corner) and names_index and all(is_value(row.cells[0]) for row in body[1:])
    if corner and not is_corner:
        return False
    has_index = _has_row_numbers(body[1:]) and all(map(is_value, numbers))
    return _count_from(0, numbers) or (has_index and counts_up(_values(numbers)))


def doubts_of_first_row(body: list[Row]) -> list[str]:
    """Refuse, or else warn of, a first row such as ``0,1`` that could be a heading or gains."""
    first = body[0].cells[: body[0].width]
    if len(body) < 2 or not (_count_from(0, first) or _count_from(1, first)):
        return []
    doubt = (
        f"row {body[0].number} could be a heading or gains: {body[0].text!r:.40}; "
        "say which with --header yes or --header no"
    )
    columns = list(zip(*(row.cells for row in body[1:]), strict=False))
    whole = min(sum(cell.lstrip("-").isdigit() for cell in column) for column in columns)
    may_be_subcarriers = len(first) > max(len(body), 3)  # above a row for each hop
    if whole == 0 and not may_be_subcarriers:
        raise InputError(doubt)
    stands_out = len(first) > 1 or (2 * whole < len(body) - 1 and "0" not in columns[0])
    return [doubt] if first[0] == "0" and stands_out else []


def _spanning_names(
    above: list[Row], numeric: list[int], width: int, separator: str
) -> tuple[list[str], list[Row]]:
    """The nearest row above that spans the table, with the one before it if that says more."""

    def spans(row: Row) -> bool:
        if row.width > 1 and re.fullmatch(r"\[[^\]]*\]", row.text):  # a section, as [Trace 1]
            return False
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
        return [], []
    heading = spanning[-1]
    names = heading.cells
    if any(re.fullmatch(r"#[A-Z/0]+[!?]", name) for name in names):  # a spreadsheet's error
        raise InputError(f"row {heading.number} must hold numbers, but it has {names}")
    before = above[: above.index(heading)][-1:]
    upper = before[0].cells if before else []
    is_units = all(headings.bare_key(name) in ("", "hz", "khz", "mhz", "ghz") for name in names)
    if is_units or {1, 2} <= set(map(headings.hop, upper)) - set(map(headings.hop, names)):
        joined = [" ".join(pair).strip() for pair in zip_longest(upper, names, fillvalue="")]
        return joined, [*before, heading]
    return names, [heading]


def _names_spaced_otherwise(row: Row, body: list[Row]) -> list[str]:
    """A heading with another separator than its table, or with no name for the row numbers."""
    width = len(_filled_columns(body))
    parts = [cell for cell in row.cells if cell]
    whole = "  ".join(parts)
    wide_apart = re.split(r"\s{2,}", whole)
    for names in (parts, re.split(r" ?[,;] ?", whole), wide_apart, splitting.spaced_cells(whole)):
        names = [name.strip() for name in names]
        described = sum(map(headings.describes_gains, names))
        if len(names) in (width, width - 1) and described > 1:
            return names
        is_no_title = described == len(names) or "_" in whole
        if len(names) == width - 1 and described and is_no_title and _has_row_numbers(body):
            return names
        if len(names) == width > 1 and all(map(is_text, names)):
            is_wide_apart = names == wide_apart and any(map(roles.is_telling, names))
            if is_wide_apart or _is_heading_by_its_words(names, body):
                return names
    return []


def _is_heading_by_its_words(names: list[str], body: list[Row]) -> bool:
    """Single spaces part the words of a title too, such as "Frequency response"."""
    said = [roles.named_role(name) for name in names]
    first = [next(filter(None, row.cells)) for row in body]
    is_indexed = said[0] == Role.INDEX and counts_up(_values(first))
    is_known = {Role.INDEX, Role.UNKNOWN}.isdisjoint(said) and len(set(said)) > 1
    return is_indexed or is_known


def _filled_columns(body: list[Row]) -> list[int]:
    columns = zip_longest(*(row.cells for row in body[:SAMPLE]), fillvalue="")
    return [at for at, column in enumerate(columns) if any(column)]


def _over_filled_columns(names: list[str], body: list[Row]) -> list[str]:
    """Tabs that only align the columns leave empty ones between them."""
    filled = _filled_columns(body)
    given = [name for name in names if name]
    if len(filled) != len(given):
        return names
    by_column = dict(zip(filled, given, strict=True))
    return [by_column.get(at, "") for at in range(filled[-1] + 1)]


def _has_row_numbers(body: list[Row]) -> bool:
    """Whether the first column only numbers or names the rows."""
    first = [row.cells[0] for row in body]
    if _count_from(0, first) or _count_from(1, first) or all(map(is_text, first)):
        return True
    is_whole = all(cell.lstrip("-").isdecimal() for cell in first)
    return is_whole and len(first) > 4 and counts_up(_values(first))


def _count_from(start: int, texts: list[str]) -> bool:
    return all(text == str(number) for number, text in enumerate(texts, start))


def _values(texts: list[str]) -> NDArray[Any]:
    return np.array([cells.number(text, None) or 0.0 for text in texts])
