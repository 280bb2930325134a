"""The least power that meets some demands: prices, then rounding, then integer programmes."""

import numpy as np

from pairload.model.questions.demands import Demands
from pairload.model.results.obstacles import Obstacle
from pairload.programmes.users.progress import Finding, Goal, Progress
from pairload.programmes.users.search import search
from pairload.solver.users.clock import SecondsLeft
from pairload.solver.users.evidence import Evidence
from pairload.solver.users.pricing import Pricing

#: Behind a relay, the share of the time in which the options of one pairing are searched first.
_SHARE_FOR_ONE_PAIRING = 0.2


def cheapest(pricing: Pricing, demands: Demands, goal: Goal) -> tuple[Finding, Evidence]:
    """If there is no allocation within the goal at all, its least power is above the goal's."""
    evidence = pricing.price(demands, goal.power)
    found = by_rounding(pricing, demands, evidence, goal)
    if found.choice is None:
        found = by_search(
            pricing, demands, evidence, Goal(goal.power), found, pricing.clock.for_allocation
        )
    if found.choice is not None:
        found = by_search(pricing, demands, evidence, goal, found, pricing.clock.for_search)
    return found, evidence


def by_rounding(pricing: Pricing, demands: Demands, evidence: Evidence, goal: Goal) -> Finding:
    """What the prices alone give."""
    least = max(evidence.least_power(demands), 0.0)
    if least > min(goal.power, pricing.ceiling):
        return _capped(Finding(None, least), pricing)
    choice = pricing.rounded(demands)
    if choice is None or choice.power > goal.power or not demands.are_met(choice.option):
        return Finding(None, least)
    return Finding(choice, least)


def by_search(
    pricing: Pricing,
    demands: Demands,
    evidence: Evidence,
    goal: Goal,
    found: Finding,
    seconds_left: SecondsLeft,
) -> Finding:
    """Go on from what rounding has found, unless that settles the question."""
    if found.settles(goal) or found.least_power == np.inf:
        return found
    costs = pricing.costs
    if found.choice is None and goal.power > pricing.plausible:
        goal = goal._replace(power=min(goal.power, pricing.find_ceiling(seconds_left)))
    if seconds_left() <= 0 or (found.choice is None and goal.power == np.inf):
        return found._replace(obstacle=Obstacle.TIME)
    if costs.pairs_freely:
        paired, prices = pricing.paired_network(demands)
        some_time = pricing.clock.share(_SHARE_FOR_ONE_PAIRING)
        progress = Progress(costs, paired, demands, goal, some_time, found.choice)
        better = search(progress, prices, evidence.hop2)
        found = found._replace(choice=better.choice)
        if found.settles(goal):
            return found
    progress = Progress(costs, pricing.whole_network, demands, goal, seconds_left, found.choice)
    ended = search(progress, evidence.prices, evidence.hop2)
    return _capped(ended._replace(least_power=max(ended.least_power, found.least_power)), pricing)


def _capped(found: Finding, pricing: Pricing) -> Finding:
    """A bound above all that any allocation can use shows that no power is enough."""
    return Finding(None, np.inf) if found.least_power > pricing.ceiling else found
