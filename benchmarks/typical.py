"""The manual's table: how long each link takes, beside the best exact peer and the heuristic."""

import sys
from collections.abc import Iterator
from statistics import median

from benchmarks import peers
from benchmarks.problems import REAL, Problem, draws
from benchmarks.timing import rounded, timed

SIZES = (64, 1024, 16384)
_LINKS = {
    "One hop": ("none", "source", False),
    "DF, total budget": ("df", "total", False),
    "AF, relay's budget": ("af", "relay", False),
    "AF, total budget": ("af", "total", False),
    "AF, relay's budget, masked": ("af", "relay", True),
}


def lines(count: int) -> Iterator[str]:
    """A Markdown table of medians."""
    yield "| Link | N | QAM, ms | Wi-Fi, ms | Peer / ours | Ours / heuristic | Heuristic's loss |"
    yield "|---|--:|--:|--:|--:|--:|--:|"
    for name, link in _LINKS.items():
        for size in SIZES:
            number = count if size > 1024 else 2 * count + 1
            problems, wifi = (draws(number, setting, size, *link) for setting in REAL)
            times, answers = zip(*(timed(problem.solve, 0.05) for problem in problems), strict=True)
            cells = [
                rounded(1e3 * median(own))
                for own in (times, [timed(p.solve, 0.05)[0] for p in wifi])
            ]
            cells.append(_against_exact(problems, times))
            if link[2]:
                cells += ["", ""]  # the heuristic knows no mask
            else:
                theirs, bits = zip(
                    *(timed(lambda p=p: peers.sorted_greedy(p), 0.05) for p in problems),
                    strict=True,
                )
                loss = 1 - sum(bits) / sum(best.total_bits for best in answers)
                if loss < 0:
                    sys.exit(f"{name}: the heuristic carries more than we do")
                cells += [
                    rounded(median(ours / own for ours, own in zip(times, theirs, strict=True))),
                    f"{loss:.2%}",
                ]
            yield f"| {name} | {size:,} | {' | '.join(cells)} |"


def _against_exact(problems: list[Problem], times: tuple[float, ...]) -> str:
    size, exact = len(problems[0].hop1), [peers.chord_sorted]
    if problems[0].relay == "af":
        if size > 1024:
            return ""  # its table of paths would not fit in memory
        exact, problems = [peers.chord_scipy, peers.chord_lap], problems[: 2 if size > 64 else None]
    theirs = [
        min(timed(lambda p=p, peer=peer: peer(p), 0.05)[0] for peer in exact) for p in problems
    ]
    return rounded(median(own / ours for own, ours in zip(theirs, times, strict=False)))
