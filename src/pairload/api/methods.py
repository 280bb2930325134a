"""The methods that ``max_rate`` offers, each loaded when it is first used."""

from collections.abc import Callable
from importlib import import_module
from typing import TypeAlias

from pairload.model.arrays import Floats
from pairload.model.costs import Costs
from pairload.model.errors import InputError
from pairload.model.solution import Solution

#: Takes the costs of a flat batch and one budget for each of its problems.
Baseline: TypeAlias = Callable[[Costs, Floats], Solution]

_BASELINES = {
    "subgradient": ("subgradient", "solve"),
    "separate": ("rivals", "separate"),
    "no-pairing": ("rivals", "no_pairing"),
    "uniform": ("rivals", "uniform"),
}
METHODS = ("optimal", *_BASELINES)


def baseline(method: str) -> Baseline:
    """The function behind any method but the optimal one."""
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, but it is {method!r}")
    module, name = _BASELINES[method]
    function: Baseline = getattr(import_module(f"pairload.baselines.{module}"), name)
    return function
