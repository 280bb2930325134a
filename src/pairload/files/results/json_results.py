"""Results as strict JSON, with the problem that they answer."""

import json
import math
from dataclasses import fields
from typing import Any

import numpy as np

from pairload.api.by_name import SHARERS, shared_link
from pairload.files import access, encoding
from pairload.files.access import PathLike
from pairload.model.errors import InputError
from pairload.model.limits import MAX_FILE_BYTES
from pairload.model.links.kinds import Link, saved_links
from pairload.model.links.shared import Multirelay, Multiuser
from pairload.model.modes.table import Modes
from pairload.model.questions.budgets import Budgets, by_node
from pairload.model.results.allocation import Allocation, Status
from pairload.version import __version__

#: A result is written in the first format that can express it.
FORMATS = (1, 2, 3)

_FIELDS_OF_2 = ("margin_db", "weights", "mcs")
_ARGUMENTS_OF_2 = ("direct",)
_BY_USER = ("user_bits", "user_power", "user_price", "user_weights", "at_least", "shares")
#: The fields that are left out of a file where they do not apply.
_LATER_FIELDS = (*_FIELDS_OF_2, "user", "relay", *_BY_USER)
_BITS = ("bits", "total_bits", "target_bits", "user_bits", "at_least")
_OPTIONAL = ("source_power", "relay_power", "budget", "target_bits", *_LATER_FIELDS)
_ARRAYS = (
    "pairing",
    "bits",
    "power",
    "source_power",
    "relay_power",
    "hop1_potential",
    "hop2_potential",
    "weights",
    "mcs",
    "user",
    "relay",
)


def save_result(path: PathLike, link: Link, modes: Modes, allocation: Allocation) -> None:
    """Write an allocation and its problem as JSON, which ``pairload verify`` can check.

    Parameters
    ----------
    path : str or path
        It is written whole or not at all.
    link : Link
        Any but a ``CustomLink``, since JSON holds no function.
    modes : Modes
    allocation : Allocation
        One answer or a batch.
    """
    access.write_atomically(path, result_json(link, modes, allocation))


def load_result(path: PathLike) -> Allocation:
    """Read the allocation that :func:`save_result` or ``pairload solve`` wrote to ``path``."""
    with access.naming(path):
        return _allocation(_document(path))


def load_problem(path: PathLike) -> tuple[Link, Modes]:
    """Read the link and the modes from a result that was saved to ``path``."""
    with access.naming(path):
        return _problem(_document(path))


def load_all(path: PathLike) -> tuple[Link, Modes, Allocation]:
    """Both of those, from one reading."""
    with access.naming(path):
        saved = _document(path)
        return *_problem(saved), _allocation(saved)


def result_json(link: Link, modes: Modes, allocation: Allocation) -> str:
    """The text that :func:`save_result` writes."""
    entries = {
        name: value
        for name, value in vars(allocation).items()
        if value is not None or name not in _LATER_FIELDS
    }
    return to_json(entries | {"problem": problem_entry(link, modes)})


def problem_entry(link: Link, modes: Modes | None) -> dict[str, Any]:
    """A problem as plain data."""
    if isinstance(link, Multiuser):
        weights = {} if link.weights is None else {"weights": link.weights}
        return {"share": "users", **weights} | problem_entry(link.link, modes)
    if isinstance(link, Multirelay):
        return {"share": "relays"} | problem_entry(link.link, modes)
    if link._saved_as is None:
        raise InputError(f"a {type(link).__name__} cannot be saved, since JSON holds no function")
    kind, names = link._saved_as
    entry = {"link": kind} | {name: getattr(link, name) for name in names}
    entry = {
        name: value for name, value in entry.items() if name not in _ARGUMENTS_OF_2 or np.any(value)
    }
    if modes is not None:
        index = {} if modes.mcs_index is None else {"mcs_index": modes.mcs_index}
        entry["modes"] = {"bits": modes.bits, "snr_db": modes.snr_db, **index}
    return entry


def to_json(entries: dict[str, Any]) -> str:
    """One strict object, with the format's number. Infinity becomes the string ``"inf"``."""
    whole = {"format": _format_for(entries), "version": __version__, **entries}
    lines = (
        f"{json.dumps(key)}: {json.dumps(_plain(value), allow_nan=False)}"
        for key, value in whole.items()
    )
    return "{\n  " + ",\n  ".join(lines) + "\n}\n"


def _format_for(entries: dict[str, Any]) -> int:
    problem = entries.get("problem", {})
    if "share" in problem:
        return 3
    modes = problem.get("modes", {"bits": 0})
    is_new = (
        isinstance(entries.get("budget"), Budgets)
        or any(name in entries for name in _FIELDS_OF_2)
        or any(name in problem for name in _ARGUMENTS_OF_2)
        or "mcs_index" in modes
        or np.any(modes["bits"] % 1)
    )
    return 2 if is_new else 1


def _allocation(saved: dict[str, Any]) -> Allocation:
    saved = dict.fromkeys(_LATER_FIELDS) | saved
    is_whole = saved["format"] == 1 or _has_whole_modes(saved)
    whole = ["pairing", "mcs", "user", "relay"]
    if is_whole:
        whole += _BITS
    other_objectives = (_entry(saved, name) for name in ("target_bits", "user_weights", "shares"))
    if is_whole and all(value is None for value in other_objectives):
        whole.append("bound")
    values = {
        field.name: _field(saved, field.name, field.name in whole) for field in fields(Allocation)
    }
    _require_shapes_agree(values)
    return Allocation(**values)


def _require_shapes_agree(values: dict[str, Any]) -> None:
    batch = np.shape(values["bits"])[:-1]
    by_user = _BY_USER if values["user"] is None else (*_BY_USER, "target_bits")
    for name, value in values.items():
        shape = by_node(value).shape[:-1] if isinstance(value, Budgets) else np.shape(value)
        fits = shape == batch
        if name in _ARRAYS or name in by_user:
            fits = bool(shape) and shape[:-1] == batch
        if not fits and value is not None and name != "method":
            raise InputError(f"{name} has the shape {shape}, which does not go with bits")
        if name in by_user and value is not None and shape != np.shape(values["user_bits"]):
            raise InputError(f"{name} has the shape {shape}, which does not go with user_bits")


def _has_whole_modes(saved: dict[str, Any]) -> bool:
    modes = _entry(_entry(saved, "problem"), "modes")
    bits = _numbers("bits", _entry(modes, "bits"))
    return bool(np.all(bits == np.rint(bits)))


def _problem(saved: dict[str, Any]) -> tuple[Link, Modes]:
    problem = _entry(saved, "problem")
    kind = _entry(problem, "link")
    table = _entry(problem, "modes")
    links = saved_links()
    if not isinstance(kind, str) or kind not in links:
        raise InputError(f"link must be one of {', '.join(links)}, but it is {kind!r:.40}")
    link, names = links[kind]
    problem = dict.fromkeys(_ARGUMENTS_OF_2) | problem
    given = {name: _entry(problem, name) for name in names}
    arguments = {
        name: None if value is None else _numbers(name, value) for name, value in given.items()
    }
    modes = Modes(_entry(table, "bits"), _entry(table, "snr_db"), mcs_index=table.get("mcs_index"))
    return _shared(link(**arguments), problem), modes


def _shared(link: Link, problem: dict[str, Any]) -> Link:
    share, weights = problem.get("share"), problem.get("weights")
    if share not in (None, *SHARERS):
        raise InputError(f"share must be users or relays, but it is {share!r:.40}")
    return shared_link(link, share, None if weights is None else _numbers("weights", weights))


def _plain(value: Any) -> Any:
    if isinstance(value, Budgets):
        return _plain(vars(value))
    if isinstance(value, np.ndarray | np.generic):
        is_strict = value.dtype.kind != "f" or np.isfinite(value).all()
        return value.tolist() if is_strict else _plain(value.tolist())
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _document(path: PathLike) -> dict[str, Any]:
    content = encoding.decode(access.read_bytes(path, MAX_FILE_BYTES))
    try:
        saved = json.loads(content, parse_int=_whole_number)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"it is not a result in JSON: {error}") from None
    if (number := _entry(saved, "format")) not in FORMATS:
        raise InputError(
            f"its format is {number!r:.20}, but this pairload reads 1 to {FORMATS[-1]}"
        )
    return dict(saved)


def _whole_number(digits: str) -> int:
    """A whole number of a JSON text, unless no double could hold it."""
    if math.isinf(float(digits)):
        raise InputError(f"it has a number of {len(digits):,} digits, which no result holds")
    return int(digits)


def _entry(saved: Any, name: str) -> Any:
    if not isinstance(saved, dict) or name not in saved:
        raise InputError(f"it is not a result of pairload solve: it has no {name!r}")
    return saved[name]


def _field(saved: dict[str, Any], name: str, is_whole: bool) -> Any:
    value = _entry(saved, name)
    if name == "method":
        return str(value)
    if value is None and name in _OPTIONAL:
        return None
    if name == "budget" and isinstance(value, dict):
        return Budgets(
            **{node: _numbers(node, _entry(value, node)) for node in ("source", "relay")}
        )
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
    elif is_whole:
        if not (np.abs(array) < 2**53).all() or (array % 1 != 0).any():
            raise InputError(f"{name} must hold whole numbers, but it is {value!r:.40}")
        array = array.astype(np.int64)
    return array if array.ndim else array.item()


def _numbers(name: str, value: Any) -> Any:
    try:
        return np.array(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold numbers, but it is {value!r:.40}") from None
