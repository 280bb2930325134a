"""Compile an entry point, or load it from the cache. This is the only file that imports Numba."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from types import FunctionType
from typing import Any

import numba
from numba.core import event
from numba.extending import intrinsic, overload, overload_method, register_jitable

from pairload.model import elementwise
from pairload.solver.runtime import cache, marks

_OPTIONS = {"error_model": "numpy"}  # no fastmath: it breaks infinity

_registered: set[object] = set()


class _Steps(event.Listener):  # type: ignore[misc]
    def __init__(self, on_step: Callable[[], None]) -> None:
        self._on_step = on_step

    def on_start(self, _: object) -> None:
        self._on_step()

    def on_end(self, _: object) -> None:
        pass


def load(
    function: FunctionType, name: str, arguments: tuple[Any, ...], on_step: Callable[[], None]
) -> Callable[..., Any]:
    """Machine code for these arguments, cached under ``name``.

    ``on_step`` is called often while compiling, and may raise to end it.
    """
    _register_marks()
    named = FunctionType(function.__code__, function.__globals__)
    named.__qualname__ = name
    signature = tuple(map(numba.typeof, arguments))
    with event.install_listener("numba:run_pass", _Steps(on_step)):
        with suppress(RuntimeError, OSError):  # no cache folder can be written
            return _cached(named, signature)
        dispatcher: Callable[..., Any] = numba.njit([signature], nogil=True, **_OPTIONS)(named)
        return dispatcher


def _cached(function: FunctionType, signature: tuple[Any, ...]) -> Callable[..., Any]:
    dispatcher = numba.njit(nogil=True, cache=True, **_OPTIONS)(function)
    folder = dispatcher.stats.cache_path
    try:
        dispatcher.compile(signature)
    except numba.NumbaError:
        raise
    except Exception:  # a damaged file can raise anything while it is unpickled
        cache.remove(folder, function.__qualname__)
        dispatcher.compile(signature)
    cache.remove_outdated(folder)
    loaded: Callable[..., Any] = dispatcher
    return loaded


def _register_marks() -> None:
    for function in marks.FUNCTIONS.keys() - _registered:
        register_jitable(**_OPTIONS, **marks.FUNCTIONS[function])(function)
    for method in set(marks.METHODS) - _registered:
        _register_method(method)
    _registered.update(marks.FUNCTIONS, marks.METHODS)


def _register_method(declaration: FunctionType) -> None:
    """A named tuple's class is part of its type, so each engine gets its own copy of a caller."""

    name = declaration.__name__

    @wraps(declaration)  # for its signature
    def choose(instance: Any, *arguments: Any) -> Any:
        return getattr(instance.instance_class, name, None)

    overload_method(numba.types.BaseNamedTuple, name, jit_options=_OPTIONS, strict=False)(choose)


def _register_extreme(function: Callable[[float, float], float], comparison: str) -> None:
    def generate(context: Any, code: Any, signature: Any, pair: Any) -> Any:
        flags = ("nnan", "nsz")
        return code.select(code.fcmp_ordered(comparison, *pair, flags=flags), *pair, flags=flags)

    def declare(context: Any, first: Any, second: Any) -> Any:
        return numba.float64(numba.float64, numba.float64), generate

    extreme = intrinsic(declare)
    overload(function)(lambda first, second: lambda first, second: extreme(first, second))


_register_extreme(marks.larger, ">")
_register_extreme(marks.smaller, "<")
overload(elementwise.where)(
    lambda condition, yes, no: lambda condition, yes, no: yes if condition else no
)
