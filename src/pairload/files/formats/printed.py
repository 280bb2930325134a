"""Arrays as programs print them: in brackets, or as MATLAB, Octave and R display a variable.

A file is read in this way only if all its data are such arrays. Any other is left to ``tables/``.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files import cells
from pairload.files.formats.variables import UNNAMED, to_series
from pairload.files.meaning.series import Series
from pairload.model.errors import InputError

_NUMBER = cells.PLAIN_NUMBER
_FLAGS = re.MULTILINE | re.IGNORECASE
_COMMENT = re.compile(r"(^|(?<=[\s;,]))(#|%|//).*", re.MULTILINE)
_NAME = r"(?P<name>[^\W\d][^=:,;\"\n]{0,99}?)"
#: A list that starts a line or follows a name.
_BRACKETED = re.compile(
    rf"^[ \t]*(?:{_NAME}(?:\[[\d ]*\])* *[=:]\s*)?"
    r"(?P<list>[\[{](?:[^\[\]{}]|[\[{](?:[^\[\]{}]|\[[^\[\]]*\])*+[\]}])*+[\]}])"
    r"(?P<transposed>\.?')?(?P<end>;?)[ \t]*$",
    _FLAGS,
)
#: What stands around a list in ``array([…], dtype=float32)``.
_CALL = re.compile(r"(?<![\w.])[\w.]+\((?=\[)|(?<=\])(,\s*\w+=(\([^()]*\)|[^,()\n]*))*\)")
_FACTOR = re.compile(rf"^ *({_NUMBER}) *\* *$", _FLAGS)
_UNCLOSED = re.compile(r"^(.{0,99}= *)?\[ *[+-]?\.?\d[^\[\]\n]*$(?=[^\[\]]*\Z)", _FLAGS)
_COLUMNS = re.compile(r"^ *Columns? \d+(?: (?:through|and) \d+)?:? *$", _FLAGS)
_DISPLAYED = re.compile(rf"^{_NAME} *= *$", _FLAGS)
_R_INDEX = re.compile(r"^ *\[\d+\] ", _FLAGS)
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
_NUMPY_COMPLEX = re.compile(r"(?<=[\d.]) +(?=[+-][\d.]+(?:e[+-]\d+)?j)")
_SPACED_COMPLEX = re.compile(r"(?<=[\w.]) +([+-]) +(?=\S+[ij]\b)")
#: NumPy fills a line to 75 characters before it wraps, so a much shorter one was not wrapped.
_SHORTEST_WRAPPED = 40


def read(content: str) -> list[Series]:
    """The printed arrays, or nothing if the text is something else."""
    is_display = any(mark.search(content) for mark in (_FACTOR, _COLUMNS, _DISPLAYED, _R_INDEX))
    if not (is_display or "[" in content or "{" in content):
        return []
    text = "\n".join(map(cells.tidy, _COMMENT.sub("", content).splitlines()))
    text = _SPACED_COMPLEX.sub(r"\1", cells.join_complex(text))
    try:
        arrays = _bracketed(text) or (_displayed(text) if is_display else [])
    except _NotAnArrayError:
        arrays = []
    if not arrays and (part := _FACTOR.search(text) or _UNCLOSED.search(text)):
        raise InputError(
            f"{part[0].strip()!r:.60} belongs to a printed array, but the array is cut short or "
            "mixed with other text; save the values as a table"
        )
    return _as_series(arrays)


class _NotAnArrayError(Exception):
    """The text has data that are no printed array."""


def _as_series(arrays: list[tuple[str, NDArray[Any]]]) -> list[Series]:
    """Arrays under one name are a matrix's rows if they are as long, and else are numbered."""
    by_name: dict[str, list[NDArray[Any]]] = {}
    for name, array in arrays:
        by_name.setdefault(name or UNNAMED, []).append(array)
    variables: dict[str, Any] = {}
    for name, same_name in by_name.items():
        if len({array.shape for array in same_name}) == 1:
            variables[name] = same_name[0] if len(same_name) == 1 else np.stack(same_name)
        else:
            variables |= {f"{name}{{{at}}}": array for at, array in enumerate(same_name, 1)}
    found = to_series(iter(variables.items()))
    if not all(one.values.ndim == 1 for one in found):
        return found
    return [
        replace(one, position=at, places=[f"value {n + 1}" for n in range(len(one.values))])
        for at, one in enumerate(found, 1)
    ]


def _bracketed(text: str) -> list[tuple[str, NDArray[Any]]]:
    text = _CALL.sub("", text)
    matches = [match for match in _BRACKETED.finditer(text) if re.search(r"\d", match["list"])]
    if not matches:
        return []
    _require_no_data(_BRACKETED.sub("", text), sum(len(match["list"]) for match in matches))
    arrays = []
    for match in matches:
        listed = _NUMPY_SCALAR.sub(r"\1", match["list"])
        is_flat = listed.count("[") == 1
        if match["end"] or (is_flat and listed.count("...") > 1):
            listed = listed.replace("...\n", " ")  # MATLAB's mark that a line goes on
        if "..." in listed:
            raise InputError(
                "its list has '...' where values were left out in printing; "
                "save the array with numpy.savetxt or numpy.save"
            )
        array = _list(_NUMPY_COMPLEX.sub("", listed), is_statement=bool(match["end"]))
        arrays.append((match["name"] or "", array.T if match["transposed"] else array))
    return arrays


def _list(listed: str, is_statement: bool) -> NDArray[Any]:
    """What stands in one pair of brackets. A line's end parts MATLAB's rows, but not NumPy's."""
    inside = listed[1:-1].strip()
    if inside[:1] in ("[", "{"):
        inner = r"[\[{](?:[^\[\]{}]|\[[^\[\]]*\])*[\]}]"
        _require_no_data(re.sub(inner, "", inside), 0)
        return _stacked([_list(item, False) for item in re.findall(inner, inside)])
    lines = [line.strip() for line in re.split("[;\n]", inside) if line.strip()]
    rows = [_values(line) for line in lines]
    if ";" in inside:
        return _stacked(rows)
    is_ragged = len(set(map(len, rows))) != 1
    is_wrapped = is_ragged or lines[0].endswith(",") or len(rows) == 1
    if is_wrapped or (len(lines[0]) >= _SHORTEST_WRAPPED and not is_statement):
        return np.concatenate(rows) if rows else np.empty(0)
    return _stacked(rows)


def _displayed(text: str) -> list[tuple[str, NDArray[Any]]]:
    """Each variable is a line ``name =``, any common factor, and its columns in blocks."""
    before, *parts = _DISPLAYED.split(text)
    if not parts:
        start = _FACTOR.search(text)
        _require_no_data(text[: start.start()] if start else "", len(text))
        return [("", _display(text[start.start() :] if start else text))]
    _require_no_data(before, len(text) - len(before))
    return [(name, _display(body)) for name, body in zip(parts[::2], parts[1::2], strict=True)]


def _display(body: str) -> NDArray[Any]:
    body = re.sub(r"^(>>|>|octave:\d+>).*|^[\w.]+ = \S+$", "", body, flags=re.MULTILINE)
    if _R_INDEX.search(body):
        return _values(_R_INDEX.sub("", body))
    factors = _FACTOR.findall(body)
    blocks = [block for block in _COLUMNS.split(_FACTOR.sub("", body)) if block.strip()]
    matrices = [_stacked([_values(row) for row in block.split("\n") if row]) for block in blocks]
    if len(factors) > 1 or len(set(map(len, matrices))) != 1:
        raise _NotAnArrayError
    with np.errstate(over="ignore", invalid="ignore"):
        return np.hstack(matrices) * float(factors[0]) if factors else np.hstack(matrices)


def _values(line: str) -> NDArray[Any]:
    """Numbers that are parted by commas or by spaces. With both, a comma may be a decimal mark."""
    parts = line.removesuffix(",").split(",") if "," in line else line.split()
    values = [cells.number(part.strip()) for part in parts]
    if None in values or any(cells.unit(part) or len(part.split()) != 1 for part in parts):
        raise _NotAnArrayError
    return np.array(values)


def _stacked(rows: list[NDArray[Any]]) -> NDArray[Any]:
    if len({row.shape for row in rows}) != 1:
        raise _NotAnArrayError
    return np.stack(rows)


def _require_no_data(text: str, printed: int) -> None:
    """Titles and settings may stand around the ``printed`` characters, but no other data."""
    total = 0
    for line in text.split("\n"):
        words = [word for word in re.split(r"[\s,;|=:]+", line) if word]
        numbers = sum(cells.is_value(word) or cells.looks_numeric(word) for word in words)
        total += numbers
        is_data = numbers > 2 or 2 * numbers > len(words)
        if 4 * total > printed or (is_data and not re.search(cells.DATE_OR_TIME, line)):
            raise _NotAnArrayError
