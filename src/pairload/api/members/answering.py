"""Solve what was asked of several users or relays, and build the ``Allocation``."""

from typing import Any

import numpy as np

from pairload.api import answers, running
from pairload.api.answers import Fields
from pairload.api.members import rivals
from pairload.api.members.asking import Asked
from pairload.api.running import Run
from pairload.model import checks
from pairload.model.costs.members import MemberCosts
from pairload.model.costs.paths import Costs
from pairload.model.errors import InfeasibleError
from pairload.model.links.shared import Multiuser
from pairload.model.questions.users import Answers, UnmetError
from pairload.model.results.allocation import Allocation, common_rate
from pairload.model.results.obstacles import Obstacle
from pairload.model.results.solution import Solution
from pairload.solver.deadline import StoppingCriteria
from pairload.solver.users.answering import answer


def run_for(asked: Asked, time_limit: float, tolerance: float | None, workers: int | None) -> Run:
    """The checked limits. Fractional weights have the default tolerance of fractional modes."""
    if tolerance is None:
        weights = asked.record.get("user_weights")
        tolerance = running.default_tolerance(asked.costs.steps.bits, weights)
    return Run.checked(asked.costs, time_limit, tolerance, workers)


def allocation(
    asked: Asked, method: str, time_limit: float, tolerance: float | None, workers: int | None
) -> Allocation:
    """One method's answer."""
    run = run_for(asked, time_limit, tolerance, workers)
    found = _solved(asked, rivals.costs_under(asked, method), method, run)
    objective = _objective(asked, found)
    obstacles = found.pop("obstacle")
    found["bound"] = _bound(asked, np.where(found["proven"], objective, found["bound"]), objective)
    if method == "optimal":
        _warn(run, found, objective, obstacles)
    return answers.allocation_from(found | asked.record, asked.batch, asked.modes, method)


def _solved(asked: Asked, costs: MemberCosts, method: str, run: Run) -> Fields:
    """The flat fields of the best allocations under a method's costs."""

    def solve(some: Costs, part: slice, criteria: StoppingCriteria) -> Fields:
        assert isinstance(some, MemberCosts)
        questions = asked.questions.select(part)
        first = part.start or 0
        try:
            found = answer(some, questions, criteria)
        except UnmetError as error:
            raise _unmet(asked, method, run, first + error.problem, error) from None
        if method != "optimal":
            found.proven[:] = False
            for problem in range(some.problems):
                found.put_plain_bound(some, questions, problem)
        return _fields(asked, some, found)

    found = run.solve(costs, solve)
    if asked.questions.total is not None:
        carried = costs.mode_steps.at_most(found["total_bits"])
        for problem in np.flatnonzero(carried < asked.questions.total)[:1]:
            error = UnmetError(problem, True, (0, carried[problem]))
            raise _unmet(asked, method, run, problem, error)
    return found


def _fields(asked: Asked, costs: MemberCosts, found: Answers) -> Fields:
    mode = costs.mode[found.option]
    member = np.where(mode > 0, costs.member[found.option], -1)
    unread: Any = None
    solution = Solution(
        found.pairing,
        mode,
        hop1_potential=found.hop1_potential,
        hop2_potential=found.hop2_potential,
        price=found.price,
        most_bits=unread,
        least_power=unread,
        proven=found.proven,
        searched=found.searched,
        failed_check=found.obstacle == Obstacle.CHECK,
    )
    fields = answers.fields_of(costs.along(found.pairing, member), solution) | {
        "price": found.price,
        "hop1_potential": found.hop1_potential,
        "hop2_potential": found.hop2_potential[:, : costs.real_widths[1]],
        "bound": found.bound,
        "obstacle": found.obstacle,
    }
    if not isinstance(asked.link, Multiuser):
        return fields | {"relay": member}
    steps = costs.by_member(member, costs.mode_steps.counts[mode])
    return fields | {
        "user": member,
        "user_bits": costs.mode_steps.in_bits(steps.astype(np.int64)),
        "user_power": costs.by_member(member, fields["power"]),
        "user_price": found.user_price,
    }


def _objective(asked: Asked, found: Fields) -> Any:
    if "budget" not in asked.record:
        return found["total_power"]
    if "shares" in asked.record:
        return common_rate(found["user_bits"], asked.record["shares"])
    if "user_weights" in asked.record:
        return (found["user_bits"] * asked.record["user_weights"]).sum(axis=-1)
    return found["total_bits"]


def _bound(asked: Asked, bound: Any, objective: Any) -> Any:
    """Of the objective's own type, and not across it by rounding."""
    if "budget" not in asked.record:
        return np.minimum(bound, objective)
    if objective.dtype.kind == "i":
        return np.rint(bound).astype(np.int64)
    return np.maximum(bound, objective)


def _warn(run: Run, found: Fields, objective: Any, obstacles: Any) -> None:
    distance = np.abs(found["bound"] - objective)
    is_open = ~found["proven"] & (
        found["failed_check"] | (distance > run.tolerance * found["bound"] * (1 + 1e-9))
    )
    if is_open.any():
        causes = [cause for cause in Obstacle if cause in obstacles[is_open]] or [Obstacle.TIME]
        why = ", or ".join(cause.value.format(seconds=run.seconds) for cause in causes)
        running.warn_unproven(is_open, why)


def _unmet(asked: Asked, method: str, run: Run, problem: int, error: UnmetError) -> Exception:
    """The error for a problem without an allocation, in the caller's terms."""
    place = checks.subscript(tuple(int(i) for i in np.unravel_index(problem, asked.batch)))
    where = f" for problem {place}" if place else ""
    where += "" if method == "optimal" else f" with the method {method!r}"
    has_budget = "budget" in asked.record
    if not error.is_proven:
        return TimeoutError(
            f"no allocation with the users' bits was found or ruled out{where} in the time limit "
            f"of {run.seconds:g} s; raise time_limit, or ask for fewer bits"
        )
    if error.alone is None:
        how = "the budget does not carry" if has_budget else "no power carries"
        return InfeasibleError(
            f"the users' bits are out of reach{where}: each user's would fit alone, "
            f"but {how} them all together"
        )
    user, steps = error.alone
    bits = asked.record["at_least" if has_budget else "target_bits"][problem]
    most = f"at most {asked.costs.mode_steps.in_bits(steps):.12g} bits"
    if not isinstance(asked.link, Multiuser):
        return InfeasibleError(f"{bits:.12g} bits are out of reach{where}: the link carries {most}")
    return InfeasibleError(
        f"{bits[user]:.12g} bits for user {user} are out of reach{where}: even alone, "
        f"that user gets {most}{' within the budget' * has_budget}"
    )
