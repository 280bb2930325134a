"""Results as CSV."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from pairload.model.arrays import Floats, Ints

#: The columns of a table of paths that hold a file's own subcarrier numbers or frequencies.
LABELS = ("subcarrier", "incoming", "outgoing")

_FIELDS = ("user", "relay", "bits", "mcs", "power")  # each is a column, where it applies


class Paths(Protocol):
    """What an allocation and a water-filling have in common."""

    @property
    def pairing(self) -> Ints: ...
    @property
    def bits(self) -> NDArray[Any]: ...
    @property
    def power(self) -> Floats: ...
    @property
    def source_power(self) -> Floats | None: ...
    @property
    def relay_power(self) -> Floats | None: ...


def path_columns(
    allocation: Paths, labels: Sequence[NDArray[Any]], members: Sequence[str] | None = None
) -> dict[str, list[Any]]:
    """One row for each incoming subcarrier, under the hops' own labels. ``None`` is no partner.

    ``members`` are the names of the users or relays, which make a last column.
    """
    pairing = allocation.pairing.tolist()

    def by_path(outgoing: NDArray[Any]) -> list[Any]:
        values = outgoing.tolist()
        return [values[n] if n >= 0 else None for n in pairing]

    fields = {name: getattr(allocation, name, None) for name in _FIELDS}
    counted = {name: values.tolist() for name, values in fields.items() if values is not None}
    names = {}
    if members is not None:
        owners = counted.get("user") or counted["relay"]
        names["name"] = [members[owner] if owner >= 0 else "" for owner in owners]
    if len(labels) == 1 or allocation.source_power is None or allocation.relay_power is None:
        return {"subcarrier": labels[0].tolist(), **counted, **names}
    return {
        "incoming": labels[0].tolist(),
        "outgoing": by_path(labels[1]),
        **counted,
        "source_power": allocation.source_power.tolist(),
        "relay_power": by_path(allocation.relay_power),
        **names,
    }


def columns_csv(columns: Mapping[str, Iterable[Any]]) -> str:
    """A table given column by column."""
    return _csv([list(columns), *zip(*columns.values(), strict=True)])


def records_csv(records: Sequence[Mapping[str, Any]]) -> str:
    """A table given row by row."""
    return _csv([list(records[0]), *(record.values() for record in records)])


def _csv(rows: Iterable[Iterable[Any]]) -> str:
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return file.getvalue()


def _cell(value: Any) -> Any:
    """Mark text that a spreadsheet would run as a formula, so that it stays text."""
    if isinstance(value, str) and value.lstrip()[:1] in ("=", "+", "-", "@"):
        return f"'{value}"
    return value.item() if isinstance(value, np.generic) else value
