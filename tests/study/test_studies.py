"""Random channels and sweeps."""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import distributed
import numpy as np
import pytest

import pairload as pl
from pairload.study import sweeping

STUDY = {
    "subcarriers": [8, 16],
    "snr2_db": [5, 15],
    "modes": "half-duplex",
    "trials": 2100,
    "seed": 3,
}
STORED = Path(__file__).parents[1] / "stored"


def test_rayleigh_gains_have_the_statistics_of_their_taps():
    gains = pl.rayleigh_gains(8, taps=[3, 1], snr_db=10, trials=40_000, seed=1)
    assert gains.mean() == pytest.approx(10, rel=0.02)
    assert np.mean(gains < 1) == pytest.approx(1 - np.exp(-0.1), rel=0.05)
    expected = np.abs(0.75 + 0.25 * np.exp(2j * np.pi * np.arange(8) / 8)) ** 2
    np.testing.assert_allclose(np.corrcoef(gains.T)[0], expected, atol=0.03)
    assert pl.rayleigh_gains(2, taps=9, trials=20_000, seed=1).mean() == pytest.approx(1, rel=0.03)


@pytest.mark.parametrize(
    ("profile", "direct"),
    [("TDL-A", 0), ("TDL-B", 0), ("TDL-C", 0), ("TDL-D", 0.888), ("TDL-E", 0.894)],
)
def test_tdl_gains_have_their_level_and_fading(profile, direct):
    """A Rician gain with that share of direct power has the variance 1 − share²."""
    gains = pl.tdl_gains(profile, 2, delay_spread=1e-7, spacing=2e4, trials=60_000, seed=1)
    assert gains.mean() == pytest.approx(1, rel=0.02)
    assert gains.var() == pytest.approx(1 - direct**2, rel=0.06)
    if not direct:  # close subcarriers decorrelate as the square of 2π × spacing × delay spread
        assert 1 - np.corrcoef(gains.T)[0, 1] == pytest.approx((2 * np.pi * 2e-3) ** 2, rel=0.1)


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


def test_a_cluster_gives_the_same_numbers_even_if_a_worker_dies(tmp_path):
    study, killed = STUDY | {"trials": 8000}, []
    expected = pl.sweep(study).rows
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        assert pl.sweep(study, scheduler=cluster.scheduler_address).rows == expected

        def kill_midway(done, total):
            if done > total / 4 and not killed:
                killed.append(done < total)
                cluster.workers[0].process.process._process.kill()

        assert (
            pl.sweep(study, scheduler=cluster.scheduler_address, progress=kill_midway).rows
            == expected
        )
    assert killed == [True]


def test_a_killed_sweep_resumes_to_the_same_table(run, tmp_path):
    study, out = tmp_path / "study.toml", tmp_path / "killed"
    study.write_text('trials = 60000\nmodes = "half-duplex"\nmax_bits = 4\n')
    process = subprocess.Popen(
        [sys.executable, "-m", "pairload", "sweep", study, "--out", out, "--workers", "1"]
    )
    while len(list(out.glob("chunks/*.json"))) < 3 and process.poll() is None:
        time.sleep(0.005)
    process.kill()
    process.wait()
    assert not (out / "results.csv").exists()
    kept = {path: path.stat().st_mtime_ns for path in out.glob("chunks/*.json")}
    kept.popitem()[0].write_text('{"optimal": [1')  # as a power cut may leave it
    run("sweep", study, "--out", out)
    run("sweep", study, "--out", tmp_path / "whole")
    assert (out / "results.csv").read_bytes() == (tmp_path / "whole" / "results.csv").read_bytes()
    assert kept == {path: path.stat().st_mtime_ns for path in kept}


def test_a_folder_of_anything_else_is_left_alone(tmp_path):
    pl.sweep({"trials": 5}, tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert json.loads((tmp_path / "study.json").read_text())["version"] == pl.__version__
    with pytest.raises(pl.InputError, match="another study, whose seed is 0"):
        pl.sweep({"trials": 5, "seed": 1}, tmp_path)
    assert before == {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    (tmp_path / "study.json").unlink()
    with pytest.raises(pl.InputError, match=r"holds results\.csv"):
        pl.sweep({"trials": 5}, tmp_path)


def test_a_study_and_folder_of_format_1_still_open(tmp_path, monkeypatch):
    out = shutil.copytree(STORED / "sweep-1", tmp_path / "sweep")
    monkeypatch.delattr(sweeping, "run_chunk")
    pl.sweep(STORED / "study-1.toml", out)
    assert (out / "results.csv").read_text() == (STORED / "sweep-1" / "results.csv").read_text()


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


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"trails": 5}, "did you mean 'trials'"),
        ({"N": 5}, "did you mean 'subcarriers'"),
        ({"methods": ["seperate"]}, "did you mean 'separate'"),
        ({"channel": "tdl-a"}, "did you mean 'TDL-A'"),
        ({"channel": "TDL-A"}, "needs delay_spread"),
        ({"spacing": 15e3}, "for a TDL channel"),
        ({"snr1_db": "high"}, "snr1_db must be a finite number"),
        ({"snr2_db": []}, "at least one"),
        ({"subcarriers": [8, 8]}, "none twice"),
        ({"taps": 2.5}, "taps must be"),
        ({"trials": 0}, "trials"),
        ({"seed": -1}, "seed"),
        ({"format": 2}, "format must be 1"),
    ],
)
def test_a_bad_study_is_refused_before_any_folder_is_made(tmp_path, study, message):
    with pytest.raises(pl.InputError, match=message):
        pl.sweep(study, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_title_in_a_code_page_is_refused_and_not_garbled(tmp_path):
    study = tmp_path / "study.toml"
    study.write_bytes('# 5 µs\ntrials = 2\ntitle = "Plain"\n'.encode("cp1252"))
    assert pl.sweep(study).title == "Plain"
    study.write_bytes('title = "Релей"\n'.encode("cp1251"))
    with pytest.raises(pl.InputError, match="UTF-8"):
        pl.sweep(study)


def test_reproduce_writes_every_figure(run, tmp_path):
    run("reproduce", "--out", tmp_path, "--trials", 40, "--seed", 2)
    for number in "1234":
        assert (tmp_path / f"figure{number}.png").read_bytes().startswith(b"\x89PNG")
        assert (tmp_path / f"figure{number}.pdf").read_bytes().startswith(b"%PDF")
    assert len((tmp_path / "curves.csv").read_text().splitlines()) == 17
