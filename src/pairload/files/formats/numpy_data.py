"""NumPy's arrays and archives. Nothing is unpickled."""

import io
import math
import zipfile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files import access
from pairload.files.formats.variables import UNNAMED, Variables
from pairload.model.errors import InputError
from pairload.model.limits import MAX_FILE_BYTES


def from_npy(data: bytes) -> Variables:
    """One array, called ``data``, or the fields of a structured one."""
    array = _npy_array(data)
    yield "" if array.dtype.names else UNNAMED, array


def from_npz(archive: zipfile.ZipFile) -> Variables:
    """An archive of arrays. Those of Python objects are left out."""
    access.require_unpacked_size(archive, MAX_FILE_BYTES)
    members = [member for member in archive.namelist() if member.endswith(".npy")]
    if not members:
        raise InputError("it is a zip archive, but no workbook or .npz file; unpack it first")
    for member in members:
        yield member.removesuffix(".npy"), _npy_array(archive.read(member), skip_objects=True)


def _npy_array(data: bytes, skip_objects: bool = False) -> NDArray[Any]:
    file, form = io.BytesIO(data), np.lib.format
    is_old = form.read_magic(file) == (1, 0)
    shape, _, dtype = (form.read_array_header_1_0 if is_old else form.read_array_header_2_0)(file)
    if dtype.hasobject:
        if skip_objects:
            return np.empty(0)
        raise InputError("it holds pickled Python objects, which are never loaded; save numbers")
    access.require_size(math.prod(shape) * dtype.itemsize, MAX_FILE_BYTES, "its array's size")
    return form.read_array(io.BytesIO(data), allow_pickle=False)
