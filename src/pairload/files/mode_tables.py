"""Mode tables from files."""

import os
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files import access
from pairload.files.access import PathLike
from pairload.files.cells import DecimalMark
from pairload.files.contents import read_series
from pairload.files.meaning.by_name import lookup, lookup_optional
from pairload.files.meaning.series import Series
from pairload.files.tables.splitting import Layout
from pairload.model.errors import DoubtfulInputWarning, InputError
from pairload.model.modes.table import Modes

_COLUMN = "a mode table's column"


def read_modes(path: PathLike, *, decimal: DecimalMark | None = None) -> Modes:
    """Read a mode table from any file that :func:`read_channels` takes.

    Parameters
    ----------
    path : str or path
        It has the columns ``bits``, which may be fractional, and ``snr_db``. With a column ``mcs``,
        results report each path's index, and a scheme that another beats is dropped.
    decimal : str, optional
        ``"point"`` or ``"comma"``, for a file that could have either mark.

    Returns
    -------
    Modes
    """
    with access.naming(path):
        found = read_series(path, Layout(mark=decimal))
        bits, snr_db = (_real(lookup(found, name, _COLUMN)) for name in ("bits", "snr_db"))
        for caveat in dict.fromkeys(bits.caveats + snr_db.caveats):
            warnings.warn(f"{os.fspath(path)}: {caveat}", DoubtfulInputWarning, stacklevel=2)
        bits.forbid(bits.values <= 0, "be positive")
        return Modes(bits.values, snr_db.values, mcs_index=_mcs_index(found))


def _mcs_index(found: list[Series]) -> NDArray[Any] | None:
    for name in ("mcs", "mcs_index"):
        if (index := lookup_optional(found, name, _COLUMN)) is not None:
            values = _real(index).values
            index.forbid((values < 0) | (values % 1 != 0), "be a whole number from 0 up")
            return values
    return None


def _real(series: Series) -> Series:
    series.require_sound()
    if series.values.ndim != 1:
        raise InputError(f"{series.title} must be one run of numbers")
    series.forbid(~np.isfinite(series.values) | np.iscomplexobj(series.values), "be a real number")
    return series
