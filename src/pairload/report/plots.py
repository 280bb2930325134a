"""Pictures of a staircase and a comparison. Each function returns its figure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from pairload.api.comparing import Comparison
from pairload.model.errors import InputError
from pairload.model.results.allocation import Allocation, Frontier
from pairload.report import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_OBJECTIVES = {  # the words on the axis, and the form of the numbers
    "total_bits": ("Total bits", ".7g"),
    "weighted_bits": ("Weighted sum of bits", ".7g"),
    "common_rate": ("Common rate (bits)", ".5g"),
    "total_power": ("Total power (linear)", ".4g"),
    "margin_db": ("Margin (dB)", ".3f"),
}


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
    """Each method's bits, margin or power, and the extra power that it needs to match the optimum.

    Parameters
    ----------
    comparisons : sequence of Comparison
        What :func:`compare` returns.
    title : str
        Plain text for the heading.

    Returns
    -------
    matplotlib.figure.Figure
        Two bar charts: what was asked, such as the total bits, and extra power in dB.
    """
    figure = style.new_figure(9, 1.6 + 0.45 * len(comparisons))
    left, right = figure.subplots(1, 2, sharey=True)
    names = [style.METHOD_NAMES[row.method] for row in comparisons]
    answers = [row.allocation for row in comparisons]
    asked = (style.objective_name(answer) for answer in answers if isinstance(answer, Allocation))
    words, form = _OBJECTIVES[next(asked, "total_bits")]
    values = [
        answer.objective if isinstance(answer, Allocation) else round(answer.total_bits, 2)
        for answer in answers
    ]
    _bars(left, names, values, form, style.COLOURS[1])
    style.label(left, words, "")
    _bars(right, names, [row.extra_power_db for row in comparisons], ".2f", style.COLOURS[2])
    style.label(right, "Extra power to match the optimum (dB)", "")
    left.invert_yaxis()
    style.headline(figure, title)
    return figure


def _bars(axes: "Axes", names: list[str], values: list[float], form: str, colour: str) -> None:
    """Bars to either side of zero, with room for their labels."""
    lengths = np.where(np.isfinite(values), values, 0)
    labels = [f"{x:{form}}".replace("-", "−") if x < np.inf else "never matches" for x in values]
    axes.bar_label(axes.barh(names, lengths, color=colour), labels, padding=3)
    low = min(lengths.min(), 0)
    high = max(lengths.max(), 0)
    span = max(high - low, 0.1)
    axes.set_xlim(low - 0.25 * span * (low < 0), low + 1.25 * span)
    if low < 0:
        axes.axvline(0, color="black", linewidth=0.8)
