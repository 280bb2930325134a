"""The plot of time against N, beside the peers."""

from statistics import median

from benchmarks import peers
from benchmarks.problems import Problem, draws
from benchmarks.timing import timed
from pairload.report import style

_LINES = {
    "pairload": (Problem.solve, 2**18),
    "(a) chord search, SciPy": (peers.chord_scipy, 2**10),
    "(b) chord search, lap": (peers.chord_lap, 2**10),
    "(c) HiGHS": (peers.highs, 2**6),
    "(d) sorted and greedy, not exact": (peers.sorted_greedy, 2**18),
}


def plot(path: str) -> None:
    """Each point is the median of nine draws, or of three for the slow peers."""
    figure = style.new_figure(6.4, 4.6)
    axes = figure.subplots()
    for index, (name, (solve, widest)) in enumerate(_LINES.items()):
        sizes = [4**power for power in range(2, 10) if 4**power <= widest]
        times = [
            median(
                timed(lambda p=p, solve=solve: solve(p))[0]
                for p in draws(9 if widest > 2**10 else 3, "QAM", size)
            )
            for size in sizes
        ]
        axes.loglog(sizes, times, label=name, **style.line(index))
    style.label(axes, "Subcarriers, N", "Time for one solve (s)", "AF, relay's budget, QAM")
    figure.legend(loc="outside lower center", ncols=3, fontsize=9, frameon=False)
    style.save(figure, path)
