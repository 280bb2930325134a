"""Write the example channels, all from the package's own TDL-A model."""

from pathlib import Path

import numpy as np

import pairload as pl


def indoor_db(snr_db, seed):
    gains = pl.tdl_gains(
        "TDL-A", 64, delay_spread=100e-9, spacing=312.5e3, snr_db=snr_db, seed=seed
    )
    return 10 * np.log10(gains)


def write(name, header, numbers, *decibels):
    np.savetxt(
        Path(__file__).with_name(name),
        np.column_stack([numbers, *decibels]),
        fmt=["%d", *["%.2f"] * len(decibels)],
        delimiter=",",
        header=header,
        comments="",
    )


# Two indoor hops of 64 subcarriers, and then the same with a weaker direct link.
hops = np.arange(64), indoor_db(24, seed=1), indoor_db(20, seed=2)
write("channel.csv", "subcarrier,hop1_db,hop2_db", *hops)
write("direct.csv", "subcarrier,hop1_db,hop2_db,direct_db", *hops, indoor_db(12, seed=3))

# A wire of 128 tones, with echoes, that loses 30 dB more at the top of its band.
tones = np.arange(32, 160)
echoes = pl.tdl_gains("TDL-A", len(tones), delay_spread=1e-6, spacing=24.4e3, snr_db=45, seed=4)
write("modem.csv", "tone,snr_db", tones, 10 * np.log10(echoes) - np.linspace(0, 30, len(tones)))

# Four users of one access point, each 5 dB weaker than the one before.
users = (indoor_db(30 - 5 * user, seed=10 + user) for user in range(4))
write("users.csv", "subcarrier,user0_db,user1_db,user2_db,user3_db", np.arange(64), *users)
