"""Decide whether a call runs as plain Python or compiled. Both give identical answers.

Each engine runs uncompiled until it has used up an allowance of time for the whole process. The
work in hand then starts again, compiled, as does all later work for that engine.
"""

import os
import time
from collections import defaultdict
from collections.abc import Callable
from functools import wraps
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from pairload.model.arrays import Bools
from pairload.model.errors import InputError
from pairload.solver.runtime import cache, loading
from pairload.solver.runtime.marks import Function

Result = TypeVar("Result")

SETTINGS = ("auto", "always", "never")

# Seconds of uncompiled work. More spares a small job the compiler; less wastes less on a large one.
_ALLOWANCE_WITH_CACHE = 1.0  # about what loading takes
_ALLOWANCE_WITHOUT = 10.0  # a fraction of what compiling takes

_spent: dict[str, float] = defaultdict(float)  # by engine
_allowances: dict[str, float] = {}


class _AllowanceSpent(BaseException):
    """Unwinds an uncompiled attempt. It is no ``Exception``, so that nothing catches it early."""


def setting() -> str:
    """The value of ``PAIRLOAD_COMPILE``, which Numba's own switch overrules."""
    if os.environ.get("NUMBA_DISABLE_JIT", "").strip() not in ("", "0"):
        return "never"
    chosen = os.environ.get("PAIRLOAD_COMPILE", "").strip().lower() or "auto"
    if chosen not in SETTINGS:
        raise InputError(
            f"PAIRLOAD_COMPILE must be one of {', '.join(SETTINGS)}, but it is {chosen!r}"
        )
    return chosen


def entry_point(function: Function) -> Function:
    """Mark a function that Python calls, with an engine or its builder first and ``stop`` last."""
    loaded: dict[str, Callable[..., Any]] = {}

    @wraps(function)
    def call(*arguments: Any) -> Any:
        engine, chosen = engine_name(arguments[0]), setting()
        if chosen == "never":
            return _interpret(function, arguments)
        if chosen == "auto" and _spent[engine] < _allowance(engine):
            return _interpret_within_allowance(function, engine, arguments)
        if engine not in loaded:
            name = cache.name_of(function.__name__, engine)
            source = cast(FunctionType, function)
            loaded[engine] = loading.load(source, name, arguments)
        return loaded[engine](*arguments)

    return cast(Function, call)


def engine_name(engine_or_builder: object) -> str:
    """``line`` for a ``LineEngine`` or a ``LineBuilder``."""
    return type(engine_or_builder).__name__.removesuffix("Engine").removesuffix("Builder").lower()


def expect(builder: object, seconds: float) -> None:
    """Compile at once if work that would take about this long uncompiled is plainly too large."""
    engine = engine_name(builder)
    if seconds > _ALLOWANCE_WITH_CACHE and seconds > _allowance(engine) - _spent[engine]:
        use_compiled(builder)


def use_compiled(builder: object) -> None:
    """Give up an engine's allowance."""
    _spent[engine_name(builder)] = np.inf


def restarting(work: Callable[[], Result]) -> Result:
    """Run ``work``, and start it again whenever an engine's allowance runs out under it."""
    while True:
        try:
            return work()
        except _AllowanceSpent:
            continue


def _allowance(engine: str) -> float:
    if engine not in _allowances:
        is_cached = cache.exists(cache.name_of("solve_from", engine))
        _allowances[engine] = _ALLOWANCE_WITH_CACHE if is_cached else _ALLOWANCE_WITHOUT
    return _allowances[engine]


def _interpret(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    with np.errstate(all="ignore"):  # as compiled arithmetic does
        return function(*arguments)


def _interpret_within_allowance(
    function: Callable[..., Any], engine: str, arguments: tuple[Any, ...]
) -> Any:
    start = time.monotonic()
    stop = _MeteredFlag(arguments[-1], start + _allowance(engine) - _spent[engine])
    try:
        result = _interpret(function, (*arguments[:-1], stop))
    finally:
        _spent[engine] += time.monotonic() - start
    if _spent[engine] >= _allowance(engine):
        raise _AllowanceSpent  # so that the time does not count against a time limit
    return result


class _MeteredFlag:
    """Stands in for the stop flag, which every long loop reads, and so can watch the clock."""

    def __init__(self, stop: Bools, end: float) -> None:
        self._stop, self._end = stop, end

    def __getitem__(self, index: int) -> bool:
        if time.monotonic() > self._end:
            raise _AllowanceSpent
        return bool(self._stop[index])
