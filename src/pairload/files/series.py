"""What any file is reduced to: named runs of numbers, from which the hops are chosen."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files import headings
from pairload.model.arrays import Bools
from pairload.model.errors import InputError


@dataclass(frozen=True, eq=False)
class Series:
    """A column, a row or a variable. Empty cells are NaN."""

    name: str
    values: NDArray[Any]  # float or complex
    #: False where the name is only a position, such as ``column 2``.
    is_named: bool = True
    #: Whether it may be taken for a hop without being asked for.
    is_offered: bool = True
    #: Where each value stands in the file, such as ``row 7``, if that is not its index.
    places: Sequence[str] = ()
    #: The cells, where they are words and not numbers.
    words: Sequence[str] = ()
    #: Why the values cannot be used. It is raised only if they are.
    fault: str = ""
    #: The subcarrier numbers or frequencies that go with the values.
    labels: "Series | None" = field(default=None, repr=False)
    #: Whether the format has no noise reference.
    lacks_noise: bool = False
    #: A column's number, from 1.
    position: int | None = None
    #: Whether it stands where subcarrier numbers would, before the hops.
    leads: bool = True
    #: A row of empty cells within its table, which was skipped.
    blank_row: int | None = None
    #: A vector's shape in the file, where that has more axes.
    shape: tuple[int, ...] = ()
    #: The sheet that it stands on, in a workbook with several tables.
    sheet: str = ""

    @property
    def title(self) -> str:
        """What to type to choose it."""
        return f"{self.sheet}!{self.name}" if self.sheet else self.name

    def place(self, index: int) -> str:
        """Words for where a value stands."""
        if not self.places:
            return f"{self.name}[{index}]"
        return f"{self.places[index]}, {'column ' if self.is_named else ''}{self.name}"

    def require_sound(self) -> None:
        """Raise the fault, if there is one."""
        if self.fault:
            raise InputError(self.fault)

    def forbid(self, broken: Bools, rule: str, advice: str = "") -> None:
        """Raise the fault, or else an error for the first value that breaks a rule."""
        self.require_sound()
        for at in np.flatnonzero(broken)[:1]:
            value = "empty or NaN" if np.isnan(self.values[at]) else f"{self.values[at]:g}"
            raise InputError(f"{self.place(at)} must {rule}, but it is {value}{advice}")

    @property
    def hop(self) -> int | None:
        """The hop that its name or its sheet states."""
        return headings.hop(self.name) or headings.hop(self.sheet)

    @cached_property
    def is_index(self) -> bool:
        """Whether it counts subcarriers or frequencies: by its name, or else by its values."""
        if self.values.ndim != 1:
            return False
        if self.is_named and headings.is_index(self.name):
            return not headings.complex_part(self.name) or counts_up(self.values)  # i, or I with Q
        if self.is_named and headings.describes_gains(self.name):
            return False
        if not counts_up(self.values):
            return False
        # Made-up gains often rise evenly too, so further columns must leave no doubt.
        steps = np.diff(self.values.real)
        return self.leads or (len(steps) > 1 and bool((steps == 1).all() or (steps > 1e3).all()))


def is_leading(index: int, lines: int) -> bool:
    """Whether a line, counted from 0, is the first or comes before the last two, the hops."""
    return index < max(1, lines - 2)


def counts_up(values: NDArray[Any]) -> bool:
    """Whether values look like subcarrier numbers or frequencies."""
    if len(values) < 2 or not np.isfinite(values).all() or values.imag.any():
        return False
    values = values.real.astype(np.float64)
    steps = np.diff(values)
    if len(values) == 2:
        return values.tolist() in ([0, 1], [1, 2])
    is_even = np.isclose(steps, np.median(steps), rtol=1e-2, atol=0) & (steps != 0)
    if len(values) < 8:
        return bool(is_even.all() or (is_even.sum() > 2 and (steps > 0).all()))
    # They may have gaps, wrap around, run on a logarithmic scale, or be in no order.
    spacings = np.diff(np.sort(values))
    is_lattice = spacings.min() > 0 and np.isclose(spacings, spacings.min()).mean() > 0.6
    is_sweep = (steps > 0).all() or ((steps < 0).all() and values.min() > 1e3)
    return bool(is_even.mean() > 0.8 or is_lattice or is_sweep)
