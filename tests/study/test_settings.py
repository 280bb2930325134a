"""What a study file may say."""

import pytest

import pairload as pl


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"trails": 5}, "did you mean 'trials'"),
        ({"N": 5}, "did you mean 'subcarriers'"),
        ({"methods": ["seperate"]}, "did you mean 'separate'"),
        ({"channel": "tdla"}, "did you mean 'TDL-A'"),
        ({"channel": "TDL-A"}, "needs delay_spread"),
        ({"spacing": 15e3}, "for a TDL channel"),
        ({"snr1_db": "high"}, "snr1_db must be a finite number"),
        ({"snr2_db": []}, "at least one"),
        ({"subcarriers": [8, 8]}, "none twice"),
        ({"taps": 2.5}, "taps must be"),
        ({"trials": 0}, "trials"),
        ({"seed": -1}, "seed"),
        ({"format": 2}, "format must be 1"),
        ({"modes": "mcs:wifi"}, "did you mean 'mcs:wifi6'"),
        ({"direct_snr_db": 0, "relay": "none"}, "direct_snr_db does not go"),
        ({"limit": "each", "methods": "subgradient"}, "takes one budget"),
        ({"limit": "each", "methods": "waterfill", "modes": "shannon"}, "takes one budget"),
        ({"methods": "waterfill", "modes": ["shannon", "qam"]}, "Shannon's with a gap"),
        ({"methods": "waterfill", "modes": "shannon", "direct_snr_db": 0}, "no direct link"),
    ],
)
def test_a_bad_study_is_refused_before_any_folder_is_made(tmp_path, study, message):
    with pytest.raises(pl.InputError, match=message):
        pl.sweep(study, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_title_in_a_code_page_is_refused_and_not_garbled(tmp_path):
    study = tmp_path / "study.toml"
    study.write_bytes('# 5 µs\ntrials = 2\ntitle = "Plain"\n'.encode("cp1252"))
    assert pl.sweep(study).title == "Plain"
    study.write_bytes('title = "Релей"\n'.encode("cp1251"))
    with pytest.raises(pl.InputError, match="UTF-8"):
        pl.sweep(study)


def test_choices_are_read_in_any_letter_case(tmp_path):
    fixed = {"trials": 3, "delay_spread": 1e-7, "spacing": 15e3}
    usual = {
        "relay": "df",
        "limit": "total",
        "modes": "wifi6",
        "methods": "no-pairing",
        "channel": "TDL-A",
        "taps": "N/4",
    }
    swapped = {key: value.swapcase() for key, value in usual.items()}
    assert pl.sweep(fixed | swapped, tmp_path).rows == pl.sweep(fixed | usual, tmp_path).rows
    with pytest.raises(pl.InputError, match="none twice"):
        pl.sweep({"relay": ["df", "DF"]})


@pytest.mark.parametrize(
    "line",
    [
        *(f"{key} = #" for key in ("snr1_db", "budget", "trials", "seed", "time_limit", "taps")),
        "subcarriers = [4, -#]",
        "taps = {powers = [1, #]}",
        "modes = {bits = [1], snr_db = [#]}",
        'taps = "N/#"',
    ],
)
@pytest.mark.parametrize("digits", [400, 5000])
def test_a_huge_number_gets_one_short_line(run, tmp_path, monkeypatch, line, digits):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.toml").write_text(line.replace("#", "9" * digits))
    (message,) = run("sweep", "study.toml", "--out", "out", status=2).stderr.splitlines()
    assert "too large" in message or "taps must be a count" in message
    assert len(message) < 200
    assert not (tmp_path / "out").exists()
