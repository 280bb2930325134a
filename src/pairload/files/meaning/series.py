"""What any file is reduced to: named runs of numbers, from which the hops are chosen."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files.meaning import headings
from pairload.model.arrays import Bools
from pairload.model.errors import InputError
from pairload.model.links.responses import Unit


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
    FLAGS = "true or false"
    IDENTIFIER = "an identifier"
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
class Packing:
    """Values as a file stores them, with what it says of how to decode them."""

    stored: NDArray[Any]
    scale: float = 1.0
    offset: float = 0.0
    #: The stored values that stand for no value.
    null_codes: tuple[float, ...] = ()

    def unpacked(self) -> NDArray[Any]:
        """``stored * scale + offset`` in double precision, with NaN for each null."""
        is_null = np.isnan(self.stored) | (self.stored == -np.inf)
        with np.errstate(over="ignore", invalid="ignore"):
            for code in self.null_codes:  # one at a time, so that each is rounded as the file's are
                is_null |= self.stored == code
            values = self.stored.astype(complex if np.iscomplexobj(self.stored) else float)
            if (self.scale, self.offset) != (1, 0):
                values = values * self.scale + self.offset
        return np.where(is_null, np.nan, values)


@dataclass(frozen=True, eq=False)
class Series:
    """A column, a row, a variable or a whole table. Empty cells are NaN."""

    name: str
    values: NDArray[Any]  # float or complex
    #: False where the name is only a position, such as ``column 2``.
    is_named: bool = True
    #: False for another view of the same numbers, such as a table's rows, which must be asked for.
    is_offered: bool = True
    #: Where each value stands in the file, such as ``row 7``, if that is not its index. For a
    #: whole table, the names of its columns.
    places: Sequence[str] = ()
    #: The cells as text, where some are no numbers.
    words: Sequence[str] = ()
    #: Why the values cannot be used. It is raised only if they are.
    fault: str = ""
    #: The same for single values, by their flat index.
    bad_cells: Mapping[int, str] = field(default_factory=dict)
    #: How the file stores the values, if it has packed them.
    packing: Packing | None = None
    #: Set by :mod:`pairload.files.meaning.roles`, unless the format knows it.
    role: Role = Role.UNKNOWN
    #: The subcarrier numbers or frequencies that go with the values, along their first axis.
    labels: "Series | None" = field(default=None, repr=False)
    #: A unit that is stated outside the name: in the cells, or by a key beside them.
    unit_text: str = ""
    #: The number of ports, for a parameter of a Touchstone file.
    ports: int = 0
    #: How the values were worked out, if the file does not hold them as they are.
    derivation: str = ""
    #: Warnings that are due if the values are used: of a guess, or of data that were left out.
    caveats: tuple[str, ...] = ()
    #: A column's number, from 1.
    position: int | None = None
    #: Whether it stands where subcarrier numbers would, before the hops.
    leads: bool = True
    #: An empty row within its table, which was skipped.
    blank_row: int | None = None
    #: The number by which a matrix's first row is asked for. A heading counts as a row.
    first_row: int = 1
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
    def is_text(self) -> bool:
        """Whether it holds words and no numbers."""
        return bool(self.words) and bool(np.isnan(self.values).all())

    @property
    def is_table(self) -> bool:
        """Whether it is all the numbers of a text table or a sheet, as one matrix."""
        return self.values.ndim == 2 and bool(self.places)

    @property
    def first_fault(self) -> str:
        """Why the values cannot be used, or nothing if they can."""
        return self.fault or (self.bad_cells[min(self.bad_cells)] if self.bad_cells else "")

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

    def doubted(self, caveat: str) -> "Series":
        """The series with one more warning."""
        return replace(self, caveats=(*self.caveats, caveat))

    def rearranged(self, pick: Callable[[NDArray[Any]], NDArray[Any]]) -> "Series":
        """The values that ``pick`` takes from an array of this shape, with all that is theirs."""
        packing = self.packing and replace(self.packing, stored=pick(self.packing.stored))
        picked = replace(self, values=pick(self.values), packing=packing, shape=())
        if not (self.places or self.words or self.bad_cells or self.labels):
            return picked
        origins = pick(np.arange(self.values.size).reshape(self.values.shape))
        flat = origins.ravel().tolist()
        indices = np.unravel_index(np.array(flat, np.intp), self.values.shape)
        last_axis = indices[-1][: origins.shape[-1]].tolist()
        has_places = self.places and len(set(last_axis)) == len(last_axis)
        has_labels = self.labels and origins.ndim == 1 and len(set(indices[0])) == len(flat)
        return replace(
            picked,
            places=[self.places[at] for at in last_axis] if has_places else (),
            words=[self.words[at] for at in flat] if self.words else (),
            bad_cells={
                at: self.bad_cells[of] for at, of in enumerate(flat) if of in self.bad_cells
            },
            labels=self.labels.rearranged(lambda array: array[indices[0]])
            if self.labels and has_labels
            else None,
        )

    def place(self, index: int) -> str:
        """Words for where a value stands."""
        if not self.places:
            return f"{self.name}[{index}]"
        return f"{self.places[index]}, {'column ' if self.is_named else ''}{self.name}"

    def require_sound(self) -> None:
        """Raise the fault, if there is one."""
        if self.first_fault:
            raise InputError(self.first_fault)

    def forbid(self, broken: Bools, rule: str, advice: str = "") -> None:
        """Raise the fault, or else an error for the first value that breaks a rule."""
        self.require_sound()
        for at in np.flatnonzero(broken)[:1]:
            value = "empty or NaN" if np.isnan(self.values[at]) else f"{self.values[at]:g}"
            raise InputError(f"{self.place(at)} must {rule}, but it is {value}{advice}")
