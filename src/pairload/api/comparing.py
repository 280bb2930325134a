"""Every method on one channel, side by side."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pairload.api import methods as table
from pairload.api.margins import max_margin
from pairload.api.members import asking, comparing
from pairload.api.progress import showing
from pairload.api.running import DEFAULT_TIME_LIMIT, Run
from pairload.api.solving import power_answer, rate_answer
from pairload.api.waterfilling import Waterfilling, waterfill
from pairload.model.costs.paths import Costs
from pairload.model.errors import InputError
from pairload.model.links.kinds import Link, single_costs
from pairload.model.links.shared import SharedLink
from pairload.model.modes.table import Modes, shannon_gap
from pairload.model.questions.budgets import Budgets, as_given, by_node
from pairload.model.results.allocation import Allocation

#: Past this many subcarriers the subgradient method takes minutes, so it runs only on request.
SUBGRADIENT_WIDTH = 256

_RESOLUTION_DB = 0.002  # of the extra power; each halving takes one more run of a method
_WIDEST_DB = 1000.0


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """How one method fares against the optimum; :func:`compare` returns one for each method.

    Attributes
    ----------
    method : str
        The method's name.
    allocation : Allocation or Waterfilling
        Its answer, which for ``"waterfill"`` is a :class:`Waterfilling`.
    lost_bits : float
        How many bits fewer than the optimum it carries. That is negative for water-filling, and 0
        where ``bits`` was given. For several users, these are bits of the weighted sum or of the
        common rate.
    extra_power_db : float
        The budget with which it matches the optimum, over the least budget that does, in decibels.
        Two budgets are scaled together. It is infinite if no budget is enough. For several users or
        relays, the rival keeps its choice of subcarriers while its power is raised.
    lost_margin_db : float or None
        How much less margin it has, where margins are compared.
    """

    method: str
    allocation: Allocation | Waterfilling
    lost_bits: float
    extra_power_db: float
    lost_margin_db: float | None = None


@showing("comparing")
def compare(
    link: Link,
    modes: Modes,
    budget: float | Budgets | None = None,
    *,
    bits: Any = None,
    at_least: ArrayLike | None = None,
    shares: ArrayLike | None = None,
    methods: Sequence[str] | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    tolerance: float | None = None,
) -> list[Comparison]:
    """Run several methods on one problem.

    Parameters
    ----------
    link, modes, budget, time_limit, tolerance
        As for :func:`max_rate`, but with no batch.
    bits : int or float, optional
        Compare the margins at this rate, as :func:`max_margin` finds them, and not the bits. For
        several users or relays, give no budget, and compare the powers of :func:`min_power`.
    at_least, shares : array_like, shape (users,), optional
        For a ``Multiuser``: the bits that each user must have, or the shares with which to compare
        the common rates of :func:`max_min_rate`. A share of 1 is each user's.
    methods : sequence of str, optional
        By default, all that suit the link, its size and the modes. ``"waterfill"`` adds the
        continuous-rate ceiling, if the modes are Shannon's with a gap. A rival that cannot give
        several users their bits at all is left out, unless it is named here.

    Returns
    -------
    list of Comparison
        One for each method.

    Examples
    --------
    >>> import pairload as pl
    >>> link = pl.AmplifyForward([33, 386, 213], [82, 2, 5], source_power=1.0)
    >>> {row.method: row.lost_bits for row in pl.compare(link, pl.Modes.shannon(5), 22.0)}
    {'optimal': 0, 'subgradient': 1, 'separate': 0, 'no-pairing': 0, 'uniform': 1}
    """
    chosen = [methods] if isinstance(methods, str) else methods
    if at_least is not None or shares is not None:
        asking.users_of(link, "at_least" if shares is None else "a common rate")
    if isinstance(link, SharedLink):
        asked = comparing.question(link, modes, budget, bits, at_least, shares)
        rows = comparing.standings(asked, chosen, time_limit, tolerance)
        return [Comparison(method=row.allocation.method, **row._asdict()) for row in rows]
    if budget is None:
        raise InputError("compare needs a budget, unless link is a Multiuser or Multirelay")
    costs, budgets = single_costs(link, modes, "compare"), by_node(budget)
    if budgets.ndim > 1 or np.ndim(0 if bits is None else bits):
        raise InputError(
            "compare takes one problem, so the budget and the bits must each be one number"
        )
    if bits is not None:
        limits: dict[str, Any] = {"time_limit": time_limit, "tolerance": tolerance}
        if chosen is None:
            chosen = (
                ["optimal"] if table.objection_to_loaders(costs, modes) else table.MARGIN_METHODS
            )
        return _by_margin(link, modes, bits, budget, chosen, limits)
    run = Run.checked(costs, time_limit, tolerance, None)

    def answer(method: str, scaled: Any) -> Allocation | Waterfilling:
        if method != table.WATERFILL:
            return rate_answer(costs, (), modes, scaled, method, run)
        return ceiling(link, modes, as_given(scaled))

    def extra_db(method: str, base: Any) -> float:
        def matches(factor: float) -> bool:
            with np.errstate(invalid="ignore"):
                scaled = np.nan_to_num(base * factor, nan=0.0, posinf=np.inf)
            return bool(answer(method, scaled).total_bits >= best.total_bits * (1 - 1e-12))

        return _least_db(
            matches, may_be_negative=method in ("optimal", table.WATERFILL) and best.total_bits > 0
        )

    best = rate_answer(costs, (), modes, budgets, "optimal", run)
    if len(budgets) == 1:
        least = np.array(
            [power_answer(costs, (), modes, np.array(float(best.total_bits)), run).total_power]
        )
    else:
        sent = np.array(
            [own.sum() for own in (best.source_power, best.relay_power) if own is not None]
        )
        least = np.where(budgets < np.inf, budgets, 1e9 * sent)
        least = least * 10 ** (extra_db("optimal", least) / 10)

    def judge(method: str) -> Comparison:
        if method == "optimal":
            return Comparison(method=method, allocation=best, lost_bits=0, extra_power_db=0.0)
        own = answer(method, budgets)
        lost = best.total_bits - own.total_bits
        return Comparison(
            method=method, allocation=own, lost_bits=lost, extra_power_db=extra_db(method, least)
        )

    return [
        judge(method) for method in (_suited(costs, len(budgets)) if chosen is None else chosen)
    ]


def ceiling(link: Link, modes: Modes, budget: Any) -> Waterfilling:
    """Water-filling at the gap of these modes, which no whole-bit allocation exceeds."""
    if (shannon := shannon_gap(modes)) is None:
        raise InputError(
            "waterfill is a ceiling only for modes that are Shannon's with a gap, but these are not"
        )
    return waterfill(link, budget, gap_db=shannon[0], half_duplex=shannon[1])


def _suited(costs: Costs, budgets: int) -> list[str]:
    is_slow = costs.pairs_freely and max(costs.real_widths) > SUBGRADIENT_WIDTH
    unsuited = {"subgradient": is_slow or budgets == 2, "separate": not costs.has_gains}
    return [method for method in table.METHODS if not unsuited.get(method)]


def _by_margin(
    link: Link,
    modes: Modes,
    bits: float,
    budget: float | Budgets,
    methods: Sequence[str],
    limits: dict[str, Any],
) -> list[Comparison]:
    found = {
        name: max_margin(link, modes, bits, budget, method=name, **limits)
        for name in dict.fromkeys((*methods, "optimal"))
    }
    best = found["optimal"]

    def judge(method: str) -> Comparison:
        own = found[method]
        lost, extra = max(best.margin_db - own.margin_db, 0.0), 0.0  # type: ignore[operator]
        if method != "optimal":  # so on one hop, where power is proportional to margin
            power, cap = own.power * 10 ** (lost / 10), getattr(link, "cap", None)
            is_capped = cap is not None and (power > cap * (1 + 1e-6)).any()
            extra = math.inf if is_capped else 10 * math.log10(power.sum() / best.total_power)
        return Comparison(
            method=method, allocation=own, lost_bits=0, extra_power_db=extra, lost_margin_db=lost
        )

    return [judge(method) for method in methods]


def _least_db(matches: Callable[[float], bool], may_be_negative: bool) -> float:
    """By bisection, the least factor that matches, in decibels."""

    def matches_at(decibels: float) -> bool:
        return matches(10 ** (decibels / 10) * (1 + 1e-9))

    too_little, enough = 0.0, 0.25
    if matches_at(0.0):
        too_little, enough = -0.25, 0.0
        if not may_be_negative or matches(0.0):
            return 0.0
        while too_little > -_WIDEST_DB and matches_at(too_little):
            too_little, enough = 2 * too_little, too_little
    elif not matches(math.inf):
        return math.inf
    while too_little >= 0 and not matches_at(enough):
        if enough > _WIDEST_DB:
            return math.inf
        too_little, enough = enough, 2 * enough
    while enough - too_little > _RESOLUTION_DB:
        middle = (too_little + enough) / 2
        too_little, enough = (too_little, middle) if matches_at(middle) else (middle, enough)
    return enough
