"""Recheck an allocation from the physical formulas, trusting nothing that the solver said."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from pairload.model import checks
from pairload.model.arrays import Bools, PerProblem
from pairload.model.costs.members import MemberCosts
from pairload.model.costs.paths import Costs
from pairload.model.errors import InputError
from pairload.model.links.kinds import Link, path_costs
from pairload.model.links.shared import SharedLink, member_costs
from pairload.model.modes.table import Modes
from pairload.model.results.allocation import Allocation
from pairload.proof import feasibility
from pairload.proof.claims import Claims
from pairload.proof.feasibility import Answers, Fault
from pairload.proof.members import feasibility as members
from pairload.proof.members.claims import Claim

_PART_SUBCARRIERS = 2**16  # checked at once; more leave the processor's cache


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What :func:`verify` found. For a batch, all but ``problems`` gain its leading axes.

    Attributes
    ----------
    feasible : bool
        The pairing, SNRs, caps and totals hold, and so do the budgets and the target.
    certified : bool
        Nothing is wrong, and the dual bound alone proves that no allocation is better.
    proven : bool
        Nothing is wrong, and either the dual bound or a search of ``verify``'s own proves that.
        Running out of time leaves it false, and is no fault.
    problems : list of str
        One sentence for each fault.
    dual_bound : float
        What the allocation's price and potentials prove: at most this many bits, or at least this
        much power. For a margin, it is the most bits at thresholds that are raised by the
        allocation's ``bound``.
    gap : float
        The distance from the allocation's bits or power to ``dual_bound``.
    """

    feasible: PerProblem
    certified: PerProblem
    problems: list[str]
    dual_bound: PerProblem
    gap: PerProblem
    proven: PerProblem = False


def verify(
    link: Link, modes: Modes, allocation: Allocation, *, time_limit: float = 10.0
) -> Verification:
    """Recheck an answer with none of the solver's code: its feasibility, and then its bound.

    Parameters
    ----------
    link, modes
        The problem, as it was given to the solver.
    allocation : Allocation
        An answer for that link and those modes, or a batch of them.
    time_limit : float
        Seconds that each problem may spend on searching behind a ``searched`` bound. Running out of
        time is no fault, and leaves ``proven`` false.

    Returns
    -------
    Verification
        A faulty answer raises no error; its faults are listed in ``problems``.

    Examples
    --------
    >>> import pairload as pl
    >>> link, modes = pl.SingleHop([1.0, 1.0]), pl.Modes([1, 4], [9.0, 10.0])
    >>> report = pl.verify(link, modes, pl.max_rate(link, modes, 15.0))
    >>> report.certified, report.proven, report.problems
    (False, True, [])
    """
    if not isinstance(allocation, Allocation):
        raise InputError(f"allocation must be an Allocation, but it is {allocation!r:.60}")
    seconds = checks.amount("time_limit", time_limit)
    answer_batch = np.shape(allocation.bits)[:-1]
    build: Any = member_costs if isinstance(link, SharedLink) else path_costs
    costs, batch = build(link, modes, allocation=answer_batch)
    if batch != answer_batch:
        raise InputError(f"allocation must have the link's batch axes {batch}, not {answer_batch}")

    flat: dict[str, Any] = {
        name: np.zeros(costs.problems, np.bool_) for name in ("feasible", "certified", "proven")
    }
    flat |= {name: np.full(costs.problems, np.nan) for name in ("dual_bound", "gap")}
    answers = _flat_answers(link, costs, allocation)
    if isinstance(answers, str):
        problems = [answers]
    else:
        faults = _verify_in_parts(costs, answers, seconds, flat)
        problems = [_placed(sentence, problem, batch) for problem, sentence in faults]
    shaped = {name: x.reshape(batch) if batch else x.item() for name, x in flat.items()}
    return Verification(problems=problems, **shaped)


def _verify_in_parts(
    costs: Costs, answers: Answers, seconds: float, verdicts: dict[str, Any]
) -> list[tuple[int, str]]:
    """Fill in the flat ``verdicts``, and return each fault with the number of its problem."""
    verify_part: Any = _verify_members if isinstance(costs, MemberCosts) else _verify_part
    size = max(_PART_SUBCARRIERS // max(costs.widths), 1)
    faults = []
    for start in range(0, costs.problems, size):
        part = slice(start, start + size)
        log = _Log(min(size, costs.problems - start))
        found = verify_part(costs.select(part), _part_of(answers, part), seconds, log)
        for name, values in found.items():
            verdicts[name][part] = values
        for problem, sentences in sorted(log.sentences.items()):
            faults += [(start + problem, sentence) for sentence in sentences]
    return faults


def _placed(sentence: str, problem: int, batch: tuple[int, ...]) -> str:
    """Say which problem of a batch a sentence is about."""
    if not batch:
        return sentence
    index = tuple(map(int, np.unravel_index(problem, batch)))
    return f"problem {checks.subscript(index)}: {sentence}"


def _flat_answers(link: Link, costs: Any, allocation: Allocation) -> Answers | str:
    """The allocation's fields for a flat batch, or the fault that leaves nothing to recheck."""
    if isinstance(link, SharedLink):
        fault = members.misshapen(link, costs, allocation)
        return fault or members.flat_answers(link, costs, allocation)
    if allocation.user is not None or allocation.relay is not None:
        return "the allocation is for several users or relays, but the link has none"
    batch = np.shape(allocation.bits)[:-1]
    fault = feasibility.misshapen(costs, allocation, batch)
    return fault or feasibility.flat_answers(costs, allocation, batch)


def _part_of(answers: Answers, part: slice) -> Answers:
    return SimpleNamespace(
        **{name: x if x is None else x[part] for name, x in vars(answers).items()}
    )


class _Log:
    """Puts faults into words, at the first place where each shows in a problem."""

    def __init__(self, problems: int) -> None:
        self.sentences: dict[int, list[str]] = defaultdict(list)
        self.is_ignored = np.zeros(problems, np.bool_)

    def holds(self, faults: Iterable[Fault]) -> Bools:
        """Whether each problem is free of these faults."""
        is_clean = ~self.is_ignored
        for broken, words in faults:
            is_broken = broken.any(axis=1) if broken.ndim > 1 else broken
            for problem in np.flatnonzero(is_broken & ~self.is_ignored).tolist():
                self.sentences[problem].append(
                    words(problem, *np.flatnonzero(broken[problem])[: broken.ndim - 1])
                )
            is_clean &= ~is_broken
        return is_clean


def _verify_part(costs: Costs, answers: Answers, seconds: float, log: _Log) -> dict[str, Any]:
    """The fields of a ``Verification`` for some answers on a plain link."""
    log.is_ignored = ~log.holds(feasibility.malformed(costs, answers))
    feasible = log.holds(feasibility.unphysical(costs, answers))
    claims = Claims(costs, answers)
    is_sound = log.holds(claims.dual_faults())
    is_sound &= log.holds(claims.search_faults(feasible & is_sound, seconds)) & feasible
    verdicts = claims.verdicts
    return {
        "feasible": feasible,
        "certified": is_sound & verdicts.by_dual,
        "proven": is_sound & (verdicts.by_dual | verdicts.by_search),
        "dual_bound": np.where(log.is_ignored, np.nan, verdicts.dual_bound),
        "gap": np.where(log.is_ignored, np.nan, verdicts.gap),
    }


def _verify_members(
    costs: MemberCosts, answers: Answers, seconds: float, log: _Log
) -> dict[str, Any]:
    """The same for several users or relays, whose claims are checked one at a time."""
    log.is_ignored = ~log.holds(members.malformed(costs, answers))
    feasible = log.holds(members.unmet(costs, answers))
    certified, proven = np.zeros((2, costs.problems), np.bool_)
    dual_bound, gap = np.full((2, costs.problems), np.nan)
    for problem in np.flatnonzero(~log.is_ignored).tolist():
        one = slice(problem, problem + 1)
        claim = Claim(costs.select(one), _part_of(answers, one))
        faults = list(claim.dual_faults())
        if feasible[problem] and not faults:
            faults = list(claim.search_faults(seconds))
        log.sentences[problem] += faults
        if feasible[problem] and not faults:
            certified[problem] = claim.by_dual
            proven[problem] = claim.by_dual or claim.by_search
        dual_bound[problem] = claim.dual_bound
        gap[problem] = claim.gap
    return {
        "feasible": feasible,
        "certified": certified,
        "proven": proven,
        "dual_bound": dual_bound,
        "gap": gap,
    }
