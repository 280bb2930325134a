"""Every method on one channel, side by side."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pairload.api import methods as catalogue
from pairload.api.margins import max_margin
from pairload.api.members import asking, comparing
from pairload.api.progress import showing
from pairload.api.running import DEFAULT_TIME_LIMIT, Run
from pairload.api.solving import power_answer, rate_answer
from pairload.api.waterfilling import Waterfilling, waterfill
from pairload.model.arrays import Floats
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
_FIRST_STEP_DB = 0.25
_BOUNDLESS = 1e9  # times what a node sends; it stands for an infinite budget, and can be scaled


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
    costs = single_costs(link, modes, "compare")
    budgets = by_node(budget)
    if budgets.ndim > 1 or np.ndim(0 if bits is None else bits):
        raise InputError(
            "compare takes one problem, so the budget and the bits must each be one number"
        )
    if bits is not None:
        limits: dict[str, Any] = {"time_limit": time_limit, "tolerance": tolerance}
        if chosen is None:
            has_loaders = catalogue.objection_to_loaders(costs, modes) is None
            chosen = catalogue.MARGIN_METHODS if has_loaders else ["optimal"]
        return _by_margin(link, modes, bits, budget, chosen, limits)
    if chosen is None:
        chosen = _suited(costs, len(budgets))
    contest = _Contest(link, modes, costs, budgets, Run.checked(costs, time_limit, tolerance, None))
    return [contest.judge(method) for method in chosen]


class _Contest:
    """One problem and its optimum, against which other methods' bits are judged."""

    def __init__(self, link: Link, modes: Modes, costs: Costs, budgets: Floats, run: Run) -> None:
        self._link = link
        self._modes = modes
        self._costs = costs
        self._budgets = budgets
        self._run = run
        self._best = rate_answer(costs, (), modes, budgets, "optimal", run)
        self._least_budgets = self._least_for_the_optimum()

    def judge(self, method: str) -> Comparison:
        """The bits that a method loses, and the power that would make up for them."""
        if method == "optimal":
            return Comparison(method=method, allocation=self._best, lost_bits=0, extra_power_db=0.0)
        answer = self._answer(method, self._budgets)
        return Comparison(
            method=method,
            allocation=answer,
            lost_bits=self._best.total_bits - answer.total_bits,
            extra_power_db=self._extra_db(method, self._least_budgets),
        )

    def _answer(self, method: str, budgets: Floats) -> Allocation | Waterfilling:
        if method == catalogue.WATERFILL:
            return ceiling(self._link, self._modes, as_given(budgets))
        return rate_answer(self._costs, (), self._modes, budgets, method, self._run)

    def _least_for_the_optimum(self) -> Floats:
        """The least budgets, in the ratio of those given, that carry the optimum's bits."""
        best = self._best
        if len(self._budgets) == 1:
            bits = np.array(float(best.total_bits))
            cheapest = power_answer(self._costs, (), self._modes, bits, self._run)
            return np.array([cheapest.total_power])
        nodes = best.source_power, best.relay_power
        sent = np.array([power.sum() for power in nodes if power is not None])
        finite = np.where(self._budgets < np.inf, self._budgets, _BOUNDLESS * sent)
        return np.asarray(finite * 10 ** (self._extra_db("optimal", finite) / 10))

    def _extra_db(self, method: str, budgets: Floats) -> float:
        """By how much these budgets must be scaled for a method to carry the optimum's bits."""
        wanted = self._best.total_bits * (1 - 1e-12)

        def matches(factor: float) -> bool:
            with np.errstate(invalid="ignore"):
                scaled = np.nan_to_num(budgets * factor, nan=0.0, posinf=np.inf)
            return bool(self._answer(method, scaled).total_bits >= wanted)

        may_need_less = method in ("optimal", catalogue.WATERFILL) and wanted > 0
        return _least_db(matches, may_need_less)


def ceiling(link: Link, modes: Modes, budget: Any) -> Waterfilling:
    """Water-filling at the gap of these modes, which no whole-bit allocation exceeds."""
    if (shannon := shannon_gap(modes)) is None:
        raise InputError(
            "waterfill is a ceiling only for modes that are Shannon's with a gap, but these are not"
        )
    return waterfill(link, budget, gap_db=shannon[0], half_duplex=shannon[1])


def _suited(costs: Costs, budgets: int) -> list[str]:
    """The methods that take this link and so many budgets, and do not take minutes."""
    is_slow = costs.pairs_freely and max(costs.real_widths) > SUBGRADIENT_WIDTH
    unsuited = {"subgradient": is_slow or budgets == 2, "separate": not costs.has_gains}
    return [method for method in catalogue.METHODS if not unsuited.get(method)]


def _by_margin(
    link: Link,
    modes: Modes,
    bits: float,
    budget: float | Budgets,
    methods: Sequence[str],
    limits: dict[str, Any],
) -> list[Comparison]:
    """Compare the methods' margins at a fixed rate."""
    found = {
        name: max_margin(link, modes, bits, budget, method=name, **limits)
        for name in dict.fromkeys((*methods, "optimal"))
    }
    best = found["optimal"]

    def judge(method: str) -> Comparison:
        answer = found[method]
        lost_db = max(best.objective - answer.objective, 0.0)
        extra_db = 0.0
        if method != "optimal":  # so on one hop, where power is proportional to margin
            power = answer.power * 10 ** (lost_db / 10)
            cap = getattr(link, "cap", None)
            is_capped = cap is not None and (power > cap * (1 + 1e-6)).any()
            extra_db = math.inf if is_capped else 10 * math.log10(power.sum() / best.total_power)
        return Comparison(
            method=method,
            allocation=answer,
            lost_bits=0,
            extra_power_db=extra_db,
            lost_margin_db=lost_db,
        )

    return [judge(method) for method in methods]


def _least_db(matches: Callable[[float], bool], may_be_negative: bool) -> float:
    """The least factor that matches, in decibels: enclose it by doubling, and then bisect."""

    def matches_at(decibels: float) -> bool:
        return matches(10 ** (decibels / 10) * (1 + 1e-9))

    if matches_at(0.0):
        if not may_be_negative or matches(0.0):
            return 0.0
        too_little = -_FIRST_STEP_DB
        enough = 0.0
        while too_little > -_WIDEST_DB and matches_at(too_little):
            enough = too_little
            too_little *= 2
    else:
        if not matches(math.inf):
            return math.inf
        too_little = 0.0
        enough = _FIRST_STEP_DB
        while not matches_at(enough):
            if enough > _WIDEST_DB:
                return math.inf
            too_little = enough
            enough *= 2

    while enough - too_little > _RESOLUTION_DB:
        middle = (too_little + enough) / 2
        if matches_at(middle):
            enough = middle
        else:
            too_little = middle
    return enough
