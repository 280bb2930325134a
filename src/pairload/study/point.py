"""One point of a study's grid: its settings and its random links."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from pairload.model import by_name
from pairload.model.arrays import Floats
from pairload.model.budgets import Budgets
from pairload.model.errors import InputError
from pairload.model.links import Link
from pairload.model.modes import DEFAULT_BER, Modes
from pairload.study.channels import rayleigh_gains, tdl_gains

SHARE_OF_N = re.compile(r"N/([1-9]\d{0,17})", re.IGNORECASE)


@dataclass(frozen=True)
class Point:
    """One point of the grid. In a study file, a list in place of any of these makes an axis."""

    subcarriers: int = 16
    snr1_db: float = 10.0
    snr2_db: float = 10.0
    direct_snr_db: float | None = None
    channel: str = "rayleigh"
    taps: Any = 4  # a count, a share such as "N/4", or {"powers": [...]}
    delay_spread: float | None = None
    spacing: float | None = None
    relay: str = "af"
    limit: str = "relay"
    budget: float = 1.0  # for each budgeted subcarrier
    modes: Any = "qam"  # a name, or {"bits": [...]} with or without "snr_db"
    max_bits: int | None = None
    ber: float = DEFAULT_BER
    gap_db: float | None = 0.0  # None for the default of each point's modes

    def link(self, trials: int, seed: list[int]) -> Link:
        """Draw a batch. Each hop has its own stream, so a direct link changes neither hop."""
        hop1 = self._gains(self.snr1_db, trials, [*seed, 1])
        hop2 = self._gains(self.snr2_db, trials, [*seed, 2])
        snr_db = self.direct_snr_db
        direct = None if snr_db is None else self._gains(snr_db, trials, [*seed, 3])
        return by_name.named_link(self.relay, self.limit, hop1, hop2, direct=direct)

    @property
    def has_two_budgets(self) -> bool:
        """One hop has only the source's budget, whatever the limit."""
        return self.limit == "each" and self.relay != "none"

    def whole_budget(self) -> float | Budgets:
        """The budget of one trial, over all its subcarriers."""
        width = self.subcarriers
        if self.has_two_budgets:
            return Budgets(source=self.budget * width, relay=self.budget * width)
        return self.budget * by_name.budgeted_subcarriers(self.relay, self.limit, (width, width))

    def _gains(self, snr_db: float, trials: int, seed: list[int]) -> Floats:
        rng = np.random.default_rng(seed)
        common: dict[str, Any] = {"snr_db": snr_db, "trials": trials, "seed": rng}
        if self.channel == "rayleigh":
            return rayleigh_gains(self.subcarriers, taps=self._taps(), **common)
        if self.delay_spread is None or self.spacing is None:
            raise InputError(f"the channel {self.channel} needs delay_spread and spacing")
        return tdl_gains(
            self.channel,
            self.subcarriers,
            delay_spread=self.delay_spread,
            spacing=self.spacing,
            **common,
        )

    def mode_table(self) -> Modes:
        """The modes that the settings name."""
        if isinstance(self.modes, dict) and self.modes.keys() == {"bits"}:
            return by_name.up_to(Modes.qam(self.modes["bits"], ber=self.ber), self.max_bits)
        if isinstance(self.modes, dict) and self.modes.keys() == {"bits", "snr_db"}:
            return by_name.up_to(Modes(**self.modes), self.max_bits)
        if self.modes not in by_name.MODE_NAMES:
            names = ", ".join(by_name.MODE_NAMES)
            raise InputError(f"modes cannot be {self.modes!r:.60}; the choices are {names}")
        return by_name.named_modes(
            self.modes, max_bits=self.max_bits, ber=self.ber, gap_db=self.gap_db
        )

    def _taps(self) -> Any:
        if isinstance(self.taps, str) and (share := SHARE_OF_N.fullmatch(self.taps)):
            return max(1, self.subcarriers // int(share[1]))
        if isinstance(self.taps, dict) and self.taps.keys() == {"powers"}:
            return np.atleast_1d(self.taps["powers"])
        if isinstance(self.taps, int):
            return self.taps
        raise InputError(
            f'taps must be a count, "N/4" or {{powers = [...]}}, but it is {self.taps!r:.60}'
        )
