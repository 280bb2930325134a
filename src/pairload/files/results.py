"""Results as strict JSON, with the problem that they answer."""

import json
import math
from dataclasses import fields
from typing import Any

import numpy as np

from pairload.files import access, text
from pairload.files.access import PathLike
from pairload.model.allocation import Allocation, Status
from pairload.model.errors import InputError
from pairload.model.limits import MAX_FILE_BYTES
from pairload.model.links import AmplifyForward, DecodeForward, Link, SingleHop, TableLink
from pairload.model.modes import Modes
from pairload.version import __version__

FORMAT = 1

_RELAY = ("hop1", "hop2", "source_power", "relay_power", "source_cap", "relay_cap")
_LINKS: dict[str, tuple[type[Link], tuple[str, ...]]] = {
    "af": (AmplifyForward, _RELAY),
    "df": (DecodeForward, _RELAY),
    "single": (SingleHop, ("gain", "cap")),
    "table": (TableLink, ("power",)),
}
_WHOLE = ("pairing", "bits", "total_bits", "target_bits")
_OPTIONAL = ("source_power", "relay_power", "budget", "target_bits")
_ARRAYS = (
    "pairing",
    "bits",
    "power",
    "source_power",
    "relay_power",
    "hop1_potential",
    "hop2_potential",
)


def save_result(path: PathLike, link: Link, modes: Modes, allocation: Allocation) -> None:
    """Write an allocation and its problem as JSON, which ``pairload verify`` can check."""
    access.write_atomically(path, result_json(link, modes, allocation))


def load_result(path: PathLike) -> Allocation:
    """Read the allocation that :func:`save_result` or ``pairload solve`` wrote."""
    with access.naming(path):
        saved = _document(path)
        values = {field.name: _field(saved, field.name) for field in fields(Allocation)}
        batch = np.shape(values["bits"])[:-1]
        for name, value in values.items():
            shape = np.shape(value)
            fits = (shape and shape[:-1] == batch) if name in _ARRAYS else shape == batch
            if not fits and value is not None and name != "method":
                raise InputError(f"{name} has the shape {shape}, which does not go with bits")
        if values["budget"] is not None:
            values["bound"] = _field(saved, "bound", is_whole=True)
        return Allocation(**values)


def load_problem(path: PathLike) -> tuple[Link, Modes]:
    """Read the link and the modes from the same file."""
    with access.naming(path):
        problem = _entry(_document(path), "problem")
        kind, table = _entry(problem, "link"), _entry(problem, "modes")
        if not isinstance(kind, str) or kind not in _LINKS:
            raise InputError(f"link must be one of {', '.join(_LINKS)}, but it is {kind!r:.40}")
        link, names = _LINKS[kind]
        given = {name: _entry(problem, name) for name in names}
        arguments = {
            name: None if value is None else _numbers(name, value) for name, value in given.items()
        }
        return link(**arguments), Modes(_entry(table, "bits"), _entry(table, "snr_db"))


def result_json(link: Link, modes: Modes, allocation: Allocation) -> str:
    """The text that :func:`save_result` writes."""
    return to_json(vars(allocation) | {"problem": problem_entry(link, modes)})


def problem_entry(link: Link, modes: Modes) -> dict[str, Any]:
    """A problem as plain data."""
    for kind, (own, names) in _LINKS.items():
        if isinstance(link, own):
            table = {"bits": modes.bits, "snr_db": modes.snr_db}
            return {"link": kind, **{name: getattr(link, name) for name in names}, "modes": table}
    raise InputError(f"a {type(link).__name__} cannot be saved, since JSON holds no function")


def to_json(entries: dict[str, Any]) -> str:
    """One strict object, with the format's number. Infinity becomes the string ``"inf"``."""
    whole = {"format": FORMAT, "version": __version__, **entries}
    lines = (
        f"{json.dumps(key)}: {json.dumps(_plain(value), allow_nan=False)}"
        for key, value in whole.items()
    )
    return "{\n  " + ",\n  ".join(lines) + "\n}\n"


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        is_strict = value.dtype.kind != "f" or np.isfinite(value).all()
        return value.tolist() if is_strict else _plain(value.tolist())
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _document(path: PathLike) -> dict[str, Any]:
    try:
        saved = json.loads(text.decode(access.read_bytes(path, MAX_FILE_BYTES)))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"it is not a result in JSON: {error}") from None
    if (number := _entry(saved, "format")) != FORMAT:
        raise InputError(f"its format is {number!r:.20}, but this pairload reads format {FORMAT}")
    return dict(saved)


def _entry(saved: Any, name: str) -> Any:
    if not isinstance(saved, dict) or name not in saved:
        raise InputError(f"it is not a result of pairload solve: it has no {name!r}")
    return saved[name]


def _field(saved: dict[str, Any], name: str, is_whole: bool = False) -> Any:
    value = _entry(saved, name)
    if name == "method":
        return str(value)
    if value is None and name in _OPTIONAL:
        return None
    if name == "status":
        try:
            return np.frompyfunc(Status, 1, 1)(np.array(value, dtype=object))
        except ValueError:
            raise InputError(
                f"status must be optimal or feasible, but it is {value!r:.40}"
            ) from None
    array = _numbers(name, value)
    if name == "searched":
        array = array != 0
    elif name in _WHOLE or is_whole:
        if not (np.abs(array) < 2**53).all() or (array % 1 != 0).any():
            raise InputError(f"{name} must hold whole numbers, but it is {value!r:.40}")
        array = array.astype(np.int64)
    return array if array.ndim else array.item()


def _numbers(name: str, value: Any) -> Any:
    try:
        return np.array(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold numbers, but it is {value!r:.40}") from None
