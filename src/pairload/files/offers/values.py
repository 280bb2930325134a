"""Which of a file's values could be the hops, the likeliest first."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from pairload.files.meaning import by_name, complex_pairs, headings, hop_choice, roles, sweeps
from pairload.files.meaning.matrices import FEW
from pairload.files.meaning.series import Role, Series
from pairload.files.offers import units
from pairload.model.errors import InputError

_MOST_ALONE = 3  # series that are each offered as one hop


class Selection(NamedTuple):
    """Arguments of ``read_channels`` that choose values, and why they might be the right ones."""

    hops: int
    arguments: dict[str, Any]
    reason: str


def selections(found: list[Series]) -> list[Selection]:
    """The choice that the file makes evident, or else each that it leaves open."""
    pool = _pool(found)
    chosen = _evident(found, pool) or [
        *(selection for one in pool[:_MOST_ALONE] for selection in _of_one(one, found)),
        *_of_pairs(pool, found),
    ]
    likely: list[Selection] = []
    unlikely: list[Selection] = []
    for array in found:
        for is_likely, selection in (*_of_parts(array, found, pool), *_of_rows(array, pool)):
            (likely if is_likely else unlikely).append(selection)
    return likely + chosen + unlikely


def settings(found: list[Series]) -> set[Series]:
    """What could be taken for gains, but is the same throughout or has one value for each sweep."""
    rivals = [one for one in found if one.role.may_be_hop and not one.is_table]
    do_others_vary = not all(_is_constant(one) for one in rivals if one.is_offered)
    shapes = {one.values.shape for one in rivals}

    def is_setting(series: Series) -> bool:
        length = series.values.size
        if _is_constant(series):
            return do_others_vary or (series.is_named and length <= FEW)
        return not series.places and any(
            2 * length <= max(shape) and (length <= FEW or length in shape) for shape in shapes
        )

    vectors = (one for one in rivals if one.values.ndim == 1 and not (one.hop or one.ports))
    unclear = (one for one in vectors if one.role != Role.GAIN or not roles.is_plain(one))
    return set(filter(is_setting, unclear))


def _is_constant(series: Series) -> bool:
    return series.values.size > 1 and bool((series.values == series.values.flat[0]).all())


def _pool(found: list[Series]) -> list[Series]:
    """What is named as gains, or else what could be; those that state a unit come first."""
    usable = [
        one
        for one in found
        if one.is_offered and (one.role.may_be_hop or one.role == Role.LOSS)
        if (one.values.size > 1 or one.places) and (not one.first_fault or sweeps.first_slice(one))
    ]
    unwanted = settings(found)
    usable = [one for one in usable if one not in unwanted]
    is_partly_unread = any(one.role == Role.UNREAD and one.is_offered for one in found)
    named = [one for one in usable if one.role != Role.UNKNOWN]
    pool = named or ([] if is_partly_unread else usable)
    return sorted(pool, key=lambda one: (one.role.rank, not (one.unit or one.is_complex)))


def _evident(found: list[Series], pool: list[Series]) -> list[Selection]:
    for asked in ({1: None, 2: None}, {1: None}):
        with suppress(InputError):
            hops, guesses = hop_choice.choose_hops(found, asked)
            is_whole = all(one.values.ndim == 1 and not one.first_fault for one in hops)
            if is_whole and not guesses and all(one in pool for one in hops):
                reason = " and ".join(f"{one.title} is hop {at}" for at, one in enumerate(hops, 1))
                return [_one_sweep(Selection(len(hops), {}, reason), hops, found)]
    return []


def _of_one(series: Series, found: list[Series]) -> Iterator[Selection]:
    """A vector as one hop, or an array's first slice along each axis that could be subcarriers."""
    if series.values.ndim == 1:
        arguments = {"hop1": by_name.words_for(series, found)}
        yield _one_sweep(Selection(1, arguments, f"{series.title} is one hop"), [series], found)
        return
    shape = series.values.shape
    for axis in by_name.subcarrier_axes(series, found):
        reason = f"the {shape[axis]} values along axis {axis} of {series.title} are subcarriers"
        yield Selection(1, {"hop1": by_name.slice_along(series, axis)}, reason)


def _of_pairs(pool: list[Series], found: list[Series]) -> Iterator[Selection]:
    """Neighbours that are named alike, as two hops."""
    for pair in list(zip(pool[::2], pool[1::2], strict=False))[: 1 if len(pool) > FEW else 2]:
        hops = sorted(pair, key=lambda one: one.hop or 0)
        if hop_choice.are_alike(*hops) and all(one.values.ndim == 1 for one in hops):
            arguments = {
                f"hop{at}": by_name.words_for(one, found) for at, one in enumerate(hops, 1)
            }
            reason = f"{hops[0].title} and {hops[1].title} are the two hops"
            yield _one_sweep(Selection(2, arguments, reason), hops, found)


def _of_parts(
    array: Series, found: list[Series], pool: list[Series]
) -> Iterator[tuple[bool, Selection]]:
    """Real and imaginary parts along an axis of length 2, and whether they are the likeliest."""
    is_unnamed_table = array.is_table and not any(one.is_named and one.places for one in pool)
    is_variable = array.is_named and any(one.name.partition("[")[0] == array.name for one in pool)
    if array.values.ndim < 2 or array.unit or not (is_unnamed_table or is_variable):
        return
    along = by_name.subcarrier_axes(array, found)[0]
    for axis in reversed(range(array.values.ndim)):
        what = by_name.slice_along(array, along, axis) if array.values.ndim > 2 else array.title
        if array.values.shape[1:] == (3,) and len(pool) == 2:  # after a column of subcarriers
            what = f"{array.title}[:,1:]"
        parts = by_name.lookup(found, what, "--hop1")
        part_axis = -1 if axis > along else 0
        if axis != along and complex_pairs.has_parts_along(parts, part_axis):
            odds = units.odds_of_amplitudes(parts)
            reason = f"{what} holds real and imaginary parts"
            arguments = {"hop1": what, "complex_axis": part_axis}
            if odds != units.Odds.NONE:
                yield odds == units.Odds.BEST, Selection(1, arguments, reason)
            return


def _of_rows(table: Series, pool: list[Series]) -> Iterator[tuple[bool, Selection]]:
    """The first row of a table whose many columns are alike, and whether it is the likeliest."""
    if not table.is_table or len(set(map(headings.stem, table.places))) > 1:
        return
    height, width = table.values.shape
    is_offered_already = any(one.places == table.places for one in pool)
    if width > FEW and not is_offered_already:
        row = replace(table, name=f"row {table.first_row}").title
        reason = f"each row is a channel of {width} subcarriers"
        yield width > height, Selection(1, {"hop1": row}, reason)


def _one_sweep(selection: Selection, hops: list[Series], found: list[Series]) -> Selection:
    """The selection, narrowed to the first sweep if its columns hold several."""
    if conditions := sweeps.first_sweep(hops[0], found):
        arguments: dict[str, Any] = {"where": ["=".join(pair) for pair in conditions.items()]}
    elif sweeps.first_slice(hops[0]):
        arguments = {f"hop{at}": sweeps.first_slice(one) for at, one in enumerate(hops, 1)}
    else:
        return selection
    reason = f"{selection.reason}, in the first of several sweeps"
    return Selection(selection.hops, selection.arguments | arguments, reason)
