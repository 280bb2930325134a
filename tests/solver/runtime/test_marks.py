"""A wrong mark shows as memory that compiled code never frees."""

import gc
import tracemalloc

import numpy as np
import pytest

import pairload as pl

MASK = 2 * 2 ** np.cos(np.linspace(0, 6 * np.pi, 64))
SMALL_OBJECT = 200  # bytes; Python's own caches keep some thousands of smaller ones


@pytest.mark.parametrize(
    ("relay", "limits"),
    [
        (pl.DecodeForward, {}),
        (pl.AmplifyForward, {"source_power": 1.0}),
        (pl.AmplifyForward, {}),
        (pl.AmplifyForward, {"source_power": 1.0, "relay_cap": MASK}),
    ],
)
def test_solving_again_and_again_holds_no_more_memory(relay, limits):
    hops = [pl.rayleigh_gains(64, snr_db=snr, trials=20, seed=snr) for snr in (25, 20)]
    link, modes = relay(*hops, **limits), pl.Modes.qam(10)  # which leave gaps to close

    def held_after(rounds):
        for _ in range(rounds):
            pl.max_rate(link, modes, 64.0, workers=1)
        gc.collect()
        sizes = [block.size for block in tracemalloc.take_snapshot().traces]
        return sum(size for size in sizes if size > SMALL_OBJECT)

    pl.max_rate(link, modes, 64.0, workers=1)
    tracemalloc.start()
    try:
        before, after = held_after(1), held_after(10)
    finally:
        tracemalloc.stop()
    assert after - before < 20_000  # one allocation's paths take 2,000 bytes
