"""Which rival answers which question."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pairload.api.members.asking import Asked
from pairload.baselines import ownership
from pairload.model.arrays import Ints
from pairload.model.costs.members import MemberCosts
from pairload.model.errors import InputError
from pairload.model.links.shared import Multiuser
from pairload.model.questions.users import Questions


class _Rival(NamedTuple):
    owners: Callable[[MemberCosts, Questions, int], Ints]
    #: If it is only for the users of one hop, its one question, and the field that records that.
    question: str | None = None
    field: str | None = None


_RIVALS = {
    "round-robin": _Rival(ownership.round_robin),
    "rhee-cioffi": _Rival(ownership.rhee_cioffi, "the common rate, max_min_rate", "shares"),
    "babs-acg": _Rival(ownership.babs_acg, "the least power, min_power", "target_bits"),
}
RIVALS = tuple(_RIVALS)


def objection(asked: Asked, method: str) -> str | None:
    """Why a method does not suit, or ``None`` if it does."""
    if method == "optimal":
        return None
    if not isinstance(method, str) or method not in _RIVALS:
        suited = ", ".join(suited_methods(asked))
        return (
            f"for this question on several {asked.link._noun}s, method must be one of {suited}, "
            f"but it is {method!r}"
        )
    rival = _RIVALS[method]
    if rival.field is None:
        return None
    if asked.costs.pairs_freely or not isinstance(asked.link, Multiuser):
        return f"the method {method!r} is for one hop; behind a relay, ask for 'round-robin'"
    if rival.field not in asked.record:
        return f"the method {method!r} is for {rival.question}; here, ask for 'round-robin'"
    return None


def suited_methods(asked: Asked) -> list[str]:
    """The optimal method, and the rivals that answer this question."""
    return ["optimal", *(name for name in _RIVALS if objection(asked, name) is None)]


def costs_under(asked: Asked, method: str) -> MemberCosts:
    """The costs that are left to the solver once a method has shared the subcarriers out."""
    if (reason := objection(asked, method)) is not None:
        raise InputError(reason)
    costs = asked.costs
    if method == "optimal" or costs.members == 1 or costs.problems == 0:
        return costs
    owners = _RIVALS[method].owners
    owner = np.array([owners(costs, asked.questions, at) for at in range(costs.problems)])
    return ownership.restricted(costs, owner)
