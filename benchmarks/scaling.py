"""The plot of time against N, from the same timings as the manual's table."""

from statistics import median

from benchmarks.typical import PLOTTED, Timings
from pairload.report import style


def plot(measured: list[Timings], path: str) -> None:
    """Each point is a median over the draws."""
    rows = [row for row in measured if row.link == PLOTTED]
    curves = {"pairload": {row.size: median(row.qam) for row in rows}}
    for row in rows:
        for peer, times in row.peers.items():
            curves.setdefault(peer, {})[row.size] = median(times)

    figure = style.new_figure(6.4, 4.6)
    axes = figure.subplots()
    for index, (name, curve) in enumerate(curves.items()):
        axes.loglog(list(curve), list(curve.values()), label=name, **style.line(index))
    style.label(axes, "Subcarriers, N", "Time for one solve (s)", f"{PLOTTED}, QAM")
    figure.legend(loc="outside lower center", ncols=2, fontsize=9, frameon=False)
    style.save(figure, path)
