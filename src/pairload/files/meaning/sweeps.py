"""Long tables, which hold several sweeps or users one below the other."""

import shlex
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files import cells
from pairload.files.meaning import by_name, matrices, patterns, roles
from pairload.files.meaning.series import Role, Series
from pairload.model.arrays import Bools
from pairload.model.errors import InputError

_MOST_LISTED = 8  # of a column's values


def keep_rows(found: list[Series], where: Mapping[str, Sequence[str]]) -> list[Series]:
    """Only the rows in which each named column holds one of its values.

    ``found`` is as a format gave it. A sheet that lacks the column is left as it is.
    """
    for column, values in where.items():
        keys = []
        for sheet in dict.fromkeys(one.sheet for one in found):
            on_sheet = matrices.with_lines([one for one in found if one.sheet == sheet])
            keys.append(by_name.lookup_optional(on_sheet, column, "--where"))
        for key in list(filter(None, keys)) or [by_name.lookup(found, column, "--where")]:
            kept = _rows_holding(key, values)
            found = [_with_rows(one, key, kept) if one.sheet == key.sheet else one for one in found]
    return found


def distinct_values(key: Series) -> list[str]:
    """A column's values as ``--where`` takes them, in the order in which they first stand."""
    texts = key.words or [str(value).removesuffix(".0") for value in key.values]
    return list(dict.fromkeys(texts))


def folded(word: str) -> str:
    """One spelling for words that differ only in their case, or in how an accent is stored."""
    return unicodedata.normalize("NFC", word.casefold())


def first_sweep(series: Series, found: list[Series]) -> dict[str, str]:
    """The conditions that leave only the first sweep of a column, if there are any."""
    index = _subcarriers(series)
    if (
        series.values.ndim != 1
        or not series.values.size
        or (index is not None and not _repeats(index))
    ):
        return {}
    beside = [one for one in found if one.is_offered and one not in (series, series.labels)]
    beside = [one for one in beside if one.values.shape == series.values.shape]
    kept = np.ones(len(series.values), np.bool_)
    conditions = {}
    for key in sorted(beside, key=lambda one: one.role != Role.IDENTIFIER):
        entries = _entries(_filled_down(key))
        narrowed = kept & (entries == entries[0])
        is_key = key.role == Role.IDENTIFIER and key.sheet == series.sheet
        if index is not None:  # any other column must leave all the subcarriers
            is_key |= set(index[narrowed]) == set(index[kept])
        if is_key and 1 < narrowed.sum() < kept.sum():
            kept = narrowed
            conditions[by_name.words_for(key, found)] = distinct_values(key)[0]
            if index is not None and not _repeats(index[kept]):
                return conditions
    return conditions if index is None else {}


def first_slice(series: Series) -> str | None:
    """The same as a slice, for sweeps that only their subcarriers or their headings tell apart."""
    index = _subcarriers(series)
    if series.name in series.words:
        length = series.words.index(series.name)
    elif index is not None and _repeats(index):
        length = patterns.period(index)
    else:
        return None
    return f"{series.title}[:{length}]" if length > 1 else None


def require_one_sweep(series: Series, found: list[Series], option: str) -> Series:
    """Refuse a column in which the subcarriers come again, and doubt one in which they may."""
    index = _subcarriers(series)
    conditions = first_sweep(series, found)
    where = " ".join(f"--where {shlex.quote('='.join(pair))}" for pair in conditions.items())
    if series.name in series.words:
        cause = f"the heading {series.name!r} comes again"
    elif series.labels is not None and index is not None and _repeats(index):
        cause = f"{series.labels.title!r} repeats its values"
    elif conditions:
        return series.doubted(
            f"{next(iter(conditions))!r} changes within {series.title!r}, so it may hold several "
            f"sweeps; take one, as with {where}, or else number the subcarriers"
        )
    else:
        return series
    rows = first_slice(series)
    example = f", as with {where or f'{option} {rows!r}'}" if where or rows else ""
    raise InputError(
        f"{cause}, so the file holds several sweeps, but a hop has each subcarrier once; "
        f"take one{example}"
    )


def _subcarriers(series: Series) -> NDArray[Any] | None:
    """Its labels, unless they only stamp or count the rows."""
    labels = series.labels
    if labels is None or labels.name.lower().startswith("time"):
        return None
    index = _entries(labels)
    return index if roles.names_subcarriers(labels) or _repeats(index) else None


def _entries(series: Series) -> NDArray[Any]:
    return np.array(series.words) if series.is_text else series.values


def _filled_down(key: Series) -> Series:
    """A column that gives each value only where it changes, as merged cells do, in full."""
    is_filled = np.array(key.words) != "" if key.words else ~np.isnan(key.values)
    if not is_filled[0] or is_filled.mean() > 0.5:
        return key
    sources = np.maximum.accumulate(np.where(is_filled, np.arange(len(is_filled)), 0))
    return key.rearranged(lambda array: array[sources])


def _repeats(index: NDArray[Any]) -> bool:
    """Whether labels come again as a run, and not only here and there through rounding."""
    return 1 < len(np.unique(index)) <= len(index) / 2 or patterns.period(index) > 1


def _rows_holding(key: Series, values: Sequence[str]) -> Bools:
    if key.values.ndim != 1 or not key.values.size:
        raise InputError(f"--where must name a column, but {key.title!r} is none")
    key = _filled_down(key)
    words = np.array([folded(word) for word in key.words or [""] * len(key.values)])
    kept = np.zeros(len(key.values), np.bool_)
    for value in map(cells.tidy, values):
        number = cells.number(value, None)
        with np.errstate(over="ignore"):
            holding = words == folded(value) if number is None else key.values == number
        if not holding.any() and value in key.words:
            holding = words == folded(value)
        if not holding.any():
            held = distinct_values(key)
            listed = ", ".join([*held[:_MOST_LISTED], "…"] if len(held) > _MOST_LISTED else held)
            raise InputError(
                f"--where leaves no rows, as {key.title!r} is never {value!r:.40}; "
                f"it holds {listed:.200}"
            )
        kept |= holding
    return kept


def _with_rows(series: Series, key: Series, kept: Bools) -> Series:
    """The series with only those entries along its axis that is as long as the key."""
    axes = [axis for axis, length in enumerate(series.values.shape) if length == len(kept)]
    if not axes:
        is_axis = Role.INDEX in (series.role, roles.named_role(series.name))
        return series if is_axis or series.is_text else replace(series, is_offered=False)
    if len(axes) > 1 and not (series.is_table or key.name.startswith(f"{series.name}[:")):
        fault = f"--where could mean either axis of {series.title!r}; take a slice in its place"
        return replace(series, fault=fault)
    rows = series.rearranged(lambda array: np.compress(kept, array, axes[0]))
    return replace(rows, role=Role.IDENTIFIER) if series.name == key.name else rows
