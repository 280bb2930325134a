"""What all figures share. Lines differ in dashes and marks too, so that greyscale prints read."""

import io
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pairload.files import access
from pairload.files.access import PathLike
from pairload.model.errors import InputError
from pairload.model.results.allocation import Allocation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

PICTURES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg")
COLOURS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#777777")
FEW = 64  # points, each of which gets a mark or a bar; more would run together
METHOD_NAMES = {
    "optimal": "Jointly optimal",
    "separate": "Separate optimisation",
    "no-pairing": "No pairing",
    "uniform": "Uniform power",
    "subgradient": "Subgradient",
    "waterfill": "Water-filling (ceiling)",
    "chow": "Chow, Cioffi and Bingham",
    "fischer-huber": "Fischer and Huber",
    "round-robin": "Round robin",
    "rhee-cioffi": "Rhee and Cioffi",
    "babs-acg": "BABS with ACG",
}

_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (9, 3)))
_MARKS = "os^Dvx"
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


def objective_name(allocation: Allocation) -> str:
    """What ``allocation.objective`` is, as the name of a column."""
    if allocation.margin_db is not None:
        return "margin_db"
    if allocation.budget is None:
        return "total_power"
    if allocation.shares is not None:
        return "common_rate"
    return "total_bits" if allocation.user_weights is None else "weighted_bits"


def new_figure(width: float, height: float) -> "Figure":
    """A figure, in inches, that needs no display and leaves ``pyplot`` alone."""
    from matplotlib.figure import Figure  # slow to load

    return Figure(figsize=(width, height), layout="constrained")


def line(index: int, marked: bool = True) -> dict[str, Any]:
    """The look of the ``index``-th line of a plot."""
    look = {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "linewidth": 1.3,
    }
    marks = {"marker": _MARKS[index % len(_MARKS)], "markersize": 4.5, "markerfacecolor": "white"}
    return look | marks if marked else look


def label(axes: "Axes", x: str, y: str, title: str = "") -> None:
    """Name the axes and add a light grid. The words are never read as mathematics or TeX."""
    axes.set_xlabel(printable(x), **_PLAIN)
    axes.set_ylabel(printable(y), **_PLAIN)
    axes.set_title(printable(title), fontsize=10, **_PLAIN)
    axes.grid(color="0.9", linewidth=0.6)
    axes.set_axisbelow(True)


def whole_ticks(*axis: "Axis") -> None:
    """Mark only whole numbers on these axes."""
    from matplotlib.ticker import MaxNLocator

    for one in axis:
        one.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def legend_above(axes: "Axes") -> None:
    """A legend in one line over the top right corner, where it hides nothing."""
    axes.legend(ncols=4, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, frameon=False)


def headline(figure: "Figure", title: str, **look: Any) -> None:
    """Head the whole figure, in words as plain as those of :func:`label`."""
    figure.suptitle(printable(title), **_PLAIN, **look)


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that it cannot steer a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def require_picture(path: PathLike) -> None:
    """Refuse a name that says no known kind of picture."""
    if Path(path).suffix.lower() not in PICTURES:
        raise InputError(
            f"a plot's name must end in one of {', '.join(PICTURES)}, but it is {path}"
        )


def save(figure: "Figure", path: PathLike) -> None:
    """Write a figure atomically, in the format that its suffix names."""
    picture = io.BytesIO()
    figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=150)
    access.write_atomically(path, picture.getvalue())
