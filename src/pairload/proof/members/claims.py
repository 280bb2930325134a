"""Check what one answer on several members claims: by the users' prices, then by a search.

Each question makes the same kind of claim: that no allocation meets some demands within some power.
A least power rules out less power, and a bound under a budget rules out the next level up.
"""

import math
import time
from collections.abc import Iterator

import numpy as np

from pairload.model import limits
from pairload.model.arrays import Floats
from pairload.model.costs.members import MemberCosts
from pairload.model.questions.demands import Demands
from pairload.model.questions.users import Questions
from pairload.model.results.allocation import Status, common_rate
from pairload.programmes.users import network, tables
from pairload.proof.feasibility import TOLERANCE, Answers


class Claim:
    """The bound of one answer. Its ``answer`` has the fields of a batch of one."""

    def __init__(self, costs: MemberCosts, answer: Answers) -> None:
        self._costs = costs
        self._answer = answer
        self._questions = _questions(costs, answer)
        self._demands = self._questions.demands(costs, 0)
        self._price, self._bound = float(answer.price[0]), float(answer.bound[0])
        self._power = np.inf
        self._is_open = self._is_tight = False
        self.dual_bound = self.gap = np.nan
        self.by_dual = self.by_search = False

    def dual_faults(self) -> Iterator[str]:
        """Check the potentials, and the bound that they prove once any shortfall is made up."""
        answer, costs = self._answer, self._costs
        worth = np.ones(costs.members) if answer.user_price is None else answer.user_price[0]
        first, second = answer.hop1_potential[0], answer.hop2_potential[0]
        numbers = np.concatenate(([self._price], worth, first, second))
        if not (np.isfinite(numbers) & (numbers >= 0)).all():
            yield "the prices and the potentials must be finite and not negative"
            return
        if not np.isfinite(self._bound):
            yield f"the bound is {self._bound}, which bounds nothing"
            return
        self._prices = self._row_prices(worth)
        earned = self._demands.earned(self._prices)
        needed = (earned[:, None] - tables.least_outlays(costs, second, self._price)).max(axis=0)
        for m in np.flatnonzero(needed > first + 2 * TOLERANCE * earned.max())[:1]:
            yield f"hop1_potential[{m}] is {first[m]:.9g}, but a path of it needs {needed[m]:.9g}"
        surplus = math.fsum(np.maximum(first, needed)) + math.fsum(second)

        judge = self._judge_power if answer.budget is None else self._judge_level
        is_beaten, is_supported = judge(surplus)
        if is_beaten:
            yield f"the bound, {self._bound:.12g}, is beaten by the allocation itself"
        elif not (is_supported or answer.searched[0]):
            yield f"the bound is {self._bound:.12g}, but only {self.dual_bound:.12g} is proven"
        if answer.status[0] == Status.OPTIMAL and not self._is_tight:
            yield f"the status is optimal, but the bound is {self._bound:.12g}"

    def search_faults(self, seconds: float) -> Iterator[str]:
        """Search behind a bound that the prices leave open."""
        if not self._is_open or seconds <= 0:
            return
        from pairload.programmes.users.progress import DualBound, Goal, Progress  # loads HiGHS
        from pairload.programmes.users.search import search

        costs = self._costs
        end = time.monotonic() + seconds

        def seconds_left() -> float:
            return end - time.monotonic()

        power = self._power
        if power > 2 * self._answer.total_power[0]:  # which may be more than any allocation uses
            power = min(power, tables.dearest(costs, seconds_left))
        if power == np.inf:
            return
        in_power = 1 / self._price if self._price else 0.0
        prices, outgoing = self._prices * in_power, self._answer.hop2_potential[0] * in_power
        paths = network.whole_network(costs)
        progress = Progress(costs, paths, self._demands, Goal(power), seconds_left)
        found = search(progress, DualBound.of_rows(prices, outgoing))
        self.by_search = self._is_tight and found.least_power > power and found.choice is None
        if found.choice is not None:
            yield (
                "the bound is false: another allocation does better, "
                f"at a power of {found.choice.power:.12g}"
            )

    def _row_prices(self, worth: Floats) -> Floats:
        """Split what each user's bit is worth into a price on the weighted sum, and the rest."""
        questions, costs = self._questions, self._costs
        weights = np.ones(costs.members) if questions.weights is None else questions.weights[0]
        is_of_sum = questions.budget is not None or self._demands.need[-1] > 0
        of_sum = 0.0
        if is_of_sum and questions.shares is None and weights.any():
            of_sum = float((worth[weights > 0] / weights[weights > 0]).min())
        of_users = np.maximum(worth - of_sum * weights, 0.0) * float(costs.mode_steps.size)
        return np.append(of_users, of_sum * float(questions.rewards(costs, 0).size))

    def _judge_power(self, surplus: float) -> tuple[bool, bool]:
        """Whether a least power beats its own bound, and whether the prices support that bound."""
        power = float(self._answer.total_power[0])
        earnings = float(self._prices @ self._demands.need)
        self.dual_bound = max(earnings - surplus, 0.0) / self._price if self._price else 0.0
        self.gap, margin = power - self.dual_bound, TOLERANCE * power
        self.by_dual, self._is_tight = self.gap <= margin, power - self._bound <= margin
        self._power = self._bound * (1 - TOLERANCE)
        self._is_open = self._bound > self.dual_bound + margin
        return self._bound > power + margin, not self._is_open

    def _judge_level(self, surplus: float) -> tuple[bool, bool]:
        """The same for a weighted sum or a common rate."""
        costs, answer = self._costs, self._answer
        ladder, unit = self._questions.ladder(costs, 0)
        level = ladder.level_of(costs.option(answer.member[0], answer.mode[0]))
        top = ladder.top(min(costs.widths))
        self._power = float(answer.budget[0, 0])
        most = surplus + (self._price and self._price * self._power)

        def rules_out(demands: Demands, doubt: float) -> bool:
            return bool(self._prices @ demands.need > most * (1 + doubt))

        rise = float(self._prices @ ladder.slope)
        objective = _objective(answer)
        left = most - float(self._prices @ ladder.floor.need)
        self.dual_bound = (left / rise if rise else top) * unit
        self.gap = self.dual_bound - objective
        self.by_dual = level >= top or rules_out(ladder.at(ladder.above(level)), limits.EDGE)

        self._is_tight = self._bound <= objective * (1 + 1e-12)
        claimed = level
        if not self._is_tight:
            claimed = max(ladder.at_most(min(self._bound / unit, top)), level)
        self._demands = ladder.at(ladder.above(claimed))
        self._is_open = claimed < top and not rules_out(self._demands, limits.EDGE)
        is_supported = not self._is_open or rules_out(self._demands, -TOLERANCE)
        return self._bound < objective * (1 - 1e-12), is_supported


def _questions(costs: MemberCosts, answer: Answers) -> Questions:
    steps = costs.mode_steps
    most = min(costs.widths) * costs.mode_steps.bits[-1] + 1
    floor = np.zeros((1, costs.members)) if answer.floor is None else answer.floor
    bits = steps.at_least(np.minimum(floor, most))
    if answer.budget is None:
        total = np.clip(np.nan_to_num(answer.target_bits), 0, most)
        return Questions(bits, total=steps.at_least(total))
    return Questions(bits, answer.budget[:, 0], answer.user_weights, answer.shares)


def _objective(answer: Answers) -> float:
    if answer.shares is not None:
        return float(common_rate(answer.user_bits, answer.shares)[0])
    if answer.user_weights is not None:
        return float((answer.user_bits * answer.user_weights).sum())
    return float(answer.total_bits[0])
