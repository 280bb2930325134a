"""Turn arguments into arrays, or say which entry breaks which rule."""

import struct

import numpy as np
from numpy.typing import ArrayLike

from pairload.model import limits
from pairload.model.arrays import Bools, Floats
from pairload.model.errors import InputError


def subscript(index: tuple[int, ...]) -> str:
    """Spell an index as it would be typed: ``[3, 17]``, or nothing for a scalar."""
    return f"[{', '.join(str(int(i)) for i in index)}]" if index else ""


def forbid(name: str, values: Floats, broken: Bools, rule: str, advice: str = "") -> None:
    """Raise for the first entry of ``values`` at which ``broken`` is true."""
    if broken.any():
        index = tuple(np.argwhere(broken)[0])
        place = name + subscript(index) if index else "it"
        hint = f"; {advice}" if advice else ""
        raise InputError(f"{name} must {rule}, but {place} is {values[index]:.12g}{hint}")


def real_array(
    name: str, value: ArrayLike, *, most: int = limits.MAX_BATCH_SUBCARRIERS, if_complex: str = ""
) -> Floats:
    """Return a read-only float64 copy, so that later changes by the caller reach nothing here."""
    if type(value) is float:  # the commonest case, which is worth a shortcut
        return np.frombuffer(struct.pack("d", value)).reshape(())
    if np.ma.is_masked(value) if hasattr(value, "mask") else False:
        raise InputError(f"{name} has masked entries; say what they are with {name}.filled(0)")
    try:
        given = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a rectangular array of numbers: {error}") from None
    if given.dtype.kind == "c":
        hint = f"; {if_complex}" if if_complex else ""
        raise InputError(f"{name} must be real, but it is complex{hint}")
    limits.require_at_most(given.size, most, f"the number of values in {name}")
    try:
        if value is None or given.dtype.kind not in "biufO":
            raise TypeError
        array = given.astype(np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be numeric, but it is {value!r:.60}") from None
    array.flags.writeable = False
    return array


def real_number(name: str, value: ArrayLike) -> float:
    """Return one number that is not NaN."""
    array = real_array(name, value)
    if array.ndim:
        raise InputError(f"{name} must be one number, but it has shape {array.shape}")
    forbid(name, array, np.isnan(array), "be a number")
    return float(array)


def amount(name: str, value: ArrayLike) -> float:
    """Return one number that is zero or more; infinity passes."""
    return float(non_negative(name, np.array(real_number(name, value))))


def positive(name: str, value: ArrayLike) -> float:
    """Return one finite number above zero."""
    number = real_number(name, value)
    if not 0 < number < np.inf:
        raise InputError(f"{name} must be positive and finite, but it is {number:g}")
    return number


def count(name: str, value: object, *, most: int = 2**62) -> int:
    """Return one whole number from 1 up."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < 1:
        raise InputError(f"{name} must be a positive whole number, but it is {value!r:.60}")
    limits.require_at_most(int(value), most, name)
    return int(value)


def from_decibels(name: str, value: ArrayLike) -> float:
    """Return one level in decibels as a linear ratio."""
    level = real_number(name, value)
    most = limits.MAX_THRESHOLD_DB
    if abs(level) > most:
        raise InputError(f"{name} must lie within ±{most:g} dB, but it is {level:g}")
    return float(10 ** (level / 10))


def non_negative(name: str, values: Floats, advice: str = "") -> Floats:
    """Check that every entry is zero or more; infinity passes."""
    if not _extremes(values)[0] >= 0:
        forbid(name, values, np.isnan(values), "not be NaN")
        forbid(name, values, values < 0, "not be negative", advice)
    return values


def magnitudes(name: str, values: Floats, *, allow_infinite: bool = False) -> Floats:
    """Check gains or powers: each is zero, or positive and far from overflow."""
    smallest = 1 / limits.MAX_MAGNITUDE
    largest = limits.MAX_MAGNITUDE
    least, most = _extremes(values)
    if least >= smallest and most <= largest:
        return values
    non_negative(name, values, "are these decibels?")
    if not allow_infinite:
        forbid(name, values, np.isinf(values), "be finite")
    extreme = (values > 0) & np.isfinite(values) & ((values < smallest) | (values > largest))
    forbid(name, values, extreme, f"be 0 or lie between {smallest:g} and {largest:g}")
    return values


def _extremes(values: Floats) -> tuple[float, float]:
    """The least and the greatest, or NaN. On short arrays this beats ``min`` and ``max``."""
    if values.size <= 1:
        return (values.item(),) * 2 if values.size else (1.0, 1.0)
    return values.item(values.argmin()), values.item(values.argmax())


def hop_gains(name: str, value: ArrayLike) -> Floats:
    """Check one hop's linear power gains, with subcarriers on the last axis."""
    advice = f"turn amplitudes into power gains with abs({name})**2 / noise_power"
    for width in getattr(value, "shape", ())[-1:]:  # before anything is copied
        limits.require_at_most(width, limits.MAX_SUBCARRIERS, f"the width of {name}")
    gains = real_array(name, value, if_complex=advice)
    if gains.ndim == 0:
        raise InputError(f"{name} must hold one gain per subcarrier, but it is the number {gains}")
    if gains.shape[-1] == 0:
        raise InputError(f"{name} must have at least one subcarrier, but it is empty")
    limits.require_at_most(gains.shape[-1], limits.MAX_SUBCARRIERS, f"the width of {name}")
    return magnitudes(name, gains)


def per_subcarrier(
    name: str, value: ArrayLike | None, width: int, *, allow_infinite: bool = False
) -> Floats | None:
    """Check an optional power or cap: one number, or one for each of ``width`` subcarriers."""
    if value is None:
        return None
    values = magnitudes(name, real_array(name, value), allow_infinite=allow_infinite)
    if values.ndim and values.shape[-1] not in (1, width):
        raise InputError(
            f"{name} must be a number or have {width} values on its last axis, one for each "
            f"subcarrier of its hop, but it has shape {values.shape}"
        )
    return values


def whole_numbers(name: str, values: Floats) -> Floats:
    """Check that no entry is fractional, infinite or NaN."""
    forbid(name, values, ~np.isfinite(values) | (values != np.floor(values)), "be whole numbers")
    return values


def common_batch(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    """Broadcast the named batch shapes together."""
    batched = {name: shape for name, shape in shapes.items() if shape}
    if not batched:
        return ()
    try:
        return np.broadcast_shapes(*batched.values())
    except ValueError:
        found = ", ".join(f"{name} has {shape}" for name, shape in batched.items())
        raise InputError(f"the batch axes must broadcast together, but {found}") from None
