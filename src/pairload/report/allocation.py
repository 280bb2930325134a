"""The picture of one allocation."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pairload.model.allocation import Allocation
from pairload.model.arrays import Floats
from pairload.model.errors import InputError
from pairload.model.links import Link
from pairload.report import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_allocation(link: Link, allocation: Allocation, *, title: str = "") -> "Figure":
    """The gains, the pairing, and the bits and power of each subcarrier, for one problem."""
    if allocation.bits.ndim != 1 or link.batch_shape:
        raise InputError("a plot shows one problem, but this is a batch; build the link of one")
    hops = {name: getattr(link, name) for name in ("gain", "hop1", "hop2") if hasattr(link, name)}
    layout: Any = [["gains", "pairing"], ["bits", "pairing"], ["power", "pairing"]]
    layout = layout if hops else layout[1:]
    layout = [row[:1] for row in layout] if "gain" in hops else layout
    figure = style.new_figure(*((7, 6) if "gain" in hops else (11.5, 6)))
    panels = figure.subplot_mosaic(layout)
    summary = (
        f"{allocation.total_bits} bits at power {allocation.total_power:.5g}, {allocation.status}"
    )
    style.headline(figure, f"{title}: {summary}" if title else summary)

    if hops:
        _gains(panels["gains"], hops)
    if "pairing" in panels:
        _pairing(figure, panels["pairing"], allocation)
    _bars(panels["bits"], allocation.bits.astype(float), style.COLOURS[1])
    _bars(panels["power"], allocation.power, style.COLOURS[2])
    subcarrier = "Subcarrier, from 0" if "gain" in hops else "Incoming subcarrier, from 0"
    style.label(panels["bits"], subcarrier, "Bits")
    style.label(panels["power"], subcarrier, "Budgeted power (linear)")
    style.whole_ticks(panels["bits"].yaxis, *(axes.xaxis for axes in panels.values()))
    return figure


def _gains(axes: "Axes", hops: dict[str, Floats]) -> None:
    for index, (name, gain) in enumerate(hops.items()):
        look = style.line(index, marked=len(gain) <= style.FEW)
        if len(gain) > style.FEW:
            look |= {"linestyle": "-", "linewidth": 0.9, "color": ("black", "#56b4e9")[index]}
        axes.plot(10 * np.log10(np.where(gain > 0, gain, np.nan)), label=f"Hop {name[-1]}", **look)
    if len(hops) > 1:
        axes.legend(
            ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, frameon=False
        )
    axes.set_xlim(-0.5, max(map(len, hops.values())) - 0.5)
    style.label(axes, "Subcarrier, from 0", "Gain over noise (dB)")


def _pairing(figure: "Figure", axes: "Axes", allocation: Allocation) -> None:
    from matplotlib import colormaps

    m, width = np.flatnonzero(allocation.bits), len(allocation.bits)
    top = int(allocation.bits.max(initial=1))
    dots = axes.scatter(
        m,
        allocation.pairing[m],
        c=allocation.bits[m],
        s=np.clip(2000 / width, 3, 70),
        cmap=colormaps["viridis_r"].resampled(top + 1),
        vmin=-0.5,
        vmax=top + 0.5,
        linewidths=0,
    )
    style.whole_ticks(figure.colorbar(dots, label="Bits", shrink=0.8).ax.yaxis, axes.yaxis)
    axes.set(xlim=(-0.5, width - 0.5), ylim=(-0.5, len(allocation.hop2_potential) - 0.5))
    style.label(
        axes, "Incoming subcarrier, from 0", "Outgoing subcarrier, from 0", "Paths that carry bits"
    )


def _bars(axes: "Axes", values: Floats, colour: str) -> None:
    if len(values) <= style.FEW:
        axes.bar(np.arange(len(values)), values, color=colour)
    else:
        axes.fill_between(np.arange(len(values)), values, step="mid", color=colour, linewidth=0)
    axes.set_xlim(-0.5, len(values) - 0.5)
    axes.set_ylim(bottom=0)
