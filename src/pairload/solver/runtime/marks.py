"""Mark functions as fit to compile. A mark returns the function unchanged and loads nothing.

Code with these marks keeps to the part of Python that Numba supports, and uses no ``:=``.
"""

from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

#: Marked functions with their options, and the declarations of marked methods.
FUNCTIONS: dict[Callable[..., Any], dict[str, Any]] = {}
METHODS: list[FunctionType] = []


def compiled(function: Function) -> Function:
    """Let compiled code call a function."""
    FUNCTIONS[function] = {"_nrt": True}  # else it would take after its caller
    return function


def inner_loop(function: Function) -> Function:
    """The same for one that need count no references: no array is made in it or returned to it.

    Counting them can take longer than a loop's own work, so hot loops live in such functions.
    It returns no array either. An array that a call returned to it would never be freed.
    """
    FUNCTIONS[function] = {"_nrt": False}
    return function


def inlined(function: Function) -> Function:
    """The same for a step so short that passing its arguments would take longer than it."""
    FUNCTIONS[function] = {"_nrt": False, "forceinline": True}
    return function


def inline_module(module: ModuleType) -> None:
    """Mark every function of a module from a lower layer as :func:`inlined`."""
    for function in vars(module).values():
        if isinstance(function, FunctionType) and function.__module__ == module.__name__:
            inlined(function)


def compiled_methods(protocol: Class) -> Class:
    """Let compiled code call a protocol's methods on any named tuple that has them."""
    METHODS.extend(
        member
        for name, member in vars(protocol).items()
        if isinstance(member, FunctionType) and not name.startswith("_")
    )
    return protocol


def larger(first: float, second: float) -> float:
    """``max`` for values that are never NaN. Compiled, it lets a loop use vector instructions."""
    return first if first > second else second


def smaller(first: float, second: float) -> float:
    """The same for ``min``."""
    return first if first < second else second
