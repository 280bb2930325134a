"""The manual's table: how long each link takes, beside the best exact peer and the heuristic."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import median

from benchmarks import peers
from benchmarks.problems import REAL, Problem, draws
from benchmarks.timing import rounded, timed

#: The link that is also plotted, and so has more sizes, and all its draws against every peer.
PLOTTED = "AF, relay's budget"
HEURISTIC = "(d) sorted and greedy, not exact"

_SIZES, _PLOTTED_SIZES = (64, 1024, 16384), (16, 64, 256, 1024, 4096, 16384)
_LINKS = {
    "One hop": ("none", "source", False),
    "DF, total budget": ("df", "total", False),
    PLOTTED: ("af", "relay", False),
    "AF, total budget": ("af", "total", False),
    "AF, relay's budget, masked": ("af", "relay", True),
}
_WIDEST_TABLE = 1024  # beyond it, a peer's table of paths would not fit in memory
_FEW = 2  # draws against a peer that takes seconds


@dataclass(frozen=True)
class Timings:
    """Seconds for each draw of one link and size. A peer may have had only the first draws."""

    link: str
    size: int
    qam: list[float]
    wifi: list[float]
    peers: dict[str, list[float]]
    heuristic_loss: float | None


def measure(count: int) -> Iterator[Timings]:
    """Of every link and size."""
    for name, link in _LINKS.items():
        for size in _PLOTTED_SIZES if name == PLOTTED else _SIZES:
            number = count if size > 4096 else 2 * count + 1
            problems, wifi = (draws(number, setting, size, *link) for setting in REAL)
            few = problems if name == PLOTTED or size < _WIDEST_TABLE else problems[:_FEW]
            exact = _exact_peers(problems[0].relay, size)
            times = {peer: _times(solve, few) for peer, solve in exact.items()}
            loss = None
            if problems[0].cap is None:  # the heuristic knows no mask
                times[HEURISTIC] = _times(peers.sorted_greedy, problems)
                loss = _heuristic_loss(problems)
            ours = _times(Problem.solve, problems), _times(Problem.solve, wifi)
            yield Timings(name, size, *ours, times, loss)


def lines(measured: list[Timings]) -> Iterator[str]:
    """A Markdown table of medians."""
    yield "| Link | N | QAM, ms | Wi-Fi, ms | Peer / ours | Ours / heuristic | Heuristic's loss |"
    yield "|---|--:|--:|--:|--:|--:|--:|"
    for row in measured:
        cells = [rounded(1e3 * median(times)) for times in (row.qam, row.wifi)]
        exact = [times for peer, times in row.peers.items() if peer != HEURISTIC]
        cells.append(rounded(min(_ratio(times, row.qam) for times in exact)) if exact else "")
        if row.heuristic_loss is None:
            cells += ["", ""]
        else:
            cells += [rounded(_ratio(row.qam, row.peers[HEURISTIC])), f"{row.heuristic_loss:.2%}"]
        yield f"| {row.link} | {row.size:,} | {' | '.join(cells)} |"


def _exact_peers(relay: str, size: int) -> dict[str, Callable[[Problem], int]]:
    if relay != "af":
        return {"(e) chord search, sorted": peers.chord_sorted}
    if size > _WIDEST_TABLE:
        return {}
    return {"(a) chord search, SciPy": peers.chord_scipy, "(b) chord search, lap": peers.chord_lap}


def _times(solve: Callable[[Problem], object], problems: list[Problem]) -> list[float]:
    return [timed(lambda problem=problem: solve(problem), 0.05)[0] for problem in problems]


def _ratio(first: list[float], second: list[float]) -> float:
    return median(above / below for above, below in zip(first, second, strict=False))


def _heuristic_loss(problems: list[Problem]) -> float:
    theirs = sum(map(peers.sorted_greedy, problems))
    ours = sum(problem.solve().total_bits for problem in problems)
    if theirs > ours:
        sys.exit("the heuristic carries more bits than we do")
    return 1 - theirs / ours
