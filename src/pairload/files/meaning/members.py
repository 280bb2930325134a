"""Which series are the gains of each of several users or relays: a list, or a matrix's lines."""

import re
from dataclasses import replace

from pairload.files.meaning import by_name, headings, hop_choice, matrices, roles
from pairload.files.meaning.extraction import Request
from pairload.files.meaning.series import Role, Series
from pairload.model import limits
from pairload.model.errors import InputError

_COMMA = re.compile(r",(?![^\[\]]*\]|[^()]*\))")  # any but one within a slice or a unit
_NUMBER = re.compile(r"\d+")


def choose(found: list[Series], request: Request, axis: int | None) -> list[Request]:
    """A request for each member, with its own series. One series alone is the same for all."""
    asked = {f"--hop{hop}": what for hop, what in request.hops.items()}
    if request.direct is not None:
        asked["--direct"] = request.direct
    chosen = {
        option: _named(found, str(what), option, request.complex_axis)
        for option, what in asked.items()
        if what is not None
    }
    for hop in request.hops:
        if f"--hop{hop}" not in chosen:
            taken = [one.title for named in chosen.values() for one in named]
            chosen[f"--hop{hop}"] = _unnamed(found, request, hop, taken)
    if request.hops == {1: None, 2: None}:
        chosen["--hop2"] = _in_order_of(chosen["--hop1"], chosen["--hop2"])
    lines = {
        option: [line for one in named for line in _lines(one, found, option, axis)]
        for option, named in chosen.items()
    }

    members = max(map(len, lines.values()))
    for option, runs in lines.items():
        if len(runs) not in (1, members):
            longest = max(lines, key=lambda name: len(lines[name]))
            raise InputError(
                f"{longest} names {members} runs of gains, so {option} must name as many, or one "
                f"for all, but it names {len(runs)}"
            )
        runs *= members // len(runs)
    return [
        Request(
            hops={hop: lines[f"--hop{hop}"][at] for hop in request.hops},
            direct=lines["--direct"][at] if "--direct" in lines else None,
            columns=request.columns,
        )
        for at in range(members)
    ]


def _named(found: list[Series], what: str, option: str, complex_axis: int | None) -> list[Series]:
    """A name that holds commas goes before a list."""
    is_one_name = any(one.title == what.strip() for one in found)
    names = [what] if is_one_name else _COMMA.split(what)
    return [hop_choice.named(found, name, option, complex_axis) for name in names]


def _unnamed(found: list[Series], request: Request, hop: int, taken: list[str]) -> list[Series]:
    """The file's one array, or all its gains if they are named alike. Nothing is guessed."""
    spare = [one for one in found if one.role.may_be_hop and one.title not in taken]
    if len(request.hops) == 2:
        spare = [one for one in spare if one.hop == hop]
    arrays = [one for one in spare if one.values.ndim > 1 and not one.is_table]
    runs = [one for one in hop_choice.candidates(spare) if one.values.ndim == 1 and one.is_named]
    if len(arrays) == 1 and not runs:
        return [hop_choice.named(found, arrays[0].title, f"--hop{hop}", request.complex_axis)]
    are_alike = all(hop_choice.are_alike(runs[0], one) for one in runs[1:])
    if runs and are_alike and not arrays and (runs[0].unit or runs[0].role == Role.GAIN):
        return _by_number(runs)
    one_hop = "use --relay none for one hop, " * (len(request.hops) == 2)
    raise InputError(
        f"it is unclear which values to take; {one_hop}give --hop{hop} a matrix or a list of "
        f"columns with commas, or split a long table with --by. {by_name.listing(found, spare)}"
    )


def _by_number(runs: list[Series]) -> list[Series]:
    """Names that differ only in their numbers go in that order, and others as they stand."""
    if len({_NUMBER.sub("", one.name) for one in runs}) > 1:
        return runs
    return sorted(runs, key=lambda one: [float(digits) for digits in _NUMBER.findall(one.name)])


def _in_order_of(first: list[Series], second: list[Series]) -> list[Series]:
    """Match the two hops' columns by their members' names, where both have the same."""
    wanted = [tuple(headings.remainder(one.name)) for one in first]
    by_member = {tuple(headings.remainder(one.name)): one for one in second}
    if len(by_member) < len(second) or sorted(by_member) != sorted(wanted):
        return second
    return [by_member[member] for member in wanted]


def _lines(series: Series, found: list[Series], option: str, axis: int | None) -> list[Series]:
    shape = series.values.shape
    if len(shape) < 2:
        return [series]
    if len(shape) > 2:
        example = by_name.slice_along(series, len(shape) - 2, len(shape) - 1)
        raise InputError(
            f"{option} must name a matrix of two axes, but {series.title} has shape {shape}; "
            f"choose a slice, such as {option} '{example}'"
        )
    if axis is None:
        axis, series = _member_axis(series, found)
    limits.require_at_most(shape[axis], limits.MAX_MEMBERS, "the number of users or relays")
    if 0 in shape:
        raise InputError(f"{series.title} has no values")
    lines = [matrices.line(series, axis, at) for at in range(shape[axis])]
    return [_as_described(line, found) for line in lines]


def _member_axis(matrix: Series, found: list[Series]) -> tuple[int, Series]:
    """The other axis than that of the file's subcarrier numbers, or else the shorter."""
    rows, columns = matrix.values.shape
    along = by_name.subcarrier_axes(matrix, found)
    axis = int(matrix.is_table) if rows == columns else 1 - along[0]
    if len(along) > 1 and max(rows, columns) < 2 * min(rows, columns):
        matrix = matrix.doubted(
            f"took the {(rows, columns)[axis]} {('rows', 'columns')[axis]} of {matrix.title!r} for "
            "users or relays, but they could be subcarriers; choose with --member-axis"
        )
    return axis, matrix


def _as_described(line: Series, found: list[Series]) -> Series:
    """With the unit and labels that the file gives a column, or the labels of a vector."""
    for one in found:
        is_same = one.title == line.title and one.values.shape == line.values.shape
        if is_same and sum(other.title == line.title for other in found) == 1:
            return replace(hop_choice.named(found, one.title, "a matrix"), caveats=line.caveats)
    indices = (one for one in found if one.role == Role.INDEX and roles.names_subcarriers(one))
    fitting = (one for one in indices if one.values.shape == line.values.shape)
    return replace(line, labels=line.labels or next(fitting, None))
