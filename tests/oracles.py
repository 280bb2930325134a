"""Slow and plain ways to the right answer, which share no code with the package."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
from scipy import optimize, sparse

import pairload as pl


@dataclass
class Case:
    """A link in plain numbers. ``kind`` is af, df, single or table."""

    kind: str
    hop1: np.ndarray
    hop2: np.ndarray
    modes: pl.Modes
    options: dict = field(default_factory=dict)

    def link(self):
        if self.kind == "single":
            return pl.SingleHop(self.hop1, cap=self.options.get("source_cap"))
        if self.kind == "table":
            return pl.TableLink(self.options["power"])
        relay = pl.AmplifyForward if self.kind == "af" else pl.DecodeForward
        return relay(self.hop1, self.hop2, **self.options)

    def table(self):
        """``[m, n, mode]``: the least power, one path at a time."""
        if self.kind == "table":
            return self.options["power"]
        shape = len(self.hop1), len(self.hop2), len(self.modes)
        return np.reshape([self._power(*index) for index in np.ndindex(shape)], shape)

    def _option(self, name, index, width):
        value = self.options.get(name)
        return None if value is None else float(np.broadcast_to(value, width)[index])

    def _power(self, m, n, mode):
        a, b, t = float(self.hop1[m]), float(self.hop2[n]), float(self.modes.snr[mode])
        source, source_cap = (
            self._option(f"source_{x}", m, len(self.hop1)) for x in ("power", "cap")
        )
        relay, relay_cap = (self._option(f"relay_{x}", n, len(self.hop2)) for x in ("power", "cap"))
        source_cap, relay_cap = (
            math.inf if cap is None else cap for cap in (source_cap, relay_cap)
        )
        if self.kind == "single":
            return t / a if m == n and a > 0 and t / a <= source_cap else math.inf
        if a == 0 or b == 0:
            return math.inf
        if source is not None or relay is not None:
            snr, gain, cap = (
                (source * a, b, relay_cap) if relay is None else (relay * b, a, source_cap)
            )
            power = self._other_snr(snr, t) / gain
            return power if power <= cap else math.inf
        if self.kind == "df":
            return t / a + t / b if t / a <= source_cap and t / b <= relay_cap else math.inf
        # The best split is the free optimum, or one at which a node sends all that it may.
        free = t / a + math.sqrt(t * (t + 1) / (a * b))
        splits = [(free, self._other_snr(free * a, t) / b)]
        if source_cap < math.inf:
            splits.append((source_cap, self._other_snr(source_cap * a, t) / b))
        if relay_cap < math.inf:
            splits.append((self._other_snr(relay_cap * b, t) / a, relay_cap))
        allowed = [p + q for p, q in splits if p <= source_cap and q <= relay_cap]
        return min(allowed, default=math.inf)

    def _other_snr(self, snr, t):
        """What one hop must deliver when the other has ``snr``."""
        if self.kind == "df":
            return t if snr >= t else math.inf
        return t * (1 + snr) / (snr - t) if snr > t else math.inf


def exhaustive(table, bits):
    """The least power for at least k bits, over every pairing and loading, by subsets of hop 2."""
    most = len(table) * max(bits)
    best = {0: np.array([0.0] + [np.inf] * most)}
    for powers in table:
        after = {used: least.copy() for used, least in best.items()}
        for used, least in best.items():
            for n, mode in np.argwhere(np.isfinite(powers)).tolist():
                if not used >> n & 1:
                    into = after.setdefault(used | 1 << n, np.full(most + 1, np.inf))[bits[mode] :]
                    np.minimum(into, least[: len(into)] + powers[n, mode], out=into)
        best = after
    at_least = np.minimum.accumulate(np.min(list(best.values()), axis=0)[::-1])[::-1]
    return at_least[np.isfinite(at_least)]


def lower_hull(least):
    """The lower convex hull of power against bits, as the lowest of all chords."""
    hull = least.copy()
    for first, last in itertools.combinations(range(len(least)), 2):
        chord = np.linspace(least[first], least[last], last - first + 1)
        np.minimum(hull[first : last + 1], chord, out=hull[first : last + 1])
    return hull


def integer_programme(table, bits, *, budget=None, target=None):
    """The most bits within a budget, or the least power for a target, by HiGHS at zero gap."""
    m, n, mode = np.nonzero(table <= budget)
    paths, ones = np.arange(len(m)), np.ones(len(m))
    power, carried = table[m, n, mode] / budget, np.asarray(bits)[mode]
    rules = [
        optimize.LinearConstraint(sparse.csr_array((ones, (end, paths))), ub=1) for end in (m, n)
    ]
    if target is None:
        objective, rule = -carried, optimize.LinearConstraint(1e3 * power, ub=1e3)
    else:
        objective, rule = 1e6 * power, optimize.LinearConstraint(carried, lb=target)
    result = optimize.milp(
        objective,
        integrality=ones,
        bounds=optimize.Bounds(0, 1),
        constraints=[*rules, rule],
        options={"mip_rel_gap": 0.0},
    )
    assert result.success
    chosen = result.x > 0.5
    return int(carried[chosen].sum()) if target is None else power[chosen].sum() * budget


def dual_value(table, bits, price):
    """The most of bits − price·power, by SciPy's assignment solver."""
    with np.errstate(invalid="ignore"):
        profit = np.where(np.isfinite(table), bits - price * table, 0).max(axis=2).clip(0)
    return profit[optimize.linear_sum_assignment(profit, maximize=True)].sum()
