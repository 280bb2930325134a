"""``pairload sweep``."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from pairload.cli import options, sections
from pairload.cli.shell import progress_bar, tell
from pairload.report import terminal
from pairload.study import folder, sweeping


@click.command(cls=sections.Command)
@click.argument("study", metavar="STUDY.toml")
@options.folder
@options.workers
@sections.effort("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
def sweep(study: str, out: str, workers: int | None, scheduler: str | None) -> None:
    """Run a Monte Carlo study over a grid of settings.

    It writes a table, a plot and the settings to the folder. After an interruption, the same
    command goes on where it stopped.
    """
    with progress_bar() as progress, _without_logs():
        done = sweeping.sweep(study, out, workers=workers, scheduler=scheduler, progress=progress)
    shown = (
        *done.varied,
        "method",
        "bits_per_subcarrier",
        "power_db",
        "std_error",
        "extra_power_db",
    )
    columns = {name: [row[name] for row in done.rows] for name in shown if name in done.rows[0]}
    terminal.print_table(columns, f"see {folder.TABLE}")
    tell(f"wrote {Path(out, folder.TABLE)} and {Path(out, folder.PLOT)}")


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs tracebacks of the faults that the sweep itself reports in one line."""
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
