"""Check whose each path is, and each user's sums. The physics is then that of a plain link."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pairload.model.arrays import Bools, Floats, by_problem
from pairload.model.costs.members import MemberCosts
from pairload.model.links.shared import Multiuser, SharedLink
from pairload.model.questions.budgets import Budgets
from pairload.model.results.allocation import Allocation
from pairload.proof import feasibility
from pairload.proof.feasibility import TOLERANCE, Answers, Fault

_SUMS = ("user_bits", "user_power", "user_price")
_ASKED = ("user_weights", "at_least", "shares")


def misshapen(link: SharedLink, costs: MemberCosts, allocation: Allocation) -> str | None:
    """A fault of the whole batch that leaves nothing to recheck."""
    batch = np.shape(allocation.bits)[:-1]
    has_users = isinstance(link, Multiuser)
    if allocation.margin_db is not None or isinstance(allocation.budget, Budgets):
        return f"several {link._noun}s have neither a margin nor two budgets"
    if (fault := feasibility.misshapen(costs, allocation, batch)) is not None:
        return fault
    if np.shape(getattr(allocation, link._noun)) != np.shape(allocation.bits):
        return f"{link._noun} must name a {link._noun} for each path"
    asked = [name for name in _ASKED if getattr(allocation, name) is not None]
    if asked and (allocation.budget is None or not has_users):
        return f"{asked[0]} is only for several users within a budget"
    if "shares" in asked and len(asked) > 1:
        return f"a common rate takes no {asked[0]}"
    for name in (*_SUMS, *asked, *["target_bits"] * (allocation.budget is None)) * has_users:
        if (shape := np.shape(getattr(allocation, name))) != (*batch, link.members):
            return f"{name} has shape {shape}, but there are {link.members} users"
    return None


def flat_answers(link: SharedLink, costs: MemberCosts, allocation: Allocation) -> Answers:
    """As for a plain link, with ``member`` for whose each path is, and ``floor`` for users' bits.

    ``weights`` are the link's. ``target_bits`` is only a total.
    """
    batch = np.shape(allocation.bits)[:-1]
    has_users = isinstance(link, Multiuser)
    floor = allocation.at_least
    absent: dict[str, Any] = dict.fromkeys((*_SUMS, *_ASKED, "user", "relay"))
    plain = replace(allocation, **absent)
    if has_users and allocation.budget is None:
        floor = allocation.target_bits
        plain = replace(plain, target_bits=0)

    def flat(values: Floats | None) -> Floats | None:
        if values is None:
            return None
        return by_problem(batch, np.array(values, np.float64), link.members)

    answers = feasibility.flat_answers(costs, plain, batch)
    answers.member = np.array(getattr(allocation, link._noun)).reshape(answers.bits.shape)
    answers.floor, answers.weights = flat(floor), flat(getattr(link, "weights", None))
    for name in (*_SUMS, *_ASKED):
        setattr(answers, name, flat(getattr(allocation, name)))
    return answers


def malformed(costs: MemberCosts, answers: Answers) -> Iterator[Fault]:
    """Values that mean nothing. Each is then made harmless, so that other problems can go on."""
    yield from feasibility.malformed(costs.alone(0), answers)
    member = answers.member
    noun = "relay" if answers.user_bits is None else "user"
    holds = np.where(answers.mode > 0, np.isin(member, np.arange(costs.members)), member == -1)
    yield Fault(
        ~holds,
        lambda p, m: f"{noun}[{m}] is {member[p, m]}, but that path has {answers.bits[p, m]} bits",
    )
    answers.member = np.where(holds, member, 0).astype(np.int64)
    for name in ("floor", "user_weights", "shares"):
        if (values := getattr(answers, name)) is not None:
            is_amount = np.isfinite(values) & (values >= 0)
            yield Fault(~is_amount, lambda p, k: f"what was asked for user {k} is no amount")
            values[~is_amount] = 0
    if answers.shares is not None:
        yield Fault(~answers.shares.any(axis=1), lambda p: "no user has a share")


def unmet(costs: MemberCosts, answers: Answers) -> Iterator[Fault]:
    """Faults of the physics on each path's own member, and of the users' sums and rates."""
    yield from feasibility.unphysical(costs.along(answers.pairing, answers.member), answers)
    if answers.user_bits is None:
        return
    bits = costs.by_member(answers.member, answers.bits)
    power = costs.by_member(answers.member, answers.power)
    yield Fault(
        ~np.isclose(answers.user_bits, bits, rtol=1e-12, atol=0),
        lambda p, k: (
            f"user_bits[{k}] is {answers.user_bits[p, k]:.12g}, but it is sent {bits[p, k]:.12g}"
        ),
    )
    yield Fault(
        ~np.isclose(answers.user_power, power, rtol=TOLERANCE, atol=0),
        lambda p, k: (
            f"user_power[{k}] is {answers.user_power[p, k]:.9g}, but it is sent {power[p, k]:.9g}"
        ),
    )
    if (floor := answers.floor) is not None:
        yield Fault(
            ~(bits >= floor * (1 - 1e-12)),
            lambda p, k: f"user {k} has {bits[p, k]:.12g} bits, but must have {floor[p, k]:.12g}",
        )
    if answers.budget is not None and answers.shares is None:
        yield Fault(
            _has_other_weights(answers), lambda p, k: f"user {k} has another weight in the link"
        )


def _has_other_weights(answers: Answers) -> Bools:
    ones = np.ones(answers.user_bits.shape)
    stated, of_link = (ones if x is None else x for x in (answers.user_weights, answers.weights))
    return np.asarray(stated != of_link)
