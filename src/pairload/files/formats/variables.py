"""Formats that hold named arrays: NumPy, MATLAB and JSON. Nothing is unpickled or evaluated."""

import io
import json
import math
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairload.files import access, cells, headings, text
from pairload.model.errors import InputError
from pairload.model.limits import MAX_FILE_BYTES, MAX_TEXT_BYTES

Variables: TypeAlias = Iterator[tuple[str, NDArray[Any]]]

_UNNAMED = "data"
_MAT_HEADER, _MAT_COMPRESSED = 128, 15
_HDF5 = b"\x89HDF"


def from_npy(data: bytes) -> Variables:
    """One array, called ``data``, or the fields of a structured one."""
    yield from _numeric(_UNNAMED, _npy_array(data), prefix="")


def from_npz(data: bytes) -> Variables:
    """An archive of arrays. Those of Python objects are left out."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        access.require_unpacked_size(archive, MAX_FILE_BYTES)
        for member in archive.namelist():
            if member.endswith(".npy"):
                array = _npy_array(archive.read(member), skip_objects=True)
                yield from _numeric(member.removesuffix(".npy"), array)


def from_mat(data: bytes) -> Variables:
    """MATLAB's variables and the fields of its structs, with their axes as MATLAB shows them."""
    if _HDF5 in (data[:4], data[512:516]):
        yield from _from_hdf5(data)
        return
    from scipy.io import loadmat

    _require_inflatable(data)
    for name, value in loadmat(io.BytesIO(data)).items():
        if not name.startswith("__"):
            yield from _numeric(name, value)


def from_json(data: bytes) -> Variables:
    """Lists of numbers, under any keys, or a list of records."""
    access.require_size(len(data), MAX_TEXT_BYTES)
    try:
        content = json.loads(text.decode(data), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"it is not valid JSON: {error}") from None
    yield from _json_arrays("", content)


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


def _numeric(name: str, value: Any, prefix: str | None = None) -> Variables:
    """The numeric arrays in a value, with a dotted name for each field."""
    if not isinstance(value, np.ndarray) or value.size == 0:
        return
    if value.dtype.names:
        for field in value.dtype.names:
            yield from _numeric(f"{name}.{field}" if prefix is None else field, value[field])
    elif value.dtype.kind == "O":  # a struct's field, or a cell array
        for at, item in enumerate(value.ravel(order="F"), 1):
            yield from _numeric(name if value.size == 1 else f"{name}{{{at}}}", item)
    elif value.dtype.kind in "iufc":
        yield name, value


def _require_inflatable(data: bytes) -> None:
    """Count what a version 5 file unpacks to, without keeping it."""
    layout, at, size = "<II" if data[126:128] == b"IM" else ">II", _MAT_HEADER, 0
    while data[126:128] in (b"IM", b"MI") and at + 8 <= len(data):
        kind, length = struct.unpack_from(layout, data, at)
        packed, inflater = data[at + 8 : at + 8 + length], zlib.decompressobj()
        while kind == _MAT_COMPRESSED and packed and not inflater.eof:
            size += len(inflater.decompress(packed, 2**24))
            access.require_size(size, MAX_FILE_BYTES, "its unpacked size")
            packed = inflater.unconsumed_tail
        at += 8 + length


def _from_hdf5(data: bytes) -> Variables:
    """Version 7.3, which stores the axes in reverse."""
    h5py = access.extra("h5py", "formats")
    datasets: dict[str, Any] = {}

    def collect(path: str, item: Any) -> None:
        if not isinstance(item, h5py.Dataset) or path.startswith("#"):
            return
        is_other = item.attrs.get("MATLAB_class") in (b"char", b"logical", "char", "logical")
        is_elsewhere = item.external or item.is_virtual
        if not (is_other or is_elsewhere or "MATLAB_empty" in item.attrs or item.dtype.hasobject):
            datasets[path.replace("/", ".")] = item

    with h5py.File(io.BytesIO(data), "r") as file:
        file.visititems(collect)
        size = sum(dataset.nbytes for dataset in datasets.values())
        access.require_size(size, MAX_FILE_BYTES, "its unpacked size")
        for name, dataset in datasets.items():
            array = np.asarray(dataset[()]).T
            if array.dtype.names == ("real", "imag"):
                array = array["real"] + 1j * array["imag"]
            yield from _numeric(name, array)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {key!r:.40} is given twice")
        found[key] = value
    return found


def _json_arrays(name: str, value: Any) -> Variables:
    if isinstance(value, dict) and list(value) == [str(at) for at in range(len(value))]:
        value = list(value.values())  # as pandas writes rows
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        keys = dict.fromkeys(key for record in value for key in record)
        value = {key: [record.get(key) for record in value] for key in keys}
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _json_arrays(f"{name}.{key}" if name else key, inner)
    elif isinstance(value, list) and value:
        items = np.array(value, dtype=object)
        numbers = [_json_number(item) for item in items.ravel()]
        if None not in numbers:
            yield name or _UNNAMED, np.reshape(np.array(numbers), items.shape)
        elif any(isinstance(item, list) for item in items.ravel()):
            for at, inner in enumerate(value):
                yield from _json_arrays(f"{name or _UNNAMED}.{at}", inner)
        elif 2 * numbers.count(None) < len(numbers) or headings.describes_gains(name):
            at = numbers.index(None)
            raise InputError(f"{name}[{at}] must be a number, but it is {items.flat[at]!r:.40}")


def _json_number(item: Any) -> float | complex | None:
    if isinstance(item, str):
        return cells.number(cells.tidy(item))
    if isinstance(item, bool | list | dict):
        return None
    return math.nan if item is None else float(item)
