"""The exact bit error rate of Gray-mapped rectangular QAM in white Gaussian noise.

Each axis is an amplitude modulation. Summed over its levels and bits, the chance of crossing each
decision boundary gives a weighted sum of erfc terms.
"""

import math
from functools import cache, lru_cache

import numpy as np

_NEGLIGIBLE = 28.0  # erfc underflows to zero past this argument


@cache
def _error_weights(axis_bits: int) -> tuple[float, ...]:
    """Bit errors per symbol on one axis, as weights on erfc(d), erfc(3d), erfc(5d) and so on."""
    levels = 2**axis_bits
    weights = np.zeros(levels - 1)
    for bit in range(axis_bits):
        position = np.arange(levels - levels // 2 ** (bit + 1)) * 2**bit / levels
        weights[: len(position)] += (-1) ** np.floor(position) * (2**bit - np.floor(position + 0.5))
    return tuple((weights / levels).tolist())


def bit_error_rate(bits: int, snr: float) -> float:
    """The error rate at a linear SNR per symbol. An odd bit goes to the in-phase axis."""
    axes = ((bits + 1) // 2, bits // 2)
    half_spacing = math.sqrt(3 * snr / (4 ** axes[0] + 4 ** axes[1] - 2))
    errors = 0.0
    for axis_bits in axes:
        for boundary, weight in enumerate(_error_weights(axis_bits)):
            distance = (2 * boundary + 1) * half_spacing
            if distance > _NEGLIGIBLE:
                break
            errors += weight * math.erfc(distance)
    return errors / bits


@lru_cache(maxsize=1024)
def threshold(bits: int, ber: float) -> float:
    """The least linear SNR at which the error rate is at most ``ber``, by bisection."""
    too_low, enough = 1e-40, 1e40
    for _ in range(64):
        middle = math.sqrt(too_low * enough)
        if bit_error_rate(bits, middle) > ber:
            too_low = middle
        else:
            enough = middle
    return enough
