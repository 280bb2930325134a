"""A sweep's folder resumes its own study, and no other."""

import contextlib
import json
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import pairload as pl
from pairload.study import folder, sweeping
from pairload.study.settings import read_study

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
    with pytest.warns(UserWarning, match=r"holds work of pairload 0\.1\.0"):
        pl.sweep(STORED / "study-1.toml", out)
    assert (out / "results.csv").read_text() == (STORED / "sweep-1" / "results.csv").read_text()


def edit_record(out, edit):
    record = json.loads((out / "study.json").read_text())
    edit(record)
    (out / "study.json").write_text(json.dumps(record))


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("seeds", [(1, 2), (1, 1)])
def test_of_studies_that_start_together_only_one_gets_the_folder(
    tmp_path, monkeypatch, seeds, has_links
):
    """The second runs whole just when the first has found the folder free."""
    first, second = ({"trials": 5, "seed": seed} for seed in seeds)
    create, rows = folder._create, []

    def create_late(path, content):
        monkeypatch.setattr(folder, "_create", create)
        rows.extend(pl.sweep(second, tmp_path).rows)
        create(path, content)

    def refuse(path, target):
        raise PermissionError

    monkeypatch.setattr(folder, "_create", create_late)
    if not has_links:
        monkeypatch.setattr(Path, "hardlink_to", refuse)
    if first == second:
        assert pl.sweep(first, tmp_path).rows == rows
    else:
        with pytest.raises(pl.InputError, match="another study, whose seed is 2"):
            pl.sweep(first, tmp_path)
    assert pl.sweep(second, tmp_path).rows == rows == pl.sweep(second).rows
    assert not list(tmp_path.glob(".*"))


def test_a_race_for_a_new_folder_has_one_winner(tmp_path):
    studies = [read_study({"seed": seed}) for seed in range(4)]
    start = threading.Barrier(len(studies))

    def wins(out, study):
        start.wait()
        with contextlib.suppress(pl.InputError):
            return folder.Folder(out, study) is not None
        return False

    with ThreadPoolExecutor(len(studies)) as threads:
        for out in (tmp_path / str(number) for number in range(100)):
            won = list(threads.map(wins, [out] * len(studies), studies))
            assert sum(won) == 1
            assert json.loads((out / "study.json").read_text())["seed"] == won.index(True)


def test_a_folder_of_an_older_version_resumes_says_so_and_records_both(run, tmp_path):
    out = shutil.copytree(STORED / "sweep-1", tmp_path / "sweep")
    edit_record(out, lambda record: record.update(version="0.0.7"))
    (out / "chunks" / "1-1.json").unlink()
    for _ in range(2):
        said = run("sweep", STORED / "study-1.toml", "--out", out).stderr
        assert f"work of pairload 0.0.7, and this is {pl.__version__}" in said
        record = json.loads((out / "study.json").read_text())
        assert (record["format"], record["version"]) == (1, "0.0.7")
        assert record["resumed_with"] == [{"version": pl.__version__, "numpy": np.__version__}]
    assert (out / "chunks" / "1-1.json").exists()


def test_a_setting_that_the_folder_lacks_had_its_default(tmp_path):
    rows = pl.sweep({"trials": 5}, tmp_path).rows
    edit_record(tmp_path, lambda record: record["grid"].pop("gap_db"))
    assert pl.sweep({"trials": 5}, tmp_path).rows == rows
    with pytest.raises(pl.InputError, match=r"gap_db is \[0.0\] and not \[3.0\]"):
        pl.sweep({"trials": 5, "gap_db": 3}, tmp_path)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda record: record["grid"].update(hops=[3]), "the setting 'hops'"),
        (lambda record: record.update(resumed_with="0.2"), "not that of a sweep"),
        (lambda record: record.update(format=2), "its format is 2"),
    ],
)
def test_a_record_that_is_not_understood_is_refused(tmp_path, edit, message):
    folder.Folder(tmp_path, read_study({}))
    edit_record(tmp_path, edit)
    with pytest.raises(pl.InputError, match=message):
        pl.sweep({}, tmp_path)
