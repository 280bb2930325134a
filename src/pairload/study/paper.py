"""Reproduce the paper's four figures, and the numbers behind the last two."""

import tomllib
from importlib import resources
from pathlib import Path
from typing import Any

from pairload.files import access
from pairload.files.access import PathLike
from pairload.files.results import csv_results
from pairload.report import style
from pairload.study import method_figures
from pairload.study.folder import Folder
from pairload.study.settings import read_study
from pairload.study.sweeping import Progress, sweep

_COLUMNS = {
    "optimal": "joint",
    "separate": "separate",
    "no-pairing": "no_pairing",
    "uniform": "uniform",
}


def reproduce(
    out: PathLike,
    *,
    trials: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> list[dict[str, Any]]:
    """Write figures 1 to 4 as PNG and PDF, and their numbers as ``curves.csv``.

    Parameters
    ----------
    out : path
        The folder. Figures 3 and 4 are ordinary studies, each with a folder of its own in it.
    trials, seed : int, optional
        Replace those of the two studies.
    workers, progress
        As for :func:`sweep`.

    Returns
    -------
    list of dict
        The rows of ``curves.csv``: each setting, with each method's mean bits per subcarrier.
    """
    changes = {
        key: value for key, value in (("trials", trials), ("seed", seed)) if value is not None
    }
    studies = {name: _shipped(name) | changes for name in ("figure3", "figure4")}
    for name, study in studies.items():  # so that a refusal comes before any work
        Folder(Path(out, name), read_study(study))
    sweeps = {
        name: sweep(study, Path(out, name), workers=workers, progress=progress)
        for name, study in studies.items()
    }
    figures = {
        "figure1": method_figures.staircase_figure(),
        "figure2": method_figures.price_figure(),
    }
    for name, figure in (figures | {name: done.plot() for name, done in sweeps.items()}).items():
        for suffix in (".png", ".pdf"):
            style.save(figure, Path(out, name + suffix))
    by_reading = sorted(sweeps["figure4"].rows, key=lambda row: row["taps"] != 4)
    curves = _curves(sweeps["figure3"].rows + by_reading)
    access.write_atomically(Path(out, "curves.csv"), csv_results.records_csv(curves))
    return curves


def _shipped(name: str) -> dict[str, Any]:
    return tomllib.loads(resources.files(__package__).joinpath(f"{name}.toml").read_text("utf-8"))


def _curves(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """One row for each distinct setting, with the largest standard error of its four methods."""
    settings: dict[tuple[int, ...], dict[str, Any]] = {}
    for row in rows:
        taps = 4 if row["taps"] == 4 else row["subcarriers"] // 4
        if taps > 1:  # one tap is a flat channel, with nothing to pair
            key = (
                row["subcarriers"],
                taps,
                round(row["snr1_db"]),
                round(row["snr2_db"]),
                row["trials"],
            )
            settings.setdefault(key, {})[_COLUMNS[row["method"]]] = row
    return [
        dict(zip(("subcarriers", "taps", "snr1_db", "snr2_db", "trials"), key, strict=True))
        | {column: round(row["bits_per_subcarrier"], 6) for column, row in methods.items()}
        | {"std_error": round(max(row["std_error"] for row in methods.values()), 6)}
        for key, methods in settings.items()
    ]
