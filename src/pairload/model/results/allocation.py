"""The answers that users get."""

from dataclasses import dataclass, fields, replace
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.model.arrays import Bools, Floats, Ints, PerProblem
from pairload.model.questions.budgets import Budgets, as_given, by_node


class Status(StrEnum):
    """How sure an answer is."""

    OPTIMAL = "optimal"  # the objective is proven
    FEASIBLE = "feasible"  # valid, but a better answer may exist


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Allocation:
    """A pairing with its bits and powers, and the evidence for how good it is.

    For a batch, every field but ``method`` gains the batch's leading axes, and ``allocation[i]``
    picks problems out.
    """

    #: ``[m]``: the outgoing subcarrier of incoming subcarrier m; −1 where hop 2 has none left.
    pairing: Ints
    #: ``[m]``: the bits on that path; floats if the modes are fractional.
    bits: NDArray[Any]
    #: ``[m]``: the power of that path that counts against the budget.
    power: Floats
    #: ``[m]``: what the source sends; ``None`` where the link does not say.
    source_power: Floats | None
    #: ``[n]``: what the relay sends; ``None`` where the link does not say.
    relay_power: Floats | None
    total_bits: PerProblem
    total_power: PerProblem
    #: A :class:`Status`.
    status: PerProblem
    #: The best proven bound: at most this many bits or this margin in dB, or at least this power.
    bound: PerProblem
    #: The multiplier λ, in bits per unit of power.
    price: PerProblem
    #: ``[m]`` and ``[n]``, in bits: for every path and mode, the two sum to bits − λ·power or more.
    hop1_potential: Floats
    hop2_potential: Floats
    #: Whether ``bound`` rests on a search, beyond what the price and the potentials prove.
    searched: PerProblem
    #: What was asked: the most bits within ``budget``, the least power for ``target_bits``, or with
    #: both the most margin. The budget may be a :class:`Budgets`.
    budget: PerProblem | None
    target_bits: PerProblem | None
    method: str
    #: By how much every threshold could rise, if that was asked. The price and the potentials then
    #: refer to thresholds that are raised by ``bound``.
    margin_db: PerProblem | None = None
    #: ``[node]``: with two budgets, what the source's and the relay's power count for in the price.
    weights: Floats | None = None
    #: ``[m]``: the path's MCS index, or −1 if it is silent; ``None`` unless the modes have indices.
    mcs: Ints | None = None
    #: ``[m]``: with several users or relays, the path's own, or −1 if it is silent.
    user: Ints | None = None
    relay: Ints | None = None
    #: ``[user]``: the sums of each user's paths.
    user_bits: NDArray[Any] | None = None
    user_power: Floats | None = None
    #: ``[user]``: what a bit of each user is worth. For every path, user and mode, the two
    #: potentials then sum to that times the bits, less λ·power, or more.
    user_price: Floats | None = None
    #: ``[user]``: what was asked of several users within ``budget``. It is the highest sum of bits
    #: times ``user_weights``, with ``at_least`` so many each, or else the highest common rate in
    #: the ratio of ``shares``. Without a budget, ``target_bits`` is each user's.
    user_weights: Floats | None = None
    at_least: NDArray[Any] | None = None
    shares: Floats | None = None

    @property
    def objective(self) -> PerProblem:
        """The figure that ``bound`` bounds.

        That is the margin in dB, the power, the common rate, or the bits times any weights.
        """
        if self.margin_db is not None:
            return self.margin_db
        if self.budget is None:
            return self.total_power
        if self.user_bits is not None and self.shares is not None:
            value = common_rate(self.user_bits, self.shares)
        elif self.user_bits is not None and self.user_weights is not None:
            value = (self.user_bits * self.user_weights).sum(axis=-1)
        else:
            return self.total_bits
        return value if value.ndim else value.item()

    def __getitem__(self, index: Any) -> "Allocation":
        batch = self.bits.shape[:-1]
        if not batch:
            raise TypeError("only the allocation of a batch can be indexed")
        chosen = np.arange(self.total_bits.size).reshape(batch)[index]
        picked: dict[str, Any] = {}
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                part = value.reshape(-1, *value.shape[len(batch) :])[chosen]
                picked[field.name] = part.item() if isinstance(part, np.generic) else part
        if isinstance(self.budget, Budgets):
            picked["budget"] = as_given(by_node(self.budget).reshape(-1, 2)[chosen])
        return replace(self, **picked)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Allocation):
            return NotImplemented
        names = (field.name for field in fields(self))
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in names)

    def __repr__(self) -> str:
        if batch := self.bits.shape[:-1]:
            proven = np.count_nonzero(self.status == Status.OPTIMAL)
            return f"<Allocation: batch {batch}, {proven} of {self.status.size} optimal>"
        margin = "" if self.margin_db is None else f"margin {self.margin_db:.4f} dB, "
        return (
            f"<Allocation: {self.total_bits:.12g} bits on {len(self.bits)} subcarriers, "
            f"power {self.total_power:.6g}, {margin}{self.status}>"
        )


def common_rate(user_bits: NDArray[Any], shares: Floats) -> Floats:
    """The least of the bits over the shares, among the users who have a share."""
    rates = np.divide(user_bits, shares, out=np.full(shares.shape, np.inf), where=shares > 0)
    return np.asarray(rates.min(axis=-1))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Frontier:
    """The staircase of power against bits. Each array is indexed by a number of bits, from 0.

    For a batch, the arrays gain its leading axes and are as long as the longest staircase. Past
    the most that a problem carries, its power is infinite.
    """

    #: The least power found for at least that many bits.
    power: Floats
    #: Whether that power is proven to be the least.
    exact: Bools
    #: How low the least power could be.
    lower_bound: Floats

    def __repr__(self) -> str:
        return (
            f"<Frontier: up to {self.power.shape[-1] - 1} bits, "
            f"{np.count_nonzero(self.exact)} of {self.exact.size} points exact>"
        )
