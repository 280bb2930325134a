"""Recheck an allocation from the physical formulas, trusting nothing that the solver said."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pairload.model import checks, limits
from pairload.model.allocation import Allocation, Status
from pairload.model.arrays import Bools, Floats, PerProblem
from pairload.model.costs import Costs, Hop, Powers
from pairload.model.errors import InputError
from pairload.model.links import Link, path_costs
from pairload.model.modes import Modes
from pairload.proof.dual import needed_potentials

_TOLERANCE = 1e-9  # relative; for SNRs, sums and potentials
_LIMIT_TOLERANCE = 1e-12  # relative; for the budget and the caps


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What :func:`verify` found. For a batch, all but ``problems`` gain its leading axes."""

    #: The pairing, SNRs, caps and totals hold, and so does the budget or the target.
    feasible: PerProblem
    #: Nothing is wrong, and the dual bound alone proves that no allocation is better.
    certified: PerProblem
    #: One sentence for each fault.
    problems: list[str]
    #: What the potentials prove: at most this many bits, or at least this much power.
    dual_bound: PerProblem
    #: The distance from the allocation's objective to ``dual_bound``.
    gap: PerProblem


def verify(link: Link, modes: Modes, allocation: Allocation) -> Verification:
    """Recheck an answer: pairing, SNRs, caps, budget or target, and the dual bound.

    An optimum that was proven by a search is feasible and has no problems, but is not
    ``certified``; ``gap`` then says how much the dual bound alone leaves open.
    """
    if not isinstance(allocation, Allocation):
        raise InputError(f"allocation must be an Allocation, but it is {allocation!r:.60}")
    own_batch = np.shape(allocation.bits)[:-1]
    costs, batch = path_costs(link, modes, allocation=own_batch)
    if batch != own_batch:
        raise InputError(f"allocation must have the link's batch axes {batch}, not {own_batch}")
    if not batch:
        return _verify_one(costs, allocation)

    found = {
        index: _verify_one(costs.select(slice(flat, flat + 1)), allocation[index])
        for flat, index in enumerate(np.ndindex(batch))
    }
    arrays = {
        name: np.reshape([getattr(one, name) for one in found.values()], batch)
        for name in ("feasible", "certified", "dual_bound", "gap")
    }
    problems = [
        f"problem {checks.subscript(index)}: {problem}"
        for index, one in found.items()
        for problem in one.problems
    ]
    return Verification(problems=problems, **arrays)


def _verify_one(costs: Costs, answer: Allocation) -> Verification:
    faults = list(_malformed(costs, answer))
    dual, gap, closed = math.nan, math.nan, False
    claims: list[str] = []
    if not faults:
        faults = list(_unphysical(costs, answer))
        dual, claims = _dual_bound(costs, answer)
        gap, closed, false_claims = _judge_bound(costs, answer, dual)
        claims += false_claims
        if answer.searched and not faults:
            claims += _bettered_by_one_path(costs, answer)
    problems = faults + claims
    return Verification(
        feasible=not faults,
        certified=closed and not problems,
        problems=problems,
        dual_bound=dual,
        gap=gap,
    )


def _first(broken: Bools) -> list[int]:
    return [int(index) for index in np.flatnonzero(broken)[:1]]


def _malformed(costs: Costs, answer: Allocation) -> Iterator[str]:
    """Faults that leave nothing to recheck."""
    width1, width2 = costs.widths
    if (answer.budget is None) == (answer.target_bits is None):
        yield "exactly one of budget and target_bits must be set"
    widths = dict.fromkeys(("pairing", "bits", "power", "source_power", "hop1_potential"), width1)
    for name, width in (widths | {"relay_power": width2, "hop2_potential": width2}).items():
        values = getattr(answer, name)
        if values is None and name in ("source_power", "relay_power"):
            continue
        if np.shape(values) != (width,):
            yield f"{name} has shape {np.shape(values)}, but its hop has {width} subcarriers"
            return
        if name.endswith("power"):
            for i in _first(~(np.isfinite(values) & (np.asarray(values) >= 0))):
                yield f"{name}[{i}] is {values[i]}, which is no power"
    for m in _first(~np.isin(answer.pairing, np.arange(-1, width2))):
        yield f"pairing[{m}] is {answer.pairing[m]}, which is no outgoing subcarrier"
    for m in _first(~np.isin(answer.bits, costs.bits)):
        yield f"bits[{m}] is {answer.bits[m]}, which is not in the mode table"


def _unphysical(costs: Costs, answer: Allocation) -> Iterator[str]:
    pairing, bits = np.asarray(answer.pairing, dtype=np.int64), np.asarray(answer.bits)
    uses = np.bincount(pairing[pairing >= 0])
    for n in _first(uses > 1):
        yield f"outgoing subcarrier {n} is used {uses[n]} times"
    for m in _first((pairing < 0) & (bits > 0)):
        yield f"subcarrier {m} carries bits but has no partner"
    if uses.sum() < min(costs.widths):
        yield "a subcarrier has no partner although hop 2 has one to spare"
    if not costs.pairs_freely and (pairing != np.arange(len(pairing))).any():
        yield "a single hop cannot be paired anew"

    power, source, relay = np.asarray(answer.power), answer.source_power, answer.relay_power
    source, relay = (None if sent is None else np.asarray(sent) for sent in (source, relay))
    powers = Powers(
        power[None], *(None if sent is None else sent[None] for sent in (source, relay))
    )
    mode = np.searchsorted(costs.bits, bits)
    for m in _first(~costs.delivers(pairing[None], mode[None], powers, _TOLERANCE)[0]):
        yield f"path ({m}, {pairing[m]}) falls short of the SNR for {bits[m]} bits"
    yield from _over_limit("source_power", source, costs.hop1)
    yield from _over_limit("relay_power", relay, costs.hop2)

    spent, total = math.fsum(power), int(bits.sum())
    if source is not None:
        paid = source if costs.hop1.fixed is None else np.zeros(len(power))
        idle = 0.0
        if relay is not None and costs.hop2.fixed is None:
            paid = paid + np.where(pairing >= 0, relay[pairing], 0.0)
            idle = np.delete(relay, pairing[pairing >= 0]).sum()
        for m in _first(~np.isclose(power, paid, rtol=_TOLERANCE, atol=0.0)):
            yield f"power[{m}] is {power[m]:.9g}, but its path is sent {paid[m]:.9g}"
        if idle > 0:
            yield "the relay sends power on a subcarrier that is not paired"
    if answer.total_bits != total:
        yield f"total_bits is {answer.total_bits}, but the bits sum to {total}"
    if not math.isclose(answer.total_power, spent, rel_tol=_TOLERANCE):
        yield f"total_power is {answer.total_power:.12g}, but the powers sum to {spent:.12g}"
    if answer.budget is not None and not spent <= answer.budget * (1 + _LIMIT_TOLERANCE):
        yield f"the power, {spent:.15g}, exceeds the budget of {answer.budget:.15g}"
    if answer.target_bits is not None and not total >= answer.target_bits:
        yield f"{total} bits fall short of the target of {answer.target_bits}"


def _over_limit(name: str, sent: Floats | None, hop: Hop) -> Iterator[str]:
    for limit, what in ((hop.fixed, "fixed power"), (hop.cap, "cap")):
        if sent is not None and limit is not None:
            for i in _first(sent > limit[0] * (1 + _LIMIT_TOLERANCE)):
                yield f"{name}[{i}] is {sent[i]:.9g}, above its {what} of {limit[0, i]:.9g}"


def _dual_bound(costs: Costs, answer: Allocation) -> tuple[float, list[str]]:
    """The bound that the price and potentials prove, after making up any shortfall in them."""
    price, first, second = answer.price, answer.hop1_potential, np.asarray(answer.hop2_potential)
    vacuous = math.inf if answer.budget is not None else 0.0
    evidence = np.concatenate(([price], first, second))
    if not (np.isfinite(evidence) & (evidence >= 0)).all():
        return vacuous, ["the price and the potentials must be finite and not negative"]

    needed = needed_potentials(costs, price, second)
    problems = [
        f"hop1_potential[{m}] is {first[m]:.9g}, but one of its paths needs {needed[m]:.9g}"
        for m in _first(needed > np.add(first, _TOLERANCE * costs.bits[-1]))
    ]
    surplus = math.fsum(np.maximum(first, needed)) + math.fsum(second)
    if answer.target_bits is None:
        return surplus + (price * answer.budget if price else 0.0), problems
    step = costs.bit_step
    least_bits = -(-answer.target_bits // step) * step
    return (max(0.0, (least_bits - surplus) / price) if price else vacuous), problems


def _bettered_by_one_path(costs: Costs, answer: Allocation) -> list[str]:
    """A search is not redone here, but its bound must at least survive a change of one mode."""
    pairing, own = np.asarray(answer.pairing), np.asarray(answer.power)
    m, mode = np.flatnonzero(pairing >= 0)[:, None], np.arange(len(costs.bits))
    bits = answer.total_bits + costs.bits - np.asarray(answer.bits)[m]
    power = (answer.total_power - own[m] + costs.power(0, m, pairing[m], mode)) * (1 + _TOLERANCE)
    if answer.budget is not None:
        is_better = (bits > answer.bound) & (power < answer.budget)
    else:
        is_better = (bits >= answer.target_bits) & (power < answer.bound)
    return [
        f"another mode on subcarrier {m[at, 0]} beats the bound"
        for at in _first(is_better.any(axis=1))
    ]


def _judge_bound(costs: Costs, answer: Allocation, dual: float) -> tuple[float, bool, list[str]]:
    """The gap to the dual bound, whether that proves the optimum, and any false claims."""
    if answer.budget is not None:
        value, step = answer.total_bits, costs.bit_step
        gap, margin = dual - value, 0.0
        closed = dual * (1 + limits.EDGE) < value + step
        room = answer.bound - value
        supported = dual * (1 - _TOLERANCE) < answer.bound + step
    else:
        value = answer.total_power
        gap, margin = value - dual, _TOLERANCE * value
        closed = gap <= margin
        room = value - answer.bound
        supported = answer.bound <= dual + margin

    problems = []
    if not room >= -margin:
        problems.append(f"the bound, {answer.bound:.12g}, is beaten by the allocation itself")
    elif not supported and not answer.searched:
        problems.append(f"the bound is {answer.bound:.12g}, but only {dual:.12g} is proven")
    if answer.status == Status.OPTIMAL and room > margin:
        problems.append(f"the status is optimal, but the bound is {answer.bound:.12g}")
    return float(gap), bool(closed), problems
