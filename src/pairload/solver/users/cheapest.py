"""The least power that meets some demands: prices, then rounding, then a search."""

import numpy as np

from pairload.model.questions.demands import Demands
from pairload.model.results.obstacles import Obstacle
from pairload.programmes.users.progress import DualBound, Finding, Goal, Progress
from pairload.programmes.users.search import search
from pairload.solver.users.clock import SecondsLeft
from pairload.solver.users.evidence import Evidence
from pairload.solver.users.pricing import Pricing, RelayedPricing


def cheapest(pricing: Pricing, demands: Demands, goal: Goal) -> tuple[Finding, Evidence]:
    """If there is no allocation within the goal at all, its least power is above the goal's."""
    evidence = pricing.price(demands, goal.power)
    found = _by_rounding(pricing, demands, evidence, goal)
    if isinstance(pricing, RelayedPricing) and _is_open(found, goal):
        found = _on_one_pairing(pricing, demands, evidence, goal, found)
    if found.choice is None:
        anything = Goal(goal.power)
        seconds_left = pricing.clock.for_allocation
        found = by_search(pricing, demands, evidence, anything, found, seconds_left)
    if found.choice is not None:
        found = by_search(pricing, demands, evidence, goal, found, pricing.clock.for_search)
    return found, evidence


def by_search(
    pricing: Pricing,
    demands: Demands,
    evidence: Evidence,
    goal: Goal,
    found: Finding,
    seconds_left: SecondsLeft,
) -> Finding:
    """Go on from what was found, and from its dual bound if it has one, unless it settles all."""
    if not _is_open(found, goal):
        return found
    if found.choice is None and goal.power > pricing.plausible:
        goal = goal._replace(power=min(goal.power, pricing.find_ceiling(seconds_left)))
    if seconds_left() <= 0 or (found.choice is None and goal.power == np.inf):
        return found._replace(obstacle=Obstacle.TIME)
    progress = Progress(pricing.costs, pricing.network, demands, goal, seconds_left, found.choice)
    progress.raise_bound(found.least_power)
    ended = search(progress, found.dual or DualBound.of_rows(evidence.prices, evidence.hop2))
    return _capped(ended, pricing)


def _by_rounding(pricing: Pricing, demands: Demands, evidence: Evidence, goal: Goal) -> Finding:
    least = max(evidence.least_power(demands), 0.0)
    if least > min(goal.power, pricing.ceiling):
        return _capped(Finding(None, least), pricing)
    choice = pricing.rounded(demands)
    if choice is None or choice.power > goal.power or not demands.are_met(choice.option):
        return Finding(None, least)
    return Finding(choice, least)


def _on_one_pairing(
    pricing: RelayedPricing, demands: Demands, evidence: Evidence, goal: Goal, found: Finding
) -> Finding:
    """A better allocation leaves less slack, and so fewer paths to search."""
    if pricing.clock.for_search() <= 0:
        return found
    better = cheapest(pricing.on_one_pairing(evidence.pairing), demands, goal)[0].choice
    if better is None or (found.choice is not None and found.choice.power <= better.power):
        return found
    return found._replace(choice=better)


def _is_open(found: Finding, goal: Goal) -> bool:
    return found.least_power < np.inf and not found.settles(goal)


def _capped(found: Finding, pricing: Pricing) -> Finding:
    """A bound above all that any allocation can use shows that no power is enough."""
    return Finding(None, np.inf) if found.least_power > pricing.ceiling else found
