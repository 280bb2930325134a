"""Several users or relays in the command."""

import csv
import json
import re

import numpy as np
import pytest

import pairload as pl

GAINS = np.array([[90.0, 70, 60, 50, 9, 80], [5, 30, 2, 20, 40, 4], [7, 3, 11, 6, 2, 1]])
FIRST, DIRECT = np.array([300.0, 200, 90, 400, 150, 60]), GAINS[::-1] / 9
MODES, ONE_HOP = pl.Modes.shannon(4), "--relay none --share users --hop1 a,b,c"
CELL = pl.Multiuser(pl.SingleHop(GAINS))


@pytest.fixture
def ask(run, tmp_path):
    path, columns = tmp_path / "cell.csv", [*GAINS, FIRST, *DIRECT]
    np.savetxt(path, np.transpose(columns), delimiter=",", header="a,b,c,up,x,y,z", comments="")

    def command(words, *more, status=0):
        name, *flags = words.split()
        table = "--unit", "linear", "--modes", "shannon", "--max-bits", 4
        return run(
            name, path, *table[: 2 if name == "waterfill" else 6], *flags, *more, status=status
        )

    return command


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (f"{ONE_HOP} --budget 2", lambda: pl.max_rate(CELL, MODES, 2)),
        (
            f"{ONE_HOP} --weights 1,2,0.5 --at-least 0,0,3",
            lambda: pl.max_rate(
                pl.Multiuser(CELL.link, weights=[1, 2, 0.5]), MODES, 6, at_least=[0, 0, 3]
            ),
        ),
        (f"{ONE_HOP} --bits 5", lambda: pl.min_power(CELL, MODES, 5)),
        (
            f"{ONE_HOP} --bits 2,4,6 --method babs-acg",
            lambda: pl.min_power(CELL, MODES, [2, 4, 6], method="babs-acg"),
        ),
        (f"{ONE_HOP} --fair", lambda: pl.max_min_rate(CELL, MODES, 6)),
        (f"{ONE_HOP} --shares 3,2,1", lambda: pl.max_min_rate(CELL, MODES, 6, shares=[3, 2, 1])),
        (
            "--share users --hop1 up --hop2 a,b,c --direct x,y,z --fair --budget 1",
            lambda: pl.max_min_rate(
                pl.Multiuser(pl.AmplifyForward(FIRST, GAINS, direct=DIRECT, source_power=1)),
                MODES,
                1,
            ),
        ),
        (
            "--share relays --relay df --limit total --hop1 x,y,z --hop2 a,b,c --bits 9",
            lambda: pl.min_power(pl.Multirelay(pl.DecodeForward(DIRECT, GAINS)), MODES, 9),
        ),
    ],
)
def test_each_question_gets_the_librarys_answer_in_every_form(ask, run, tmp_path, words, expected):
    best, saved, paths = expected(), tmp_path / "best.json", tmp_path / "paths.csv"
    noun, member = ("relay", best.relay) if best.user is None else ("user", best.user)
    summary = ask(f"solve {words}", "--out", saved, "--plot", tmp_path / "best.png").stdout
    assert pl.load_result(saved) == best
    assert "Feasible  yes" in run("verify", saved).stdout
    for at, name in enumerate("abc"):
        own = member == at
        assert re.search(rf"^ *{at} +{name} +{own.sum()} +{best.bits[own].sum()} ", summary, re.M)

    ask(f"solve {words}", "--out", paths)
    rows = list(csv.DictReader(paths.read_text().splitlines()))
    assert [int(row[noun]) for row in rows] == member.tolist()
    assert [row["name"] for row in rows] == [["a", "b", "c", ""][at] for at in member]


@pytest.mark.parametrize(
    ("words", "column", "rivals"),
    [
        ("--weights 1,2,3", "weighted_bits", ["round-robin"]),
        ("--at-least 2", "total_bits", ["round-robin"]),
        ("--fair", "common_rate", ["round-robin", "rhee-cioffi"]),
        ("--bits 5", "total_power", ["round-robin", "babs-acg"]),
    ],
)
def test_compare_takes_the_rivals_that_suit(ask, tmp_path, words, column, rivals):
    done = ask(f"compare {ONE_HOP} {words} --json", "--plot", tmp_path / "rivals.png")
    rows = json.loads(done.stdout)["methods"]
    assert ([row["method"] for row in rows], done.stderr) == (["optimal", *rivals], "")
    for row in rows:
        ask(f"solve {ONE_HOP} {words} --method {row['method']}", "--out", tmp_path / "own.json")
        assert row[column] == pytest.approx(pl.load_result(tmp_path / "own.json").objective)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve --fair", "--fair needs --share users"),
        ("solve --bits 1,2", "a list of --bits needs --share users"),
        ("solve --share relays --weights 0", "--weights needs --share users"),
        ("solve --method round-robin", "needs --share"),
        ("compare --method babs-acg", "needs --share"),
        (f"solve {ONE_HOP} --weights 1,2", "one value for each of the 3 users"),
        (f"solve {ONE_HOP} --weights 1,,2", "not a number, or a list"),
        (f"solve {ONE_HOP} --shares 1,-2,1", "negative"),
        (f"solve {ONE_HOP} --at-least nan", "NaN"),
        (f"solve {ONE_HOP} --bits 3 --budget 2", "give --at-least in place of --bits"),
        (f"compare {ONE_HOP} --bits 3 --fair", "does not go with --fair"),
        (f"solve {ONE_HOP} --weights 1,2,3 --fair", "does not go with --fair"),
        (f"solve {ONE_HOP} --method uniform", "optimal, round-robin"),
        ("solve --share users --limit each", "no two budgets"),
        (f"frontier {ONE_HOP}", "use solve or compare"),
        (f"waterfill {ONE_HOP}", "use solve or compare"),
    ],
)
def test_bad_input_gets_one_line(ask, words, message):
    (line,) = ask(words, status=2).stderr.splitlines()
    assert message in line


def test_bits_out_of_reach_name_the_user(ask):
    assert "for user 1" in ask(f"solve {ONE_HOP} --bits 1,25,1", status=3).stderr


def test_inspect_points_to_users_only_where_a_file_holds_several_channels(run, tmp_path):
    several, one, matrix = tmp_path / "several.csv", tmp_path / "one.csv", tmp_path / "matrix.npy"
    np.savetxt(several, GAINS.T, delimiter=",", header="u0_db,u1_db,u2_db", comments="")
    np.savetxt(one, GAINS[0], header="snr_db", comments="")
    np.save(matrix, GAINS)
    shown = [run("inspect", path).stdout for path in (several, matrix, one)]
    assert ["--share users" in text for text in shown] == [True, True, False]
