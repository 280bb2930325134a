"""netCDF's classic and 64-bit offset formats. Version 4 is HDF5."""

import io
from typing import Any

import numpy as np

from pairload.files.formats import attributes
from pairload.files.formats.variables import Variables


def recognises(data: bytes) -> bool:
    """By its signature."""
    return data.startswith((b"CDF\x01", b"CDF\x02"))


def read(data: bytes) -> Variables:
    """The variables. One that is named after its own dimension is that axis's coordinate."""
    from scipy.io import netcdf_file

    with netcdf_file(io.BytesIO(data), mmap=False) as file:
        yield "unit", np.array(attributes.unit(_attributes(file)))
        for name, variable in file.variables.items():
            stored = np.array(variable.data)
            is_coordinate = variable.dimensions == (name,)
            yield name, attributes.obeyed(stored, _attributes(variable), is_coordinate)


def _attributes(owner: Any) -> dict[str, Any]:
    return {name: getattr(owner, name) for name in attributes.NAMES if hasattr(owner, name)}
