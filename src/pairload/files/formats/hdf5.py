"""HDF5 files, whether plain or MATLAB's version 7.3. No link to another file is followed."""

import io
from typing import Any

import numpy as np

from pairload.files import access
from pairload.files.formats.variables import Opaque, Variables, cell_array, dense
from pairload.model.limits import MAX_FILE_BYTES

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_PLAIN_CLASSES = ("", "double", "single", "logical", "char", "cell", "struct", "canonical empty")
_COMPLEX_FIELDS = (("real", "imag"), ("re", "im"), ("r", "i"))
_ITEM_BYTES = 1024  # charged for each item, so that references cannot multiply without end
_PANDAS = Opaque("a pandas table", "convert it with pandas.read_hdf(FILE).to_csv('channel.csv')")


def recognises(data: bytes) -> bool:
    """The signature stands first, or after a block whose size is a power of two."""
    return any(data.startswith(_SIGNATURE, at) for at in (0, *(2**n for n in range(9, 21))))


def read(data: bytes, is_matlab: bool) -> Variables:
    """The datasets. MATLAB stores axes in reverse, and they are turned back."""
    h5py = access.extra("h5py", "formats")
    with h5py.File(io.BytesIO(data), "r") as file:
        yield "", _Walk(h5py, file, is_matlab).value(file, ())


class _Walk:
    """Turns a file's items into plain values, and counts their size before reading them."""

    def __init__(self, h5py: Any, file: Any, is_matlab: bool) -> None:
        self.h5py, self.file, self.is_matlab, self.size = h5py, file, is_matlab, 0

    def value(self, item: Any, parents: tuple[Any, ...]) -> Any:
        self.size += getattr(item, "nbytes", 0) + _ITEM_BYTES
        access.require_size(self.size, MAX_FILE_BYTES, "its unpacked size")
        kind = _text(item, "MATLAB_class")
        if "pandas_type" in item.attrs:
            return _PANDAS
        if "MATLAB_object_decode" in item.attrs or not (kind in _PLAIN_CLASSES or "int" in kind):
            return Opaque.matlab(kind)
        if kind == "logical" or "MATLAB_empty" in item.attrs or item in parents:
            return None
        if isinstance(item, self.h5py.Group):
            return self._group(item, (*parents, item))
        if isinstance(item, self.h5py.Dataset) and not (item.external or item.is_virtual):
            return self._dataset(item, kind, (*parents, item))
        return None

    def _group(self, group: Any, parents: tuple[Any, ...]) -> Any:
        members: dict[str, Any] = {"unit": _unit(group)}
        for name in group:
            link = group.get(name, getlink=True)
            if isinstance(link, self.h5py.HardLink) and not name.startswith("#"):
                members[name] = self.value(group[name], parents)
                if isinstance(group[name], self.h5py.Dataset):
                    members[f"{name}.unit"] = _unit(group[name])
                    members[f"{name}.scale_factor"] = _scale(group[name])
        if "MATLAB_sparse" not in group.attrs:
            return members
        if "data" not in members:
            members |= {"data": np.empty(0), "ir": np.empty(0, int)}
        starts = members["jc"].astype(np.int64)
        shape = int(group.attrs["MATLAB_sparse"]), len(starts) - 1
        columns = np.searchsorted(starts, np.arange(len(members["data"])), "right") - 1
        return dense(shape, members["ir"], columns, members["data"])

    def _dataset(self, dataset: Any, kind: str, parents: tuple[Any, ...]) -> Any:
        if dataset.shape is None:
            return None
        array = np.asarray(dataset[()])
        array = array.T if self.is_matlab or kind else array
        if kind == "char":
            return np.array("".join(map(chr, array.ravel()[:200])))
        if self.h5py.check_string_dtype(dataset.dtype):
            return array.astype(bytes)
        if self.h5py.check_ref_dtype(dataset.dtype) and self.is_matlab:
            items = [self.value(self.file[at], parents) if at else None for at in array.ravel()]
            return cell_array(items).reshape(array.shape)
        if array.dtype.names in _COMPLEX_FIELDS:
            real, imag = array.dtype.names
            return array[real] + 1j * array[imag]
        return array


def _text(item: Any, attribute: str) -> str:
    value = item.attrs.get(attribute, "")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _unit(item: Any) -> Any:
    text = _text(item, "unit") or _text(item, "units")
    return np.array(text) if text else None


def _scale(dataset: Any) -> Any:
    factor = np.asarray(dataset.attrs.get("scale_factor"))
    return factor if factor.size == 1 and factor.dtype.kind in "iuf" else None
