"""What a run of numbers looks like, whatever it is called."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

FOOTER_ROWS = 5
_MOST_BITS = 15  # on a tone of DSL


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


def period(labels: NDArray[Any]) -> int:
    """After how many labels the first two come again, or 0 if they never do."""
    if len(labels) < 4 or labels[0] == labels[1]:
        return 0
    again = np.flatnonzero((labels[2:-1] == labels[0]) & (labels[3:] == labels[1]))
    return int(again[0]) + 2 if len(again) else 0


def counts_up_again(values: NDArray[Any]) -> bool:
    """Whether values count up evenly, and then start again, as in a file of several sweeps."""
    length = period(values)
    first = values[:length]
    return length > 2 and counts_up(first) and np.array_equal(values, np.resize(first, len(values)))


def may_be_axis(values: NDArray[Any]) -> bool:
    """Whether values could be subcarriers in an FFT's order, or a logarithmic sweep."""
    if len(values) < 4 or not np.isfinite(values).all() or values.imag.any():
        return False
    values = values.real.astype(np.float64)
    steps = np.diff(values)
    if values.min() < 0:
        return bool((steps < 0).sum() == 1 and (steps == 1).sum() >= len(steps) - 2)
    ratios = np.diff(np.log(np.maximum(values, 1e-300)))
    return bool(ratios[0] != 0 and np.allclose(ratios, ratios[0], rtol=2e-2, atol=0))


def may_be_bits(values: NDArray[Any], beside: NDArray[Any]) -> bool:
    """Whether values are small counts, and those beside them are finer or rise and fall alike."""
    if len(values) < 5 or values.shape != beside.shape or np.iscomplexobj(values):
        return False
    known = np.isfinite(values) & np.isfinite(beside)
    counts = values[known].astype(np.float64)
    others = beside[known]
    if not np.isin(counts, range(_MOST_BITS + 1)).all():
        return False
    if not is_whole(others):
        return True
    others = others.real.astype(np.float64)
    if not _MOST_BITS < others.max(initial=0) < 1e150 or not (np.ptp(counts) and np.ptp(others)):
        return False
    return bool(np.corrcoef(counts, others)[0, 1] > 0.9)


def may_be_numbered_pairs(values: NDArray[Any]) -> bool:
    """Whether complex values could be ``(subcarrier, value)``, as their real parts count."""
    if len(values) < 4 or not np.iscomplexobj(values) or not np.isfinite(values).all():
        return False
    return bool((np.diff(values.real) == 1).all())


def is_whole(values: NDArray[Any]) -> bool:
    """Whether every value is a real whole number, or is missing."""
    return bool(((values == np.rint(values.real)) | np.isnan(values)).all())


def footer(columns: Sequence[NDArray[Any]], is_set_apart: bool) -> int | None:
    """The first of the last few rows to hold each column's mean or sum over the rows above it.

    Less of a coincidence is asked for if an empty row ``is_set_apart`` within the table.
    """
    length = len(columns[0])
    rows = FOOTER_ROWS if is_set_apart or len(columns) > 1 else 1
    for at in range(max(length - rows, 2 if is_set_apart else 3), length):
        for statistic in (np.mean, np.sum):
            if all(_is_summary(column, at, statistic, is_set_apart) for column in columns):
                return at
    return None


def _is_summary(
    column: NDArray[Any], at: int, statistic: Callable[[Any], Any], is_set_apart: bool
) -> bool:
    above = column[:at][np.abs(column[:at]) < 1e150]
    value = column[at]
    if len(above) < 2 or not abs(value) < 1e150 or np.ptp(above) == 0:
        return False
    decimals = next((count for count in range(7) if round(value, count) == value), 6)
    rounding = 0.51 * 10.0**-decimals
    if not is_set_apart:
        rounding = min(rounding, 0.02 * above.std()) if decimals else 1e-9
    return bool(abs(statistic(above) - value) <= rounding)
