"""Pictures of a staircase and a comparison. Each function returns its figure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from pairload.api.comparing import Comparison
from pairload.model.allocation import Frontier
from pairload.model.errors import InputError
from pairload.report import style

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_frontier(frontier: Frontier, *, title: str = "") -> "Figure":
    """The most bits against the budget, on a logarithmic axis.

    Parameters
    ----------
    frontier : Frontier
        The staircase of one problem. Its bound is drawn too where it is not exact.
    title : str
        Plain text for the heading.

    Returns
    -------
    matplotlib.figure.Figure
        Total bits against linear power.
    """
    if frontier.power.ndim != 1:
        raise InputError("a plot shows one problem, but this is a batch")
    figure = style.new_figure(6.4, 4.2)
    axes = figure.subplots()
    bits = np.flatnonzero(frontier.power > 0)
    look = style.line(0, marked=len(bits) <= style.FEW)
    axes.step(frontier.power[bits], bits, where="post", label="Best allocation", **look)
    if not frontier.exact.all():
        look = style.line(1, marked=False)
        axes.step(frontier.lower_bound[bits], bits, where="post", label="Bound", **look)
        axes.legend()
    if len(bits):
        axes.set_xscale("log")
    axes.set_ylim(bottom=0)
    style.label(axes, "Power budget (linear)", "Total bits", title)
    style.whole_ticks(axes.yaxis)
    return figure


def plot_comparison(comparisons: Sequence[Comparison], *, title: str = "") -> "Figure":
    """Each method's bits, and the extra power that it needs to match the optimum.

    Parameters
    ----------
    comparisons : sequence of Comparison
        What :func:`compare` returns.
    title : str
        Plain text for the heading.

    Returns
    -------
    matplotlib.figure.Figure
        Two bar charts: total bits, and extra power in dB.
    """
    figure = style.new_figure(9, 1.6 + 0.45 * len(comparisons))
    left, right = figure.subplots(1, 2, sharey=True)
    names = [style.METHOD_NAMES[row.method] for row in comparisons]
    bits = [row.allocation.total_bits for row in comparisons]
    extra = np.array([row.extra_power_db for row in comparisons])
    left.bar_label(
        left.barh(names, bits, color=style.COLOURS[1]), [f"{b:.8g}" for b in bits], padding=3
    )
    bars = right.barh(names, np.where(np.isfinite(extra), extra, 0), color=style.COLOURS[2])
    right.bar_label(bars, [f"{x:.2f}" if x < np.inf else "never matches" for x in extra], padding=3)
    style.label(left, "Total bits", "")
    style.label(right, "Extra power to match the optimum (dB)", "")
    for axes in (left, right):
        axes.set_xlim(0, 1.15 * max(axes.dataLim.x1, 0.1))
    left.invert_yaxis()
    style.headline(figure, title)
    return figure
