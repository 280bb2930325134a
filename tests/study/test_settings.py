"""What a study file may say."""

import pytest

import pairload as pl


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"trails": 5}, "did you mean 'trials'"),
        ({"N": 5}, "did you mean 'subcarriers'"),
        ({"methods": ["seperate"]}, "did you mean 'separate'"),
        ({"channel": "tdl-a"}, "did you mean 'TDL-A'"),
        ({"channel": "TDL-A"}, "needs delay_spread"),
        ({"spacing": 15e3}, "for a TDL channel"),
        ({"snr1_db": "high"}, "snr1_db must be a finite number"),
        ({"snr2_db": []}, "at least one"),
        ({"subcarriers": [8, 8]}, "none twice"),
        ({"taps": 2.5}, "taps must be"),
        ({"trials": 0}, "trials"),
        ({"seed": -1}, "seed"),
        ({"format": 2}, "format must be 1"),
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
