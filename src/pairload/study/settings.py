"""What a study file may say, and the grid of problems that it spans."""

import difflib
import itertools
import math
import os
import re
import sys
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from pairload.api import by_name
from pairload.api.members.rivals import RIVALS
from pairload.api.methods import METHODS, WATERFILL
from pairload.api.running import DEFAULT_TIME_LIMIT
from pairload.files import access, encoding
from pairload.files.access import PathLike
from pairload.model import checks, limits
from pairload.model.errors import InputError
from pairload.model.modes.table import Modes
from pairload.study import suiting
from pairload.study.channels import TDL_PROFILES
from pairload.study.point import SHARE_OF_N, Point

FORMAT = 1

_MOST_POINTS = 10_000
_CHOICES = {
    "relay": by_name.RELAYS,
    "limit": by_name.LIMITS,
    "channel": ("rayleigh", *TDL_PROFILES),
    "methods": (*METHODS, WATERFILL, *RIVALS),
}
_OTHER_NAMES = {
    "n": "subcarriers",
    "link": "relay",
    "snr": "snr2_db",
    "snr_db": "snr2_db",
    "bits": "rate",
}


@dataclass(frozen=True)
class Study:
    """A whole study, checked, with every default filled in."""

    grid: dict[str, list[Any]]
    methods: list[str]
    trials: int
    seed: int
    time_limit: float
    title: str

    @property
    def points(self) -> list[Point]:
        """Every combination of the grid's values."""
        return _points(self.grid)

    @property
    def varied(self) -> list[str]:
        """The settings that have several values."""
        return [name for name, values in self.grid.items() if len(values) > 1]


def read_study(source: PathLike | Mapping[str, Any]) -> Study:
    """Check a study, given as a TOML file or as the same keys in a mapping."""
    if not isinstance(source, str | os.PathLike):
        return _checked({key: _plain(value) for key, value in dict(source).items()})
    with access.naming(source):
        content = encoding.decode(access.read_bytes(source, 2**20), code_page="ascii")
        return _checked(_parsed(content))


def _parsed(content: str) -> dict[str, Any]:
    try:
        return tomllib.loads(re.sub(r"\r\n?", "\n", content))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"it is not valid TOML: {error}") from None
    except ValueError:  # from Python's own limit on the digits of an integer
        raise InputError("it holds a number with thousands of digits, which is too large") from None
    except RecursionError:
        raise InputError("its lists or tables are nested too deeply") from None


def _checked(given: dict[str, Any]) -> Study:
    defaults = {field.name: field.default for field in fields(Point)}
    keys = (*defaults, "format", "methods", "trials", "seed", "time_limit", "title")
    for key, value in given.items():
        if key not in keys:
            raise _unknown("a key", key, keys)
        if _overflows(value):
            raise InputError(f"{key} is too large: it holds a number of over 300 digits")
    if given.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"format must be {FORMAT} for this pairload, but it is {given['format']!r}"
        )
    named = {key for key, value in given.items() if value is not None}
    grid = {
        name: _axis(name, given[name]) if name in named else [default]
        for name, default in defaults.items()
    }
    if given.get("gap_db") is None and any(name in by_name.MCS_NAMES for name in grid["modes"]):
        grid["gap_db"] = [None]
    limits.require_at_most(math.prod(map(len, grid.values())), _MOST_POINTS, "the size of the grid")
    if "\N{REPLACEMENT CHARACTER}" in str(given.get("title", "")):
        raise InputError("title has letters in an unknown encoding; save the file as UTF-8")
    seed = given.get("seed", 0)
    if type(seed) is not int or seed < 0:
        raise InputError(f"seed must be a whole number from 0 up, but it is {seed!r}")
    study = Study(
        grid=grid,
        methods=_axis("methods", given.get("methods", suiting.default_methods(_points(grid)))),
        trials=checks.count("trials", given.get("trials", 1000), most=10**12),
        seed=seed,
        time_limit=checks.amount("time_limit", given.get("time_limit", DEFAULT_TIME_LIMIT)),
        title=str(given.get("title", "")),
    )
    if grid["channel"] == ["rayleigh"] and (
        grid["delay_spread"] != [None] or grid["spacing"] != [None]
    ):
        raise InputError(
            'delay_spread and spacing are for a TDL channel, such as channel = "TDL-A"'
        )
    if "rate" in named and "budget" in named:
        raise InputError("rate asks for the least power, so it does not go with budget")
    for point in study.points:
        suiting.require_solvable(point, study.methods)
    return study


def _points(grid: dict[str, list[Any]]) -> list[Point]:
    return [Point(*values) for values in itertools.product(*grid.values())]


def _axis(name: str, given: Any) -> list[Any]:
    values = [_value(name, value) for value in (given if isinstance(given, list) else [given])]
    if not values or any(value in values[:at] for at, value in enumerate(values)):
        raise InputError(
            f"{name} must list at least one value and none twice, but it is {given!r:.60}"
        )
    return values


def _value(name: str, value: Any) -> Any:
    if name in _CHOICES:
        return _choice(name, value, _CHOICES[name])
    if name in ("subcarriers", "max_bits"):
        return checks.count(name, value)
    if name in by_name.SHARERS:
        return checks.count(name, value, most=limits.MAX_MEMBERS)
    if name == "fair":
        if type(value) is not bool:
            raise InputError(f"fair must be true or false, but it is {value!r:.60}")
        return value
    if name == "modes" and isinstance(value, str):
        return _choice(name, value, by_name.MODE_NAMES)
    if name == "taps" and isinstance(value, str) and SHARE_OF_N.fullmatch(value):
        return value.upper()
    if name in ("taps", "modes"):
        return value
    if type(value) not in (int, float) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, but it is {value!r:.60}")
    if name.endswith("_db"):
        checks.from_decibels(name, value)
    if name.endswith("_db") and name != "spread_db":
        return float(value)
    return checks.positive(name, value) if name == "rate" else checks.amount(name, value)


def _overflows(value: Any) -> bool:
    """Whether it holds an integer that no float can."""
    if isinstance(value, dict | list):
        return any(map(_overflows, value.values() if isinstance(value, dict) else value))
    return isinstance(value, int) and abs(value) > sys.float_info.max


def _choice(what: str, value: Any, allowed: tuple[str, ...]) -> str:
    """The choice in its own spelling, so that letter case never makes another study."""
    for name in allowed:
        if isinstance(value, str) and value.lower() == name.lower():
            return name
    raise _unknown(what, value, allowed)


def _unknown(what: str, value: Any, allowed: tuple[str, ...]) -> InputError:
    lowered = {name.lower(): name for name in allowed}
    typed = str(value).lower()
    close = difflib.get_close_matches(_OTHER_NAMES.get(typed, typed), lowered, n=1)
    hint = (
        f"did you mean {lowered[close[0]]!r}?" if close else f"the choices are {', '.join(allowed)}"
    )
    return InputError(f"{what} cannot be {value!r:.60}; {hint}")


def _plain(value: Any) -> Any:
    """A Python user's arrays, ranges and ``Modes`` as TOML would give them."""
    if isinstance(value, Modes):
        value = {"bits": value.bits, "snr_db": value.snr_db}
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_plain(inner) for inner in value] if isinstance(value, list | tuple | range) else value
