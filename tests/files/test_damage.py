"""A damaged file gives gains or our own error, and never ends or hangs the process."""

import os
import random
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import pairload as pl
from pairload.files.formats import isolation
from pairload.files.offers.survey import Survey

FOLDER = Path(__file__).parent
SAMPLES = sorted(
    path
    for folder in ("awkward", "misread", "written")
    for path in (FOLDER / folder).iterdir()
    if path.name not in ("expected.json", "damaged.mat")
)
JUNK = [*'09,;.-+\t\n "#eij()[]{}*=:', "1e999", "nan", "...", "9" * 5000, "−", "dB", "\n\n"]


def damaged(data, rng):
    """The bytes with a few changed, or a run of them cut, repeated or replaced."""
    for _ in range(rng.choice([1, 1, 2, 5])):
        at = rng.randrange(len(data) + 1)
        end = at + rng.choice([0, 1, 4, 30])
        data = rng.choice(
            [
                data[:at] + rng.randbytes(1) + data[at + 1 :],
                data[:at] + rng.choice(JUNK).encode() + data[end:] if data.isascii() else data,
                data[:at] + rng.choice([b"\0", b"\xff", b"7"]) + data[at + 1 :],
                data[:end] + data[at:] if data.isascii() else data[:at],
            ]
        )
    return data


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
@pytest.mark.filterwarnings(
    "ignore::pairload.DoubtfulInputWarning", "ignore::pairload.MissingValueWarning"
)
def test_random_damage_raises_only_our_own_error(tmp_path, sample):
    rng = random.Random(sample.name)
    path = tmp_path / sample.name
    for _ in range(8):
        path.write_bytes(damaged(sample.read_bytes(), rng))
        try:
            offers = Survey(path, {}).offers
        except pl.InputError:
            continue
        for offer in offers[:1]:
            assert all(np.isfinite(hop).all() for hop in pl.read_channels(path, **offer.arguments))


@pytest.mark.parametrize("size", [16, 200, 5000])
def test_random_bytes_are_refused_as_an_unknown_binary_file(read, size):
    rng = random.Random(size)
    for _ in range(50):
        with pytest.raises(pl.InputError, match="binary file of an unknown format"):
            read(rng.randbytes(size), "a.dat", single_hop=True, unit="db")


@pytest.mark.parametrize(("fatal", "seconds"), [(os.abort, 60), (partial(time.sleep, 600), 0.05)])
def test_a_parser_that_dies_or_hangs_is_replaced(fatal, seconds):
    worker = isolation.call(os.getpid, 60)
    assert os.getpid() != worker == isolation.call(os.getpid, 60)
    with pytest.raises(isolation.CrashError):
        isolation.call(fatal, seconds)
    assert isolation.call(os.getpid, 60) != worker


def test_a_python_that_cannot_start_another_still_reads(monkeypatch, tmp_path):
    monkeypatch.setattr(isolation, "_workers", {})
    monkeypatch.setattr("sys.executable", str(tmp_path / "absent"))
    assert isolation.call(os.getpid, 60) == os.getpid()
