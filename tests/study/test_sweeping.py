"""A sweep's numbers and figures."""

import json

import numpy as np
import pytest

import pairload as pl
from pairload.study import sweeping

STUDY = {
    "subcarriers": [8, 16],
    "snr2_db": [5, 15],
    "modes": "half-duplex",
    "trials": 2100,
    "seed": 3,
}


def test_a_sweep_reports_the_mean_and_standard_error_of_common_draws():
    rows = pl.sweep(
        {"subcarriers": 8, "relay": "df", "trials": 300, "seed": 3, "modes": "shannon"}
    ).rows
    hops = (pl.rayleigh_gains(8, snr_db=10, trials=300, seed=[3, 8, 0, hop]) for hop in (1, 2))
    link = pl.DecodeForward(*hops, source_power=1)
    for row in rows:
        bits = pl.max_rate(link, pl.Modes.shannon(10), 8, method=row["method"]).total_bits / 8
        assert row["bits_per_subcarrier"] == pytest.approx(bits.mean())
        assert row["std_error"] == pytest.approx(bits.std(ddof=1) / np.sqrt(300))


def test_any_number_of_workers_gives_the_same_numbers():
    assert pl.sweep(STUDY, workers=1).rows == pl.sweep(STUDY, workers=3).rows


def test_every_kind_of_axis_runs_and_is_drawn(tmp_path):
    study = {
        "taps": [2, "N/4", {"powers": [2, 1]}],
        "relay": ["af", "none"],
        "modes": ["lte", pl.Modes([1, 3], [2, 9]), {"bits": [1, 2]}],
        "title": "$x^{$",
        "trials": 1,
    }
    assert len(pl.sweep(study, tmp_path).rows) == 3 * 2 * 3 * 4
    assert (tmp_path / "results.png").stat().st_size > 0


def test_reproduce_writes_every_figure(run, tmp_path):
    run("reproduce", "--out", tmp_path, "--trials", 40, "--seed", 2)
    for number in "1234":
        assert (tmp_path / f"figure{number}.png").read_bytes().startswith(b"\x89PNG")
        assert (tmp_path / f"figure{number}.pdf").read_bytes().startswith(b"%PDF")
    assert len((tmp_path / "curves.csv").read_text().splitlines()) == 17


def draws(trials, *snrs_db):
    """The channels of a study with 4 subcarriers and the seed 0."""
    return [
        pl.rayleigh_gains(4, snr_db=snr_db, trials=trials, seed=[0, 4, 0, stream])
        for stream, snr_db in enumerate(snrs_db, 1)
    ]


def test_a_direct_link_is_a_third_draw_and_each_node_has_a_budget():
    study = {"subcarriers": 4, "relay": "df", "modes": "shannon", "trials": 10, "budget": 2}
    (row,) = pl.sweep(study | {"direct_snr_db": 3, "limit": "each", "methods": "optimal"}).rows
    hop1, hop2, direct = draws(10, 10, 10, 3)
    link = pl.DecodeForward(hop1, hop2, direct=direct)
    best = pl.max_rate(link, pl.Modes.shannon(10), pl.Budgets(source=8, relay=8))
    assert (row["direct_snr_db"], row["bits_per_subcarrier"]) == (3, best.total_bits.sum() / 40)


def test_fractional_sums_are_exact_and_resume_unchanged(tmp_path, monkeypatch):
    study = {"subcarriers": 4, "relay": "none", "modes": "mcs:wifi6", "trials": 30}
    study["methods"] = ["uniform", "waterfill"]
    uniform, top = rows = pl.sweep(study, tmp_path).rows
    (gains,), modes = draws(30, 10), pl.Modes.mcs("wifi6", gap_db=3)
    bits = np.append(0, modes.bits)[np.searchsorted(modes.snr, gains)].mean(axis=1)
    assert uniform["bits_per_subcarrier"] == pytest.approx(bits.mean(), rel=1e-14)
    assert uniform["std_error"] == pytest.approx(bits.std(ddof=1) / np.sqrt(30), rel=1e-13)
    floors = np.sort(10**0.3 / gains)
    level = ((4 + floors.cumsum(axis=1)) / np.arange(1, 5)).min(axis=1, keepdims=True)
    assert top["bits_per_subcarrier"] == pytest.approx(np.log2(level / floors).clip(0).mean())
    monkeypatch.delattr(sweeping, "run_chunk")
    assert pl.sweep(study, tmp_path).rows == rows


def test_whole_sums_are_stored_as_integers(tmp_path):
    pl.sweep({"trials": 5, "methods": "uniform"}, tmp_path)
    saved = json.loads((tmp_path / "chunks" / "0-0.json").read_text())
    assert list(map(type, saved["uniform"])) == [int, int, float, int]


def test_each_kind_of_modes_keeps_its_own_default_gap():
    study = {"trials": 20, "methods": "uniform"}
    mixed = pl.sweep(study | {"modes": ["shannon", "mcs:wifi6"]}).rows
    for row, gap_db in zip(mixed, (0, 3), strict=True):
        assert [row] == pl.sweep(study | {"modes": row["modes"], "gap_db": gap_db}).rows
