"""The seeded problems that every benchmark draws from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, islice
from pathlib import Path

import numpy as np

import pairload as pl
from pairload.model.arrays import Floats


@dataclass(frozen=True)
class Setting:
    """Mean SNRs of four-tap Rayleigh hops, and a mode table."""

    snr1_db: float
    snr2_db: float
    modes: pl.Modes


SETTINGS = {
    "low": Setting(10, 10, pl.Modes.shannon(5, half_duplex=True)),
    "high": Setting(30, 25, pl.Modes.shannon(12)),
    "40/10 dB": Setting(40, 10, pl.Modes.shannon(15)),
    "QAM": Setting(25, 20, pl.Modes.qam(10)),  # the command's default
    "Wi-Fi": Setting(25, 20, pl.Modes.preset("wifi6")),
}
REAL = ("QAM", "Wi-Fi")


@dataclass(frozen=True)
class Problem:
    """A fixed node sends 1 on each subcarrier, and each budgeted node has as much on average."""

    relay: str  # "af", "df" or "none"
    limit: str  # "relay", "source" or "total"
    hop1: Floats
    hop2: Floats
    modes: pl.Modes
    cap: Floats | None = None  # on the relay
    direct: Floats | None = None

    @property
    def budget(self) -> float:
        return self.hop1.shape[-1] * (2.0 if self.limit == "total" else 1.0)

    def link(self) -> pl.Link:
        if self.relay == "none":
            return pl.SingleHop(self.hop1)
        relay = pl.AmplifyForward if self.relay == "af" else pl.DecodeForward
        fixed = {"relay": {"source_power": 1.0}, "source": {"relay_power": 1.0}, "total": {}}
        return relay(
            self.hop1, self.hop2, relay_cap=self.cap, direct=self.direct, **fixed[self.limit]
        )

    def solve(self, workers: int | None = None) -> pl.Allocation:
        """The whole call that a user makes, the link's checks included."""
        return pl.max_rate(self.link(), self.modes, self.budget, workers=workers)

    def masked(self) -> "Problem":
        """The same under an uneven mask, from 1 to 4, which binds on many subcarriers."""
        return replace(self, cap=2 * 2 ** np.cos(np.linspace(0, 6 * np.pi, self.hop2.shape[-1])))


def draw(setting: str, size: int, seed: int, relay: str = "af", limit: str = "relay") -> Problem:
    """One problem."""
    rng, chosen = np.random.default_rng([size, seed]), SETTINGS[setting]
    hop1 = pl.rayleigh_gains(size, snr_db=chosen.snr1_db, seed=rng)
    hop2 = pl.rayleigh_gains(size, snr_db=chosen.snr2_db, seed=rng)
    return Problem(relay, limit, hop1, hop2, chosen.modes)


def batch(trials: int, size: int, modes: pl.Modes, relay: str, limit: str) -> Problem:
    """Many problems at 25 and 20 dB."""
    hops = (pl.rayleigh_gains(size, snr_db=snr, trials=trials, seed=snr) for snr in (25, 20))
    return Problem(relay, limit, *hops, modes)


def mixed(count: int, narrowest: int, widest: int, links: list[tuple[str, str]]) -> list[Problem]:
    """Wi-Fi's modes, with N and both SNRs (10 to 35 dB) drawn at random. The links take turns."""
    problems = []
    for seed in range(count):
        rng = np.random.default_rng(seed)
        size = round(2 ** rng.uniform(np.log2(narrowest), np.log2(widest)))
        hops = (pl.rayleigh_gains(size, snr_db=rng.uniform(10, 35), seed=rng) for _ in range(2))
        problems.append(Problem(*links[seed % len(links)], *hops, SETTINGS["Wi-Fi"].modes))
    return problems


def measured(path: Path | str, limit: str) -> Problem:
    """AF on a file's channel, with the command's default modes."""
    return Problem("af", limit, *pl.read_channels(path), pl.Modes.qam(10))


def draws(
    number: int,
    setting: str,
    size: int,
    relay: str = "af",
    limit: str = "relay",
    masked: bool = False,
) -> list[Problem]:
    """The first problems that spend most of their budget. A saturated link leaves it over."""

    def unsaturated() -> Iterator[Problem]:
        for seed in count():
            problem = draw(setting, size, seed, relay, limit)
            problem = problem.masked() if masked else problem
            if problem.solve().total_power > 0.8 * problem.budget:
                yield problem

    return list(islice(unsaturated(), number))
