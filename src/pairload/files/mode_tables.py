"""Mode tables from files."""

import numpy as np

from pairload.files import access
from pairload.files.access import PathLike
from pairload.files.cells import DecimalMark
from pairload.files.formats import read_series
from pairload.files.selecting import lookup
from pairload.model.errors import InputError
from pairload.model.modes import Modes


def read_modes(path: PathLike, *, decimal: DecimalMark | None = None) -> Modes:
    """Read the columns ``bits`` and ``snr_db`` from any file that :func:`read_channels` takes."""
    with access.naming(path):
        found = read_series(path, decimal)
        bits, snr_db = (lookup(found, name, "a mode table's column") for name in ("bits", "snr_db"))
        for series in (bits, snr_db):
            if series.values.ndim != 1:
                raise InputError(f"{series.title} must be one run of numbers")
            series.forbid(
                ~np.isfinite(series.values) | np.iscomplexobj(series.values), "be a real number"
            )
        bits.forbid((bits.values < 1) | (bits.values % 1 != 0), "be a positive whole number")
        return Modes(bits.values, snr_db.values)
