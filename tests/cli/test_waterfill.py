"""``pairload waterfill``."""

import csv
import json

import numpy as np
import pytest

import pairload as pl


def test_the_published_example_comes_out_in_every_form(run, tmp_path):
    table, out, plot = (tmp_path / name for name in ("gains.csv", "out.csv", "plot.png"))
    table.write_text("gain\n" + "\n".join(str(1 / noise) for noise in (1, 4, 6, 3)))
    asked = "waterfill", table, "--relay", "none", "--unit", "linear", "--budget", 10
    text = run(*asked, "--out", out, "--plot", plot).stdout
    assert f"{np.log2(6 * 1.5 * 2):.8g}" in text
    assert "optimal (proven)" in text
    assert "Modes" not in text
    powers = [float(row["power"]) for row in csv.DictReader(out.read_text().splitlines())]
    assert powers == pytest.approx([5, 2, 0, 3])
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert json.loads(run(*asked[:-1], "inf", "--json").stdout)["total_bits"] == "inf"


def test_the_options_reach_the_library(run, example):
    options = "--relay", "df", "--limit", "total", "--gap-db", 3, "--half-duplex", "--json"
    printed = json.loads(run("waterfill", example, *options).stdout)
    link = pl.DecodeForward(*pl.read_channels(example))
    for name, values in vars(pl.waterfill(link, 128, gap_db=3, half_duplex=True)).items():
        np.testing.assert_array_equal(printed[name], values)
    assert (printed["budget"], printed["gap_db"], printed["half_duplex"]) == (128, 3, True)
    assert printed["problem"]["link"] == "df"


def test_an_answer_short_of_its_bound_says_so(run, tmp_path):
    (tmp_path / "flat.csv").write_text("hop1_db,hop2_db\n0,0\n0,0\n")
    text = run("waterfill", tmp_path / "flat.csv", "--limit", "total", "--budget", 5).stdout
    assert "feasible (not proven best" in text


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [("--relay-cap", 1, "relay_cap"), ("--modes", "qam", "--modes"), ("--budget", -1, "negative")],
)
def test_bad_input_gets_one_line(run, example, option, value, cause):
    (line,) = run("waterfill", example, option, value, status=2).stderr.splitlines()
    assert cause in line
