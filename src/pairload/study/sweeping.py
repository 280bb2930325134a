"""Monte Carlo studies that resume, on local threads or a cluster."""

import threading
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from pairload.api import batches
from pairload.api.progress import Activity
from pairload.files import access
from pairload.files.access import PathLike
from pairload.files.results import csv_results
from pairload.model.arrays import Bools
from pairload.model.errors import InputError
from pairload.report import style
from pairload.report.curves import plot_curves
from pairload.study import folder
from pairload.study.chunks import Chunk, Plan, Sums, Tally, run_chunk
from pairload.study.cluster import run_on_cluster
from pairload.study.point import Point
from pairload.study.settings import read_study
from pairload.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Told the trials done and the trials in all, each counted once for each point of the grid.
Progress: TypeAlias = Callable[[int, int], None]

_ALWAYS_LISTED = (
    "subcarriers",
    "snr1_db",
    "snr2_db",
    "channel",
    "relay",
    "limit",
    "budget",
    "modes",
)
_LISTED_IF_USED = ("direct_snr_db", "users", "relays", "spread_db", "fair", "rate")


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """The results of a study, from :func:`sweep`.

    Attributes
    ----------
    rows : list of dict
        One row for each point of the grid and each method; ``pandas.DataFrame`` takes them as is.
    varied : list of str
        The settings that have several values.
    title : str
        The heading of the plot.
    """

    rows: list[dict[str, Any]]
    varied: list[str]
    title: str

    def plot(self) -> "Figure":
        """Draw the mean bits per subcarrier, with 95% confidence bands.

        With a ``rate`` it draws the power that the optimum saves over each rival.

        Returns
        -------
        matplotlib.figure.Figure
            One varied setting runs along the axis, and the others make the panels.
        """
        return plot_curves(self.rows, self.varied, self.title)


def sweep(
    study: PathLike | Mapping[str, Any],
    out: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Run a Monte Carlo study: a TOML file, or a mapping with the same keys.

    Parameters
    ----------
    study : path or mapping
        The settings. A list in place of a value makes an axis of the grid.
    out : path, optional
        A folder for the table, the plot and the settings. The same call then resumes after an
        interruption, and warns if another version of pairload has worked there.
    workers : int, optional
        Local threads, by default one a core.
    scheduler : str, optional
        The address of a Dask cluster to run on instead. The numbers are the same either way.
    progress : callable, optional
        ``progress(done, total)`` is called as trials finish, in place of the line of progress.

    Returns
    -------
    Sweep
        A row for each point and method, with mean bits and linear power per subcarrier.

    Raises
    ------
    InputError
        If the study is bad, the folder holds another, or the cluster fails. Finished chunks stay
        in the folder.

    Examples
    --------
    >>> rows = sweep({"snr2_db": [0, 20], "trials": 50, "methods": "optimal"}).rows
    >>> [(row["snr2_db"], row["proven"]) for row in rows]
    [(0.0, 50), (20.0, 50)]
    """
    if workers is not None and scheduler is not None:
        raise InputError("workers and scheduler must not both be given: a cluster has its own")
    threads = batches.thread_count(workers)
    plan = Plan(read_study(study))
    saved = None if out is None else folder.Folder(out, plan.study)
    if saved is not None and (others := saved.record_version()):
        warnings.warn(
            f"{saved.path} holds work of pairload {' and '.join(others)}, and this is "
            f"{__version__}; its finished chunks are kept, so use a new folder for the numbers of "
            "one version alone",
            stacklevel=2,
        )
    totals = _Totals(plan, saved, progress)

    def run(index: int, stop: Bools) -> None:
        for chunk in totals.unfinished(range(index, index + 1)):
            totals.finish(chunk, run_chunk(chunk))

    with totals.activity:
        if scheduler is None:
            batches.run_tasks(run, len(plan), threads)
        else:
            run_on_cluster(scheduler, totals.unfinished(range(len(plan))), totals.finish)

    result = Sweep(rows=totals.rows(), varied=plan.study.varied, title=plan.study.title)
    if saved is not None:
        access.write_atomically(saved.path / folder.TABLE, csv_results.records_csv(result.rows))
        style.save(result.plot(), saved.path / folder.PLOT)
    return result


class _Totals:
    """Adds chunks up as they finish, and keeps nothing else of them."""

    def __init__(self, plan: Plan, saved: folder.Folder | None, progress: Progress | None) -> None:
        self._folder = saved
        self._plan = plan
        self._progress = progress
        self._tallies: dict[tuple[int, str], Tally] = defaultdict(Tally)
        self._done = 0
        self._lock = threading.Lock()
        self._trials = plan.study.trials * len(plan.points)
        self.activity = Activity("sweeping" if progress is None else None, self._trials, "trials")

    def unfinished(self, indices: range) -> Iterator[Chunk]:
        """The chunks that are yet to be run. Those in the folder are counted in on the way."""
        for index in indices:
            chunk = self._plan[index]
            if self._folder is not None and (sums := self._folder.load(chunk)) is not None:
                self._count(chunk, sums)
            else:
                yield chunk

    def finish(self, chunk: Chunk, sums: Sums) -> None:
        if self._folder is not None:
            self._folder.store(chunk, sums)
        self._count(chunk, sums)

    def rows(self) -> list[dict[str, Any]]:
        study = self._plan.study
        shown = {
            *_ALWAYS_LISTED,
            *study.varied,
            *(["taps"] * ("rayleigh" in study.grid["channel"])),
            *(name for name in _LISTED_IF_USED if study.grid[name] != [getattr(Point, name)]),
        }
        if "rate" in shown:
            shown.remove("budget")
        return [
            {name: _cell(point, name) for name in study.grid if name in shown}
            | {"method": method}
            | self._tallies[place, method].summary(point)
            for place, point in enumerate(self._plan.points)
            for method in study.methods
        ]

    def _count(self, chunk: Chunk, sums: Sums) -> None:
        with self._lock:
            for method, method_sums in sums.items():
                self._tallies[chunk.place, method].add(chunk.trials, method_sums)
            self._done += chunk.trials
            self.activity.advance(chunk.trials)
            if self._progress is not None:
                self._progress(self._done, self._trials)


def _cell(point: Point, name: str) -> Any:
    value = getattr(point, name)
    if isinstance(value, dict):
        return "; ".join(f"{key} {inner}" for key, inner in value.items())
    return value
