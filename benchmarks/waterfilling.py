"""Water-filling on a one-hop batch, against the NumPy that a user would write instead."""

import sys
from collections.abc import Iterator
from statistics import median

import numpy as np

import pairload as pl
from benchmarks.timing import Row, timed
from pairload.model.arrays import Floats

_BATCHES = (100_000, 16), (1000, 64), (10_000, 64), (4000, 256), (1000, 1024), (100, 4096)


def sort_and_fill(gains: Floats, budget: float) -> tuple[Floats, Floats, Floats]:
    """Each subcarrier's power and bits, and each problem's total, with no loop and no checks."""
    floors = 1 / gains
    rising = np.sort(floors, axis=1)
    levels = (budget + np.cumsum(rising, axis=1)) / np.arange(1, gains.shape[1] + 1)
    used = np.count_nonzero(levels > rising, axis=1)
    power = np.maximum(np.take_along_axis(levels, used[:, None] - 1, axis=1) - floors, 0)
    bits = np.log2(1 + power * gains)
    return power, bits, bits.sum(axis=1)


def waterfilling(count: int) -> Iterator[Row]:
    """Our time is the whole call, the link's checks included."""
    for trials, size in _BATCHES:
        ours, ratios = [], []
        for seed in range(count):
            gains = pl.rayleigh_gains(size, snr_db=10, trials=trials, seed=seed)
            seconds, best = timed(lambda g=gains, p=size: pl.waterfill(pl.SingleHop(g), p))
            theirs, (_, _, total) = timed(lambda g=gains, p=size: sort_and_fill(g, p))
            if not np.allclose(best.total_bits, total, rtol=1e-10):
                sys.exit(f"water-filling at {size}: sort-and-fill carries other bits than we do")
            ours.append(seconds)
            ratios.append(seconds / theirs)
        work = f"Water-filling, one hop, {trials:,} problems of {size:,}"
        yield Row(work, "ours / sort-and-fill", ratios, at_most=1, seconds=median(ours))


PARTS = [waterfilling]
