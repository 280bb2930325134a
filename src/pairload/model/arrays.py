"""Names for the array types that the package passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

#: A number, or an array of them.
Values: TypeAlias = Any

#: A Python scalar for one problem, or an array with the leading axes of a batch.
PerProblem: TypeAlias = Any


def flat_index(table: NDArray[Any], column: NDArray[Any]) -> Ints:
    """Where ``column[row, ...]`` lies in the flattened table. It is quicker than two indices."""
    if len(table) == 1:
        return column
    return np.asarray(np.arange(0, table.size, table.shape[1])[:, None] + column)


def by_problem(batch: tuple[int, ...], values: Floats, width: int) -> Floats:
    """Broadcast ``values`` to one row for each problem of the batch."""
    if values.shape != (*batch, width):
        values, given = np.empty((*batch, width)), values
        values[...] = given
    return values.reshape(-1, width)
