"""The plot of a sweep: mean bits or power against one setting, with confidence bands."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from pairload.report import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Rows: TypeAlias = Sequence[Mapping[str, Any]]

_MOST_PANELS = 24
_AXES = {
    "users": "Users",
    "relays": "Relays",
    "direct_snr_db": "Mean SNR of the direct link (dB)",
    "snr2_db": "Mean SNR of hop 2 (dB)",
    "snr1_db": "Mean SNR of hop 1 (dB)",
    "spread_db": "Range of the members' mean SNRs (dB)",
    "rate": "Bits per subcarrier",
    "subcarriers": "Subcarriers, N",
    "budget": "Budget per subcarrier (linear)",
    "delay_spread": "Delay spread (s)",
    "spacing": "Subcarrier spacing (Hz)",
    "gap_db": "SNR gap (dB)",
    "ber": "Bit error rate",
    "max_bits": "Most bits on a subcarrier",
    "taps": "Taps",
}


class _Measure(NamedTuple):
    """What runs up the plot: the columns of its mean and its standard error, and its name."""

    mean: str
    error: str
    words: str


_BITS = _Measure("bits_per_subcarrier", "std_error", "Mean bits per subcarrier")
_POWER = _Measure("power_db", "std_error", "Mean power per subcarrier (dB)")
_SAVING = _Measure("extra_power_db", "extra_std_error", "Power that the optimum saves (dB)")


def plot_curves(rows: Rows, varied: Sequence[str], title: str = "") -> "Figure":
    """One of the ``varied`` settings runs along the axis, and the others make the panels."""
    measure = _BITS if _BITS.mean in rows[0] else _POWER
    rivals = [row for row in rows if row["method"] != "optimal"]
    if rivals and _SAVING.mean in rows[0]:
        measure, rows = _SAVING, rivals
    across = next((name for name in (*_AXES, *varied) if name in varied), "snr1_db")
    panels: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        settings = (f"{name} = {row[name]}" for name in varied if name != across)
        panels.setdefault(", ".join(settings), []).append(row)
    if len(panels) > _MOST_PANELS:
        title = f"{title} (the first {_MOST_PANELS} of {len(panels)} panels)"
        panels = dict(list(panels.items())[:_MOST_PANELS])

    columns = len(panels) if len(panels) <= 3 else 2 if len(panels) == 4 else 3
    lines = -(-len(panels) // columns)
    figure = style.new_figure(1.4 + 4 * columns, 0.7 + 3.3 * lines)
    grid = figure.subplots(lines, columns, sharey=True, squeeze=False).ravel()
    for axes, (name, panel_rows) in zip(grid, panels.items(), strict=False):
        _panel(axes, panel_rows, across, measure)
        style.label(axes, _AXES.get(across, across), measure.words, name)
    if measure is _SAVING:
        grid[0].set_ylim(bottom=0)
    for axes in grid[len(panels) :]:
        axes.remove()
    if len(panels) == 1:
        grid[0].legend()
    else:
        figure.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    if title:
        style.headline(figure, title, fontsize=11)
    return figure


def _panel(axes: "Axes", rows: Rows, across: str, measure: _Measure) -> None:
    values = list(dict.fromkeys(row[across] for row in rows))
    is_numeric = all(type(value) in (int, float) for value in values)
    place = {value: value if is_numeric else at for at, value in enumerate(values)}
    for index, (method, name) in enumerate(style.METHOD_NAMES.items()):
        method_rows = [row for row in rows if row["method"] == method]
        if method_rows:
            points = sorted(
                (place[r[across]], r[measure.mean], r[measure.error]) for r in method_rows
            )
            x, mean, error = np.array(points).T
            look = style.line(index)
            low = mean - 1.96 * error
            high = mean + 1.96 * error
            axes.plot(x, mean, label=name, **look)
            axes.fill_between(x, low, high, color=look["color"], alpha=0.2, linewidth=0)
            if len(x) == 1:
                axes.vlines(x, low, high, color=look["color"])
    if is_numeric and not across.endswith("_db") and max(values) >= 8 * min(values) > 0:
        axes.set_xscale("log")
        axes.minorticks_off()
    if not is_numeric or len(values) <= 10:
        names = [f"{value:g}" if is_numeric else style.printable(str(value)) for value in values]
        axes.set_xticks(list(place.values()), names, parse_math=False)
