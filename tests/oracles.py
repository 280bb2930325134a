"""Slow and plain ways to the right answer, which share no code with the package."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
from numba import njit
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

    def table(self, relay_weight=1.0, margin_db=0.0):
        """``[m, n, mode]``: the least power, with the relay's counted ``relay_weight`` times.

        With a direct link, hop 2 gains a null subcarrier for each one of hop 1.
        """
        if self.kind == "table":
            return self.options["power"]
        single = self.kind == "single"
        a, b = np.array(self.hop1, float), np.array(self.hop1 if single else self.hop2, float)
        extra = len(a) * ("direct" in self.options)

        def values(name, absent, width, more=0):
            own = np.broadcast_to(self.options.get(name, absent), width)
            return np.append(own, np.full(more, own[0])).astype(float)

        source = values("source_power", np.nan, len(a)), values("source_cap", np.inf, len(a))
        relay = (
            values("relay_power", np.nan, len(b), extra),
            values("relay_cap", np.inf, len(b), extra),
        )
        gains = a, values("direct", 0.0, len(a)), np.append(b, np.zeros(extra))
        needs = self.modes.snr * 10 ** (margin_db / 10)
        return _table(self.kind == "af", single, needs, *gains, *source, *relay, relay_weight)

    def least_powers(self, steps=None, **changes):
        """The staircase, for modes of so many ``steps`` if their bits are not whole."""
        return exhaustive(self.table(**changes), self.modes.bits if steps is None else steps)


SLACK = 1 + 1e-13  # an SNR or a cap this close to a threshold meets it


@njit(error_model="numpy")
def _relay_power(amplifies, t, a, d, b, p, cap):
    """What the relay must send when the source sends ``p``."""
    missing = t - p * d
    if t <= p * d * SLACK:
        return 0.0
    if b == 0 or (p * a <= missing * SLACK if amplifies else p * a * SLACK < t):
        return math.inf
    power = (missing * (1 + p * a) / (p * a - missing) if amplifies else missing) / b
    return power if power <= cap * SLACK else math.inf


@njit(error_model="numpy")
def _source_power(amplifies, t, a, d, relayed):
    """By bisection on the forward physics, when hop 2 delivers ``relayed``."""
    if a + d == 0:
        return math.inf
    if d == 0:
        return _relay_power(amplifies, t, 1.0, 0.0, a, min(relayed, 1e200), math.inf)
    low, high = t / (a + d) / 2, t / d
    for _ in range(90):
        p = math.sqrt(low * high) if high > 2 * low else (low + high) / 2
        snr = (
            p * d + p * a / (1 + (1 + p * a) / relayed)
            if amplifies
            else min(p * a, p * d + relayed)
        )
        low, high = (low, p) if snr >= t else (p, high)
    return high


@njit(error_model="numpy")
def _total_power(amplifies, t, a, d, b, source_cap, relay_cap, weight):
    """The sum is convex in the source's power, so a ternary search on that finds its least."""
    low = _source_power(amplifies, t, a, d, relay_cap * b if b else 0.0)
    if low > source_cap * SLACK or low == math.inf:
        return math.inf
    high = max(min(source_cap, t / d, 1e12 * low), low)

    def total(p):
        return p + weight * min(_relay_power(amplifies, t, a, d, b, p, math.inf), relay_cap)

    if b == 0:
        return low
    least = min(total(low), total(high))
    for _ in range(130):
        third = (high / low) ** (1 / 3)
        left, right = total(low * third), total(high / third)
        least = min(least, left, right)
        low, high = (low, high / third) if left <= right else (low * third, high)
    return least


@njit(error_model="numpy")
def _table(amplifies, single, needs, a, d, b, source, source_cap, relay, relay_cap, weight):
    table = np.empty((len(a), len(b), len(needs)))
    for m, n, mode in np.ndindex(table.shape):
        t = needs[mode]
        if single:
            power = t / a[m] if m == n and t / a[m] <= source_cap[m] * SLACK else math.inf
        elif not math.isnan(source[m]):
            power = _relay_power(amplifies, t, a[m], d[m], b[n], source[m], relay_cap[n])
        elif not math.isnan(relay[n]):
            power = _source_power(amplifies, t, a[m], d[m], relay[n] * b[n])
            power = power if power <= source_cap[m] * SLACK else math.inf
        else:
            power = _total_power(
                amplifies, t, a[m], d[m], b[n], source_cap[m], relay_cap[n], weight
            )
        table[m, n, mode] = power
    return table


def exhaustive(table, bits):
    """The least power for at least k bits, over every pairing and loading."""
    table = np.asarray(table, float)
    # Columns that can take nothing but what any column can, such as nulls, need no counting.
    alone = (
        table.max(axis=1) if table.shape[1] >= 2 * len(table) else np.full(table.shape[::2], np.inf)
    )
    table = table[:, (table < alone[:, None]).any(axis=(0, 2))]
    exact = _by_subsets(np.ascontiguousarray(table), alone, np.array(bits))
    at_least = np.minimum.accumulate(exact[::-1])[::-1]
    return at_least[np.isfinite(at_least)]


@njit
def _by_subsets(table, alone, bits):
    """Row by row, the least power for each set of used columns and each sum of bits."""
    rows, columns, modes = table.shape
    best = np.full((2**columns, rows * bits[-1] + 1), np.inf)
    best[0, 0] = 0.0
    for m in range(rows):
        before = best.copy()
        for used, total in np.ndindex(before.shape):
            if before[used, total] < np.inf:
                for n, mode in np.ndindex((columns + 1, modes)):
                    if not used >> n & 1:
                        power = before[used, total] + (
                            table[m, n, mode] if n < columns else alone[m, mode]
                        )
                        at = used | 1 << n if n < columns else used, total + bits[mode]
                        best[at] = min(best[at], power)
    for used, total in np.ndindex(best.shape):
        best[0, total] = min(best[0, total], best[used, total])
    return best[0]


def most_bits_within_two_budgets(case, source, relay, margin_db=0.0):
    """The most bits that surely fit, and the most that may, over every pairing and loading.

    An allocation fits if it keeps every weighted sum of the two budgets. Only a grid of weights is
    tried, so one that comes within 1% of such a sum may or may not.
    """
    weights = np.exp(np.concatenate(([-25], np.linspace(-7, 7, 281), [25]))) * source / relay
    shares = [case.table(weight, margin_db) / (source + weight * relay) for weight in weights]
    return _most_bits(
        np.stack(shares, axis=-1), np.array(case.modes.bits), 0, 0, np.zeros(len(weights))
    )


@njit
def _most_bits(shares, bits, m, used, spent):
    if spent.max() > 1 + 1e-9:
        return -(10**6), -(10**6)
    if m == len(shares):
        return 0 if spent.max() < 0.99 else -(10**6), 0
    surely, maybe = _most_bits(shares, bits, m + 1, used, spent)
    for n, mode in np.ndindex(shares.shape[1:3]):
        is_repeat = n > 0 and not used >> (n - 1) & 1 and (shares[:, n] == shares[:, n - 1]).all()
        if not used >> n & 1 and not is_repeat:
            rest = _most_bits(shares, bits, m + 1, used | 1 << n, spent + shares[m, n, mode])
            surely, maybe = max(surely, rest[0] + bits[mode]), max(maybe, rest[1] + bits[mode])
    return surely, maybe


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
