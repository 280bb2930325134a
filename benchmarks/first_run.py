"""A new user's first Monte Carlo run, as a whole process."""

import sys
from collections.abc import Iterator
from statistics import median

from benchmarks.timing import Row, python, timed

_OURS = """
import numpy as np, pairload as pl
hop1, hop2 = np.random.default_rng(0).exponential(size=(2, 1000, 64)) * [[[316]], [[100]]]
link = pl.AmplifyForward(hop1, hop2, source_power=1.0)
print(pl.max_rate(link, pl.Modes.shannon(10), 64.0).total_bits.sum())
"""

# Peer (a), with nothing of ours loaded.
_PEER = """
import numpy as np
from scipy.optimize import linear_sum_assignment
hop1, hop2 = np.random.default_rng(0).exponential(size=(2, 1000, 64)) * [[[316]], [[100]]]
bits, total = np.arange(1, 11), 0
need = 2.0 ** bits[:, None] - 1
for a, b in zip(hop1, hop2):
    table = np.where(a > need, need * (1 + a) / (a - need), np.inf)[:, :, None] / b
    lower, upper, price = (0, 0.0), None, 1.0
    while True:
        net = table - price * bits[:, None, None]
        m, n = linear_sum_assignment(np.minimum(net.min(axis=0), 0))
        mode, is_used = net[:, m, n].argmin(axis=0), net[:, m, n].min(axis=0) < 0
        point = bits[mode][is_used].sum(), table[mode, m, n][is_used].sum()
        if upper is not None and point[0] in (lower[0], upper[0]):
            break
        lower, upper = (point, upper) if point[1] <= 64 else (lower, point)
        if point[1] + price * (lower[0] + 1 - point[0]) > 64:
            break
        price = 2 * price if upper is None else (upper[1] - lower[1]) / (upper[0] - lower[0])
    total += lower[0]
print(total)
"""


def first_run(count: int) -> Iterator[Row]:
    ours, ratios = [], []
    for _ in range(count):
        seconds, bits = timed(lambda: python("-c", _OURS), 0)
        their_seconds, their_bits = timed(lambda: python("-c", _PEER), 0)
        if int(their_bits) > int(bits):
            sys.exit(f"the SciPy loop carries {their_bits} bits, but we found {bits}")
        ours.append(seconds)
        ratios.append(their_seconds / seconds)
    work = "A first run: AF, 1,000 channels of 64"
    yield Row(work, "a SciPy loop / ours", ratios, at_least=3, seconds=median(ours))


PARTS = [first_run]
