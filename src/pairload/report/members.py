"""The picture of an allocation to several users or relays: who has which subcarrier, and why."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.links.shared import SharedLink
from pairload.model.results.allocation import Allocation
from pairload.report import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FEW_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MOST_LINES = 8  # with more members, the lines of their gains would hide the marks
_MOST_LABELS = 16  # on the bars of their totals
_ONE_HOP = [["owners", "totals"], ["gain", "spent"], ["bits", "."], ["power", "."]]
_TWO_HOPS = [["owners", "outgoing", "totals"], ["hop1", "hop2", "spent"], ["bits", "power", "."]]


def draw(shared: SharedLink, allocation: Allocation, member: Ints) -> "Figure":
    """``member[m]`` is each path's user or relay, whose colour it has in every panel."""
    link: Any = shared.link
    has_relay = allocation.relay_power is not None
    layout: Any = _TWO_HOPS if has_relay else _ONE_HOP
    figure = style.new_figure(13 if has_relay else 10, 7.5)
    panels = figure.subplot_mosaic(layout, width_ratios=[3, 3, 1.5] if has_relay else [4, 1])
    colours = _colours(shared.members)
    who = f"{shared._noun.capitalize()}, from 0"
    along = "Incoming subcarrier, from 0" if has_relay else "Subcarrier, from 0"

    _owners(panels["owners"], member, colours)
    style.label(panels["owners"], along, who)
    if has_relay:
        outgoing = np.full(link.hop2.shape[-1] + 1, -1)  # the last takes the paths with no partner
        outgoing[allocation.pairing] = member
        _owners(panels["outgoing"], outgoing[:-1], colours)
        _gains(panels["hop1"], link.hop1, member, colours)
        _gains(panels["hop2"], link.hop2, outgoing[:-1], colours)
        style.label(panels["outgoing"], "Outgoing subcarrier, from 0", who)
        style.label(panels["hop1"], along, "Gain of hop 1 (dB)")
        style.label(panels["hop2"], "Outgoing subcarrier, from 0", "Gain of hop 2 (dB)")
    else:
        _gains(panels["gain"], link.gain, member, colours)
        style.label(panels["gain"], along, "Gain over noise (dB)")

    _bars(panels["bits"], allocation.bits, member, colours)
    _bars(panels["power"], allocation.power, member, colours)
    _totals(panels["totals"], allocation.bits, member, colours)
    _totals(panels["spent"], allocation.power, member, colours)
    style.label(panels["bits"], along, "Bits")
    style.label(panels["power"], along, "Power (linear)")
    style.label(panels["totals"], "Total bits", who)
    style.label(panels["spent"], "Total power (linear)", who)
    if (allocation.bits % 1 == 0).all():
        style.whole_ticks(panels["bits"].yaxis)
    return figure


def sums_by_member(amounts: Any, member: Ints, members: int) -> Any:
    """``[member]``: the sum over each one's paths, whole if the amounts are."""
    sums = np.zeros(members, amounts.dtype)
    np.add.at(sums, member[member >= 0], amounts[member >= 0])
    return sums


def _colours(members: int) -> Floats:
    """``[member, RGBA]``."""
    from matplotlib import colormaps, colors

    if members <= len(_FEW_COLOURS):
        return colors.to_rgba_array(_FEW_COLOURS[:members])
    return np.asarray(colormaps["turbo"](np.linspace(0.05, 0.95, members)))


def _owners(axes: "Axes", member: Ints, colours: Floats) -> None:
    """A row for each member, filled where the subcarrier is its own."""
    used = np.flatnonzero(member >= 0)
    _blocks(axes, used, member[used] - 0.4, member[used] + 0.4, colours[member[used]])
    _along_subcarriers(axes, len(member))
    _down_members(axes, len(colours))


def _gains(axes: "Axes", gains: Floats, member: Ints, colours: Floats) -> None:
    """Each member's gains as a line, with a mark on its own subcarriers."""
    decibels = np.atleast_2d(10 * np.log10(np.where(gains > 0, gains, np.nan)))
    if len(decibels) == 1:
        axes.plot(decibels[0], color="0.5", linewidth=0.8)
    elif len(decibels) <= _MOST_LINES:
        for curve, colour in zip(decibels, colours, strict=True):
            axes.plot(curve, color=colour, linewidth=0.8, alpha=0.6)
    used = np.flatnonzero(member >= 0)
    chosen = np.broadcast_to(decibels, (len(colours), len(member)))[member[used], used]
    area = 14 if len(member) <= 2 * style.FEW else 4
    axes.scatter(used, chosen, area, color=colours[member[used]], linewidths=0, zorder=3)
    _along_subcarriers(axes, len(member))


def _bars(axes: "Axes", amounts: Any, member: Ints, colours: Floats) -> None:
    used = np.flatnonzero(member >= 0)
    _blocks(axes, used, np.zeros(len(used)), amounts[used], colours[member[used]])
    _along_subcarriers(axes, len(member))
    axes.set_ylim(0, 1.05 * amounts.max() or 1)


def _totals(axes: "Axes", amounts: Any, member: Ints, colours: Floats) -> None:
    totals = sums_by_member(amounts, member, len(colours))
    bars = axes.barh(np.arange(len(colours)), totals, color=colours)
    if len(colours) <= _MOST_LABELS:
        axes.bar_label(bars, [f"{total:.5g}" for total in totals], padding=2, fontsize=8)
    axes.set_xlim(0, 1.45 * totals.max() or 1)
    _down_members(axes, len(colours))


def _blocks(axes: "Axes", subcarriers: Ints, low: Any, high: Any, colours: Floats) -> None:
    """One collection of rectangles, since thousands of separate bars take seconds to draw."""
    from matplotlib.collections import PolyCollection

    half_width = 0.42 if len(subcarriers) <= 2 * style.FEW else 0.5
    x = subcarriers[:, None] + half_width * np.array([-1, -1, 1, 1])
    y = np.column_stack([low, high, high, low])
    corners: Any = np.stack([x, y], axis=-1)
    axes.add_collection(PolyCollection(corners, color=colours, linewidths=0.2))


def _along_subcarriers(axes: "Axes", width: int) -> None:
    axes.set_xlim(-0.5, width - 0.5)
    style.whole_ticks(axes.xaxis)


def _down_members(axes: "Axes", members: int) -> None:
    axes.set_ylim(members - 0.5, -0.5)
    style.whole_ticks(axes.yaxis)
