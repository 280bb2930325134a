"""Decide which series are the hops, and whether to take them, to warn, or to refuse.

What the user names is taken. Other values are taken without remark only if their names say that
they are gains or hops, if they are named alike, or if they are the only values there. Any other
choice is a guess, and what is plainly something else is refused.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from pairload.files.meaning import (
    by_name,
    complex_pairs,
    headings,
    matrices,
    patterns,
    roles,
    sweeps,
)
from pairload.files.meaning.series import Role, Series
from pairload.model.errors import InputError

_NO_VALUES = (Role.INDEX, Role.TEXT, Role.SCALAR, Role.FLAGS, Role.IDENTIFIER)
#: Words that make two names views of one channel, as in ``snr_min`` and ``snr_max``.
_VIEWS = {
    *("min", "max", "mean", "avg", "average", "median", "peak", "raw", "smoothed", "filtered"),
    *("measured", "est", "estimated", "true", "ideal", "target", "required", "threshold"),
}
_MOST_COMPARED = 50  # series, among which to look for two that are named alike


class Choice(NamedTuple):
    """A series for each hop that was asked for, and a warning for each guess."""

    hops: list[Series]
    guesses: list[str]


def choose_hops(
    found: list[Series],
    asked: Mapping[int, str | Series | None],
    taken: Iterable[Series] = (),
    complex_axis: int | None = None,
) -> Choice:
    """``asked`` maps each hop's number to what the user said. Other options have ``taken`` some.

    What the user names may have any shape; :func:`one_sweep` checks that it can be a hop.
    """
    given = {
        hop: named(found, what, f"--hop{hop}", complex_axis)
        for hop, what in asked.items()
        if what is not None
    }
    if len(set(given.values())) < len(set(map(asked.get, given))):
        _require_no_mixed_numbers(given, asked)
    if complex_axis is not None and len(given) < len(asked):
        found = _as_complex(found, complex_axis)
    missing = [hop for hop in asked if hop not in given]
    used = {(one.title, one.position) for one in (*taken, *given.values())}
    rest = [one for one in found if one.is_offered and one.role not in _NO_VALUES]
    rest = [one for one in rest if (one.title, one.position) not in used]

    picked, is_sure = _by_stated_hop(candidates(rest), missing)
    if len(picked) < len(missing):
        picked = _by_elimination(candidates(rest), len(missing), len(asked) == 1)
        is_sure = bool(picked) and _is_evident(picked, list(given.values()), rest)
    if not is_sure:
        _require_readable(rest)
    if len(picked) < len(missing):
        raise InputError(_refusal(found, rest, missing, len(asked)))

    unasked = dict(zip(missing, picked, strict=True))
    chosen = given | unasked
    reasons = [] if is_sure else ["the names leave that open"]
    for one in picked:
        beside = [other for other in chosen.values() if other is not one]
        reasons += islice(_objections(one, beside, found), 1)
    guesses = [_guess(unasked, reasons[-1])] if reasons else []
    return Choice([chosen[hop] for hop in asked], guesses)


def named(
    found: list[Series], what: str | Series, option: str, complex_axis: int | None = None
) -> Series:
    """The gains that the user names, which may be anything but an index or flags."""
    series = what if isinstance(what, Series) else by_name.lookup(found, what, option)
    is_index = series.is_named and series.role == roles.named_role(series.name) == Role.INDEX
    if is_index and patterns.counts_up(series.values):
        raise InputError(
            f"{option} must name gains, but {series.title!r} is an index or a frequency"
        )
    if series.role == Role.FLAGS:
        raise InputError(f"{option} must name gains, but {series.title!r} is true or false")
    if complex_axis is not None:
        return complex_pairs.along_axis(series, complex_axis)
    return _without_stray_labels(series)


def one_sweep(series: Series, found: list[Series], option: str) -> Series:
    """The series, once it is known to have one sound value for each subcarrier."""
    return by_name.vector(sweeps.require_one_sweep(series, found, option), found, option)


def _without_stray_labels(series: Series) -> Series:
    """A stray cell in the index does not stop named gains, unless its row may be a footer."""
    labels = series.labels
    if labels is None or labels.is_text or series.first_fault:
        return series
    is_stray = np.isnan(labels.values)
    if not is_stray.any() or is_stray[-1]:
        return series
    at = int(is_stray.argmax())
    held = repr(labels.words[at]) if labels.words else "empty"
    return replace(series, labels=None).doubted(
        f"{labels.place(at)} is {held:.40}, so the subcarriers were numbered from 0; correct it"
    )


def _require_no_mixed_numbers(given: dict[int, Series], asked: Mapping[int, object]) -> None:
    """Under a heading of numbers, 1 may be a name and 2 a place, and both one column."""
    if all(str(asked[hop]).isdecimal() for hop in given):
        raise InputError(
            f"--hop1 and --hop2 both name {given[1].title!r}, as a heading goes before a column's "
            "number; give the headings, or the numbers as in 'column 1'"
        )


def _as_complex(found: list[Series], axis: int) -> list[Series]:
    """The arrays that have real and imaginary parts along this axis, as complex ones."""
    arrays = [one for one in found if one.values.ndim > 1 and (one.is_named or one.is_table)]
    if not arrays:
        raise InputError(f"--complex-axis needs an array. {by_name.listing(found, [])}")
    fitting = [one for one in arrays if complex_pairs.has_parts_along(one, axis)] or arrays
    wholes = [complex_pairs.along_axis(one, axis) for one in fitting]
    return matrices.with_lines([replace(one, is_offered=True) for one in wholes])


def candidates(found: list[Series]) -> list[Series]:
    """What may be taken for a hop without being named."""
    return [one for one in found if one.is_offered and one.role.may_be_hop]


def _narrowed(pool: list[Series], wanted: int, *tests: Callable[[Series], object]) -> list[Series]:
    """Apply each test in turn, unless it leaves too few."""
    for test in tests:
        passing = [one for one in pool if test(one)] if len(pool) > wanted else pool
        pool = passing if len(passing) >= wanted else pool
    return pool


def _states_unit(series: Series) -> bool:
    return series.is_complex or series.unit is not None


def _by_stated_hop(spare: list[Series], hops: list[int]) -> tuple[list[Series], bool]:
    """The series whose names state these hops, and whether they have no rival."""
    picked = []
    is_sure = True
    for hop in hops:
        stating = _narrowed([one for one in spare if one.hop == hop], 1, roles.is_plain)
        best = _narrowed(stating, 1, _states_unit)
        if len(best) != 1:
            return [], False
        picked += best
        # h1 beside h0 may be a second antenna, and hop1_tilt beside snr may be anything.
        rivals = [one for one in spare if not one.hop]
        is_sure &= len(stating) == 1 and not any(
            headings.difference(one.name, best[0].name) == ("0", "1")
            or (one.role == Role.GAIN and not roles.is_plain(best[0]))
            for one in rivals
        )
    return picked, is_sure


def _by_elimination(spare: list[Series], wanted: int, is_alone: bool) -> list[Series]:
    """The likeliest candidates, if there are just enough of them and their order is clear."""
    alike = {one for pair in _numbered_pairs(spare) for one in pair} if wanted == 2 else set()
    rest = _narrowed(
        spare, wanted, lambda one: one.role == Role.GAIN, _states_unit, alike.__contains__
    )
    if len(rest) != wanted or len({one.sheet for one in rest}) > 1:
        return []
    if wanted == 1:
        return rest if is_alone or not rest[0].hop else []
    differing = headings.difference(rest[0].name, rest[1].name) or ("", "")
    if all(word.isdecimal() and len(word) < 20 for word in differing):
        step = int(differing[1]) - int(differing[0])
        if abs(step) == 1:
            return rest[::step]
    # Columns stand in the order that someone gave them, but variables need not.
    return rest if all(one.places and not one.hop for one in rest) else []


def _numbered_pairs(spare: list[Series]) -> list[tuple[Series, Series]]:
    """Names that differ only in a number or a letter, as ``ant0_db`` and ``ant1_db`` do."""
    return [
        (first, second)
        for first, second in combinations(spare[:_MOST_COMPARED], 2)
        if first.is_named and are_alike(first, second)
        if all(
            word.isdecimal() or len(word) == 1
            for word in headings.difference(first.name, second.name) or ()
        )
    ]


def are_alike(first: Series, second: Series) -> bool:
    """Whether two names differ in one word, which changes neither the quantity nor the unit."""
    differing = headings.difference(first.name, second.name)
    if differing is None or differing[0] == differing[1][::-1]:  # h12 and h21 are one path
        return False
    return _VIEWS.isdisjoint(differing) and _kind(first) == _kind(second)


def _kind(series: Series) -> tuple[object, ...]:
    return series.role, series.unit, series.is_complex, roles.quantities(series)


def _is_evident(picked: list[Series], chosen: list[Series], rest: list[Series]) -> bool:
    """Whether a choice by elimination is the only one that the file allows."""
    hops = chosen + picked
    others = [one for one in rest if one not in picked and one.role != Role.PART]
    rivals = candidates(others)
    if any(one.role == Role.GAIN for one in rivals):
        return False
    if all(one.role == Role.GAIN for one in picked):
        is_outdone = any(map(_states_unit, rivals)) and not all(map(_states_unit, picked))
        return not is_outdone and (len(picked) == 1 or are_alike(*picked))
    if not others:
        return len(hops) == 1 or _kind(hops[0]) == _kind(hops[1])
    return [set(pair) for pair in _numbered_pairs(hops + rivals)] == [set(hops)]


def _objections(series: Series, beside: list[Series], found: list[Series]) -> Iterator[str]:
    """What speaks against values that the user did not name, the weightiest first."""
    title = series.title
    values = series.values
    is_anonymous = series.role == Role.UNKNOWN and not series.unit
    if series.ports > 2:
        has_pair = any(one.name == "SDD21" for one in found)
        hint = " (a differential pair's is SDD21)" if has_pair else ""
        yield f"the file has {series.ports} ports{hint}"
    if roles.is_zero(series):
        yield f"{title!r} is all zero"
    if values.ndim != 1:
        return
    if series.labels is None:
        yield from _layout_objections(series, is_anonymous)
    if is_anonymous and any(patterns.may_be_bits(values, one.values) for one in beside):
        yield f"{title!r} could be a count of bits (--relay none reads one hop)"


def _layout_objections(series: Series, is_anonymous: bool) -> Iterator[str]:
    """How a table with no index could have been misread."""
    if series.places and patterns.may_be_numbered_pairs(series.values):
        yield f"{series.title!r} could hold pairs of a subcarrier and a value, not complex numbers"
    if is_anonymous and series.leads and patterns.may_be_axis(series.values):
        yield f"{series.title!r} could be subcarrier numbers or frequencies"
    last_word = "".join(headings.words(series.name)[-1:])
    if series.places[:1] == ["value 1"] and last_word.isdecimal() and len(last_word) > 1:
        yield f"the {last_word} in its name could be its first value"


def _require_readable(rest: list[Series]) -> None:
    """Before any guess or refusal, say what could not be read: the gains may well be in there."""
    for one in rest:
        if one.role == Role.UNREAD:
            one.require_sound()


def _options(hops: Iterable[int]) -> str:
    return " and ".join(f"--hop{hop}" for hop in hops)


def _guess(unasked: dict[int, Series], reason: str) -> str:
    taking = " and ".join(f"{one.title!r} for hop {hop}" for hop, one in unasked.items())
    return f"took {taking}, but {reason}; choose with {_options(unasked)}"


def _refusal(found: list[Series], rest: list[Series], missing: list[int], hops: int) -> str:
    spare = candidates(rest)
    for one in spare[:1] if len(spare) < len(missing) else []:
        sweeps.require_one_sweep(one, found, f"--hop{missing[0]}")
    if spare and all(one.first_fault for one in spare):
        return spare[0].first_fault
    cause = ""
    others = [one for one in rest if not one.role.may_be_hop]
    if len(spare) < len(missing) and others:
        nearest = min(others, key=lambda one: one.role.rank)
        cause = f", as {nearest.title!r} is {nearest.role}"
    way_out = f"choose with {_options(missing)}"
    if array := next((one for one in spare if one.values.ndim > 1), None):
        example = by_name.slice_along(array, by_name.subcarrier_axes(array, found)[0])
        way_out += f", taking a slice such as '{example}'"
    elif any(one.is_table and one.values.shape[1] > max(len(one.values), 4) for one in found):
        way_out += ", taking a column or a row such as 'row 2'"
    elif hops == 2 and len(spare) == len(missing) - 1:
        way_out = f"use --relay none for one hop, or {way_out}"
    return f"it is unclear which values to take{cause}; {way_out}. {by_name.listing(found, spare)}"
