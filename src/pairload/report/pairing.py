"""The pairing panel: each path at its two gains, coloured by its bits."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pairload.api.waterfilling import Waterfilling
from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.results.allocation import Allocation
from pairload.report import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.colors import Colormap, Normalize

_SMALLEST, _LARGEST = 7.0, 70.0  # a lone path's area in points²; larger shows colour, but overlaps
_CROWD_AREA = 1500.0  # the most for paths that coincide; larger shows its rings, but hides more
_CROWDS_COUNTED = 12  # with more crowds than this, their counts would cover the picture
_LEAST_SPAN_DB = 6.0  # a narrower axis would blow a flat channel's ripple up into structure
_MOST_TICKS = 16  # on the colour bar; more would collide
_UNLOADED = "0.75"


def draw(
    axes: "Axes", gains: dict[str, Floats], allocation: Allocation | Waterfilling, is_direct: Bools
) -> None:
    """``is_direct[m]`` marks the paths that carry bits without the relay."""
    m = np.flatnonzero((allocation.pairing >= 0) | (allocation.bits > 0))
    n = allocation.pairing[m]
    if gains:
        x = _decibel_axis(axes, "x", gains["hop1"][m])
        y = _decibel_axis(axes, "y", np.append(gains["hop2"], 0.0)[n])
        names = "Gain of hop 1 (dB)", "Gain of hop 2 (dB)"
    else:
        x, y = m.astype(float), n.astype(float)
        names = "Incoming subcarrier, from 0", "Outgoing subcarrier, from 0"
        style.whole_ticks(axes.xaxis, axes.yaxis)
    style.label(axes, *names)

    # Sorted, so that the marks at one place are neighbours, with the fewest bits first.
    paths: Floats = np.column_stack([x, y, allocation.bits[m], is_direct[m]])
    marks, counts = np.unique(paths, axis=0, return_counts=True)
    within, crowds = _counts_within(marks[:, :2], counts)
    lone = float(np.clip(3000 / len(marks), _SMALLEST, _LARGEST))
    # A ring's area is proportional to its paths, as far as the room allows.
    area = lone + (within - 1) * min(lone, _CROWD_AREA / within.max())
    if len(crowds) > _CROWDS_COUNTED:
        area = lone + (area - lone) * max(_CROWDS_COUNTED / len(crowds), 0.1)
    else:
        for at in crowds:
            _count(axes, marks[at, :2], within[at], area[at])
    _discs(axes, marks[:, :3], area, is_continuous=isinstance(allocation, Waterfilling))
    if (silent := marks[:, 3] > 0).any():
        look: dict[str, Any] = {"marker": "s", "facecolors": "none", "edgecolors": style.COLOURS[2]}
        axes.scatter(marks[silent, 0], marks[silent, 1], 1.6 * area[silent], zorder=0.9, **look)
        axes.scatter([], [], label="Relay silent", **look)
    if (marks[:, 2] == 0).any():
        axes.scatter([], [], color=_UNLOADED, label="No bits")
    if area.max() > 3 * lone:
        axes.scatter([], [], s=110, color="0.4", label="Larger: more paths")
    if axes.get_legend_handles_labels()[0]:
        style.legend_above(axes)


def _decibel_axis(axes: "Axes", which: str, gains: Floats) -> Floats:
    """Scale one axis for these gains and return their places. Nulls get a line of their own."""
    axis: Axis = getattr(axes, f"{which}axis")
    set_limits = getattr(axes, f"set_{which}lim")
    decibels = np.round(10 * np.log10(gains[gains > 0]), 3)
    least, most = (decibels.min(), decibels.max()) if len(decibels) else (0.0, 0.0)
    span = max(most - least, _LEAST_SPAN_DB)
    low, high = (least + most) / 2 + np.array([-0.58, 0.58]) * span
    set_limits(low, high)
    places = np.full(len(gains), low - 0.06 * span)
    if len(decibels) < len(gains):
        ticks = [tick for tick in axis.get_majorticklocs() if low <= tick <= high]
        labels = [f"{tick:g}".replace("-", "−") for tick in ticks]
        axis.set_ticks([places[0], *ticks], ["null", *labels])
        set_limits(low - 0.12 * span, high)
    places[gains > 0] = decibels
    return places


def _counts_within(places: Floats, counts: Ints) -> tuple[Ints, Ints]:
    """Each mark's paths plus those of the later marks at its place, which are drawn inside it.

    Also the outermost marks of the places that have several paths.
    """
    is_first = np.append(True, (places[1:] != places[:-1]).any(axis=1))
    running = counts.cumsum()
    at_end = running[np.append(is_first[1:], True)]
    within = at_end[is_first.cumsum() - 1] - running + counts
    return within, np.flatnonzero(is_first & (within > 1))


def _count(axes: "Axes", place: Floats, paths: int, area: float) -> None:
    above = (0, np.sqrt(area) / 2 + 2)
    spot = place[0], place[1]
    axes.annotate(f"{paths:,}", spot, above, textcoords="offset points", ha="center", fontsize=8)


def _discs(axes: "Axes", marks: Floats, area: Floats, is_continuous: bool) -> None:
    """``marks`` holds x, y and bits. Small discs go on top, so that none is hidden."""
    order = np.lexsort((marks[:, 2], -area))
    x, y, bits = marks[order].T
    modes = np.unique(bits[bits > 0])
    shade = bits if is_continuous else np.searchsorted(modes, bits)
    colours, norm = _colour_scale(modes, is_continuous)
    discs = axes.scatter(
        x, y, area[order], np.where(bits > 0, shade, -1), cmap=colours, norm=norm, linewidths=0
    )
    if len(modes):
        bar = axes.figure.colorbar(discs, label="Bits", shrink=0.8)
        if not is_continuous:
            shown = range(len(modes) - 1, -1, -(1 + (len(modes) - 1) // _MOST_TICKS))
            bar.set_ticks(shown, labels=[f"{modes[at]:.4g}" for at in shown])


def _colour_scale(modes: Floats, is_continuous: bool) -> tuple["Colormap", "Normalize"]:
    """A step for each mode in use, or a smooth scale of bits. Values below either are grey."""
    from matplotlib import colormaps, colors

    steps = 256 if is_continuous else max(len(modes), 1)
    # The palest yellow is left out, since small marks in it vanish on white.
    shades = colormaps["viridis"](np.linspace(0.93, 0, steps) if steps > 1 else [0.4])
    colours = colors.ListedColormap(shades).with_extremes(under=_UNLOADED)
    if is_continuous:
        return colours, colors.Normalize(0, modes[-1] if len(modes) else 1)
    return colours, colors.Normalize(-0.5, steps - 0.5)
