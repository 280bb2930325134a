"""Where a result goes: standard output, a file and a plot."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pairload.files import access
from pairload.files.results import csv_results
from pairload.model.errors import InputError
from pairload.report import style

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Output:
    """The values of ``options.output``."""

    as_json: bool
    out: str | None
    plot: str | None

    @classmethod
    def checked(cls, given: dict[str, Any], inputs: list[str]) -> "Output":
        """Refuse bad names now, so that no solve is wasted."""
        output = cls(given["as_json"], given["out"], given["plot"])
        for target in (output.out, output.plot):
            if target is not None:
                access.require_writable(target, inputs)
        if output.out is not None and Path(output.out).suffix.lower() not in (".json", ".csv"):
            raise InputError(f"--out must end in .json or .csv, but it is {output.out!r}")
        if output.plot is not None:
            style.require_picture(output.plot)
        return output

    def deliver(
        self,
        json: Callable[[], str],
        columns: Mapping[str, Sequence[Any]],
        figure: Callable[[], "Figure"],
        summary: Callable[[], None],
    ) -> None:
        """Make only the forms that were asked for. Files come first, in case a pipe is closed."""
        json = cache(json)  # --json and --out may both want it
        if self.out is not None:
            is_csv = Path(self.out).suffix.lower() == ".csv"
            access.write_atomically(
                self.out, csv_results.columns_csv(columns) if is_csv else json()
            )
        if self.plot is not None:
            style.save(figure(), self.plot)
        if self.as_json:
            click.echo(json(), nl=False)
        else:
            summary()
