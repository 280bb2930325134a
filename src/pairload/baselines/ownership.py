"""The rivals for several users or relays. Each says whose every outgoing subcarrier is.

The solver then pairs and loads as well as that allows, so a rival loses by its choice alone.
"""

import heapq

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs.members import MemberCosts
from pairload.model.questions.users import Questions

_AMPLE_POWER = 1e100  # stands for an infinite share of the budget


def round_robin(costs: MemberCosts, questions: Questions, problem: int) -> Ints:
    """Subcarrier n belongs to member n mod K."""
    return np.arange(costs.widths[1]) % costs.members


def rhee_cioffi(costs: MemberCosts, questions: Questions, problem: int) -> Ints:
    """At equal power, the user furthest behind its share takes its best free subcarrier.

    Each takes one to begin with. Rates are continuous, at the gap of the lowest mode.
    """
    assert questions.budget is not None
    assert questions.shares is not None
    gain = _gains(costs, problem)
    width = costs.widths[0]
    power: Floats | float = min(questions.budget[problem] / width, _AMPLE_POWER)
    if costs.hop1.limit is not None:
        power = np.minimum(power, costs.hop1.limit[problem])
    rate = np.log1p(gain * power / _gaps(costs, problem)[0])
    wishes = [iter(order) for order in np.argsort(-gain, axis=1, kind="stable").tolist()]

    shares = questions.shares[problem]
    owner = np.full(width, -1)
    queue = [(-1.0, user) for user in np.flatnonzero(shares).tolist()]
    for _ in range(width):
        progress, user = heapq.heappop(queue)
        taken = next(n for n in wishes[user] if owner[n] < 0)
        owner[taken] = user
        heapq.heappush(queue, (max(progress, 0.0) + rate[user, taken] / shares[user], user))
    return owner


def babs_acg(costs: MemberCosts, questions: Questions, problem: int) -> Ints:
    """Kivanc, Li and Liu: share out numbers of subcarriers by mean gain, and then pick them."""
    gain = _gains(costs, problem)
    mean = np.maximum(gain.mean(axis=1), 1 / _AMPLE_POWER**2)
    short = _bandwidths(costs, problem, questions.bits[problem], mean)
    craving = gain / mean[:, None]
    owner = np.full(gain.shape[1], -1)
    for n in range(min(len(owner), short.sum())):
        owner[n] = np.where(short > 0, craving[:, n], -1.0).argmax()
        short[owner[n]] -= 1
    return owner


def restricted(costs: MemberCosts, owner: Ints) -> MemberCosts:
    """The costs when each outgoing subcarrier, ``[problem, n]``, is null to all but its owner."""
    is_own = owner[:, None, :] == np.arange(costs.members)[:, None]
    number = 2 if costs.pairs_freely else 1
    return costs.with_gains(number, costs.hop(number).gain * is_own)


def _bandwidths(costs: MemberCosts, problem: int, need: Ints, mean: Floats) -> Ints:
    """``[user]``: the fewest subcarriers, and each spare one where it saves the most power."""
    steps = costs.mode_steps
    count = -(-need // steps.counts[-1])
    bits = steps.in_bits(need)
    log_gaps = np.log(_gaps(costs, problem))

    def power(count: Ints) -> Floats:
        even = bits / np.maximum(count, 1)
        snr = np.exp(np.interp(even, steps.bits[1:], log_gaps)) * np.expm1(even * np.log(2))
        return np.asarray(count * snr / mean)

    for _ in range((costs.widths[0] - count.sum()) * need.any()):
        count[np.where(need > 0, power(count) - power(count + 1), -np.inf).argmax()] += 1
    return np.asarray(count)


def _gains(costs: MemberCosts, problem: int) -> Floats:
    """``[user, subcarrier]`` on one hop."""
    return np.broadcast_to(costs.hop1.gain[problem], (costs.members, costs.widths[0]))


def _gaps(costs: MemberCosts, problem: int) -> Floats:
    """``[mode]``: each threshold over Shannon's, without silence."""
    bits = np.minimum(costs.mode_steps.bits[1:], 500)
    return np.asarray(costs.thresholds[problem, 1 : costs.modes + 1] / np.expm1(bits * np.log(2)))
