"""One point of a study's grid: its settings, its random links, and the question that it asks."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from pairload.api import by_name
from pairload.api.members.fairness import max_min_rate
from pairload.api.solving import max_rate, min_power
from pairload.model.arrays import Floats
from pairload.model.errors import InputError
from pairload.model.links.kinds import Link
from pairload.model.modes.table import DEFAULT_BER, Modes
from pairload.model.questions.budgets import Budgets
from pairload.model.results.allocation import Allocation
from pairload.study.channels import rayleigh_gains, tdl_gains

#: A number of taps as a share of the subcarriers.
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
    users: int | None = None
    relays: int | None = None
    spread_db: float = 0.0  # from the strongest member's mean SNR to the weakest's
    fair: bool = False
    rate: float | None = None  # bits for each subcarrier, to be carried with the least power

    @property
    def members(self) -> int:
        """How many users or relays share the subcarriers."""
        return self.users or self.relays or 1

    @property
    def share(self) -> str | None:
        """Which of the two they are, if either was asked for."""
        return "users" if self.users else "relays" if self.relays else None

    def link(self, trials: int, seed: list[int]) -> Link:
        """Draw a batch. Each hop has its own stream, so a direct link changes neither hop."""
        is_hop1_common = self.share == "users" and self.relay != "none"
        hop1 = self._hop(self.snr1_db, trials, [*seed, 1], is_common=is_hop1_common)
        hop2 = self._hop(self.snr2_db, trials, [*seed, 2], is_common=False)
        direct = None
        if self.direct_snr_db is not None:
            is_common = self.share == "relays"
            direct = self._hop(self.direct_snr_db, trials, [*seed, 3], is_common=is_common)
        link = by_name.named_link(self.relay, self.limit, hop1, hop2, direct=direct)
        return by_name.shared_link(link, self.share)

    def answer(self, link: Link, modes: Modes, method: str, time_limit: float) -> Allocation:
        """One method's answer to the question that the settings ask."""
        effort: dict[str, Any] = {"method": method, "time_limit": time_limit, "workers": 1}
        if self.rate is not None:
            return min_power(link, modes, self.target_bits(), **effort)
        question: Any = max_min_rate if self.fair else max_rate
        allocation: Allocation = question(link, modes, self.whole_budget(), **effort)
        return allocation

    def target_bits(self) -> int:
        """Each user's equal part of ``rate``, or else all of it, rounded up."""
        return math.ceil(round((self.rate or 0) * self.subcarriers / (self.users or 1), 9))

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

    def _hop(self, snr_db: float, trials: int, seed: list[int], is_common: bool) -> Floats:
        """With members it has an axis of them, along which the mean SNR falls in equal steps."""
        if self.share is None:
            return self._gains(snr_db, trials, seed)
        rows = 1 if is_common else self.members
        offsets_db = np.linspace(0.5, -0.5, rows) * self.spread_db * (rows > 1)
        gains = self._gains(snr_db, trials * rows, seed).reshape(trials, rows, self.subcarriers)
        return gains * 10 ** (offsets_db[:, None] / 10)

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
