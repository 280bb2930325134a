"""Direct links, two budgets, margins and coded modes in the command."""

import csv
import itertools
import json
import re

import numpy as np
import pytest

import pairload as pl
from pairload.cli import main

HOP1, HOP2, DIRECT = np.array([[90.0, 40, 12], [6, 50, 20], [0.5, 60, 2]])
TONES = np.array([20, 9, 5, 1.5])
SHANNON = "--modes", "shannon", "--max-bits", 5


@pytest.fixture
def relay(tmp_path):
    path = tmp_path / "relay.csv"
    rows = np.column_stack([HOP1, HOP2, DIRECT])
    np.savetxt(path, rows, delimiter=",", header="hop1,hop2,direct", comments="")
    return path, "--unit", "linear"


@pytest.fixture
def wire(tmp_path):
    path = tmp_path / "wire.csv"
    np.savetxt(path, TONES, header="snr", comments="")
    return path, "--unit", "linear", "--relay", "none"


def loadings(bits=range(6)):
    """Every pairing of three subcarriers with every loading, and the SNRs that it needs."""
    for pairing in itertools.permutations(range(3)):
        for loading in map(np.array, itertools.product(bits, repeat=3)):
            yield HOP2[list(pairing)], loading, 2.0**loading - 1


def fact(text, name):
    return re.findall(rf"^{name}  +(.*)$", text, re.M)[-1]


def test_a_direct_link_adds_its_snr_only_when_named(run, relay):
    def most(direct):
        return max(
            bits.sum()
            for hop2, bits, need in loadings()
            if (need <= np.maximum(HOP1, direct)).all()
            and (np.maximum(need - direct, 0) / hop2).sum() <= 0.5
        )

    asked = "solve", *relay, *SHANNON, "--relay", "df", "--budget", 0.5
    without, text = run(*asked).stdout, run(*asked, "--direct", "direct").stdout
    assert int(fact(without, "Total bits")) == most(0) < most(DIRECT)
    assert "--direct direct adds it" in without
    assert int(fact(text, "Total bits")) == most(DIRECT)
    assert fact(text, "Direct") == "1 of 3 loaded paths need no relay"


def test_a_path_needs_no_relay_even_if_a_fixed_relay_sends(run, relay):
    flags = "--direct", "direct", "--relay", "df", "--relay-power", 1
    text = run("solve", *relay, *SHANNON, *flags).stdout
    assert fact(text, "Direct") == "1 of 3 loaded paths need no relay"  # where direct > hop 1


@pytest.mark.parametrize(
    ("flags", "source", "own"),
    [
        ("--source-budget 0.4 --relay-budget 2", 0.4, 2),
        ("--limit each", 3, 3),
        ("--limit each --relay-budget 0.3", 3, 0.3),
        ("--source-budget 0 --relay-budget 2", 0, 2),
    ],
)
def test_each_node_keeps_its_own_budget(run, relay, tmp_path, flags, source, own):
    saved = tmp_path / "best.json"
    result = run("solve", *relay, *SHANNON, "--relay", "df", *flags.split(), "--out", saved)
    best = pl.load_result(saved)
    assert best.total_bits == max(
        bits.sum()
        for hop2, bits, need in loadings()
        if (need / HOP1).sum() <= source and (need / hop2).sum() <= own
    )
    assert fact(result.stdout, "Power used") == (
        f"{best.source_power.sum():.6g} of {source} by the source, "
        f"{best.relay_power.sum():.6g} of {own} by the relay"
    )
    assert result.stderr == ""
    run("verify", saved)


def test_bits_with_two_budgets_find_the_margin(run, relay):
    text = run("solve", *relay, *SHANNON, "--relay", "df", "--limit", "each", "--bits", 7).stdout
    least = min(
        max((need / HOP1).sum(), (need / hop2).sum())
        for hop2, bits, need in loadings()
        if bits.sum() >= 7
    )
    assert float(fact(text, "Margin")[:-3]) == pytest.approx(10 * np.log10(3 / least), abs=2e-4)


@pytest.mark.parametrize("method", ["optimal", "chow", "fischer-huber"])
def test_a_margin_is_the_budget_over_the_least_power(run, wire, method):
    asked = "solve", *wire, *SHANNON, "--bits", 8, "--budget", 4, "--method", method
    printed, text = json.loads(run(*asked, "--json").stdout), run(*asked).stdout
    least = ((2.0 ** np.array(printed["bits"]) - 1) / TONES).sum()
    assert (printed["format"], printed["method"], printed["total_bits"]) == (2, method, 8)
    assert printed["margin_db"] == pytest.approx(10 * np.log10(4 / least), abs=1e-4)
    assert ("optimal (proven)" if method == "optimal" else "gives no bound") in text


def test_a_target_margin_multiplies_the_least_power(run, wire):
    asked = "solve", *wire, *SHANNON, "--bits", 8, "--margin-db", 10, "--json"
    least = 15 / 20 + 3 / 9 + 3 / 5
    assert json.loads(run(*asked).stdout)["total_power"] == pytest.approx(10 * least)


def test_a_table_of_schemes_and_the_same_in_a_file_give_each_paths_index(run, wire, tmp_path):
    schemes = np.array([0.5, 1, 1.5, 2, 3, 4, 4.5, 5, 6, 20 / 3, 7.5, 25 / 3])
    snr = 10**0.3 * (2**schemes - 1)
    table, out = tmp_path / "modes.csv", tmp_path / "paths.csv"
    rows = [*zip(range(12), schemes, 10 * np.log10(snr), strict=True), (12, 1.25, 30)]
    np.savetxt(table, rows, delimiter=",", header="MCS,bits,snr_db", comments="")
    assert pl.read_modes(table).mcs_index.tolist() == list(range(12))
    bits, need = np.append(schemes, 0), np.append(snr, 0)  # so that −1 is silence
    choices = np.array(list(itertools.product(range(-1, 12), repeat=4)))
    least = (need[choices] / TONES).sum(axis=1)[bits[choices].sum(axis=1) >= 5.5].min()
    for modes in ("MCS:wifi6", table):
        run("solve", *wire, "--modes", modes, "--bits", 5.5, "--tolerance", 0, "--out", out)
        paths = list(csv.DictReader(out.read_text().splitlines()))
        index = [int(path["mcs"]) for path in paths]
        assert [float(path["bits"]) for path in paths] == bits[index].tolist()
        assert (need[index] / TONES).sum() == pytest.approx(least)


@pytest.mark.parametrize(
    ("row", "message"),
    [("1,0,5", "be positive"), ("0.5,2,5", "whole number"), ("0,2,5", "not repeat")],
)
def test_a_bad_mode_file_names_its_fault(tmp_path, row, message):
    (tmp_path / "modes.csv").write_text(f"mcs,bits,snr_db\n0,0.5,1\n{row}\n")
    with pytest.raises(pl.InputError, match=message):
        pl.read_modes(tmp_path / "modes.csv")


def test_an_answer_within_the_tolerance_says_so_and_does_not_warn(run, example):
    flags = "--relay none --hop1 hop2_db --modes mcs:nr-table2 --tolerance 0.05 --time-limit 0"
    result = run("solve", example, *flags.split())
    assert fact(result.stdout, "Status").startswith("feasible (within the tolerance of 5%; at most")
    assert result.stderr == ""


def test_compare_shows_margins_and_the_ceiling(run, wire):
    asked = "compare", *wire, *SHANNON, "--budget", 4, "--json"
    margins = json.loads(run(*asked, "--bits", 8).stdout)
    assert [row["method"] for row in margins["methods"]] == ["optimal", "chow", "fischer-huber"]
    assert margins["margin_db"] == pytest.approx(10 * np.log10(4 / (0.75 + 1 / 3 + 0.6)), abs=1e-4)
    best, top = json.loads(run(*asked, "--method", "waterfill").stdout)["methods"]
    level = (4 + (1 / TONES).sum()) / 4
    assert top["total_bits"] == pytest.approx(np.log2(level * TONES).sum())
    assert top["lost_bits"] == pytest.approx(best["total_bits"] - top["total_bits"])
    assert top["extra_power_db"] < 0


def test_compare_says_why_two_budgets_leave_the_subgradient_method_out(run, relay):
    result = run("compare", *relay, *SHANNON, "--relay", "df", "--limit", "each", "--json")
    assert "one budget and not two" in result.stderr
    assert json.loads(result.stdout)["budget"] == {"source": 3, "relay": 3}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve --source-budget 1", "needs --relay-budget"),
        ("solve --source-budget -1 --relay-budget 1", "source budget must not be negative"),
        ("solve --source-budget 1 --relay-budget nan", "relay budget"),
        ("solve --limit each --budget 1", "does not go with --budget"),
        ("solve --limit each --source-power 1", "--source-power does not go"),
        ("solve --limit each --relay none", "--relay none"),
        ("solve --limit total --source-budget 1 --relay-budget 1", "--limit total"),
        ("solve --bits 5 --budget 1 --method chow", "for one hop"),
        ("solve --bits 5 --budget 1 --method uniform", "for a margin"),
        ("solve --bits 5 --budget 1 --margin-db 3", "--margin-db"),
        ("solve --bits 5 --method chow", "needs --bits and --budget"),
        ("solve --bits 2.5", "whole"),
        ("solve --margin-db nan", "margin"),
        ("solve --tolerance -1", "tolerance"),
        ("solve --modes mcs:lte", "mcs:wifi6, mcs:nr-table1"),
        ("solve --modes mcs:wifi6 --ber 0.1", "--ber"),
        ("compare --method waterfill", "Shannon's with a gap"),
        ("compare --limit each --method subgradient", "one budget"),
        ("frontier --limit each", "no two budgets"),
        ("frontier --source-budget 1 --relay-budget 1", "no two budgets"),
        ("waterfill --limit each", "no two budgets"),
        ("waterfill --direct direct", "no direct link"),
    ],
)
def test_bad_input_gets_one_line(run, relay, words, message):
    command, *flags = words.split()
    lines = run(command, *relay, *flags, status=2).stderr.splitlines()
    assert len(lines) == 1
    assert message in lines[0]


def test_bits_that_no_margin_reaches_have_status_3(run, wire):
    said = run("solve", *wire, *SHANNON, "--bits", 21, "--budget", 4, status=3).stderr
    assert "at any margin, the link carries at most 20 bits" in said


def test_compare_says_why_it_has_no_loaders_for_a_relay(run, example):
    done = run("compare", example, "--bits", 200)
    assert "loaders were left out: each is for one hop" in done.stderr
    assert "chow" not in done.stdout


@pytest.mark.parametrize("flag", ["--budget", "--relay-cap", "--source-power"])
def test_a_zero_that_empties_the_link_is_not_blamed_on_the_file(run, example, flag):
    done = run("solve", example, flag, 0, "--json")
    assert (json.loads(done.stdout)["total_bits"], done.stderr) == (0, "")


@pytest.mark.parametrize("command", ["solve", "compare", "frontier", "waterfill", "sweep"])
def test_help_lists_every_option_under_a_heading(run, command):
    text = run(command, "--help").stdout
    assert "\nOutput:\n" in text
    assert re.search(r"\nHelp:\n  -h, --help.*\n$", text)
    for option in main.commands[command].params:
        if option.param_type_name == "option":
            assert bool(re.search(rf"^  {option.opts[0]}\b", text, re.M)) != option.hidden
