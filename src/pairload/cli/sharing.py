"""Several users or relays in the command: their options, the question asked, and their summary."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pairload.api.members.fairness import max_min_rate
from pairload.api.members.rivals import RIVALS
from pairload.api.solving import max_rate, min_power
from pairload.cli import options, sections
from pairload.cli.limit import PAYERS, refuse_two_budgets
from pairload.cli.link import LinkSetup
from pairload.model.errors import InputError
from pairload.model.modes.table import Modes
from pairload.model.results.allocation import Allocation
from pairload.report.members import sums_by_member

_FOR_USERS = ("weights", "at_least", "fair", "shares")


def numbers(text: str) -> float | list[float]:
    """The type of an option that takes one number, or a list with commas."""
    try:
        values = [float(part) for part in str(text).split(",")]
    except ValueError:
        raise ValueError(f"{text!r:.60} is not a number, or a list such as 2,1,0.5") from None
    return values if len(values) > 1 else values[0]


user_options = options.together(
    sections.members(
        "--weights",
        type=numbers,
        metavar="LIST",
        help="What a bit of each user counts for, as in 2,1,1.  [default: 1 each]",
    ),
    sections.members(
        "--at-least",
        type=numbers,
        metavar="LIST",
        help="The bits that each user must have within the budget; one number is each user's.",
    ),
    sections.members("--fair", is_flag=True, help="Find the highest rate that all users can have."),
    sections.members(
        "--shares",
        type=numbers,
        metavar="LIST",
        help="The same with the users' rates in this ratio; it implies --fair.",
    ),
)


@dataclass(frozen=True)
class Question:
    """What is asked of several users or relays, as the arguments of ``compare``, and in words."""

    budget: float | None
    bits: Any
    at_least: Any
    shares: Any
    facts: dict[str, str]

    def answer(self, setup: LinkSetup, modes: Modes, **effort: Any) -> Allocation:
        """``effort`` holds the method and the limits."""
        if self.budget is None:
            return min_power(setup.link, modes, self.bits, **effort)
        if self.shares is not None:
            return max_min_rate(setup.link, modes, self.budget, shares=self.shares, **effort)
        return max_rate(setup.link, modes, self.budget, at_least=self.at_least, **effort)


def require_options_agree(given: Mapping[str, Any], bits: float | list[float] | None) -> None:
    """Refuse options that ask no question, or two, before any file is read."""
    used = [name for name in _FOR_USERS if given[name] is not None and given[name] is not False]
    flags = [f"--{name.replace('_', '-')}" for name in used]
    if given["share"] != "users" and (flags or isinstance(bits, list)):
        raise InputError(f"{flags[0] if flags else 'a list of --bits'} needs --share users")
    if given["share"] is None:
        return
    refuse_two_budgets(given, f"--share {given['share']} has one budget for all")
    if bits is not None and given["budget"] is not None:
        instead = "--at-least in place of --bits" if given["share"] == "users" else "one of them"
        raise InputError(
            f"--bits with --budget asks for a margin, which is not for several {given['share']}; "
            f"give {instead}"
        )
    if bits is not None and flags:
        raise InputError(f"--bits asks for the least power, so it does not go with {flags[0]}")
    if {"fair", "shares"} & set(used) and {"weights", "at_least"} & set(used):
        raise InputError(
            f"{flags[0]} is for the highest sum of bits, so it does not go with {flags[-1]}; "
            "--shares gives the users unequal rates"
        )


def refuse_rivals(methods: Sequence[str]) -> None:
    """Without ``--share``, refuse the methods that need it."""
    for method in methods:
        if method in RIVALS:
            raise InputError(
                f"--method {method} is for several users or relays, so it needs --share"
            )


def question(given: Mapping[str, Any], bits: Any, setup: LinkSetup) -> Question:
    """The one that the options ask, once they are known to agree."""
    if bits is not None:
        whose = " for each user" * (given["share"] == "users")
        target = f"{_listed(bits)} bits{whose}, with the least power for {PAYERS[setup.limit]}"
        return Question(None, bits, None, None, {"Target": target})

    budget = setup.budget(given)
    shares = 1.0 if given["fair"] and given["shares"] is None else given["shares"]
    goal = "the most bits" if shares is None else "the highest common rate"
    if given["shares"] is not None:
        goal += f", with shares of {_listed(shares)}"
    if given["weights"] is not None:
        goal += f", weighted by {_listed(given['weights'])}"
    if given["at_least"] is not None:
        goal += f", with at least {_listed(given['at_least'])} for each user"
    facts = {"Budget": budget.words, "Goal": goal}
    return Question(float(np.asarray(budget.value)), None, given["at_least"], shares, facts)


def totals(best: Allocation, names: Sequence[str]) -> dict[str, list[Any]]:
    """A table with a line for each user or relay."""
    noun, member = ("relay", best.relay) if best.user is None else ("user", best.user)
    assert member is not None
    amounts = {"subcarriers": np.ones_like(member), "bits": best.bits, "power": best.power}
    sums = {
        name: sums_by_member(amount, member, len(names)).tolist()
        for name, amount in amounts.items()
    }
    return {noun: list(range(len(names))), "name": list(names), **sums}


def _listed(values: float | list[float]) -> str:
    return ", ".join(f"{value:.12g}" for value in np.atleast_1d(values))
