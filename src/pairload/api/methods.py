"""The methods that ``max_rate`` and ``max_margin`` offer, each loaded when it is first used."""

from collections.abc import Callable
from importlib import import_module
from typing import TypeAlias

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs.paths import Costs
from pairload.model.errors import InputError
from pairload.model.modes.table import Modes
from pairload.model.results.solution import Solution

#: Takes the costs of a flat batch and one budget for each of its problems.
Baseline: TypeAlias = Callable[[Costs, Floats], Solution]
#: Takes gains, thresholds, and each problem's target and budget; see ``baselines.loaders``.
Loader: TypeAlias = Callable[[Floats, Floats, Ints, Floats], Ints]

_BASELINES = {
    "subgradient": ("subgradient", "solve"),
    "separate": ("rivals", "separate"),
    "no-pairing": ("rivals", "no_pairing"),
    "uniform": ("rivals", "uniform"),
}
_LOADERS = {"chow": "chow", "fischer-huber": "fischer_huber"}

METHODS = ("optimal", *_BASELINES)
MARGIN_METHODS = ("optimal", *_LOADERS)
WATERFILL = "waterfill"  # which comparisons and studies can show as the ceiling

ONE_PRICE = "the subgradient method has one price, so it takes one budget and not Budgets"


def baseline(method: str, has_two_budgets: bool) -> Baseline:
    """The function behind any method of ``max_rate`` but the optimal one."""
    if method in _LOADERS:
        raise InputError(f"the method {method!r} finds a margin, so it needs bits and a budget")
    if method == "subgradient" and has_two_budgets:
        raise InputError(ONE_PRICE)
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, but it is {method!r}")
    module, name = _BASELINES[method]
    function: Baseline = getattr(import_module(f"pairload.baselines.{module}"), name)
    return function


def loader(method: str, costs: Costs, modes: Modes) -> Loader:
    """The function behind any method of ``max_margin`` but the optimal one, if it suits."""
    if method not in _LOADERS:
        raise InputError(
            f"for a margin, method must be one of {', '.join(MARGIN_METHODS)}, but it is {method!r}"
        )
    if objection := objection_to_loaders(costs, modes):
        raise InputError(f"the loader {method!r} {objection}")
    function: Loader = getattr(import_module("pairload.baselines.loaders"), _LOADERS[method])
    return function


def objection_to_loaders(costs: Costs, modes: Modes) -> str | None:
    """Why a classic loader does not suit, as the rest of a sentence; ``None`` if it does."""
    if costs.pairs_freely:
        return "is for one hop, but this link has a relay"
    if not np.array_equal(modes.bits, np.arange(1, len(modes) + 1)):
        return (
            "needs a mode for every whole number of bits from 1 up, "
            f"but the modes have {', '.join(f'{count:g}' for count in modes.bits):.60}"
        )
    steepness = modes.snr_db[-1] - modes.snr_db[0] - 10 * np.log10(2.0 ** len(modes) - 1)
    if steepness > 1.5 * (len(modes) - 1) + 1e-9:
        return "needs modes in which a bit takes about 3 dB, but these are far steeper"
    return None
