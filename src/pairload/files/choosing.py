"""Pick the hops from what a file holds: by the user's words, or where only one choice is likely."""

import re
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from pairload.files import headings
from pairload.files.series import Series
from pairload.model.errors import InputError

_SLICED = re.compile(r"(.*?)\s*\[([-\d\s:,.]+)\]")
_MOST_LISTED = 12


def choose_hops(
    found: list[Series], asked: dict[int, str | None], taken: list[Series]
) -> list[Series]:
    """One series for each hop in ``asked``, which maps its number to what the user said."""
    chosen = {
        hop: lookup(found, what, f"--hop{hop}") for hop, what in asked.items() if what is not None
    }
    for hop, series in chosen.items():
        if series.is_named and series.is_index and headings.is_index(series.name):
            raise InputError(
                f"--hop{hop} must name gains, but {series.title!r} is an index or a frequency"
            )

    missing = [hop for hop in asked if hop not in chosen]
    spare = [one for one in found if _may_be_gains(one) and one not in (*taken, *chosen.values())]
    picked = _by_stated_hop(spare, missing) or _by_elimination(spare, missing, len(asked) == 1)
    if len(picked) < len(missing):
        options = " and ".join(f"--hop{hop}" for hop in missing)
        is_single = len(spare) == 1 < len(missing) and spare[0].values.ndim == 1
        single = ", or use --relay none for one hop" if is_single else ""
        raise InputError(
            f"it is unclear which values to take; choose with {options}{single}. {_listing(found)}"
        )
    chosen.update(zip(missing, picked, strict=True))
    return [_one_dimensional(chosen[hop], f"--hop{hop}") for hop in asked]


def lookup(found: list[Series], what: str, option: str) -> Series:
    """The series that a name, a column's number or a slice such as ``H[0,:,2]`` stands for."""
    what = str(what).strip()
    matches = _named(found, what)
    sliced = _SLICED.fullmatch(what)
    if sliced and not any(one.title == what for one in matches):
        arrays = [one for one in found if one.is_named and not one.places]
        matches = _named(arrays, sliced[1]) if sliced[1] else arrays
        if len(matches) == 1:
            return _slice(matches[0], sliced[2], option)
    if not matches and what.isdecimal():
        matches = [one for one in found if one.position == int(what)]
    if len(matches) != 1:
        problem = "matches several" if matches else "is not there"
        hint = " (columns count from 1)" if what == "0" else ""
        raise InputError(f"{option} is {what!r:.60}, which {problem}{hint}. {_listing(found)}")
    return matches[0]


def _named(found: list[Series], what: str) -> list[Series]:
    for spelling in (str, headings.key, headings.bare_key):
        wanted = spelling(what) if spelling is str else headings.key(what)
        if matches := [
            one for one in found if wanted and wanted in (spelling(one.title), spelling(one.name))
        ]:
            return matches
    return []


def _may_be_gains(series: Series) -> bool:
    is_other = series.is_named and headings.is_no_gain(series.name)
    is_wordy = bool(series.words) and not series.hop
    return series.is_offered and not (series.is_index or is_other or is_wordy)


def _with_unit(candidates: list[Series], wanted: int) -> list[Series]:
    """Of too many candidates, those that state a unit."""
    if len(candidates) <= wanted:
        return candidates
    stating = [one for one in candidates if headings.unit(one.name)]
    is_complex = any(one.values.dtype.kind == "c" for one in candidates)
    return stating if len(stating) == wanted and not is_complex else candidates


def _by_stated_hop(spare: list[Series], hops: list[int]) -> list[Series]:
    stating = [_with_unit([one for one in spare if one.hop == hop], 1) for hop in hops]
    return [own[0] for own in stating] if all(len(own) == 1 for own in stating) else []


def _by_elimination(spare: list[Series], hops: list[int], is_alone: bool) -> list[Series]:
    """The only candidates, if their order is clear too."""
    rest = _with_unit([one for one in spare if one.values.size > 1 or one.places], len(hops))
    if len(rest) != len(hops) or len({one.sheet for one in rest}) > 1:
        return []
    if len(rest) < 2:
        return rest if is_alone or not any(one.hop for one in rest) else []
    names = [headings.words(one.name) for one in rest]
    differing = [pair for pair in zip_longest(*names, fillvalue="") if pair[0] != pair[1]]
    if len(differing) == 1 and all(map(str.isdecimal, differing[0])):
        step = int(differing[0][1]) - int(differing[0][0])
        if abs(step) == 1:
            return rest[::step]
    # Columns stand in the order that someone gave them, but variables need not.
    return rest if all(one.places and not one.hop for one in rest) else []


def _slice(series: Series, indices: str, option: str) -> Series:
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


def _one_dimensional(series: Series, option: str) -> Series:
    shape = series.values.shape
    if 0 in shape:
        raise InputError(f"{series.title} has no values")
    if len(shape) != 1:
        longest = shape.index(max(shape))
        example = ",".join(":" if axis == longest else "0" for axis in range(len(shape)))
        raise InputError(
            f"a hop must have one value for each subcarrier, but {series.name} has shape {shape}; "
            f"choose a slice, such as {option} '{series.name.partition('[')[0]}[{example}]'"
        )
    return series


def _listing(found: list[Series]) -> str:
    def entry(one: Series) -> str:
        size = " × ".join(map(str, one.values.shape))
        kind = "text" if one.words else "an index" if one.is_index else size
        return f"{one.title!r:.60} ({kind})"

    more = f" and {len(found) - _MOST_LISTED} more" if len(found) > _MOST_LISTED else ""
    return f"The file holds {', '.join(map(entry, found[:_MOST_LISTED])) or 'no numbers'}{more}"
