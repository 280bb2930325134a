"""The answers that users get."""

from dataclasses import dataclass, fields, replace
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.model.arrays import Bools, Floats, Ints, PerProblem
from pairload.model.questions.budgets import Budgets, as_given, by_node


class Status(StrEnum):
    """How sure an answer is. The members equal the strings ``"optimal"`` and ``"feasible"``.

    Attributes
    ----------
    OPTIMAL
        It is proven that no allocation has a better objective.
    FEASIBLE
        The allocation keeps every constraint, but a better one may exist.
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Allocation:
    """A pairing with its bits and powers, and the evidence for how good it is.

    Index m counts the incoming subcarriers, n the outgoing ones and k the users. Powers are linear.
    A field that does not apply to the link or the question is ``None``. For a batch, every field
    but ``method`` gains the batch's leading axes, and ``allocation[i]`` picks problems out.

    Attributes
    ----------
    pairing : array of int, [m]
        The outgoing subcarrier of incoming subcarrier m; −1 where hop 2 has none left.
    bits : array, [m]
        The bits on that path; integers unless the modes are fractional.
    power : array, [m]
        The power of that path that counts against the budget; with :class:`Budgets`, both nodes'.
    source_power : array, [m]
        What the source sends. It is ``None`` for a ``CustomLink`` or a ``TableLink``.
    relay_power : array, [n]
        What the relay sends. It is ``None`` for those, and on one hop.
    mcs : array of int, [m]
        The path's MCS index, or −1 if it is silent, where the modes have indices.
    total_bits : int or float
        The sum of ``bits``.
    total_power : float
        The sum of ``power``.
    margin_db : float
        From :func:`max_margin`: by how much every threshold could rise.
    status : Status
        Whether the answer is proven to be the best.
    bound : float
        The best that any allocation could do, as far as is proven: at least this much power for
        :func:`min_power`, and otherwise at most this ``objective``.
    price : float
        The Lagrange multiplier λ of the budget, in bits per unit of power.
    weights : array, [2]
        With :class:`Budgets`, what the source's and the relay's power count for in the price.
    hop1_potential : array, [m]
        The dual variable of each incoming subcarrier, in bits. For every path and mode, the two
        subcarriers' potentials sum to at least bits − λ·power. So no allocation carries more than
        λ·budget plus the sum of all potentials. For a margin, the price and the potentials refer to
        thresholds that are raised by ``bound``.
    hop2_potential : array, [n]
        The dual variable of each outgoing subcarrier.
    searched : bool
        Whether ``bound`` rests on a search, beyond what the price and the potentials prove.
    budget : float or Budgets
        The budget that was given.
    target_bits : int, float or array
        The bits that were asked for; for several users, a value for each.
    method : str
        The method that was asked for.
    user : array of int, [m]
        For a :class:`Multiuser`, whom the path serves, or −1 if it is silent.
    relay : array of int, [m]
        For a :class:`Multirelay`, which relay the path goes through, or −1 if it is silent.
    user_bits : array, [k]
        The sum of each user's bits.
    user_power : array, [k]
        The sum of each user's power.
    user_price : array, [k]
        What a bit of each user is worth. For every path, user and mode, the two potentials then
        sum to at least ``user_price`` times the bits, less λ·power.
    user_weights : array, [k]
        From :func:`max_rate`, the weights of the users' bits.
    at_least : array, [k]
        From :func:`max_rate`, the bits that each user had to have.
    shares : array, [k]
        From :func:`max_min_rate`, the ratio of the users' rates.
    """

    pairing: Ints
    bits: NDArray[Any]
    power: Floats
    source_power: Floats | None
    relay_power: Floats | None
    total_bits: PerProblem
    total_power: PerProblem
    status: PerProblem
    bound: PerProblem
    price: PerProblem
    hop1_potential: Floats
    hop2_potential: Floats
    searched: PerProblem
    budget: PerProblem | None
    target_bits: PerProblem | None
    method: str
    margin_db: PerProblem | None = None
    weights: Floats | None = None
    mcs: Ints | None = None
    user: Ints | None = None
    relay: Ints | None = None
    user_bits: NDArray[Any] | None = None
    user_power: Floats | None = None
    user_price: Floats | None = None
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

    Attributes
    ----------
    power : array, [bits]
        The least power found for at least that many bits, linear.
    exact : array of bool, [bits]
        Whether that power is proven to be the least.
    lower_bound : array, [bits]
        How low the least power could be.
    """

    power: Floats
    exact: Bools
    lower_bound: Floats

    def __repr__(self) -> str:
        return (
            f"<Frontier: up to {self.power.shape[-1] - 1} bits, "
            f"{np.count_nonzero(self.exact)} of {self.exact.size} points exact>"
        )
