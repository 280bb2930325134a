"""Find the series that a user's words stand for, and list a file's series in those words."""

import difflib
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pairload.files.meaning import headings, roles
from pairload.files.meaning.series import Role, Series
from pairload.model.errors import InputError

_SLICED = re.compile(r"(.*?)\s*\[([-\d\s:,.]+)\]")
_MOST_LISTED = 12


def lookup(found: list[Series], what: str, option: str) -> Series:
    """The series that a name, a column's number or a slice such as ``H[0,:,2]`` stands for."""
    if series := lookup_optional(found, what, option):
        return series
    hint = " (columns count from 1)" if what == "0" else ""
    titles = difflib.get_close_matches(str(what), [one.title for one in found])
    near = [one for one in found if one.title in titles]
    raise InputError(f"{option} is {what!r:.60}, which is not there{hint}. {listing(found, near)}")


def lookup_optional(found: list[Series], what: str, option: str) -> Series | None:
    """The same, or ``None`` if the file has no such series."""
    what = str(what).strip()
    matches = _named(found, what)
    sliced = _SLICED.fullmatch(what)
    if sliced and not any(one.title == what for one in matches):
        arrays = [one for one in found if one.is_named and not one.places and one.values.size != 1]
        arrays = [one for one in arrays if sliced[1] or one.values.size]
        matches = _named(arrays, sliced[1]) if sliced[1] else arrays
        if len(matches) == 1:
            return _slice(matches[0], sliced[2], option)
    if not matches and what.isdecimal():
        matches = [one for one in found if one.position == int(what)]
    if len(matches) > 1:
        advice = "; give a column's number" if len({one.title for one in matches}) == 1 else ""
        raise InputError(
            f"{option} is {what!r:.60}, which matches several{advice}. {listing(found, matches)}"
        )
    return matches[0] if matches else None


def vector(series: Series, found: list[Series], option: str) -> Series:
    """The series, once it is known to be one sound run of numbers."""
    series.require_sound()
    if series.values.size == 0:
        raise InputError(f"{series.title} has no values")
    if series.values.ndim != 1:
        raise InputError(
            f"{option} must have one value for each subcarrier, but {series.name} has shape "
            f"{series.values.shape}; choose a slice, such as {option} '{a_slice(series, found)}'"
        )
    return series


def a_slice(series: Series, found: list[Series]) -> str:
    """A slice along the axis that is as long as the file's frequencies, or else the longest."""
    shape = series.values.shape
    indices = [one for one in found if one.role == Role.INDEX and one.values.size > 1]
    indices = [one for one in indices if roles.is_frequency(one)] + [
        one
        for one in indices
        if roles.named_role(one.name) == Role.INDEX and "time" not in one.name.lower()
    ]
    length = next((one.values.size for one in indices if one.values.size in shape), max(shape))
    axes = (":" if axis == shape.index(length) else "0" for axis in range(len(shape)))
    return f"{series.name.partition('[')[0]}[{','.join(axes)}]"


def size(series: Series) -> str:
    """Its shape in words."""
    return " × ".join(map(str, series.values.shape)) or "1"


def listing(found: list[Series], first: list[Series]) -> str:
    """What a file holds. Where that is too much, ``first`` and the likeliest hops are shown."""

    def entry(one: Series) -> str:
        return f"{one.title!r:.200} ({size(one) if one.role.may_be_hop else one.role})"

    def rank(one: Series) -> tuple[bool, bool, int]:
        return one not in first, not one.is_offered, one.role.rank

    shown = set(sorted(found, key=rank)[:_MOST_LISTED])
    entries = ", ".join(entry(one) for one in found if one in shown) or "no numbers"
    more = len(found) - len(shown)
    ending = f" and {more} more: see pairload inspect" if more else ""
    return f"The file holds {entries}{ending}"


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


def _slice(series: Series, indices: str, option: str) -> Series:
    series.require_sound()
    values = series.values.reshape(series.shape or series.values.shape)
    try:
        picked = values[tuple(map(_index, indices.split(",")))]
    except (IndexError, TypeError, ValueError, OverflowError):
        raise InputError(
            f"{option} has the slice [{indices}], which does not fit {series.name} of shape "
            f"{values.shape}; indices count from 0"
        ) from None
    picked = picked.ravel() if max(picked.shape, default=1) == picked.size else picked
    return replace(
        series, name=f"{series.name}[{indices}]", values=picked, is_named=False, labels=None
    )


def _index(text: str) -> Any:
    if ":" in text:
        return slice(*(int(part) if part.strip() else None for part in text.split(":")))
    return ... if text.strip() == "..." else int(text)
