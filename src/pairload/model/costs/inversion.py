"""Invert a user's SNR function: the least power at which it reaches each threshold."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pairload.model.arrays import Bools, Floats
from pairload.model.errors import InputError
from pairload.model.limits import EDGE

SnrFunction: TypeAlias = Callable[[Floats, Floats, Floats], ArrayLike]

_RUNG = 4.0  # the ratio between neighbouring powers on the ladder
_RUNGS = 100  # how many the ladder has on each side of 1 / gain: a factor of 1e60
_NOISE = 1e-9  # a smaller relative change in the SNR is put down to rounding
_PATHS_AT_ONCE = 2048  # few enough for the processor's cache


def evaluate(snr: SnrFunction, a: Floats, b: Floats, power: Floats) -> Floats:
    """Call the user's function on arrays of one shape, and check what it returns."""
    if power.size == 0:
        return np.zeros(power.shape)
    with np.errstate(all="ignore"):
        try:
            result = np.asarray(snr(a.copy(), b.copy(), power.copy()))
        except (TypeError, ValueError) as error:
            raise InputError(f"snr(a, b, p) must accept NumPy arrays: {error}") from error
    if result.dtype.kind not in "biuf" or result.shape not in (power.shape, ()):
        raise InputError(
            f"snr(a, b, p) must return real numbers in the shape of p, {power.shape}, "
            f"but it returned {result.dtype} in shape {result.shape}"
        )
    values = np.broadcast_to(result.astype(np.float64, copy=False), power.shape)
    if np.isnan(values).any():
        i = np.isnan(values).argmax()
        raise InputError(f"snr must not be NaN, but snr({a[i]:g}, {b[i]:g}, {power[i]:g}) is nan")
    return values


def least_powers(snr: SnrFunction, a: Floats, b: Floats, thresholds: Floats) -> Floats:
    """The least power, ``[path, threshold]``, for paths with gains ``a`` and ``b``.

    It is infinite on a null subcarrier, and where the function levels off too low.
    """
    power = np.full((len(a), len(thresholds)), np.inf)
    usable = np.flatnonzero((a > 0) & (b > 0))
    for start in range(0, len(usable), _PATHS_AT_ONCE):
        paths = usable[start : start + _PATHS_AT_ONCE]
        power[paths] = _invert(snr, a[paths], b[paths], thresholds)
    return power


def _invert(snr: SnrFunction, a: Floats, b: Floats, thresholds: Floats) -> Floats:
    """Enclose each threshold between two rungs of a ladder of powers, and then bisect."""
    ladder, heights = _climb(snr, a, b, thresholds)
    rung = (heights[:, :, None] < thresholds).sum(axis=0)  # the first that is high enough
    power = np.where(rung == 0, 0.0, np.inf)
    path, mode = np.nonzero((rung > 0) & (rung < len(ladder)))
    rung = rung[path, mode]
    need = thresholds[mode]
    a = a[path]
    b = b[path]
    low = ladder[rung - 1, path]
    high = ladder[rung, path]
    floor = heights[rung - 1, path]
    ceiling = heights[rung, path]

    for _ in range(54):  # one step for each bit of a float64
        middle = (low + high) / 2
        height = evaluate(snr, a, b, middle)
        _require_rise(height < floor - _NOISE * need, a, b, low, middle)
        _require_rise(height * (1 - _NOISE) > ceiling, a, b, middle, high)
        enough = height >= need
        low = np.where(enough, low, middle)
        floor = np.where(enough, floor, height)
        high = np.where(enough, middle, high)
        ceiling = np.where(enough, height, ceiling)

    # A function that only tends to the threshold touches it by rounding, at an absurd power.
    levels_off = heights[-1, path] <= need * (1 + EDGE)
    is_flat = evaluate(snr, a, b, high / 2) >= need * (1 - _NOISE)
    power[path, mode] = np.where(levels_off & is_flat, np.inf, high)
    return power


def _climb(snr: SnrFunction, a: Floats, b: Floats, thresholds: Floats) -> tuple[Floats, Floats]:
    """Powers, ``[rung, path]``, from below the least threshold to above the last, and their SNRs.

    Each path stops on its own, so the function is not asked about needlessly extreme powers.
    """
    ladder = [1 / np.maximum(a, b)]
    heights = [evaluate(snr, a, b, ladder[0])]
    for upwards in (False, True):
        for _ in range(_RUNGS):
            last = ladder[-1]
            height = heights[-1]
            going = height <= thresholds[-1] * _RUNG if upwards else height >= thresholds[0]
            if not going.any():
                break
            ladder.append(np.where(going, last * (_RUNG if upwards else 1 / _RUNG), last))
            heights.append(evaluate(snr, a, b, ladder[-1]))
            low, high = (-2, -1) if upwards else (-1, -2)
            falls = heights[high] + _NOISE * thresholds[0] < heights[low] * (1 - _NOISE)
            _require_rise(falls, a, b, ladder[low], ladder[high])
        if not upwards:
            ladder.reverse()
            heights.reverse()
    return np.array(ladder), np.maximum.accumulate(heights)


def _require_rise(falls: Bools, a: Floats, b: Floats, low: Floats, high: Floats) -> None:
    """Refuse a function whose SNR ``falls`` on some path between two powers."""
    if falls.any():
        i = falls.argmax()
        raise InputError(
            f"snr must rise with the power, but snr({a[i]:g}, {b[i]:g}, p) falls between "
            f"p = {low[i]:.9g} and p = {high[i]:.9g}"
        )
