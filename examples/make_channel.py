"""Write ``channel.csv``: two indoor hops of 64 subcarriers, from the package's own TDL-A model."""

from pathlib import Path

import numpy as np

import pairload as pl

hops = [
    pl.tdl_gains("TDL-A", 64, delay_spread=100e-9, spacing=312.5e3, snr_db=snr_db, seed=seed)
    for snr_db, seed in ((24, 1), (20, 2))
]
np.savetxt(
    Path(__file__).with_name("channel.csv"),
    np.column_stack([np.arange(64), *(10 * np.log10(hops))]),
    fmt=["%d", "%.2f", "%.2f"],
    delimiter=",",
    header="subcarrier,hop1_db,hop2_db",
    comments="",
)
