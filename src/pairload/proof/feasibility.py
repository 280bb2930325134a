"""Check a batch of allocations against the forward physics and their own totals."""

from collections.abc import Callable, Iterator
from dataclasses import fields
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pairload.model.arrays import Bools, Floats
from pairload.model.checks import subscript
from pairload.model.costs.paths import Costs, Powers
from pairload.model.limits import MAX_MARGIN_DB
from pairload.model.questions.budgets import Budgets, by_node
from pairload.model.results.allocation import Allocation

TOLERANCE = 1e-9  # relative; for SNRs, sums and potentials
_LIMIT_TOLERANCE = 1e-12  # relative; for the budgets and the caps

#: The fields with a value for each subcarrier, and whose hop those subcarriers are on.
_BY_SUBCARRIER = {
    "pairing": 1,
    "bits": 1,
    "power": 1,
    "source_power": 1,
    "hop1_potential": 1,
    "mcs": 1,
    "relay_power": 2,
    "hop2_potential": 2,
}

#: The fields of an ``Allocation``, each with one leading axis of problems.
Answers: TypeAlias = SimpleNamespace


class Fault(NamedTuple):
    """Where a rule is broken, by problem and maybe subcarrier, and words for one such place."""

    broken: Bools
    words: Callable[..., str]


def misshapen(costs: Costs, allocation: Allocation, batch: tuple[int, ...]) -> str | None:
    """A fault of the whole batch that leaves nothing to recheck."""
    has_budget = allocation.budget is not None
    has_target = allocation.target_bits is not None
    if allocation.margin_db is None and has_budget == has_target:
        return "exactly one of budget and target_bits must be set"
    if allocation.margin_db is not None and not (has_budget and has_target):
        return "a margin needs both budget and target_bits"
    if isinstance(allocation.budget, Budgets):
        if allocation.source_power is None or allocation.relay_power is None:
            return "two budgets need both source_power and relay_power"
        if allocation.weights is None or np.shape(allocation.weights) != (*batch, 2):
            return "two budgets need a weight for each node"
    for name, hop in _BY_SUBCARRIER.items():
        values = getattr(allocation, name)
        width = costs.real_widths[hop - 1]
        is_optional = name in ("source_power", "relay_power", "mcs")
        if np.shape(values) != (*batch, width) and not (values is None and is_optional):
            return f"{name} has shape {np.shape(values)}, but its hop has {width} subcarriers"
    return None


def flat_answers(costs: Costs, allocation: Allocation, batch: tuple[int, ...]) -> Answers:
    """Copies of the fields, with hop 2 padded as in ``costs`` and ``budget`` by node."""
    flat: dict[str, Any] = {}
    for name in (field.name for field in fields(allocation) if field.name != "method"):
        values = getattr(allocation, name)
        flat[name] = None if values is None else _flat_field(name, values, costs, batch)
    return SimpleNamespace(**flat)


def _flat_field(name: str, values: Any, costs: Costs, batch: tuple[int, ...]) -> Any:
    if name == "budget":
        values = by_node(values) if isinstance(values, Budgets) else np.asarray(values)[..., None]
    has_axis = name in _BY_SUBCARRIER or name in ("budget", "weights")
    last = np.shape(values)[-1:] if has_axis else ()
    flat = np.broadcast_to(values, (*batch, *last)).reshape(costs.problems, *last)
    if _BY_SUBCARRIER.get(name) == 2:
        return np.pad(flat, ((0, 0), (0, costs.padding)))
    return flat.copy()


def malformed(costs: Costs, answers: Answers) -> Iterator[Fault]:
    """Values that mean nothing. Each is then made harmless, so that other problems can go on."""

    def require(name: str, holds: Bools, verdict: str) -> Iterator[Fault]:
        values = getattr(answers, name)
        yield Fault(
            ~holds, lambda *at: f"{name}{subscript(at[1:])} is {values[at]}, which is {verdict}"
        )
        values[~holds] = 0

    for name in ("power", "source_power", "relay_power"):
        if (sent := getattr(answers, name)) is not None:
            yield from require(name, np.isfinite(sent) & (sent >= 0), "no power")
    outgoing = np.arange(-1, costs.real_widths[1])
    yield from require("pairing", np.isin(answers.pairing, outgoing), "no outgoing subcarrier")
    yield from require("bits", np.isin(answers.bits, costs.steps.bits), "not in the mode table")
    if answers.margin_db is not None:
        yield from require("margin_db", np.abs(answers.margin_db) <= MAX_MARGIN_DB, "no margin")
        yield from require("bound", answers.bound >= -MAX_MARGIN_DB, "no margin")
    answers.pairing = answers.pairing.astype(np.int64)
    answers.mode = np.searchsorted(costs.steps.bits, answers.bits)


def unphysical(costs: Costs, answers: Answers) -> Iterator[Fault]:
    """Faults of the pairing, the SNRs, the caps, the totals, the budgets and the target."""
    yield from _pairing_faults(costs, answers)
    pairing = answers.pairing
    bits = answers.bits
    powers = Powers(answers.power, answers.source_power, answers.relay_power)
    raised = (
        costs if answers.margin_db is None else costs.with_margin(10 ** (answers.margin_db / 10))
    )
    yield Fault(
        ~raised.delivers(pairing, answers.mode, powers, TOLERANCE),
        lambda p, m: f"path ({m}, {pairing[p, m]}) falls short of the SNR for {bits[p, m]} bits",
    )
    yield from _over_limit(costs, 1, "source_power", powers.source)
    yield from _over_limit(costs, 2, "relay_power", powers.relay)
    if powers.source is not None:
        yield from _unpaid(costs, answers)
    yield from _total_faults(costs, answers, powers)


def _total_faults(costs: Costs, answers: Answers, powers: Powers) -> Iterator[Fault]:
    """Totals that are not the sums of their parts, or that break a budget or miss the target."""
    spent = _sums(powers.budgeted)
    total = costs.steps.in_bits(costs.bits[answers.mode].sum(axis=1))
    yield Fault(
        ~np.isclose(answers.total_bits, total, rtol=1e-13, atol=0),
        lambda p: f"total_bits is {answers.total_bits[p]}, but the bits sum to {total[p]}",
    )
    yield Fault(
        ~np.isclose(answers.total_power, spent, rtol=TOLERANCE, atol=0),
        lambda p: (
            f"total_power is {answers.total_power[p]:.12g}, but the powers sum to {spent[p]:.12g}"
        ),
    )
    if answers.budget is not None:
        payers = ("",) if answers.budget.shape[1] == 1 else ("source's ", "relay's ")
        used = spent[:, None] if len(payers) == 1 else np.transpose([_sums(x) for x in powers[1:]])
        yield Fault(
            ~(used <= answers.budget * (1 + _LIMIT_TOLERANCE)),
            lambda p, node: (
                f"the {payers[node]}power, {used[p, node]:.15g}, exceeds the budget of "
                f"{answers.budget[p, node]:.15g}"
            ),
        )
    if answers.target_bits is not None:
        yield Fault(
            ~(total >= answers.target_bits * (1 - 1e-13)),
            lambda p: f"{total[p]} bits fall short of the target of {answers.target_bits[p]}",
        )


def _sums(powers: Any) -> Floats:
    """Each problem's total, in extended precision so that rounding cannot overdraw a budget."""
    return np.asarray(powers.sum(axis=1, dtype=np.longdouble), np.float64)


def _uses(costs: Costs, pairing: Any) -> Any:
    """``[problem, n]``: how many paths end in each outgoing subcarrier."""
    flat = (np.arange(costs.problems)[:, None] * costs.widths[1] + pairing)[pairing >= 0]
    return np.bincount(flat, minlength=costs.hop2.gain.size).reshape(costs.hop2.gain.shape)


def _pairing_faults(costs: Costs, answers: Answers) -> Iterator[Fault]:
    pairing = answers.pairing
    uses = _uses(costs, answers.pairing)
    yield Fault(uses > 1, lambda p, n: f"outgoing subcarrier {n} is used {uses[p, n]} times")
    if not costs.scheme.has_direct:
        is_alone = (pairing < 0) & (answers.mode > 0)
        yield Fault(is_alone, lambda p, m: f"subcarrier {m} carries bits but has no partner")
    yield Fault(
        uses.sum(axis=1) < min(costs.real_widths),
        lambda p: "a subcarrier has no partner although hop 2 has one to spare",
    )
    if not costs.pairs_freely:
        yield Fault(
            pairing != np.arange(costs.widths[0]), lambda p, m: "a single hop cannot be paired anew"
        )


def _over_limit(costs: Costs, number: int, name: str, sent: Floats | None) -> Iterator[Fault]:
    limit = costs.hop(number).limit
    what = "fixed power" if costs.is_fixed(number) else "cap"
    if sent is not None and limit is not None:
        yield Fault(
            sent > limit * (1 + _LIMIT_TOLERANCE),
            lambda p, i: f"{name}[{i}] is {sent[p, i]:.9g}, above its {what} of {limit[p, i]:.9g}",
        )


def _unpaid(costs: Costs, answers: Answers) -> Iterator[Fault]:
    """Power that a budgeted node sends, but that is not counted."""
    pairing = answers.pairing
    power = answers.power
    relay = answers.relay_power
    paid = answers.source_power * (not costs.is_fixed(1))
    if relay is not None and not costs.is_fixed(2):
        paid = paid + np.where(pairing >= 0, np.take_along_axis(relay, pairing, axis=1), 0.0)
        yield Fault(
            (relay > 0) & (_uses(costs, pairing) == 0),
            lambda p, n: "the relay sends power on a subcarrier that is not paired",
        )
    yield Fault(
        ~np.isclose(power, paid, rtol=TOLERANCE, atol=0.0),
        lambda p, m: f"power[{m}] is {power[p, m]:.9g}, but its path is sent {paid[p, m]:.9g}",
    )
