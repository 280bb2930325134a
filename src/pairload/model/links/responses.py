"""Turn measured responses into the gains that links take."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pairload.model import checks
from pairload.model.arrays import Floats
from pairload.model.errors import InputError

Unit: TypeAlias = Literal["db", "linear", "amplitude"]
UNITS: tuple[Unit, ...] = ("db", "linear", "amplitude")


def gains(
    response: ArrayLike,
    *,
    noise: ArrayLike | None = None,
    mean_snr_db: float | None = None,
    unit: Unit | None = None,
) -> Floats:
    """Linear power gains over noise, in double precision, with subcarriers on the last axis.

    Parameters
    ----------
    response : array_like, shape (..., subcarriers)
        The channel's frequency response. NaN and minus infinity are null subcarriers.
    noise : float or array_like, optional
        A linear noise power to divide by. With neither this nor ``mean_snr_db``, it is 1.
    mean_snr_db : float, optional
        In place of ``noise``: scale each problem so that the linear mean over its subcarriers that
        are not null is this many decibels.
    unit : str, optional
        What real values are: ``"db"``, ``"linear"`` (a power ratio) or ``"amplitude"``. Complex
        values are amplitudes, and need no unit.

    Returns
    -------
    array
        The gains, in the shape of ``response``.

    Examples
    --------
    >>> gains([3 + 4j, 1j], noise=0.5).tolist()
    [50.0, 2.0]
    """
    if noise is not None and mean_snr_db is not None:
        raise InputError("noise and mean_snr_db must not both be given: each sets the level")
    power = _power(response, unit)
    if noise is not None:
        level = checks.real_array("noise", noise)
        checks.forbid("noise", level, ~((level > 0) & np.isfinite(level)), "be positive and finite")
        checks.common_batch(response=power.shape, noise=level.shape)
        return power / level
    if mean_snr_db is None:
        return power
    total = power.sum(axis=-1, keepdims=True)
    live = (power > 0).sum(axis=-1, keepdims=True)
    scaled = power / np.where(live, total, 1.0) * live
    return np.asarray(scaled * checks.from_decibels("mean_snr_db", mean_snr_db))


def _power(response: ArrayLike, unit: str | None) -> Floats:
    if unit is not None and unit not in UNITS:
        raise InputError(f"unit must be one of {', '.join(UNITS)}, but it is {unit!r}")
    try:
        is_complex = np.iscomplexobj(response)
    except ValueError:  # ragged, which the check below puts into words
        is_complex = False
    if is_complex:
        if unit == "db":
            raise InputError("complex values are amplitudes, so their unit cannot be db")
        response = np.abs(np.asanyarray(response).astype(np.complex128))
        unit = "amplitude"
    values = np.atleast_1d(checks.real_array("response", response))
    if unit is None:
        raise InputError(f"real values need a unit, which is one of {', '.join(UNITS)}")
    is_null = np.isnan(values) | (values == -np.inf)
    if unit == "linear":
        checks.forbid(
            "response", values, (values < 0) & ~is_null, "not be negative", "are these decibels?"
        )
    with np.errstate(over="ignore"):
        power = 10 ** (values / 10) if unit == "db" else values if unit == "linear" else values**2
    checks.forbid("response", values, np.isinf(power) & ~is_null, "give a finite gain")
    return np.where(is_null, 0.0, power)
