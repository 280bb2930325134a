"""Check what is asked of several users or relays, and lay it out for a flat batch."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pairload.api.answers import Fields
from pairload.model import checks
from pairload.model.arrays import Floats, Ints, by_problem
from pairload.model.costs.members import MemberCosts
from pairload.model.errors import InputError
from pairload.model.links.kinds import Link, Shape
from pairload.model.links.shared import Multiuser, SharedLink, member_costs
from pairload.model.modes.table import Modes
from pairload.model.questions.budgets import Budgets, by_node, flattened
from pairload.model.questions.users import Questions


class Asked(NamedTuple):
    """A batch of questions, with all that it takes to answer them."""

    link: SharedLink
    modes: Modes
    costs: MemberCosts
    batch: Shape
    questions: Questions
    #: The fields of the ``Allocation`` that repeat the question.
    record: Fields


def highest_sum(
    link: SharedLink, modes: Modes, budget: ArrayLike | Budgets, at_least: ArrayLike | None
) -> Asked:
    """The question of ``max_rate``."""
    budgets = _one_budget(link, budget)
    shapes = {"budget": budgets.shape[:-1]}
    floors = None
    if at_least is not None:
        floors = users_of(link, "at_least")._per_user("at_least", at_least)
        shapes["at_least"] = floors.shape[:-1]
    costs, batch = member_costs(link, modes, **shapes)

    record: Fields = {"budget": flattened(budgets, batch)}
    questions = Questions(_nothing(costs), record["budget"][:, 0])
    if floors is not None:
        record["at_least"], steps = _targets(costs, "at_least", floors, batch)
        questions = questions._replace(bits=steps)
    if isinstance(link, Multiuser) and link.weights is not None:
        record["user_weights"] = by_problem(batch, link.weights, link.members).copy()
        questions = questions._replace(weights=record["user_weights"])
    return Asked(link, modes, costs, batch, questions, record)


def least_power(link: SharedLink, modes: Modes, bits: ArrayLike) -> Asked:
    """The question of ``min_power``: the bits are each user's, or the total of several relays."""
    if isinstance(link, Multiuser):
        asked = link._per_user("bits", bits)
    else:
        asked = checks.non_negative("bits", checks.real_array("bits", bits))[..., None]
        checks.forbid("bits", asked[..., 0], np.isinf(asked[..., 0]), "be finite")
    costs, batch = member_costs(link, modes, bits=asked.shape[:-1])
    targets, steps = _targets(costs, "bits", asked, batch)
    questions = Questions(steps)
    if asked.shape[-1] == 1:
        questions = Questions(_nothing(costs), total=steps[:, 0])
    record = {"target_bits": targets if isinstance(link, Multiuser) else targets[:, 0]}
    return Asked(link, modes, costs, batch, questions, record)


def common_rate(
    link: Link, modes: Modes, budget: ArrayLike | Budgets, shares: ArrayLike | None
) -> Asked:
    """The question of ``max_min_rate``."""
    cell = users_of(link, "a common rate")
    budgets = _one_budget(cell, budget)
    given = checks.magnitudes("shares", cell._per_user("shares", 1.0 if shares is None else shares))
    if not given.any(axis=-1).all():
        raise InputError("shares must not all be zero, since no user would then have a rate")
    costs, batch = member_costs(cell, modes, budget=budgets.shape[:-1], shares=given.shape[:-1])
    record = {
        "budget": flattened(budgets, batch),
        "shares": by_problem(batch, given, cell.members).copy(),
    }
    questions = Questions(_nothing(costs), record["budget"][:, 0], shares=record["shares"])
    if cell.members == 1:  # whose common rate is its bits, over its share
        questions = questions._replace(shares=None, weights=1 / record["shares"])
    return Asked(cell, modes, costs, batch, questions, record)


def users_of(link: Link, what: str) -> Multiuser:
    """The link itself, if it has users, which ``what`` needs."""
    if not isinstance(link, Multiuser):
        raise InputError(
            f"{what} is for the users of a Multiuser, but link is {link!r:.80}; "
            "ask max_rate or min_power for its total instead"
        )
    return link


def _one_budget(link: SharedLink, budget: ArrayLike | Budgets) -> Floats:
    if isinstance(budget, Budgets):
        raise InputError(
            f"several {link._noun}s take one budget and not Budgets; give the total, "
            "or fix one node's power and give the other's budget"
        )
    return by_node(budget)


def _nothing(costs: MemberCosts) -> Ints:
    return np.zeros((costs.problems, costs.members), np.int64)


def _targets(costs: MemberCosts, name: str, asked: Floats, batch: Shape) -> tuple[Any, Ints]:
    """The bits asked in each problem, and the steps that they take, up to just out of reach."""
    steps = costs.mode_steps
    flat: Any = by_problem(batch, asked, asked.shape[-1]).copy()
    if steps.are_whole:
        checks.whole_numbers(name, asked)
        flat = np.minimum(flat, 2.0**62).astype(np.int64)
    return flat, steps.at_least(np.minimum(flat, min(costs.widths) * steps.bits[-1] + 1))
