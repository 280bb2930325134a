"""What inspect offers, and in which order. The fixture runs every command."""

import json

import numpy as np
import pytest

RNG = np.random.default_rng(3)
FADING = RNG.normal(size=(40, 2)) / 2
POWER = (FADING**2).sum(axis=1)


def lines(rows, heading=""):
    return heading + "".join(",".join(map(str, np.atleast_1d(row))) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("content", "likeliest", "also", "never"),
    [
        (lines([0.01, -0.08, 0.74, 0.31, -0.22, 0.09]), "--fft", "amplitude", "--unit db"),
        (lines(20 * POWER, "snr\n"), "--unit linear", "--unit db", "amplitude"),
        (lines(40 + 10 * np.log10(POWER), "snr\n"), "--unit db", "--unit linear", "--fft"),
        (lines(10 * np.log10(POWER) - 60), "--unit db --mean-snr-db", "", "linear"),
        (lines(1e4 * POWER), "--unit linear", "amplitude", "--unit db"),
        (lines(FADING), "--complex-axis", "--fft", "--unit db"),
        (lines(np.c_[range(40), FADING]), "'table[:,1:]' --complex-axis", "", "--unit db"),
        (lines(20 + 5 * RNG.normal(size=(6, 30))), "'row 1'", "'column 1'", "--fft"),
        (lines([30, 10.5, 40], "loss_db\n"), "--scale -1", "", "linear"),
        (lines([40, 61, 20], "SNR (0.5 dB)\n"), "--scale 0.5", "", "--unit"),
        ('{"snr": [255, 161, 150, 133]}', "--offset -32 --null 255", "linear", "--fft"),
        ("0,1\n21.5,3.5\n9.5,7.25\n4.5,30.5\n", "--header yes", "--header no", "--fft"),
        ("snr\tbits\n1,234\t5\n7\t3\n9\t1\n", "--decimal point", "--decimal comma", "bits"),
        ("f,snr_db\n1,5\n2,9\n3,4\n1,6\n2,8\n", "'snr_db[:3]'", "", "--unit"),
        ("id,seq,level,port\n7,40,5.5,1\n3,52,9.5,1\n9,47,4.5,1\n", "--unit db", "", "hop2"),
        (
            json.dumps({"rx_gain": [3, 5], "snr_step": [2] * 40, "values": POWER.tolist()}),
            "--hop1 values",
            "",
            "gain",
        ),
    ],
)
def test_the_likeliest_reading_comes_first(offers, tmp_path, content, likeliest, also, never):
    path = tmp_path / "my channel.txt"
    path.write_text(content)
    commands = offers(path)
    assert likeliest in commands[0]
    assert also in "\n".join(commands[1:])
    assert never not in "\n".join(commands)


def test_a_file_that_leaves_nothing_open_gets_one_command(offers, example):
    assert offers(example) == [""]


def test_each_command_has_its_reason_under_it(run, tmp_path):
    (path := tmp_path / "a.txt").write_text("snr\n0.4\n1.3\n0.7\n")
    shown = run("inspect", path).stdout.splitlines()
    reasons = [shown[at + 1] for at, line in enumerate(shown) if "pairload solve" in line]
    assert ["power ratios" in reasons[0], "decibels" in reasons[1]] == [True, True]


def test_inspect_keeps_what_the_user_has_settled(offers, tmp_path):
    (path := tmp_path / "a.csv").write_text("user,tone,snr_db\n0,0,5\n0,1,9\n1,0,4\n1,1,7\n")
    assert offers(path, "--where", "user=1") == ["--relay none --where user=1"]
