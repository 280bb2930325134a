"""The dual function of the paper's section IV, for one problem."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from pairload.model import limits
from pairload.model.arrays import Floats, Ints
from pairload.model.costs.paths import Costs


class Iterate(NamedTuple):
    """The maximiser of the Lagrangian (10) at one λ."""

    price: float
    pairing: Ints
    mode: Ints
    bits: float  # (17)
    power: float  # (18)
    dual: float  # g(λ), (11)


class Lagrangian:
    """Holds the power that every mode needs on every path, (14)."""

    def __init__(self, costs: Costs, budget: float) -> None:
        self.budget = budget
        self._bits = costs.steps.bits
        self._pairs_freely = costs.pairs_freely
        m = np.arange(costs.widths[0])[:, None]
        n = np.arange(costs.widths[1])
        n = n if costs.pairs_freely else m
        entries = m.size * n.shape[-1] * len(costs.bits)
        limits.require_at_most(
            entries, limits.MAX_TABLE_ENTRIES, "paths times modes, for this method,"
        )
        self._power = np.array([costs.power(0, m, n, mode) for mode in range(len(costs.bits))])

    @property
    def highest_price(self) -> float:
        """λ_max of Lemma 4: the most bits per power of any path that is not free."""
        least = np.where(self._power > 0, self._power, np.inf).min(axis=(1, 2))
        return float((self._bits / least).max())

    def maximise(self, price: float) -> Iterate:
        """Choose each path's mode, (13), and then the pairing, (15)."""
        value, modes = self._path_values(price)
        pairing = np.full(len(value), -1)
        if self._pairs_freely:
            m, n = linear_sum_assignment(value, maximize=True)
            pairing[m] = n
        else:  # the tables have one column
            m = np.arange(len(value))
            n = np.zeros_like(m)
            pairing[m] = m
        mode = np.zeros(len(value), np.int64)
        mode[m] = modes[m, n]
        bits = self._bits[mode].sum().item()
        power = float(self._power[mode[m], m, n].sum())
        worth_of_rest = price * (self.budget - power) if price else 0.0  # even if it is infinite
        return Iterate(price, pairing, mode, bits, power, dual=bits + worth_of_rest)

    def potentials(self, iterate: Iterate) -> tuple[Floats, Floats]:
        """Duals of the pairing, which let ``verify`` recheck g(λ). SciPy does not return them."""
        value = self._path_values(iterate.price)[0]
        if not self._pairs_freely:
            return value[:, 0], np.zeros(len(value))
        m = np.flatnonzero(iterate.pairing >= 0)
        n = iterate.pairing[m]
        hop1 = np.zeros(value.shape[0])
        hop2 = np.zeros(value.shape[1])
        for _ in range(len(value) + 1):  # Bellman-Ford: raise each column's to what any row leaves
            hop1[m] = value[m, n] - hop2[n]
            before = hop2
            hop2 = np.maximum(before, (value - hop1[:, None]).max(axis=0))
            if (hop2 - before).max() <= 1e-14:
                break
        return np.maximum((value - hop2).max(axis=1), 0.0), hop2

    def _path_values(self, price: float) -> tuple[Floats, Ints]:
        """``[m, n]``: the most bits − λ·power of each path, and the mode that gives it."""
        value = np.zeros(self._power.shape[1:])
        modes = np.zeros(self._power.shape[1:], np.int64)
        for mode in range(1, len(self._bits)):
            with np.errstate(invalid="ignore", over="ignore"):  # a forbidden mode is never better
                profit = self._bits[mode] - price * self._power[mode]
            is_better = profit > value
            value[is_better] = profit[is_better]
            modes[is_better] = mode
        return value, modes
