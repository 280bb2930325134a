"""Costs that are looked up, not computed: those of ``TableLink`` and ``CustomLink``."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import Costs, Powers
from pairload.model.inversion import SnrFunction, evaluate


@dataclass(frozen=True)
class TableCosts(Costs):
    """Costs in a table whose rows and columns may each stand for several equal subcarriers."""

    table: Floats  # [sheet, row, mode - 1, column]
    sheet: Ints  # [problem]
    row: Ints  # [m]
    column: Ints  # [n]
    snr: SnrFunction | None = None  # the function that the table inverts, if there is one

    @property
    def has_gains(self) -> bool:
        return self.snr is not None

    @cached_property
    def terms(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Each subcarrier's index stands in for both, with the sheets' rows numbered through."""
        first = (self.sheet[:, None] * self.table.shape[1] + self.row).astype(np.float64)
        second = np.tile(self.column.astype(np.float64), (self.problems, 1))
        return first, first, second, second

    def select(self, problems: slice | Ints) -> Self:
        return replace(super().select(problems), sheet=self.sheet[problems])

    def power(self, problem: Ints | int, m: Ints, n: Ints, mode: Ints | int) -> Floats:
        listed = self.table[self.sheet[problem], self.row[m], mode - 1, self.column[n]]
        return np.where(mode == 0, 0.0, listed)

    def transmit(self, pairing: Ints, mode: Ints) -> Powers:
        incoming = np.arange(self.widths[0])
        return Powers(self.power(self._batch_index(), incoming, pairing, mode), None, None)

    def delivers(self, pairing: Ints, mode: Ints, powers: Powers, tolerance: float) -> Bools:
        listed = self.transmit(pairing, mode).budgeted
        if self.snr is None:
            return powers.budgeted >= listed * (1 - tolerance)
        reached, asked = mode == 0, (mode > 0) & np.isfinite(listed)
        second = self.hop2.gain[self._batch_index(), pairing]
        snr = evaluate(self.snr, self.hop1.gain[asked], second[asked], powers.budgeted[asked])
        reached[asked] = snr >= self.thresholds[mode[asked]] * (1 - tolerance)
        return np.asarray(reached)
