"""Find the series that a user's words stand for, and list a file's series in those words."""

import difflib
import re
from collections.abc import Callable
from dataclasses import replace
from operator import methodcaller
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files.meaning import headings, matrices, roles
from pairload.files.meaning.series import Role, Series
from pairload.model.errors import InputError

_SLICED = re.compile(r"(.*?)\s*\[([-\d\s:,.]+)\]")
_LINE = re.compile(r"(row|col(?:umn)?)[ _]?(\d{1,9})", re.IGNORECASE)
_MOST_LISTED = 12


def lookup(found: list[Series], what: str, option: str) -> Series:
    """The series, of any shape, that a name, a number, ``row 2`` or ``H[0,:,2]`` stands for."""
    if series := lookup_optional(found, what, option):
        return series
    hint = " (columns count from 1)" if what == "0" else ""
    titles = difflib.get_close_matches(str(what), [one.title for one in found])
    near = [one for one in found if one.title in titles]
    raise InputError(f"{option} is {what!r:.60}, which is not there{hint}. {listing(found, near)}")


def lookup_optional(found: list[Series], what: str, option: str) -> Series | None:
    """The same, or ``None`` if the file has no such series."""
    what = str(what).strip()
    matches = _matches(found, what)
    sliced = _SLICED.fullmatch(what)
    if sliced and not any(one.title == what for one in matches):
        matches = _matches(found, sliced[1]) if sliced[1] else _arrays(found)
        if len(matches) == 1:
            return _slice(matches[0], sliced[2], option)
    if len(matches) > 1:
        advice = "; give a column's number" if len({one.title for one in matches}) == 1 else ""
        raise InputError(
            f"{option} is {what!r:.60}, which matches several{advice}. {listing(found, matches)}"
        )
    return matches[0] if matches else None


def words_for(series: Series, found: list[Series]) -> str:
    """What to type for a series: its title, or its number where the title would not do."""
    is_shared = sum(one.title == series.title for one in found) > 1
    if series.position and (is_shared or not series.title.isprintable()):
        return replace(series, name=str(series.position)).title
    return series.title


def vector(series: Series, found: list[Series], option: str) -> Series:
    """The series, once it is known to be one sound run of numbers."""
    if series.values.ndim != 1:
        example = slice_along(series, subcarrier_axes(series, found)[0])
        parts = ", or give --complex-axis for real and imaginary parts"
        raise InputError(
            f"{option} must have one value for each subcarrier, but {series.name} has shape "
            f"{series.values.shape}; choose a slice, such as {option} '{example}'"
            f"{parts if 2 in series.values.shape else ''}"
        )
    series.require_sound()
    if series.values.size == 0:
        raise InputError(f"{series.title} has no values")
    return series


def subcarrier_axes(array: Series, found: list[Series]) -> list[int]:
    """The axis that is as long as the file's frequencies, or else the long ones, longest first."""
    shape = array.values.shape
    indices = [one for one in found if one.role == Role.INDEX and one.values.size > 1]
    indices = [one for one in indices if roles.names_subcarriers(one) and one.values.size in shape]
    lengths = [one.values.size for one in sorted(indices, key=roles.is_frequency, reverse=True)]
    axes = sorted(range(len(shape)), key=lambda axis: -shape[axis])
    if lengths:
        return [axis for axis in axes if shape[axis] == lengths[0]]
    return [axis for axis in axes if shape[axis] > matrices.FEW] or axes[:1]


def slice_along(array: Series, *whole: int) -> str:
    """A slice that keeps some axes whole, and takes the first of each other axis."""
    indices = [":" if axis in whole else "0" for axis in range(array.values.ndim)]
    return f"{array.title}[{','.join(indices)}]"


def size(series: Series) -> str:
    """Its shape in words."""
    return " × ".join(map(str, series.values.shape)) or "1"


def listing(found: list[Series], first: list[Series]) -> str:
    """What a file holds. Where that is too much, ``first`` and the likeliest hops are shown."""

    def entry(one: Series) -> str:
        return f"{one.title!r:.200} ({size(one) if one.role.may_be_hop else one.role})"

    def rank(one: Series) -> tuple[bool, bool, int]:
        return one not in preferred, not one.is_offered, one.role.rank

    preferred = set(first)
    found = [one for one in found if not one.is_table or one in preferred]
    shown = set(sorted(found, key=rank)[:_MOST_LISTED])
    entries = ", ".join(entry(one) for one in found if one in shown) or "no numbers"
    more = len(found) - len(shown)
    ending = f" and {more} more: see pairload inspect" if more else ""
    return f"The file holds {entries}{ending}"


def _matches(found: list[Series], what: str) -> list[Series]:
    """By a name, or else by a place. What is on offer goes before other views of its numbers."""
    if matches := _named(found, what):
        return [one for one in matches if one.is_offered] or matches
    sheet, _, rest = what.rpartition("!")
    if sheet:
        found = [one for one in found if one.sheet.casefold() == sheet.casefold()]
    numbered = [one for one in found if str(one.position) == rest.lstrip("0")]
    return numbered or _labelled_lines(found, rest) or _numbered_lines(found, rest)


def _named(found: list[Series], what: str) -> list[Series]:
    """By the whole name, or else by its last parts; as it is typed, or else in any spelling."""

    def whole(series: Series) -> list[str]:
        return [series.title, series.name]

    def endings(series: Series) -> list[str]:
        return [series.name[dot.end() :] for dot in re.finditer(r"\.(?=\D)", series.name)]

    def unbracketed(name: str) -> str:
        return headings.key(re.sub(r"\([^\d()]*\)|\[[^\d:\[\]]*\]", "", name))

    spellings: list[Callable[[str], str]] = [str, headings.key, headings.bare_key, unbracketed]
    for names in (whole, endings):
        for spelling in spellings:
            wanted = what if spelling is str else headings.key(what)
            if matches := [one for one in found if wanted and wanted in map(spelling, names(one))]:
                return matches
    return []


def _labelled_lines(found: list[Series], what: str) -> list[Series]:
    """A table's column by its heading, or its row by a word in it, whichever way the table runs."""
    lines = []
    for table in (one for one in found if one.is_table):
        texts = [one.words for one in found if one.is_text and one.sheet == table.sheet]
        rows = [words.index(what) for words in texts if words.count(what) == 1]
        lines += [replace(matrices.line(table, 0, at), name=what) for at in rows[:1]]
        lines += [matrices.line(table, 1, at) for at, it in enumerate(table.places) if it == what]
    return lines


def _numbered_lines(found: list[Series], what: str) -> list[Series]:
    """``row 2`` or ``column 2`` of a table or a matrix, counted from 1."""
    match = _LINE.fullmatch(what)
    if not match:
        return []
    axis = 0 if match[1].lower() == "row" else 1
    number = int(match[2])
    # A table's rows have its own places. So have the lines of one that runs sideways.
    across = [one.places for one in found if one.is_table]
    columns = [one for one in found if one.position and one.places and one.places not in across]
    if axis == 1 and (columns or any(one[0].startswith("column ") for one in across)):
        return [one for one in columns if one.position == number]
    lines = []
    arrays = _arrays(found)
    # A row or column vector counts as a matrix only where there is no other.
    vectors = [
        one.rearranged(methodcaller("reshape", one.shape)) for one in arrays if len(one.shape) == 2
    ]
    for matrix in [one for one in arrays if one.values.ndim == 2] or vectors:
        first_column = 2 if matrix.is_table else 1  # after the names of a sideways table
        at = number - (matrix.first_row if axis == 0 else first_column)
        if 0 <= at < matrix.values.shape[axis]:
            lines.append(matrices.line(matrix, axis, at))
    return lines


def _arrays(found: list[Series]) -> list[Series]:
    """What a slice with no name may be of."""
    variables = [one for one in found if one.is_named and not (one.places or one.is_text)]
    tables = [one for one in found if one.is_table]
    return tables or [one for one in variables if one.values.size > 1]


def _slice(series: Series, indices: str, option: str) -> Series:
    shape = series.shape or series.values.shape

    def pick(array: NDArray[Any]) -> NDArray[Any]:
        index = tuple(map(_index, indices.split(",")))
        picked = np.asarray((array if len(index) == array.ndim else array.reshape(shape))[index])
        return picked.ravel() if max(picked.shape, default=1) == picked.size else picked

    if series.role == Role.UNREAD:
        series.require_sound()
    try:
        sliced = series.rearranged(pick)
    except (IndexError, TypeError, ValueError, OverflowError):
        raise InputError(
            f"{option} has the slice [{indices}], which does not fit {series.name} of shape "
            f"{shape}; indices count from 0"
        ) from None
    labels = sliced.labels if series.places else None
    return replace(sliced, name=f"{series.name}[{indices}]", is_named=False, labels=labels)


def _index(text: str) -> Any:
    if ":" in text:
        return slice(*(int(part) if part.strip() else None for part in text.split(":")))
    return ... if text.strip() == "..." else int(text)
