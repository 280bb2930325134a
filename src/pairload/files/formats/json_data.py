"""JSON and JSON Lines: lists of numbers under any keys, or a list of records."""

import json
import math
import re
from typing import Any

import numpy as np

from pairload.files import cells
from pairload.files.formats.variables import UNNAMED, Variables
from pairload.files.meaning import headings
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
        if len(lines) < 2 or not all(line[0] + line[-1] == "{}" for line in lines):
            raise InputError(f"it is not valid JSON: {error}") from None
        value = [json.loads(line, object_pairs_hook=_without_repeats) for line in lines]
    yield from _json_arrays("", value)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {key!r:.40} is given twice")
        found[key] = value
    return found


def _json_arrays(name: str, value: Any) -> Variables:
    if isinstance(value, dict) and list(value) == [str(at) for at in range(len(value))]:
        value = list(value.values())  # as pandas writes rows
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        keys = dict.fromkeys(key for record in value for key in record)
        value = {key: [record.get(key) for record in value] for key in keys}
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _json_arrays(f"{name}.{key}" if name else key, inner)
    elif isinstance(value, str):
        yield name, np.array(value)
    elif isinstance(value, float | int) and not isinstance(value, bool) and abs(value) < 1e300:
        yield name or UNNAMED, None if headings.hop(name) else np.array(float(value))
    elif isinstance(value, list) and value:
        items = np.array(value, dtype=object)
        numbers = [_json_number(item) for item in items.ravel()]
        units = {cells.unit(item) for item in items.ravel() if isinstance(item, str)} - {""}
        if len(units) > 1:
            raise InputError(f"{name or UNNAMED} mixes the units {' and '.join(sorted(units))}")
        if None not in numbers:
            yield from ((f"{name or UNNAMED}.unit", np.array(unit)) for unit in units)
            yield name or UNNAMED, np.reshape(np.array(numbers), items.shape)
        elif any(isinstance(item, list) for item in items.ravel()):
            for at, inner in enumerate(value):
                yield from _json_arrays(f"{name or UNNAMED}.{at}", inner)
        elif 2 * numbers.count(None) < len(numbers) or headings.describes_gains(name):
            at = numbers.index(None)
            raise InputError(f"{name}[{at}] must be a number, but it is {items.flat[at]!r:.40}")
        elif all(isinstance(item, str) for item in value):
            yield name, np.array(sorted(set(value))[:2])


def _json_number(item: Any) -> float | complex | None:
    if isinstance(item, str):
        return cells.number(cells.tidy(item))
    if isinstance(item, bool | list | dict):
        return None
    return math.nan if item is None else float(item)
