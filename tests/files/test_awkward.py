"""Invented files, each shaped like one that people really have, and what must become of them."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest

FOLDER = Path(__file__).parent / "awkward"
ENTRIES = json.loads((FOLDER / "expected.json").read_text())
#: What the error or the warning must say: the cause, and then the way out.
MESSAGES = {
    "snr_and_bits.csv": ("count of bits", "--relay none"),
    "forward_and_reverse.csv": ("reverse of the same path", "--relay none"),
    "response_and_quiet_noise.csv": ("noise level", "--relay none"),
    "zero_second_trace.csv": ("all zero", "--relay none"),
    "coded_snr.json": ("255 dB", "--null"),
    "half_db_zero_unused.json": ("113 dB", "--scale"),
    "differential_pair.s4p": ("4 ports", "SDD21"),
    "s21_no_noise.csv": ("no noise reference", "--noise"),
    "angle_by_frequency.npz": ("(7, 3, 2)", "response[0,:,0]"),
    "array_in_cell.csv": ("array inside one cell", "numpy.save"),
    "raw_complex64.cf32": ("Raw samples", "numpy.fromfile"),
    "impulse_response.csv": ("impulse response", "--fft"),
    "cut_short.ts": ("cut short", "export it again"),
    "footer_of_means.csv": ("footer of means", "--exclude 4"),
    "unit_key.json": ("says db", "leave --unit out"),
}


def cases(*keys):
    return [
        pytest.param(entry, entry[key], id=entry["file"])
        for entry in ENTRIES
        for key in keys
        if key in entry
    ]


@pytest.mark.parametrize(("entry", "options"), cases("read", "read_or_refuse"))
def test_a_file_is_read_rightly_and_without_remark(run, entry, options):
    result = run("solve", FOLDER / entry["file"], *options, "--json")
    problem = json.loads(result.stdout)["problem"]
    np.testing.assert_allclose(problem.get("gain") or problem["hop1"], entry["hop1"], rtol=1e-8)
    np.testing.assert_allclose(problem.get("hop2", []), entry.get("hop2", []), rtol=1e-8)
    assert result.stderr == ""


@pytest.mark.parametrize(("entry", "options"), cases("refuse"))
def test_a_refusal_names_the_cause_and_the_way_out(run, entry, options):
    (line,) = run("solve", FOLDER / entry["file"], *options, status=2).stderr.splitlines()
    assert [words for words in MESSAGES[entry["file"]] if words not in line] == []


@pytest.mark.parametrize(("entry", "options"), cases("warn"))
def test_a_warning_names_the_cause_and_the_way_out(run, entry, options):
    line = run("solve", FOLDER / entry["file"], *options).stderr.splitlines()[0]
    assert [words for words in ("warning", *MESSAGES[entry["file"]]) if words not in line] == []


@pytest.mark.parametrize(("entry", "options"), cases("read", "read_or_refuse"))
def test_the_command_that_inspect_offers_runs(run, entry, options):
    lines = run("inspect", FOLDER / entry["file"]).stdout.splitlines()
    (offer,) = (line for line in lines if line.startswith("Try"))
    assert "Total bits" in run(*shlex.split(offer)[2:]).stdout
