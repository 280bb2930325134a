"""What a capable user would write without this package. Each returns the total bits.

The chord searches are exact only where no gap is left. They are spared the work of closing one.
"""

from collections.abc import Callable

import lap
import numpy as np
from scipy import optimize, sparse

import pairload as pl
from benchmarks.problems import Problem
from pairload.model.arrays import Floats, Ints


def path_power(problem: Problem, a: Floats, b: Floats, cap: Floats | None, t: Floats) -> Floats:
    """The textbook power for threshold ``t`` on gains ``a`` and ``b``; all four broadcast."""
    with np.errstate(divide="ignore", invalid="ignore"):
        if problem.relay == "none":
            return t / a
        if problem.limit == "source":
            a, b = b, a
        if problem.relay == "df":
            relay = np.where(a >= t, t / b, np.inf) if problem.limit != "total" else t / b
            source = t / a if problem.limit == "total" else 0.0
        elif problem.limit != "total":
            source, relay = 0.0, np.where(a > t, t * (1 + a) / (a - t), np.inf) / b
        else:
            relay = t / b + np.sqrt(t * (t + 1) / a) / np.sqrt(b)
            relay = relay if cap is None else np.minimum(relay, cap)
            source = np.where(relay * b > t, t * (1 + relay * b) / (relay * b - t) / a, np.inf)
        return source + (relay if cap is None else np.where(relay <= cap, relay, np.inf))


def power_table(problem: Problem) -> Floats:
    """``[mode, m, n]``."""
    t = problem.modes.snr[:, None, None]
    return path_power(problem, problem.hop1[:, None], problem.hop2, problem.cap, t)


def chord_scipy(problem: Problem) -> int:
    """Peer (a): a chord search on the price, with SciPy's assignment solver."""
    return _chord_search(
        problem, power_table(problem), lambda cost: optimize.linear_sum_assignment(cost)[1]
    )


def chord_lap(problem: Problem) -> int:
    """Peer (b): the same with the ``lap`` package."""
    return _chord_search(
        problem, power_table(problem), lambda cost: lap.lapjv(cost, return_cost=False)[0]
    )


def chord_sorted(problem: Problem) -> int:
    """Peer (e): the same for DF and one hop, where sorting gives the pairing."""
    return _chord_search(problem, _sorted_powers(problem)[0][1:, :, None], lambda cost: 0)


def highs(problem: Problem, budgets: pl.Budgets | None = None) -> int:
    """Peer (c): HiGHS on the plain integer programme, which takes two budgets for DF."""
    table = power_table(problem)
    mode, m, n = np.nonzero(
        table <= (problem.budget if budgets is None else budgets.source + budgets.relay)
    )
    paths, ones = np.arange(len(mode)), np.ones(len(mode))
    rules = [
        optimize.LinearConstraint(sparse.csr_array((ones, (end, paths))), ub=1) for end in (m, n)
    ]
    if budgets is None:
        rules.append(optimize.LinearConstraint(table[mode, m, n], ub=problem.budget))
    else:
        powers = problem.modes.snr[mode] / [problem.hop1[m], problem.hop2[n]]
        rules.append(optimize.LinearConstraint(powers, ub=[budgets.source, budgets.relay]))
    result = optimize.milp(
        -problem.modes.bits[mode],
        integrality=ones,
        bounds=optimize.Bounds(0, 1),
        constraints=rules,
        options={"mip_rel_gap": 0.0},
    )
    return round(-result.fun)


def sorted_greedy(problem: Problem) -> int:
    """Peer (d): pair best with best, then buy the cheapest bits. It is not exact for AF or QAM."""
    (power, m, n), size = _sorted_powers(problem), len(problem.hop1)
    gains = np.diff(problem.modes.bits, prepend=0)
    with np.errstate(invalid="ignore"):
        steps = np.diff(power, axis=0)
    rates = steps / gains[:, None]
    for mode in range(1, len(rates)):  # a step waits for the one before it
        np.maximum(rates[mode], rates[mode - 1], out=rates[mode])
    usable = np.flatnonzero(rates < np.inf)
    order = usable[np.argsort(rates.take(usable))]
    bought = order[: np.searchsorted(np.cumsum(steps.take(order)), problem.budget, side="right")]
    pairing, bits = np.empty(size, np.int64), np.empty(size, np.int64)
    pairing[m], bits[m] = (
        n,
        np.append(0, problem.modes.bits)[np.bincount(bought % size, minlength=size)],
    )
    return int(bits.sum())


def _sorted_powers(problem: Problem) -> tuple[Floats, Ints, Ints]:
    """``[mode, pair]``, with silence first, for best with best; and the pairs' subcarriers."""
    m = n = np.arange(len(problem.hop1))
    if problem.relay != "none":
        m, n = np.argsort(problem.hop1), np.argsort(problem.hop2)
    power, t = np.zeros((len(problem.modes) + 1, len(m))), problem.modes.snr[:, None]
    power[1:] = path_power(problem, problem.hop1[m], problem.hop2[n], None, t)
    return power, m, n


def _chord_search(problem: Problem, table: Floats, assign: Callable[[Floats], Ints | int]) -> int:
    """It starts from the mean power, and stops as soon as the dual bound proves a point."""
    bits, budget, rows = problem.modes.bits, problem.budget, np.arange(table.shape[1])

    def best_at(price: float) -> tuple[int, float]:
        cost = np.zeros(table.shape[1:])
        for powers, count in zip(table, bits, strict=True):
            np.minimum(cost, powers - price * count, out=cost)
        powers = table[:, rows, assign(cost)]
        net = powers - price * bits[:, None]
        mode, is_used = net.argmin(axis=0), net.min(axis=0) < 0
        return int(bits[mode][is_used].sum()), float(powers[mode, rows][is_used].sum())

    lower, upper, price = (0, 0.0), None, budget / len(rows)
    for _ in range(60):
        point = best_at(price)
        if upper is not None and point[0] in (lower[0], upper[0]):
            break
        lower, upper = (point, upper) if point[1] <= budget else (lower, point)
        if point[1] + price * (lower[0] + 1 - point[0]) > budget:
            break
        price = 2 * price if upper is None else (upper[1] - lower[1]) / (upper[0] - lower[0])
    return lower[0]
