"""What a netCDF or HDF5 variable says of its own values, by the CF conventions."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files.meaning.series import Packing, Role, Series
from pairload.model.errors import InputError

#: The attributes that are obeyed. ``dtype`` is how xarray marks true and false.
NAMES = (
    *("unit", "units", "dtype", "_Unsigned"),
    *("scale_factor", "add_offset", "_FillValue", "missing_value"),
)


def text(attributes: Mapping[str, Any], name: str) -> str:
    """An attribute as text, which is empty if there is none."""
    items = np.ravel(attributes.get(name, "")).tolist()
    first = items[0] if items else ""
    return first.decode(errors="replace") if isinstance(first, bytes) else str(first)


def unit(attributes: Mapping[str, Any]) -> str:
    """The unit that a variable, a group or a whole file states."""
    return text(attributes, "unit") or text(attributes, "units")


def obeyed(
    stored: NDArray[Any], attributes: Mapping[str, Any], is_coordinate: bool = False
) -> Series | NDArray[Any]:
    """Stored numbers as the series that they stand for. Texts and flags stay arrays."""
    if text(attributes, "dtype") == "bool":
        return stored.astype(np.bool_)
    if stored.dtype == "S1" and stored.ndim > 1:  # the last axis runs along each text
        return np.ascontiguousarray(stored).view(f"S{stored.shape[-1]}")[..., 0]
    if stored.dtype.kind not in "iufc":
        return stored
    role = Role.INDEX if is_coordinate else Role.UNKNOWN
    series = Series("", stored, unit_text=unit(attributes), role=role)
    try:
        packing = _packing(stored, attributes)
    except InputError as error:
        return replace(series, fault=str(error))
    if (packing.scale, packing.offset, packing.null_codes) == (1, 0, ()):
        return replace(series, values=packing.stored)
    return replace(series, values=packing.unpacked(), packing=packing)


def _packing(stored: NDArray[Any], attributes: Mapping[str, Any]) -> Packing:
    codes = [*_numbers(attributes, "_FillValue"), *_numbers(attributes, "missing_value")]
    codes = [code for code in codes if not np.isnan(code)]
    if stored.dtype.kind == "i" and text(attributes, "_Unsigned").lower() == "true":
        stored = stored.astype(f"u{stored.itemsize}")  # netCDF 3 has only signed types
        codes = [code % 256**stored.itemsize for code in codes]
    scale = _one_number(attributes, "scale_factor", default=1.0)
    offset = _one_number(attributes, "add_offset", default=0.0)
    return Packing(stored, scale, offset, tuple(codes))


def _one_number(attributes: Mapping[str, Any], name: str, default: float) -> float:
    numbers = _numbers(attributes, name) or [default]
    if len(numbers) > 1 or not np.isfinite(numbers[0]):
        raise InputError(f"the attribute {name} must be one finite number, not {numbers!r:.40}")
    return numbers[0]


def _numbers(attributes: Mapping[str, Any], name: str) -> list[float]:
    try:
        return [float(item) for item in np.ravel(attributes.get(name, [])).tolist()]
    except (TypeError, ValueError):
        raise InputError(
            f"the attribute {name} must be a number, not {text(attributes, name)!r:.40}"
        ) from None
