"""What any file is reduced to: named runs of numbers, from which the hops are chosen."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files.meaning import headings
from pairload.model.arrays import Bools
from pairload.model.errors import InputError
from pairload.model.responses import Unit


class Role(StrEnum):
    """What a series is, in the words of a message, from the likeliest hop to the least."""

    GAIN = "gains"
    UNKNOWN = "values"
    DIRECT = "a direct link"
    UNREAD = "not readable"
    LOSS = "a loss"
    REVERSE = "the reverse of the same path"
    BITS = "a count of bits"
    NOISE = "a noise level"
    ZERO = "all zero"
    PART = "half of a complex pair"
    POWER = "a mask or a transmit power"
    PHASE = "a phase"
    REFLECTION = "a reflection"
    OTHER = "another quantity"
    INDEX = "an index"
    SCALAR = "one number"
    TEXT = "text"

    @property
    def may_be_hop(self) -> bool:
        """Whether such a series may be taken unasked."""
        return self in (Role.GAIN, Role.UNKNOWN)

    @property
    def rank(self) -> int:
        """Its place in the order above."""
        return list(Role).index(self)


@dataclass(frozen=True, eq=False)
class Series:
    """A column, a row or a variable. Empty cells are NaN."""

    name: str
    values: NDArray[Any]  # float or complex
    #: False where the name is only a position, such as ``column 2``.
    is_named: bool = True
    #: False for another view of the same numbers, such as a table's rows, which must be asked for.
    is_offered: bool = True
    #: Where each value stands in the file, such as ``row 7``, if that is not its index.
    places: Sequence[str] = ()
    #: The cells, where they are words and not numbers.
    words: Sequence[str] = ()
    #: Why the values cannot be used. It is raised only if they are.
    fault: str = ""
    #: Set by :mod:`pairload.files.roles`, unless the format knows it.
    role: Role = Role.UNKNOWN
    #: The subcarrier numbers or frequencies that go with the values.
    labels: "Series | None" = field(default=None, repr=False)
    #: A unit that is stated outside the name: in the cells, or by a key beside them.
    unit_text: str = ""
    #: The number of ports, for a parameter of a Touchstone file.
    ports: int = 0
    #: How the values were worked out, if the file does not hold them as they are.
    derivation: str = ""
    #: What was guessed in working them out, and how to settle it.
    guess: str = ""
    #: A column's number, from 1.
    position: int | None = None
    #: Whether it stands where subcarrier numbers would, before the hops.
    leads: bool = True
    #: An empty row within its table, which was skipped.
    blank_row: int | None = None
    #: A vector's shape in the file, where that has more axes.
    shape: tuple[int, ...] = ()
    #: The sheet that it stands on, in a workbook with several tables.
    sheet: str = ""

    @classmethod
    def unread(cls, name: str, fault: str) -> "Series":
        """Something that a file holds in a form that is not read."""
        return cls(name, np.empty(0), fault=fault, role=Role.UNREAD)

    @property
    def title(self) -> str:
        """What to type to choose it."""
        return f"{self.sheet}!{self.name}" if self.sheet else self.name

    @property
    def hop(self) -> int | None:
        """The hop that its name or its sheet states."""
        return headings.hop(self.name) or headings.hop(self.sheet)

    @property
    def is_complex(self) -> bool:
        return self.values.dtype.kind == "c"

    @property
    def unit(self) -> Unit | None:
        """The unit that the file states."""
        return headings.unit(self.name) or headings.unit(self.unit_text)

    @property
    def is_absolute(self) -> bool:
        """Whether that unit is a power level, such as dBm."""
        return headings.is_absolute(self.name if headings.unit(self.name) else self.heading)

    @property
    def heading(self) -> str:
        """The name with any unit from elsewhere."""
        return f"{self.name} {self.unit_text}"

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
