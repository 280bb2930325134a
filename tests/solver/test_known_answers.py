"""Answers that were computed or published elsewhere."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import pairload as pl
from tests.cases import WIFI, check_against_staircase, checked
from tests.oracles import Case

NAMED = json.loads(Path(__file__).with_name("named_cases.json").read_text())
TIES = json.loads(Path(__file__).with_name("ties.json").read_text())
OPTIONS = ("source_power", "relay_power", "source_cap", "relay_cap", "direct")


def case_of(entry, hop1, hop2):
    options = {name: entry[name] for name in OPTIONS if entry.get(name) is not None}
    return Case(entry["link"], hop1, hop2, pl.Modes(entry["bits"], entry["snr_db"]), options)


def check_entry(entry, precision=1e-9):
    case, least = case_of(entry, entry["hop1"], entry.get("hop2")), np.array(entry["least_power"])
    check_against_staircase(case.link(), case.modes, least, np.arange(len(least)), precision)


@pytest.mark.parametrize("entry", NAMED + TIES, ids=lambda entry: entry["name"])
def test_named_case(entry, capfd):
    check_entry(entry)
    assert capfd.readouterr().out == ""


def test_cioffis_levin_campello_example():
    """The channel 1 + 0.9/D, whose first and last tones are one-dimensional."""
    gains, bits = np.array([19.9448, 17.0320, 10, 2.9680, 0.0552]), np.arange(1, 9)
    power = np.full((5, 5, 8), np.inf)
    for tone, gain in enumerate(gains):
        power[tone, tone] = (4.0**bits - 1 if tone in (0, 4) else 2 * (2.0**bits - 1)) / gain
    link, modes = pl.TableLink(power), pl.Modes.shannon(8)
    best = checked(link, modes, pl.max_rate(link, modes, 8.0))
    assert best.bits.tolist() == [2, 4, 4, 2, 0]
    assert best.total_power == pytest.approx(7.535, abs=5e-4)


def test_all_small_cases(shared):
    for entry in json.loads((shared / "cases" / "small.json").read_text()):
        check_entry(entry)


def test_all_cases_with_a_direct_link(shared):
    for entry in json.loads((shared / "cases" / "direct.json").read_text()):
        check_entry(entry, precision=2e-7)


def test_all_cases_with_two_budgets(shared):
    for entry in json.loads((shared / "cases" / "budgets.json").read_text()):
        case = case_of(entry, entry["hop1"], entry["hop2"])
        budgets = pl.Budgets(source=entry["source_budget"], relay=entry["relay_budget"])
        best = checked(case.link(), case.modes, pl.max_rate(case.link(), case.modes, budgets))
        assert best.total_bits == entry["most_bits"]


def test_measured_budgets(shared):
    for entry in json.loads((shared / "cases" / "measured.json").read_text()):
        case = case_of(
            entry, *pl.read_channels(shared / "data" / "gains" / f"{entry['table']}.csv")
        )
        best = checked(
            case.link(), case.modes, pl.max_rate(case.link(), case.modes, entry["budget"])
        )
        assert entry["at_least"] <= best.total_bits <= entry["at_most"]


@pytest.mark.parametrize("relay", [pl.AmplifyForward, pl.DecodeForward])
@pytest.mark.parametrize("fixed", [{"source_power": 1.0}, {"relay_power": 1.0}, {}])
def test_every_measured_table_is_proven(shared, relay, fixed):
    tables = sorted((shared / "data" / "gains").glob("*.csv"))
    assert tables
    for table in tables:
        link = relay(*pl.read_channels(table), **fixed)
        checked(link, WIFI, pl.max_rate(link, WIFI, len(link.hop1)))


@pytest.mark.parametrize(
    ("files", "choices", "table"),
    [
        (
            ["csi_data.mat"],
            ["--hop1", "csi_data[0,:,0,0]", "--hop2", "csi_data[0,:,2,0]"],
            "wifi_mat_4x4_256",
        ),
        (["microstrip_thru.s2p", "microstrip_stepped.s2p"], [], "microstrip_s21_10000"),
    ],
)
def test_raw_files_give_the_bits_of_their_tables(shared, run, files, choices, table):
    raw = run(
        "solve",
        *(shared / "data" / "raw" / name for name in files),
        *choices,
        "--mean-snr-db",
        20,
        "--json",
    )
    made = run("solve", shared / "data" / "gains" / f"{table}.csv", "--json")
    assert json.loads(raw.stdout)["total_bits"] == json.loads(made.stdout)["total_bits"]


def test_reproduced_curves_match_the_reference(shared, tmp_path):
    ours = pl.reproduce(tmp_path, trials=2000)
    reference = list(csv.DictReader((shared / "cases" / "curves.csv").read_text().splitlines()))
    for own, known in zip(ours, reference, strict=True):
        assert list(own) == list(known)
        assert [str(own[name]) for name in list(own)[:4]] == list(known.values())[:4]
        allowed = 4 * np.hypot(own["std_error"], float(known["std_error"]))
        for name in ("joint", "separate", "no_pairing", "uniform"):
            assert abs(own[name] - float(known[name])) <= allowed
