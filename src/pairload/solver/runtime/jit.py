"""How the engines are compiled and cached. Only this file and ``deferred`` know of Numba."""

import hashlib
import sys
import threading
import time
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from types import FunctionType
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic, overload, register_jitable

from pairload.solver.runtime.deferred import DEFERRED

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_OPTIONS = {"nogil": True, "error_model": "numpy"}  # no fastmath: it breaks infinity
_INNER = {**_OPTIONS, **DEFERRED, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile a function that only compiled code calls. Use no ``:=`` in it: Numba trips on it."""
    return _callee(function, _nrt=True)


def inner_loop(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The same for a function that makes and returns no array, and so need count no references."""
    return _callee(function, _nrt=False)


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The same for a step so short that passing its named tuples would take longer than it."""
    return _callee(function, _nrt=False, forceinline=True)


def also_compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Leave a function on plain numbers to Python, and let compiled code call it too."""
    register_jitable(**_INNER, _nrt=False)(function)
    return function


def _extreme(comparison: str) -> Callable[[float, float], float]:
    def generate(context: Any, code: Any, signature: Any, pair: Any) -> Any:
        flags = ("nnan", "nsz")
        return code.select(code.fcmp_ordered(comparison, *pair, flags=flags), *pair, flags=flags)

    def declare(context: Any, first: Any, second: Any) -> Any:
        return numba.float64(numba.float64, numba.float64), generate

    return cast(Callable[[float, float], float], intrinsic(declare))


#: ``max`` and ``min`` for values that are never NaN. Unlike those, they let a loop use vectors.
larger, smaller = _extreme(">"), _extreme("<")


def by_class(declaration: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make compiled calls of ``declaration(x, ...)`` run the method of that name on ``x``'s class.

    This is how one search serves three engines. Numba's cache cannot hold a function that takes
    another as an argument, but it does hold one that is specialised on a named tuple's class.
    """

    def choose(*argument_types: Any) -> Any:
        return getattr(argument_types[0].instance_class, declaration.__name__)

    overload(declaration, jit_options={**_INNER, "_nrt": True}, strict=False)(choose)
    return declaration


def entry_point(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile a function that Python calls, once for each class of its first argument."""
    variants: dict[type, Callable[Arguments, Result]] = {}

    @wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        first = type(args[0])
        if first not in variants:
            with _LOADING:
                if first not in variants:
                    variants[first] = _load(cast(FunctionType, function), first.__name__, args)
        return variants[first](*args, **kwargs)

    return call


def solving_clock() -> float:
    """Seconds on a clock that stands still while this thread waits for compiled code to load."""
    return time.monotonic() - _LOADING.waited


class _Loading(threading.local):
    """Lets one thread at a time load or compile, and counts what each thread spent on it."""

    lock = threading.Lock()
    waited = 0.0

    def __enter__(self) -> None:
        self.waited -= time.monotonic()
        self.lock.acquire()

    def __exit__(self, *error: object) -> None:
        self.lock.release()
        self.waited += time.monotonic()


class _Notice(event.Listener):  # type: ignore[misc]
    """Tells a person at a terminal, once, why the first run is slow."""

    given = False

    def on_start(self, _: object) -> None:
        if not self.given and sys.stderr is not None and sys.stderr.isatty():
            print("pairload: compiling the solver; later runs reuse it", file=sys.stderr)
        self.given = True

    def on_end(self, _: object) -> None:
        pass


_LOADING, _NOTICE = _Loading(), _Notice()


def _callee(function: Callable[Arguments, Result], **options: Any) -> Callable[Arguments, Result]:
    dispatcher = numba.njit(**_INNER, **options)(function)
    specialise = dispatcher.get_call_template

    def without_constants(argument_types: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        """Numba would otherwise compile a copy for each constant that a caller passes."""
        return specialise(tuple(map(numba.types.unliteral, argument_types)), keywords)

    dispatcher.get_call_template = without_constants
    return cast(Callable[Arguments, Result], dispatcher)


@cache
def _fingerprint() -> str:
    here = Path(__file__).parents[1]
    sources = [*sorted(here.rglob("*.py")), here.parent / "model" / "limits.py"]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


def _load(function: FunctionType, variant: str, args: tuple[Any, ...]) -> Any:
    # Numba names a cache file after the function and notices changes to its own file only. A name
    # that holds the fingerprint of every source never goes stale, and one file for each variant
    # keeps processes that compile different engines from overwriting each other.
    named = FunctionType(function.__code__, function.__globals__)
    named.__qualname__ = f"{function.__name__}_{variant}_{_fingerprint()}"
    signature = tuple(numba.typeof(argument) for argument in args)
    with event.install_listener("numba:compile", _NOTICE):
        try:
            dispatcher = numba.njit(**_OPTIONS, no_cfunc_wrapper=True, cache=True)(named)
            dispatcher.compile(signature)
        except (RuntimeError, OSError):  # no cache folder can be written
            dispatcher = numba.njit(**_OPTIONS, no_cfunc_wrapper=True)(named)
            dispatcher.compile(signature)
    return dispatcher
