"""Every method on one channel, side by side."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pairload.api.methods import METHODS
from pairload.api.running import DEFAULT_TIME_LIMIT
from pairload.api.solving import max_rate, min_power
from pairload.model import checks
from pairload.model.allocation import Allocation
from pairload.model.links import Link, single_costs
from pairload.model.modes import Modes

#: Past this many subcarriers the subgradient method takes minutes, so it runs only on request.
SUBGRADIENT_WIDTH = 256

_RESOLUTION_DB = 0.002


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """How one method fares against the optimum."""

    method: str
    allocation: Allocation
    #: How many bits fewer it carries.
    lost_bits: int
    #: The budget with which it carries the optimum's bits, over the least power for them, in
    #: decibels. It is infinite if no budget is enough.
    extra_power_db: float


def compare(
    link: Link,
    modes: Modes,
    budget: float,
    *,
    methods: Sequence[str] | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> list[Comparison]:
    """Run ``methods`` on one problem: by default, all that suit the link and its size.

    >>> import pairload as pl
    >>> link = pl.AmplifyForward([33, 386, 213], [82, 2, 5], source_power=1.0)
    >>> {row.method: row.lost_bits for row in pl.compare(link, pl.Modes.shannon(5), 22.0)}
    {'optimal': 0, 'subgradient': 1, 'separate': 0, 'no-pairing': 0, 'uniform': 1}
    """
    costs, budget = single_costs(link, modes, "compare"), checks.amount("budget", budget)
    if methods is None:
        is_slow = costs.pairs_freely and max(costs.widths) > SUBGRADIENT_WIDTH
        unsuited = {"subgradient": is_slow, "separate": not costs.has_gains}
        methods = [method for method in METHODS if not unsuited.get(method)]
    best = max_rate(link, modes, budget, time_limit=time_limit)
    least = min_power(link, modes, best.total_bits, time_limit=time_limit).total_power

    def judge(method: str) -> Comparison:
        def matches(power: float) -> bool:
            return bool(max_rate(link, modes, power, method=method).total_bits >= best.total_bits)

        if method == "optimal":
            return Comparison(method=method, allocation=best, lost_bits=0, extra_power_db=0.0)
        own = max_rate(link, modes, budget, method=method)
        lost, extra = best.total_bits - own.total_bits, _extra_db(matches, least)
        return Comparison(method=method, allocation=own, lost_bits=lost, extra_power_db=extra)

    return [judge(method) for method in ([methods] if isinstance(methods, str) else methods)]


def _extra_db(matches: Callable[[float], bool], least: float) -> float:
    """By bisection, how far above ``least`` a budget must be to match."""
    if matches(least * (1 + 1e-9)):
        return 0.0
    if least == 0 or not matches(math.inf):
        return math.inf
    too_little, enough = 0.0, 0.25
    while enough < 2000 and not matches(least * 10 ** (enough / 10)):
        too_little, enough = enough, 2 * enough
    while enough - too_little > _RESOLUTION_DB:
        middle = (too_little + enough) / 2
        if matches(least * 10 ** (middle / 10)):
            enough = middle
        else:
            too_little = middle
    return enough
