"""The command, as a person and a program use it."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import pairload as pl

STORED = Path(__file__).parents[1] / "stored"


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_the_summary_says_what_was_assumed(run, example):
    best = pl.max_rate(
        pl.AmplifyForward(*pl.read_channels(example), source_power=1), pl.Modes.qam(10), 64
    )
    text = run("solve", example).stdout
    for words in (
        "amplify-and-forward, source power 1",
        "0.001",
        "64 for the relay",
        "0 null",
        f"Total bits  {best.total_bits}",
        "optimal",
        "52 more rows",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("flags", "link", "modes", "budget"),
    [
        ("--relay df --limit total", lambda *h: pl.DecodeForward(*h), pl.Modes.qam(10), 128),
        (
            "--relay-power 2 --source-cap 0.8 --modes wifi5",
            lambda *h: pl.AmplifyForward(*h, relay_power=2, source_cap=0.8),
            pl.Modes.preset("wifi5"),
            64,
        ),
        (
            "--relay none --cap 2 --modes shannon --gap-db 3 --max-bits 6 --budget 9",
            lambda h, _: pl.SingleHop(h, cap=2),
            pl.Modes.shannon(6, gap_db=3),
            9,
        ),
        (
            "--modes half-duplex --source-power 4 --relay-cap inf --budget inf",
            lambda *h: pl.AmplifyForward(*h, source_power=4, relay_cap=np.inf),
            pl.Modes.shannon(10, half_duplex=True),
            np.inf,
        ),
    ],
)
def test_options_mean_what_the_library_does(run, example, tmp_path, flags, link, modes, budget):
    saved = tmp_path / "result.json"
    printed = run("solve", example, *flags.split(), "--json", "--out", saved).stdout
    expected = pl.max_rate(link(*pl.read_channels(example)), modes, budget)
    assert (strict(printed)["format"], strict(printed)["total_bits"]) == (1, expected.total_bits)
    assert printed == saved.read_text()
    assert pl.load_result(saved) == expected
    assert "yes" in run("verify", saved).stdout


def test_a_mask_may_be_a_column_and_the_csv_keeps_the_files_labels(run, tmp_path):
    table, out = tmp_path / "a.csv", tmp_path / "paths.csv"
    table.write_text("MHz,mask_db,a_db,b_db\n2412.3125,-99,9,30\n2412.625,0,30,20\n")
    run("solve", table, "--relay-cap", "mask_db", "--out", out)
    silent, loaded = rows_of(out)
    assert (silent["bits"], loaded["incoming"], loaded["outgoing"]) == ("0", "2412.625", "2412.625")
    assert 0 < float(loaded["relay_power"]) <= 1


def test_a_files_text_stays_text(run, tmp_path):
    table, out = tmp_path / "$x^{$.csv", tmp_path / "paths.csv"
    table.write_text("tone,[bold]hop1_db\x1b[2J,hop2_db\n=1+1,20,21\n[/red],25,9\n")
    text = run("solve", table, "--out", out, "--plot", tmp_path / "a.svg").stdout
    assert r"[bold]hop1_db\x1b[2J" in text
    assert "[/red]" in text
    assert rows_of(out)[0]["incoming"] == "'=1+1"
    assert "$x^{$.csv" in (tmp_path / "a.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--budget -1", "budget must not be negative"),
        ("--budget nan", "NaN"),
        ("--budget much", "--budget"),
        ("--bits 2 --method uniform", "optimal method"),
        ("--source-power 1 --relay-power 1", "not both"),
        ("--source-power 1 --limit total", "--source-power does not go"),
        ("--source-cap 1", "--source-cap does not go"),
        ("--relay-cap mask", "'mask'"),
        ("--modes wifi9", "wifi7"),
        ("--modes shannon --ber 0.1", "--ber"),
        ("--max-bits 0", "max_bits"),
        ("--out result.txt", ".json or .csv"),
        ("--out nowhere/result.csv", "folder does not exist"),
        ("--plot picture", ".png"),
        ("missing.csv", "missing.csv: No such file"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, example, flags, message):
    result = run("solve", example, *flags.split(), status=2)
    assert result.stdout == ""
    assert len(result.stderr.splitlines()) == 1
    assert message in result.stderr


def test_a_target_out_of_reach_has_status_3(run, example):
    assert "at most" in run("solve", example, "--bits", 9999, status=3).stderr


def test_an_input_is_never_replaced(run, example, tmp_path):
    copy, alias = Path(shutil.copy(example, tmp_path)), tmp_path / "alias.csv"
    alias.symlink_to(copy)
    assert "never replaced" in run("solve", copy, "--out", alias, status=2).stderr
    assert copy.read_bytes() == example.read_bytes()


def test_a_failed_write_leaves_the_old_file_whole(run, example, tmp_path, monkeypatch):
    out = tmp_path / "result.json"
    out.write_text("old")

    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    assert "No space" in run("solve", example, "--out", out, status=2).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_verify_tells_a_search_from_a_certificate_and_rejects_tampering(run, tmp_path):
    path, link, modes = tmp_path / "r.json", pl.SingleHop([1.0, 1.0]), pl.Modes([1, 4], [9.0, 10.0])
    pl.save_result(path, link, modes, pl.max_rate(link, modes, 15.0))
    text = run("verify", path).stdout
    assert "search" in text
    assert "2.000 more" in text
    saved = strict(path.read_text())
    for change, status in (
        ({"bits": [4, 4]}, 1),
        ({"budget": 5}, 1),
        ({"format": 4}, 2),
        ({"bits": "many"}, 2),
        ({"problem": 3}, 2),
        ({"price": [1]}, 2),
    ):
        path.write_text(json.dumps(saved | change))
        run("verify", path, status=status)


def test_a_batch_on_a_table_link_is_saved_whole(tmp_path):
    link, modes = pl.TableLink([[[1, np.inf], [2, 3]]]), pl.Modes.shannon(2)
    cheapest = pl.min_power(link, modes, [1, 2])
    pl.save_result(tmp_path / "r.json", link, modes, cheapest)
    assert pl.load_result(tmp_path / "r.json") == cheapest
    assert np.array_equal(pl.load_problem(tmp_path / "r.json")[0].power, link.power)


def test_a_result_of_format_1_still_opens(run):
    assert pl.load_result(STORED / "result-1.json").bits.sum() == 14
    assert "certified" in run("verify", STORED / "result-1.json").stdout


def test_compare_and_frontier_write_tables_and_plots(run, example, tmp_path):
    for command in ("compare", "frontier"):
        assert (
            "Modes"
            in run(
                command,
                example,
                "--out",
                tmp_path / f"{command}.csv",
                "--plot",
                tmp_path / f"{command}.png",
            ).stdout
        )
        assert (tmp_path / f"{command}.png").read_bytes().startswith(b"\x89PNG")
    methods = rows_of(tmp_path / "compare.csv")
    stairs = strict(run("frontier", example, "--json").stdout)
    assert len(methods) == len(strict(run("compare", example, "--json").stdout)["methods"]) == 5
    assert int(methods[0]["total_bits"]) == np.searchsorted(stairs["power"], 64) - 1
    assert [float(row["power"]) for row in rows_of(tmp_path / "frontier.csv")] == stairs["power"]


@pytest.mark.parametrize(
    "link",
    [
        pl.AmplifyForward(*pl.rayleigh_gains(4096, snr_db=20, trials=2, seed=1), source_power=1),
        pl.DecodeForward([9, 0, 50], [70, 20]),
        pl.SingleHop([0.0]),
        pl.TableLink(np.ones((2, 3, 4))),
    ],
    ids=repr,
)
def test_every_link_can_be_drawn_with_labelled_axes(link, tmp_path):
    figure = pl.plot_allocation(link, pl.max_rate(link, pl.Modes.shannon(4), 5.0))
    figure.savefig(tmp_path / "a.png")
    assert all(axes.get_ylabel() for axes in figure.axes)
