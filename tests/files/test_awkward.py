"""Invented files, each shaped like one that people really have, and what must become of them."""

import json
from pathlib import Path

import numpy as np
import pytest

ENTRIES = [
    entry | {"path": Path(__file__).parent / folder / entry["file"]}
    for folder in ("awkward", "misread")
    for entry in json.loads((Path(__file__).parent / folder / "expected.json").read_text())
]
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
    "a_plus_j_times_b_closed.m": ("complex", "not decibels"),
    "plc_tone_map.txt": ("0011,03 004", "--decimal"),
    "damaged.mat": ("damaged", "save it again"),
}


#: Files that may be read or refused, and are refused.
REFUSED = {"a_plus_j_times_b_closed.m": "read_or_refuse", "plc_tone_map.txt": "warn"}
for entry in ENTRIES:
    if key := REFUSED.get(entry["file"]):
        entry["refuse"] = entry.pop(key)


def cases(*keys):
    return [
        pytest.param(entry, entry[key], id=entry["file"])
        for entry in ENTRIES
        for key in keys
        if key in entry
    ]


@pytest.mark.parametrize(("entry", "options"), cases("read", "read_or_refuse"))
def test_a_file_is_read_rightly_and_without_remark(run, entry, options):
    result = run("solve", entry["path"], *options, "--json")
    problem = json.loads(result.stdout)["problem"]
    np.testing.assert_allclose(problem.get("gain") or problem["hop1"], entry["hop1"], rtol=1e-8)
    np.testing.assert_allclose(problem.get("hop2", []), entry.get("hop2", []), rtol=1e-8)
    assert result.stderr == ""


@pytest.mark.parametrize(("entry", "options"), cases("refuse"))
def test_a_refusal_names_the_cause_and_the_way_out(run, entry, options):
    (line,) = run("solve", entry["path"], *options, status=2).stderr.splitlines()
    assert [words for words in MESSAGES[entry["file"]] if words not in line] == []


@pytest.mark.parametrize(("entry", "options"), cases("warn"))
def test_a_warning_names_the_cause_and_the_way_out(run, entry, options):
    line = run("solve", entry["path"], *options).stderr.splitlines()[0]
    assert [words for words in ("warning", *MESSAGES[entry["file"]]) if words not in line] == []


@pytest.mark.parametrize(
    "entry",
    [
        pytest.param(entry, id=entry["file"])
        for entry in ENTRIES
        if entry.keys() & {"read", "read_or_refuse", "offers"} or entry["file"] in REFUSED
    ],
)
def test_inspect_offers_the_right_words_in_commands_that_run(offers, entry):
    offered = offers(entry["path"])
    assert offered
    commands = "\n".join(offered)
    assert [words for words in entry.get("offers", ()) if words not in commands] == []
    assert [words for words in entry.get("never", ()) if words in commands] == []
