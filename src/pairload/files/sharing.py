"""Read the gains of several users or relays from one file, a member at a time, and stack them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pairload.api.by_name import SHARERS
from pairload.files import cells, contents
from pairload.files.meaning import by_name, conversion, members, sweeps
from pairload.files.meaning.conversion import Hop, Settings
from pairload.files.meaning.extraction import Extraction, Request, extract
from pairload.files.meaning.series import Series
from pairload.model import limits
from pairload.model.arrays import Floats
from pairload.model.errors import InputError


@dataclass(frozen=True)
class Sharing:
    """The checked arguments of ``read_channels`` that tell the members apart."""

    share: str
    by: str | None
    member_axis: int | None
    has_two_files: bool

    @classmethod
    def checked(
        cls, share: str | None, by: str | None, member_axis: int | None, hops: int, files: int
    ) -> "Sharing | None":
        """``None`` for a link that is not shared."""
        if share is None:
            if by is not None or member_axis is not None:
                option = "--member-axis" if by is None else "--by"
                raise InputError(f"{option} needs --share users or --share relays")
            return None
        if share not in SHARERS:
            raise InputError(f"share must be users or relays, but it is {share!r:.40}")
        if share == "relays" and hops == 1:
            raise InputError("--share relays does not go with --relay none")
        if member_axis not in (None, 0, 1):
            raise InputError(f"member_axis must be 0 or 1, but it is {member_axis!r:.40}")
        column = None if by is None else str(by)
        return cls(share, column, member_axis and int(member_axis), has_two_files=files == 2)

    def common_names(self, names_by_file: list[tuple[str, ...]]) -> tuple[str, ...]:
        """The members' names, once the files are known to agree on who they are."""
        named = [names for names in names_by_file if names]
        if not named and self.by is not None:
            raise InputError(f"--by is {self.by!r:.60}, which is a column of neither file")
        if not named:
            return (self.share.removesuffix("s"),)
        first, last = named[0], named[-1]
        if len(first) != len(last) or (self.by is not None and first != last):
            raise InputError(
                f"the two files must have the same {self.share}, but the first has "
                f"{', '.join(first):.100} and the second {', '.join(last):.100}"
            )
        return last


class Stack(NamedTuple):
    """What one file gave, with a row for each member wherever they differ."""

    extraction: Extraction
    #: The members' names; none if the file is the same for all.
    names: tuple[str, ...]


def extract_members(
    parsed: list[Series],
    where: Mapping[str, Sequence[str]],
    request: Request,
    settings: Settings,
    stem: str,
    sharing: Sharing,
) -> Stack:
    """As ``extract``, on a file that is only parsed so far."""
    found = contents.described(parsed, where)
    lookup = by_name.lookup_optional if sharing.has_two_files else by_name.lookup
    key = None if sharing.by is None else lookup(found, sharing.by, "--by")
    if key is not None:
        values = _values_of(key)
        kept = sweeps.keep_rows(parsed, where)
        tables = (contents.described(kept, {str(sharing.by): [value]}) for value in values)
        each = [extract(table, request, settings, stem) for table in tables]
        names = tuple(values)
    elif sharing.by is not None:  # the other file of two may have the column
        each = [extract(found, request, settings, stem)]
        names = ()
    else:
        requests = members.choose(found, request, sharing.member_axis)
        each = [extract(found, of_member, settings, stem) for of_member in requests]
        names = _names_of(each)
    return Stack(_stacked(each, names, settings.mean_snr_db), names)


def with_all_rows(hop: Hop, members: int) -> Hop:
    """The hop with a row for each member, even if they are equal."""
    return replace(hop, gains=np.broadcast_to(hop.gains, (members, hop.gains.shape[-1])).copy())


def _values_of(key: Series) -> list[str]:
    """Numbers in rising order, and words in the order in which they first stand."""
    if key.values.ndim != 1 or key.is_complex:
        raise InputError(f"--by must name a column, but {key.title!r} is none")
    is_blank = np.isnan(key.values) & (np.array(key.words or [""], dtype=str) == "")
    for at in np.flatnonzero(is_blank)[:1]:
        raise InputError(f"{key.place(at)} must name a user or relay, but it is empty")
    first_spellings: dict[str, str] = {}
    for value in sweeps.distinct_values(key):
        first_spellings.setdefault(sweeps.folded(value), value)
    values = list(first_spellings.values())
    limits.require_at_most(
        len(values), limits.MAX_MEMBERS, f"the number of values in {key.title!r}"
    )
    numbers = [cells.number(value, None) for value in values]
    return values if None in numbers else [values[at] for at in np.argsort(np.array(numbers))]


def _names_of(each: list[Extraction]) -> tuple[str, ...]:
    """The titles of the last hop, or else the direct link, that is not the same for all."""
    hops = [*zip(*(one.hops for one in each), strict=True)]
    for by_member in (*reversed(hops), [one.direct for one in each if one.direct]):
        if len({hop.series for hop in by_member}) > 1:
            return tuple(hop.series.title for hop in by_member)
    return ()


def _stacked(each: list[Extraction], names: Sequence[str], mean_snr_db: float | None) -> Extraction:
    """All members take one factor to reach a mean, so that the weak ones stay weak."""
    unscaled = [
        _stacked_hop(by_member, names)
        for by_member in zip(*(one.hops for one in each), strict=True)
    ]
    direct = None
    if directs := [one.direct for one in each if one.direct]:
        direct = conversion.scaled_like(_stacked_hop(directs, names), unscaled[0], mean_snr_db)
    return replace(
        each[0],
        hops=[conversion.scaled_like(hop, hop, mean_snr_db) for hop in unscaled],
        direct=direct,
        columns={name: _rows([one.columns[name] for one in each]) for name in each[0].columns},
        doubts=list(dict.fromkeys(doubt for one in each for doubt in one.doubts)),
        missing=[message for one in each for message in one.missing],
    )


def _stacked_hop(hops: Sequence[Hop], names: Sequence[str]) -> Hop:
    first = hops[0]
    for at, hop in enumerate(hops):
        if not np.array_equal(hop.labels, first.labels):
            raise InputError(
                f"the {len(hop.labels)} subcarriers of {names[at]!r} are not the "
                f"{len(first.labels)} of {names[0]!r}; give all the same ones in one order, "
                "with -inf dB for a null"
            )
    titles = list(dict.fromkeys(hop.series.title for hop in hops))
    series = first.series
    if len(titles) > 1:
        series = replace(series, name=f"{titles[0]} to {titles[-1]}", sheet="")
    gains = _rows([hop.unscaled for hop in hops])
    return replace(first, series=series, unscaled=gains, gains=gains)


def _rows(values: list[Floats]) -> Floats:
    """A row for each member, or just the one if all are equal."""
    is_common = all(np.array_equal(other, values[0]) for other in values)
    return values[0] if is_common else np.stack(values)
