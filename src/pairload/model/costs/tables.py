"""Costs that are looked up, not computed: those of ``TableLink`` and ``CustomLink``."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pairload.model import limits
from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import physics
from pairload.model.costs.inversion import SnrFunction, evaluate, least_powers
from pairload.model.costs.paths import Costs, Powers
from pairload.model.errors import InputError

#: A table has no physics. This only says that the budget pays for all of a path's power.
NO_SCHEME = physics.Scheme(False, False, False, False, False)


@dataclass(frozen=True)
class TableCosts(Costs):
    """Costs in a table whose rows and columns may each stand for several equal subcarriers."""

    table: Floats  # [sheet, row, mode - 1, column]
    sheet: Ints  # [problem]
    row: Ints  # [m]
    column: Ints  # [n]

    @property
    def has_gains(self) -> bool:
        return False

    @property
    def form(self) -> int:
        return physics.OTHER

    def select(self, problems: slice | Ints) -> Self:
        return replace(super().select(problems), sheet=self.sheet[problems])

    def with_margin(self, margin: Floats) -> Self:
        raise InputError("a margin raises thresholds, but a TableLink has none")

    def power(self, problem: Ints | int, m: Ints, n: Ints, mode: Ints | int) -> Floats:
        listed = self.table[self.sheet[problem], self.row[m], mode - 1, self.column[n]]
        return np.where(mode == 0, 0.0, listed)

    def transmit(self, pairing: Ints, mode: Ints, margin: Floats | None = None) -> Powers:
        incoming = np.arange(self.widths[0])
        return Powers(self.power(self._batch_index(), incoming, pairing, mode), None, None)

    def highest_margin(self, pairing: Ints, mode: Ints) -> Floats:
        return np.full(self.problems, np.inf)  # no formula tells

    def delivers(self, pairing: Ints, mode: Ints, powers: Powers, tolerance: float) -> Bools:
        return powers.budgeted >= self.transmit(pairing, mode).budgeted * (1 - tolerance)


@dataclass(frozen=True)
class CustomCosts(TableCosts):
    """A table that inverts a user's function."""

    snr: SnrFunction

    @property
    def has_gains(self) -> bool:
        return True

    def with_margin(self, margin: Floats) -> Self:
        thresholds = self.thresholds * margin[:, None]
        a, b = (
            hop.gain[:, np.unique(index, return_index=True)[1]]
            for hop, index in ((self.hop1, self.row), (self.hop2, self.column))
        )
        _require_small(self.problems * math.prod(self.table.shape[1:]))
        table = np.empty((self.problems, *self.table.shape[1:]))
        for problem, needs in enumerate(thresholds):
            table[problem] = inverted(self.snr, a[None, problem], b[None, problem], needs[1:])[0]
        return replace(self, thresholds=thresholds, table=table, sheet=np.arange(self.problems))

    def transmit(self, pairing: Ints, mode: Ints, margin: Floats | None = None) -> Powers:
        if margin is None:
            return super().transmit(pairing, mode)
        power = np.zeros(mode.shape)
        for problem, needs in enumerate(self.thresholds * margin[:, None]):
            m = np.flatnonzero(mode[problem])
            a = self.hop1.gain[problem, m]
            b = self.hop2.gain[problem, pairing[problem, m]]
            by_mode = least_powers(self.snr, a, b, needs[1:])
            power[problem, m] = by_mode[np.arange(len(m)), mode[problem, m] - 1]
        return Powers(power, None, None)

    def delivers(self, pairing: Ints, mode: Ints, powers: Powers, tolerance: float) -> Bools:
        problem = self._batch_index()
        reached = mode == 0
        asked = (mode > 0) & np.isfinite(self.transmit(pairing, mode).budgeted)
        second = self.hop2.gain[problem, pairing]
        snr = evaluate(self.snr, self.hop1.gain[asked], second[asked], powers.budgeted[asked])
        reached[asked] = snr >= self.thresholds[problem, mode][asked] * (1 - tolerance)
        return np.asarray(reached)


def inverted(snr: SnrFunction, a: Floats, b: Floats, thresholds: Floats) -> Floats:
    """The table of least powers for gains ``[sheet, row]`` and ``[sheet, column]``."""
    shape = len(a), a.shape[1], b.shape[1], len(thresholds)
    _require_small(math.prod(shape))
    first, second = (gain.ravel() for gain in np.broadcast_arrays(a[:, :, None], b[:, None, :]))
    power = least_powers(snr, first, second, thresholds)
    return np.ascontiguousarray(power.reshape(shape).swapaxes(2, 3))


def _require_small(entries: int) -> None:
    limits.require_at_most(entries, limits.MAX_TABLE_ENTRIES, "paths times modes")
