"""Coded values, noise columns, impulse responses, the direct link, and what is implausible."""

import json

import numpy as np
import pytest

import pairload as pl

RELAY = "tone,snr_sr,snr_rd,snr_sd,noise (linear)\n0,10,40,2,1\n1,30,10,4,2\n2,20,70,1,4\n"


def test_codes_are_matched_raw_and_in_the_files_own_precision(read):
    def save(path):
        np.savez(path, hop1=np.uint8([255, 84, 0, 104]), hop2=np.float32([-99.9, 64, 124, 84]))

    found = read(save, "a.npz", unit="db", scale=0.5, offset=-32, null=[255, 0, -99.9])
    np.testing.assert_allclose(list(found), [[0, 10, 0, 100], [0, 1, 1000, 10]])


def test_a_negative_scale_turns_a_loss_into_a_gain(read):
    content, options = "loss_db\n30\n10\n40\n", {"single_hop": True, "hop1": "loss", "noise": 1e-5}
    with pytest.raises(pl.InputError, match="--scale=-1"):
        read(content, **options)
    np.testing.assert_allclose(read(content, scale=-1, **options).hop1, [100, 1e4, 10])


def test_noise_may_be_a_column_or_a_variable(read):
    found = read(RELAY, unit="linear", noise="noise")
    np.testing.assert_allclose(list(found), [[10, 15, 5], [40, 5, 17.5]])
    content = json.dumps({"signal_dbm": [-60, -70, -50], "floor_dbm": -90})
    found = read(content, "a.json", single_hop=True, noise="floor")
    np.testing.assert_allclose(found.hop1, [1e3, 1e2, 1e4])


def test_a_subcarrier_without_a_noise_level_is_null(read):
    with pytest.warns(pl.MissingValueWarning, match="row 3, column qln_db"):
        found = read("h_db,qln_db\n5,-5\n9,\n-inf,-inf\n", single_hop=True, noise="qln")
    np.testing.assert_allclose(found.hop1, [10, 0, 0])


def test_an_impulse_response_gives_its_transform(read):
    found = read("tap,re,im\n0,3,1\n1,-1,2\n2,0.5,0\n", single_hop=True, fft=5, exclude="4")
    turns = np.exp(-2j * np.pi * np.arange(4) / 5)
    expected = np.abs((3 + 1j) + (-1 + 2j) * turns + 0.5 * turns**2) ** 2
    np.testing.assert_allclose(found.hop1, [*expected, 0])
    assert found.labels[0].tolist() == [0, 1, 2, 3, 4]


def test_the_direct_link_is_read_like_a_hop_but_only_if_named(read):
    plain = read(RELAY, unit="linear")
    assert (plain.direct, plain.unused_direct) == (None, "snr_sd")
    found = read(RELAY, unit="linear", direct="snr_sd", noise="noise", scale=2, null=1, exclude="0")
    assert (found.direct.tolist(), found.unused_direct) == ([0, 4, 0], None)
    assert len(list(found)) == 2


def test_the_direct_link_keeps_its_level_against_hop_1(read):
    found = read(RELAY, unit="linear", direct="4", mean_snr_db=20)
    np.testing.assert_allclose([found.hop1, found.direct], [[50, 150, 100], [10, 20, 5]])


def test_the_direct_link_comes_from_the_first_of_two_files(tmp_path):
    (tmp_path / "a.csv").write_text("bypass_db,snr_db\n0,20\n10,10\n")
    (tmp_path / "b.csv").write_text("snr_db\n30\n10\n25\n")
    found = pl.read_channels(tmp_path / "a.csv", tmp_path / "b.csv", direct="bypass")
    np.testing.assert_allclose([found.hop1, found.direct], [[100, 10], [1, 10]])


def test_the_summary_accounts_for_the_direct_link_the_coding_and_the_noise(run, tmp_path):
    (path := tmp_path / "a.csv").write_text(RELAY)
    assert "snr_sd is not used; --direct snr_sd" in run("solve", path, "--unit", "linear").stdout
    flags = "--unit linear --direct snr_sd --scale 2 --null 1 --noise noise --mean-snr-db 20"
    text = run("solve", path, *flags.split()).stdout
    for words in ("snr_sd (linear), 3 subcarriers, 1 null", "scale of 2", "noise from noise"):
        assert words in text


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (RELAY, {"direct": "snr_sd", "single_hop": True}, "--direct does not go with --relay none"),
        (RELAY, {"direct": "tone"}, "--direct must name gains"),
        ('{"h1": [1, 5, 2], "h2": [4, 1], "h_sd": [3, 1]}', {"direct": "h_sd"}, "hop 1's 3 sub"),
        ('{"h1": [1, 5, 2], "h2": [4, 1], "n0": [3, 1]}', {"noise": "n0"}, "each of the 3 sub"),
        ("h1,h2,noise\n1,5,-90\n7,2,-80\n", {"noise": "noise"}, "put dB in the heading"),
        (RELAY, {"scale": 0}, "scale must be finite and not 0"),
        (RELAY, {"null": "x"}, "null must be numeric"),
        (RELAY, {"fft": 0}, "fft must be a positive"),
        (RELAY, {"fft": 2, "unit": None}, "at least the 3 taps"),
        (RELAY, {"fft": 8}, "--fft needs signed or complex amplitudes"),
        ("time,h1,h2\n0,5,1\n10,2,4\n70,1,2\n", {"fft": 8, "unit": None}, "evenly spaced"),
        ("delay_ns,h1,h2\n0,5,1\n10,2,4\n70,1,2\n", {"fft": 8, "unit": None}, "evenly spaced"),
        ("h1,h2\n1+2j,3j\n4j,1\n", {"offset": 1}, "--offset is for real values"),
    ],
)
def test_options_that_do_not_fit_are_refused(read, content, options, message):
    with pytest.raises(pl.InputError, match=message):
        read(content, **{"unit": "linear"} | options)


@pytest.mark.parametrize(
    ("content", "options", "words", "settled"),
    [
        ("snr_db\n30\n255\n12\n", {}, "row 3.*255 dB.*--null", {"null": 255}),
        ("snr_db\n30\n255\n12\n", {"mean_snr_db": 20}, "255 dB", {"null": 255}),
        ("gain_db\n-9\n-3\n-7\n", {"noise": 1e-13}, "--max-snr-db", {"max_snr_db": 130}),
        ("gain_db\n-60\n-45\n-70\n", {}, "carry anything.*--noise", {"noise": 1}),
        ("dB(S21)\n6\n15\n7\n", {}, "no noise reference", {"mean_snr_db": 20}),
        ("CIR\n3+1j\n1\n2j\n", {}, "impulse response.*--fft", {"fft": 4}),
        ("delay,h\n0,3j\n1,1\n2,2j\n", {}, "impulse response", {"fft": 4}),
        ("h\n3\n-1\n2\n", {"unit": "amplitude"}, "half of a complex pair", {"unit": "db"}),
        ("snr_db\n10.5\n21\n3.25\n11.58\n", {}, "row 5.*footer.*--exclude 3", {"exclude": "3"}),
        ("snr_db,note\n10,\n21,\n3,\n10,Median\n", {}, "row 5.*footer", {"exclude": "3"}),
        ("snr_db\n10\n21\n3\n\n11\n8\n", {}, "footer.*--exclude 3-4", {"exclude": "3-4"}),
    ],
)
@pytest.mark.filterwarnings("ignore::pairload.MissingValueWarning")
def test_what_is_implausible_warns_until_it_is_settled(
    read, doubt, content, options, words, settled
):
    doubt(words, content, single_hop=True, **options)
    assert read(content, single_hop=True, **options | settled).hop1.any()


def test_the_command_doubts_a_link_that_carries_nothing(run, tmp_path):
    (path := tmp_path / "a.csv").write_text("hop1_db,hop2_db\n2,1\n-4,3\n0,-9\n")
    (line,) = run("solve", path).stderr.splitlines()
    assert "carries nothing" in line
    assert run("solve", path, "--noise", 1).stderr == ""
