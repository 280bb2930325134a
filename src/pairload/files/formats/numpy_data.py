"""NumPy's arrays and archives. Nothing is unpickled."""

import io
import math
import zipfile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files import access
from pairload.files.formats.variables import UNNAMED, Opaque, Variables
from pairload.model.errors import InputError
from pairload.model.limits import MAX_FILE_BYTES

_PICKLED = Opaque("an array of pickled Python objects", "save its numbers as plain arrays")


def from_npy(data: bytes) -> Variables:
    """One array, called ``data``, or the fields of a structured one."""
    array = _npy_array(data)
    if array is None:
        raise InputError("it holds pickled Python objects, which are never loaded; save numbers")
    yield "" if array.dtype.names else UNNAMED, array


def from_npz(data: bytes) -> Variables:
    """An archive of arrays. Those of Python objects are listed, but not read."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        access.require_unpacked_size(archive, MAX_FILE_BYTES)
        members = [member for member in archive.namelist() if member.endswith(".npy")]
        if not members:
            raise InputError("it is a zip archive, but no workbook or .npz file; unpack it first")
        for member in members:
            array = _npy_array(archive.read(member))
            yield member.removesuffix(".npy"), _PICKLED if array is None else array


def _npy_array(data: bytes) -> NDArray[Any] | None:
    """``None`` for an array of Python objects."""
    file = io.BytesIO(data)
    form = np.lib.format
    is_old = form.read_magic(file) == (1, 0)
    shape, _, dtype = (form.read_array_header_1_0 if is_old else form.read_array_header_2_0)(file)
    if dtype.hasobject:
        return None
    access.require_size(math.prod(shape) * dtype.itemsize, MAX_FILE_BYTES, "its array's size")
    return form.read_array(io.BytesIO(data), allow_pickle=False)
