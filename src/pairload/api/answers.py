"""Turn a method's ``Solution`` into the ``Allocation`` that users get."""

from typing import Any, TypeAlias

import numpy as np

from pairload.model.arrays import Ints
from pairload.model.costs.paths import Costs, Powers
from pairload.model.modes.table import Modes
from pairload.model.questions.budgets import as_given
from pairload.model.results.allocation import Allocation, Status
from pairload.model.results.solution import Solution

#: An allocation's fields for a flat batch, with ``proven`` and ``failed_check`` for its status.
Fields: TypeAlias = dict[str, Any]

_STATUS_BY_PROOF = np.array([Status.FEASIBLE, Status.OPTIMAL], dtype=object)


def rate_fields(costs: Costs, solution: Solution, powers: Powers | None = None) -> Fields:
    """The fields of an answer to a budget."""
    return fields_of(costs, solution, powers) | {"bound": costs.steps.in_bits(solution.most_bits)}


def power_fields(costs: Costs, solution: Solution) -> Fields:
    """The fields of an answer to a target."""
    fields = fields_of(costs, solution)
    return fields | {
        "bound": np.where(solution.proven, fields["total_power"], solution.least_power)
    }


def fields_of(costs: Costs, solution: Solution, powers: Powers | None = None) -> Fields:
    """All but the bound and the question. The powers are the least, unless they are given."""
    pairing = solution.pairing
    steps = costs.steps
    step = float(costs.steps.size)
    budgeted, source, relay = costs.transmit(pairing, solution.mode) if powers is None else powers
    duals = solution.price, solution.hop1_potential, solution.hop2_potential
    price, first, second = duals if step == 1 else (dual * step for dual in duals)
    if costs.padding:
        width = costs.real_widths[1]
        pairing = _off_the_padding(pairing, width)
        second = second[:, :width]
        relay = None if relay is None else relay[:, :width]
    return {
        "pairing": pairing,
        "bits": steps.bits.take(solution.mode),
        "power": budgeted,
        "source_power": source,
        "relay_power": relay,
        "total_bits": steps.in_bits(np.add.reduce(steps.counts.take(solution.mode), 1)),
        "total_power": np.add.reduce(budgeted, 1),
        "price": price,
        "hop1_potential": first,
        "hop2_potential": second,
        "searched": solution.searched,
        "proven": solution.proven,
        "failed_check": solution.failed_check,
    }


def allocation_from(flat: Fields, batch: tuple[int, ...], modes: Modes, method: str) -> Allocation:
    """Give flat fields, which include the question, the batch's axes."""
    fields: Fields = {"target_bits": None, **flat}
    del fields["failed_check"]
    fields.pop("seconds_left", None)
    budgets = fields.pop("budget", None)
    if modes.mcs_index is not None:
        mode = np.searchsorted(modes.bits, fields["bits"], side="right")
        fields["mcs"] = np.append(-1, modes.mcs_index)[mode]
    fields["status"] = _STATUS_BY_PROOF.take(fields.pop("proven"))
    for name, values in fields.items():
        if values is None:
            continue
        if batch:
            fields[name] = values.reshape(*batch, *values.shape[1:])
        else:
            fields[name] = values.item() if values.ndim == 1 else values[0]
    budget = None if budgets is None else as_given(budgets.reshape(*batch, budgets.shape[1]))
    return Allocation(method=method, budget=budget, **fields)


def _off_the_padding(pairing: Ints, width: int) -> Ints:
    """Give the paths that end in the padding the real subcarriers that are left, and then −1."""
    is_spare = (pairing >= width) | (pairing < 0)
    if not is_spare.any():
        return pairing
    is_free = np.ones((len(pairing), width + 1), np.bool_)  # the last column takes the spare paths
    is_free[np.arange(len(pairing))[:, None], np.where(is_spare, width, pairing)] = False
    is_free[:, width] = False
    seekers, offers = is_spare.cumsum(axis=1), is_free.cumsum(axis=1)
    pairing = np.where(is_spare, -1, pairing)
    taken = is_free & (offers <= seekers[:, -1:])
    pairing[is_spare & (seekers <= offers[:, -1:])] = taken.nonzero()[1]
    return pairing
