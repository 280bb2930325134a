"""A sweep's numbers and figures."""

import numpy as np
import pytest

import pairload as pl

STUDY = {
    "subcarriers": [8, 16],
    "snr2_db": [5, 15],
    "modes": "half-duplex",
    "trials": 2100,
    "seed": 3,
}


def test_a_sweep_reports_the_mean_and_standard_error_of_common_draws():
    rows = pl.sweep(
        {"subcarriers": 8, "relay": "df", "trials": 300, "seed": 3, "modes": "shannon"}
    ).rows
    hops = (pl.rayleigh_gains(8, snr_db=10, trials=300, seed=[3, 8, 0, hop]) for hop in (1, 2))
    link = pl.DecodeForward(*hops, source_power=1)
    for row in rows:
        bits = pl.max_rate(link, pl.Modes.shannon(10), 8, method=row["method"]).total_bits / 8
        assert row["bits_per_subcarrier"] == pytest.approx(bits.mean())
        assert row["std_error"] == pytest.approx(bits.std(ddof=1) / np.sqrt(300))


def test_any_number_of_workers_gives_the_same_numbers():
    assert pl.sweep(STUDY, workers=1).rows == pl.sweep(STUDY, workers=3).rows


def test_every_kind_of_axis_runs_and_is_drawn(tmp_path):
    study = {
        "taps": [2, "N/4", {"powers": [2, 1]}],
        "relay": ["af", "none"],
        "modes": ["lte", pl.Modes([1, 3], [2, 9]), {"bits": [1, 2]}],
        "title": "$x^{$",
        "trials": 1,
    }
    assert len(pl.sweep(study, tmp_path).rows) == 3 * 2 * 3 * 4
    assert (tmp_path / "results.png").stat().st_size > 0


def test_reproduce_writes_every_figure(run, tmp_path):
    run("reproduce", "--out", tmp_path, "--trials", 40, "--seed", 2)
    for number in "1234":
        assert (tmp_path / f"figure{number}.png").read_bytes().startswith(b"\x89PNG")
        assert (tmp_path / f"figure{number}.pdf").read_bytes().startswith(b"%PDF")
    assert len((tmp_path / "curves.csv").read_text().splitlines()) == 17
