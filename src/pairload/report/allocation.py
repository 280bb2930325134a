"""The picture of one allocation: gains, bits and power by subcarrier, beside the pairing."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pairload.api.waterfilling import Waterfilling
from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.errors import InputError
from pairload.model.links.kinds import Link
from pairload.model.links.shared import SharedLink
from pairload.model.results.allocation import Allocation, Status
from pairload.report import members, pairing, style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_GAINS = {  # a link's attribute, its name in the legend, and its colour
    "gain": ("Gain", "black"),
    "hop1": ("Hop 1", "black"),
    "hop2": ("Hop 2", "#56b4e9"),
    "direct": ("Direct link", "#e69f00"),
}


def plot_allocation(
    link: Link, allocation: Allocation | Waterfilling, *, title: str = ""
) -> "Figure":
    """Draw the gains, the pairing, and the bits and power of each subcarrier.

    The pairing shows each path at its two gains, coloured by its bits. Paths that coincide share
    one larger mark. A ``TableLink`` has no gains, so its paths are drawn by subcarrier number.
    For several users or relays it shows who has which subcarrier, and each one's totals.

    Parameters
    ----------
    link : Link
        One problem, not a batch.
    allocation : Allocation or Waterfilling
        An answer for that link.
    title : str
        Plain text to go before the totals in the heading.

    Returns
    -------
    matplotlib.figure.Figure
        Gains are in dB and powers are linear.
    """
    plain = link.link if isinstance(link, SharedLink) else link
    gains = {name: gain for name in _GAINS if (gain := getattr(plain, name, None)) is not None}
    _require_drawable(link, gains, allocation)
    if isinstance(link, SharedLink):
        figure = members.draw(link, *_with_members(link, allocation))
    else:
        figure = _draw(link, gains, allocation)
    style.headline(figure, f"{title}: {_summary(allocation)}" if title else _summary(allocation))
    return figure


def _draw(link: Link, gains: dict[str, Floats], allocation: Allocation | Waterfilling) -> "Figure":
    is_relay = "gain" not in gains
    rows = ["gains", "bits", "power"] if gains else ["bits", "power"]
    layout: Any = [[row, "pairing"] if is_relay else [row] for row in rows]
    figure = style.new_figure(12 if is_relay else 7, 6)
    panels = figure.subplot_mosaic(layout)

    if gains:
        _gains(panels["gains"], gains)
    if is_relay:
        is_direct = _relay_is_silent(allocation) & ("direct" in gains)
        pairing.draw(panels["pairing"], gains, allocation, is_direct)
    _bars(panels["bits"], allocation.bits, color=style.COLOURS[1])
    _powers(panels["power"], link, allocation)
    subcarrier = "Incoming subcarrier, from 0" if is_relay else "Subcarrier, from 0"
    style.label(panels["bits"], subcarrier, "Bits")
    style.label(panels["power"], subcarrier, "Budgeted power (linear)")
    style.whole_ticks(*(panels[row].xaxis for row in rows))
    if (allocation.bits % 1 == 0).all():
        style.whole_ticks(panels["bits"].yaxis)
    return figure


def status_of(allocation: Allocation | Waterfilling) -> Status:
    """How sure one answer is. A water-filling is optimal where it meets its bound."""
    if isinstance(allocation, Allocation):
        return Status(allocation.status)
    return Status.OPTIMAL if allocation.total_bits == allocation.bound else Status.FEASIBLE


def _require_drawable(
    link: Link, gains: dict[str, Floats], allocation: Allocation | Waterfilling
) -> None:
    if allocation.bits.ndim != 1 or link.batch_shape:
        raise InputError("a plot shows one problem, but this is a batch; build the link of one")
    widths = [gains[name].shape[-1] for name in ("gain", "hop1", "hop2") if name in gains]
    if widths and (len(allocation.bits) != widths[0] or allocation.pairing.max() >= widths[-1]):
        raise InputError(f"the allocation has other subcarriers than {link!r}")
    if not np.isfinite(allocation.total_power):
        raise InputError("a plot cannot show unlimited power; give a finite budget")


def _with_members(
    link: SharedLink, allocation: Allocation | Waterfilling
) -> tuple[Allocation, Ints]:
    """The allocation and each path's member, if they go with the link."""
    member = getattr(allocation, link._noun, None)
    if not isinstance(allocation, Allocation) or member is None or member.max() >= link.members:
        raise InputError(f"the allocation has other {link._noun}s than {link!r}")
    return allocation, member


def _summary(allocation: Allocation | Waterfilling) -> str:
    parts = [f"{allocation.total_bits:.8g} bits at power {allocation.total_power:.5g}"]
    if (margin_db := getattr(allocation, "margin_db", None)) is not None:
        parts.append(f"margin {margin_db:.2f} dB")
    if isinstance(allocation, Allocation) and allocation.shares is not None:
        parts.append(f"common rate {allocation.objective:.8g}")
    if isinstance(allocation, Waterfilling):
        parts.append("water-filling")
    return ", ".join((*parts, status_of(allocation)))


def _relay_by_path(allocation: Allocation | Waterfilling) -> Floats:
    """What the relay sends for each incoming subcarrier; nothing where it has no partner."""
    if allocation.relay_power is None:
        return np.zeros(len(allocation.bits))
    return np.append(allocation.relay_power, 0.0)[allocation.pairing]


def _relay_is_silent(allocation: Allocation | Waterfilling) -> Bools:
    return np.asarray((allocation.bits > 0) & (_relay_by_path(allocation) == 0))


def _gains(axes: "Axes", gains: dict[str, Floats]) -> None:
    width = max(map(len, gains.values()))
    for index, (name, gain) in enumerate(gains.items()):
        look = style.line(index, marked=width <= style.FEW)
        look["color"] = _GAINS[name][1]
        if width > style.FEW:  # the first is wider, so that an equal hop does not hide it
            look |= {"linestyle": "-", "linewidth": 0.8 if index else 1.5}
        axes.plot(10 * np.log10(np.where(gain > 0, gain, np.nan)), label=_GAINS[name][0], **look)
    if len(gains) > 1:
        style.legend_above(axes)
    axes.set_xlim(-0.5, width - 0.5)
    style.label(axes, "Subcarrier, from 0", "Gain over noise (dB)")


def _powers(axes: "Axes", link: Link, allocation: Allocation | Waterfilling) -> None:
    is_fixed = any(getattr(link, n, None) is not None for n in ("source_power", "relay_power"))
    if is_fixed or allocation.source_power is None or allocation.relay_power is None:
        _bars(axes, allocation.power, color=style.COLOURS[2])
        return
    source = allocation.source_power
    total = source + _relay_by_path(allocation)
    _bars(axes, total, color="#f5c48c", label="Relay")
    _bars(axes, source, color=style.COLOURS[2], label="Source")  # in front, so the two are stacked
    style.legend_above(axes)


def _bars(axes: "Axes", values: Any, **look: Any) -> None:
    if len(values) <= style.FEW:
        axes.bar(np.arange(len(values)), values, **look)
    else:
        axes.fill_between(np.arange(len(values)), values, step="mid", linewidth=0, **look)
    axes.set_xlim(-0.5, len(values) - 0.5)
    axes.set_ylim(0, 1.05 * axes.dataLim.y1 or 1)
