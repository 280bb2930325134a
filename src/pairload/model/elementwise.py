"""Lets one formula serve both NumPy arrays and the single numbers of the solver's loops."""

from typing import Any, TypeAlias

import numpy as np

#: A number, or an array of them.
Values: TypeAlias = Any


def where(condition: Values, yes: Values, no: Values) -> Values:
    """``numpy.where``, but a single number stays a number."""
    if (
        isinstance(condition, np.ndarray)
        or isinstance(yes, np.ndarray)
        or isinstance(no, np.ndarray)
    ):
        return np.where(condition, yes, no)
    return np.float64(yes if condition else no)
