"""JSON and JSON Lines: lists of numbers under any keys, records, and pandas' layouts."""

import json
import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from pairload.files import cells
from pairload.files.formats.variables import UNNAMED, Variables, alias
from pairload.files.meaning import headings, roles
from pairload.files.meaning.matrices import FEW
from pairload.files.meaning.series import Role, Series
from pairload.model.errors import InputError


def recognises(content: str, suffix: str) -> bool:
    """Under another suffix, a bracket may as well open a title or a cell."""
    if suffix in (".json", ".jsonl") or re.match(r'\s*(\[\s*)?\{\s*"', content):
        return "{" in content or content.lstrip()[:1] == "["
    try:
        return content.lstrip()[:1] == "[" and bool(json.loads(content))
    except (ValueError, RecursionError):
        return False


def read(content: str) -> Variables:
    """The arrays and texts, each under the dotted path of its keys."""
    try:
        value = json.loads(content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        lines = [line.strip() for line in content.splitlines() if line.strip()]
        if len(lines) < 2 or not all(line[0] + line[-1] in ("{}", "[]") for line in lines):
            raise InputError(f"it is not valid JSON: {error}") from None
        value = [json.loads(line, object_pairs_hook=_without_repeats) for line in lines]
    yield from _arrays("", _without_row_names(value))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {key!r:.40} is given twice")
        found[key] = value
    return found


def _without_row_names(value: Any) -> Any:
    """A pandas table whose index is text. The names that say gains are those of its columns."""
    if not isinstance(value, dict) or not all(map(_is_flat_object, value.values())):
        return value
    inner_keys = {tuple(inner) for inner in value.values()}
    if len(inner_keys) != 1 or _are_numbers(value) or _are_numbers(*inner_keys):
        return value
    outer_says = roles.says_gains(value)
    inner_says = roles.says_gains(*inner_keys)
    if outer_says and not inner_says:
        return {name: list(column.values()) for name, column in value.items()}
    return list(value.values()) if inner_says and not outer_says else value


def _arrays(name: str, value: Any) -> Variables:
    if isinstance(value, dict):
        yield from _from_object(name, value)
    elif isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        keys = dict.fromkeys(key for record in value for key in record)
        yield from _from_object(name, {key: [record.get(key) for record in value] for key in keys})
    elif isinstance(value, list) and value:
        yield from _from_list(name or UNNAMED, value)
    elif isinstance(value, str):
        yield name, np.array(value)
    elif type(value) in (float, int) and abs(value) < 1e300 and not headings.hop(name):
        yield name or UNNAMED, np.array(float(value))


def _from_object(name: str, members: dict[str, Any]) -> Variables:
    if _is_split_table(members):
        yield from _from_split_table(name, members)
    elif members.keys() == {"schema", "data"} and "fields" in members["schema"]:
        index = [_joined(name, f"data.{key}") for key in members["schema"].get("primaryKey", ())]
        for title, one in _arrays(_joined(name, "data"), members["data"]):
            yield title, _as_index(one) if title in index and len(index) == 1 else one
    elif {"dims", "attrs"} <= members.keys():
        yield from _from_xarray(name, members)
    elif list(members) == [str(at) for at in range(len(members))]:
        yield from _arrays(name, list(members.values()))
    elif _is_indexed(members):
        yield from _indexed(_arrays(name, list(members.values())), list(members))
    else:
        for key, inner in members.items():
            yield from _arrays(_joined(name, key), inner)


def _is_indexed(members: dict[str, Any]) -> bool:
    """Whether the keys only number the values, as pandas' index or ``sc0``, ``sc1``, … do."""
    has_lists = any(isinstance(one, list) for one in members.values())
    if _are_numbers(members):
        return not has_lists or len(members) > FEW
    return _is_flat_object(members) and _are_numbered_names(list(members))


def _from_xarray(name: str, members: dict[str, Any]) -> Variables:
    """A dataset or a variable, as ``to_dict`` gives it."""
    yield from _arrays(name, members["attrs"])
    for title, one in _arrays(_joined(name, "coords"), members.get("coords")):
        yield title, _as_index(one)
    yield from _arrays(_joined(name, "data_vars"), members.get("data_vars"))
    if "data" in members:
        yield from _arrays(name or members.get("name") or UNNAMED, members["data"])
        if name or members.get("name"):
            yield _joined(name, "data"), _alias_of(members["data"])


def _as_index(value: Any) -> Any:
    is_offered = isinstance(value, Series) and value.is_offered
    return replace(value, role=Role.INDEX) if is_offered else value


def _is_split_table(members: dict[str, Any]) -> bool:
    """Whether the names of the columns stand apart from the rows, as with ``orient="split"``."""
    rows = members.get("data")
    names = members.get("columns")
    if not isinstance(rows, list) or not rows:
        return False
    if isinstance(names, list):
        return all(isinstance(row, list) and len(row) == len(names) for row in rows)
    return members.keys() - {"index"} == {"name", "data"}  # one column


def _from_split_table(name: str, members: dict[str, Any]) -> Variables:
    rows = members["data"]
    index = members.get("index")
    names = [_heading(one) for one in members.get("columns", ())]
    row_names = [_heading(one) for one in index] if isinstance(index, list) else []
    if not names:
        found = dict(_arrays(_joined(name, str(members["name"] or UNNAMED)), rows))
    elif roles.says_gains(row_names) and not roles.says_gains(names):
        found = _columns(name, row_names, rows)
    elif _are_numbers(names) or (len(rows) <= FEW and _are_numbered_names(names)):
        found = dict(_arrays(_joined(name, UNNAMED), rows))
    else:
        found = _columns(name, names, [list(column) for column in zip(*rows, strict=True)])
    yield from _indexed(iter(found.items()), index)
    if _joined(name, UNNAMED) not in found:
        yield _joined(name, UNNAMED), _alias_of(rows)
    for key in sorted(members.keys() - {"name", "columns", "index", "data"}):
        yield from _arrays(_joined(name, key), members[key])


def _columns(name: str, names: list[str], columns: list[list[Any]]) -> dict[str, Any]:
    """Named columns, which may also be chosen by their numbers."""
    named = _without_repeats(list(zip(names, columns, strict=True)))
    return {
        title: replace(one, position=at) if isinstance(one, Series) else one
        for at, (heading, column) in enumerate(named.items(), 1)
        for title, one in _arrays(_joined(name, heading), column)
    }


def _indexed(variables: Variables, index: Any) -> Variables:
    """The variables, with pandas' index as their subcarrier numbers if it is numeric."""
    if not isinstance(index, list) or not _are_numbers(map(str, index)):
        yield from variables
        return
    labels = Series("index", np.array([float(label) for label in index]), role=Role.INDEX)
    for name, one in variables:
        fits = isinstance(one, Series) and one.values.shape[0] == len(index)
        yield name, replace(one, labels=labels) if fits else one


def _from_list(name: str, value: list[Any]) -> Variables:
    items = np.array(value, dtype=object)
    numbers = [_number(item) for item in items.ravel()]
    units = {cells.unit(item) for item in items.ravel() if isinstance(item, str)} - {""}
    if len(units) > 1:
        raise InputError(f"{name} mixes the units {' and '.join(sorted(units))}")
    if None not in numbers:
        yield name, Series(name, np.array(numbers).reshape(items.shape), unit_text="".join(units))
    elif any(isinstance(item, list) for item in items.ravel()):
        for at, inner in enumerate(value):
            yield from _arrays(f"{name}.{at}", inner)
    elif all(isinstance(item, bool) for item in items.ravel()):
        yield name, items.astype(np.bool_)
    elif 2 * numbers.count(None) < len(numbers) or headings.describes_gains(name):
        bad_cells = {
            at: f"{name}[{at}] must be a number, but it is {items.flat[at]!r:.40}"
            for at, number in enumerate(numbers)
            if number is None
        }
        known = [math.nan if number is None else number for number in numbers]
        yield name, Series(name, np.reshape(known, items.shape), bad_cells=bad_cells)
    else:
        yield name, np.array([str(item) for item in items.ravel()]).reshape(items.shape)


def _alias_of(rows: Any) -> Series | None:
    """The numbers under the key ``data``, which may still be chosen by that name."""
    found = (one for _, one in _arrays(UNNAMED, rows) if isinstance(one, Series))
    return next((alias(one.values) for one in found if not one.bad_cells), None)


def _number(item: Any) -> float | complex | None:
    if isinstance(item, str):
        return cells.number(cells.tidy(item))
    if isinstance(item, bool | list | dict):
        return None
    return math.nan if item is None else float(item)


def _are_numbers(keys: Any) -> bool:
    return all(re.fullmatch(cells.PLAIN_NUMBER, key, re.IGNORECASE) for key in keys)


def _are_numbered_names(names: list[str]) -> bool:
    """Whether many names differ only in a number that counts up."""
    numbers = [re.sub(r"\D", "", name)[:9] for name in names]
    is_one_stem = len(names) > FEW and len(set(map(headings.stem, names))) == 1
    return is_one_stem and all(numbers) and set(np.diff(list(map(int, numbers)))) == {1}


def _is_flat_object(value: Any) -> bool:
    return isinstance(value, dict) and not any(isinstance(v, list | dict) for v in value.values())


def _heading(name: Any) -> str:
    """A column's name, which has several levels in a ``MultiIndex``."""
    return " ".join(map(str, name)) if isinstance(name, list) else str(name)


def _joined(name: str, key: str) -> str:
    return f"{name}.{key}" if name else key
