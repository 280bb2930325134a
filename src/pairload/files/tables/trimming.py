"""Cut away what stands around a table: settings above it, rules within it, an end mark below."""

import re
from itertools import groupby, pairwise

from pairload.files import cells
from pairload.files.cells import is_text, is_value
from pairload.files.meaning import headings, roles
from pairload.files.tables.splitting import SAMPLE, Row

_END = re.compile(r"\W*(end|eof|done)(\b|_).*|[-=*_+ ]{3,}", re.IGNORECASE)
_SETTING = re.compile(r"(?!inf|nan|null|none|missing)[^\W\d]{3}\D*", re.IGNORECASE)
_COUNT = re.compile(r"(number of )?(values|points)\W*", re.IGNORECASE)
_DASHES = re.compile(r"[-=_:+]*")


def before_end(rows: list[Row]) -> list[Row]:
    """Cut at a mark such as ``END`` that follows the last row of numbers."""
    for at in range(len(rows))[:-SAMPLE:-1]:
        if is_value(rows[at].cells[0]):
            break
        is_end = _END.fullmatch(" ".join(rows[at].cells).strip()) and not has_number(rows[at])
        is_last = sum(map(has_number, rows[at:])) < (1 if rows[at].is_comment else 2)
        if is_end and is_last and any(map(has_number, rows[:at])):
            return rows[:at]
    return rows


def without_dashes(rows: list[Row]) -> tuple[list[Row], list[int]]:
    """Drop a rule or a row of dashes under the heading. The latter could be a null subcarrier."""
    dashed = [at for at, row in enumerate(rows) if all(map(_DASHES.fullmatch, row.cells))]
    nulls = [at for at, row in enumerate(rows) if _is_null(row)]
    rules = {at for at in dashed if at not in nulls and not (at and has_number(rows[at - 1]))}
    units = [at for at in nulls if len(nulls) == 1 and at and not has_number(rows[at - 1])]
    kept = [row for at, row in enumerate(rows) if at not in rules and at not in units]
    return kept, [rows[at].number for at in units]


def after_count(rows: list[Row]) -> list[Row]:
    """Drop the settings that end in a count of the rows below, such as ``Values;691``."""
    for at, (row, below) in enumerate(pairwise(rows[:SAMPLE])):
        label, *values = filter(None, row.cells)
        is_count = _COUNT.fullmatch(label) and values == [str(len(rows) - at - 1)]
        if is_count and has_number(below) and not row.is_comment:
            return rows[at + 1 :]
        if _is_numbers(below) and has_number(below):
            break
    return rows


def without_settings(rows: list[Row]) -> list[Row]:
    """Drop the short tables of settings that stand above the heading of the real one."""
    plain = [row for row in rows[:SAMPLE] if not row.is_comment]
    heads = [
        row
        for row, below in pairwise(plain)
        if not has_number(row) and len(row.cells) == len(below.cells) and has_number(below)
    ]
    heading = next((row for row in heads[::-1] if any(map(roles.is_telling, row.cells))), None)
    if heading is None:
        return rows
    above = plain[: plain.index(heading)]
    run = max((len(list(run)) for is_in, run in groupby(above, _is_numbers) if is_in), default=0)
    earlier = {cell for row in heads[: heads.index(heading)] for cell in row.cells if cell}
    repeated = earlier.intersection(heading.cells)
    if any(map(roles.is_telling, repeated)) or any(map(headings.hop, earlier)):
        return rows  # a second table, which is no setting
    # Numbers above a heading that says gains are settings, unless their own heading says so too.
    most = (
        1
        if roles.says_gains(earlier)
        else SAMPLE
        if earlier and roles.says_gains(heading.cells)
        else 2
    )
    if run > (most if len(heading.cells) > 1 else 1):  # one column cannot tell them from a remark
        return rows
    last = max((row.number for row in above if has_number(row)), default=0)
    return [row for row in rows if row.number > last]


def after_labelled_settings(body: list[Row]) -> list[Row]:
    """Drop lines such as ``Points,201`` from the top of a table that has no heading."""
    start = next((at for at, row in enumerate(body) if not _is_setting(row)), 0)
    below = body[start : start + 2]
    if start and all(_is_numbers(row) or is_value(row.cells[0]) for row in below):
        return body[start:]
    # Where every row starts with a word, a setting is known by its width.
    widths = {row.width for row in body[1:SAMPLE]}
    is_odd = len(body) > 3 and len(widths) == 1 and body[0].width not in widths
    return body[1:] if is_odd and _is_setting(body[0]) else body


def _is_setting(row: Row) -> bool:
    label, *values = row.cells
    is_label = _SETTING.fullmatch(label) and not roles.is_named_gain(label)
    return bool(is_label) and not any(map(is_text, values))


def _is_null(row: Row) -> bool:
    """Whether it has short dashes, and nothing else but perhaps a remark."""
    dashes = [cell for cell in row.cells if cell in ("-", "--")]
    others = [cell for cell in row.cells if cell and cell not in dashes]
    return len(others) < min(len(dashes), 2) and not any(
        is_value(cell) or headings.unit(cell) for cell in others
    )


def _is_numbers(row: Row) -> bool:
    return not row.is_comment and not any(map(is_text, row.cells))


def has_number(row: Row) -> bool:
    """Whether it has a value that is not a word for a missing one."""
    return not row.is_comment and any(is_value(c) and not cells.is_missing(c) for c in row.cells)
