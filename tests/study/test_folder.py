"""A sweep's folder resumes its own study, and no other."""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import pairload as pl
from pairload.study import sweeping

STORED = Path(__file__).parents[1] / "stored"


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
