"""Tables that run sideways, with a name and then its numbers in each row."""

from pairload.files import cells
from pairload.files.cells import is_text, is_value
from pairload.files.meaning import headings, roles
from pairload.files.tables.splitting import Row

_MOST_ROWS = 200


def labelled_rows(rows: list[Row], header: bool | None) -> tuple[Row | None, list[Row]]:
    """The heading above such a table, if any, and its rows; no rows if the table is upright."""
    plain = [row for row in rows if not row.is_comment]
    if len(rows) > _MOST_ROWS or any(is_value(row.cells[0]) for row in plain):
        return None, []
    labelled = [row for row in plain if is_text(row.cells[0]) and any(map(is_value, row.cells[1:]))]
    if not any(any(map(is_value, row.cells[1:3])) for row in labelled):
        return None, []
    longest = max(map(_count, labelled))
    full = [row for row in labelled if 2 * _count(row) > longest or headings.hop(row.cells[0])]
    labels = [row.cells[0] for row in full]
    is_described = any(map(headings.describes_gains, labels))
    is_described |= longest > 1 and any(map(roles.is_named_gain, labels))
    if not is_described and longest <= max(len(full), 3):
        return None, []

    above = [row for row in plain if row.number < full[0].number]
    heading = above[-1] if above and _heads(above[-1], full[0]) else None
    if heading and _names_quantities(heading.cells[1:], is_described):
        return None, []
    if header and not heading and len(full) > 1:
        return full[0], full[1:]
    return heading, full


def without_empty_ends(rows: list[Row]) -> list[list[str]]:
    """Each row's cells, less the separators that all of them end with."""
    trailing = min(len(row.cells) - row.width for row in rows)
    return [row.cells[: len(row.cells) - trailing] for row in rows]


def _count(row: Row) -> int:
    return sum(map(is_value, row.cells))


def _heads(row: Row, below: Row) -> bool:
    """Whether it has a word over each column, or numbers them after an empty corner."""
    if row.width < max(below.width, 2):
        return False
    return row.cells[0] == "" or not any(map(is_value, row.cells))


def _names_quantities(names: list[str], are_rows_described: bool) -> bool:
    """Whether a heading names different things, and does not only number the subcarriers."""
    names = [name for name in names if cells.is_text(name)]
    if 2 * len(set(names)) <= len(names):  # a row of words, such as each tone's modulation
        return False
    if len(set(map(headings.stem, names))) < 2 and not any(map(headings.hop, names)):
        return False
    return roles.says_gains(names) if are_rows_described else any(map(roles.is_telling, names))
