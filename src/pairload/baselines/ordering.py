"""An ``argsort`` for values that are not negative, at the speed of a plain sort."""

import numpy as np

from pairload.model.arrays import Floats, Ints


def rough_order(values: Floats) -> Ints:
    """A stable ``argsort`` of the last axis that takes values equal to nine digits or so as tied.

    Such floats sort as their bit patterns do, and the last bits can carry the index.
    """
    width = values.shape[-1]
    index_bits = (1 << width.bit_length()) - 1
    keys = np.ascontiguousarray(values).view(np.int64) & ~index_bits | np.arange(width)
    keys.sort()
    return np.asarray(keys & index_bits)
