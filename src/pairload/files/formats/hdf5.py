"""HDF5 files: plain, netCDF 4, MATLAB's version 7.3 or Octave's. No link is followed."""

import io
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairload.files import access
from pairload.files.formats import attributes, octave
from pairload.files.formats.variables import (
    Opaque,
    Variables,
    alias,
    cell_array,
    from_compressed_columns,
    require_room,
)

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_PLAIN_CLASSES = ("", "double", "single", "logical", "char", "cell", "struct", "canonical empty")
_COMPLEX_FIELDS = (("real", "imag"), ("re", "im"), ("r", "i"))
_ITEM_BYTES = 1024  # charged for each item, so that references cannot multiply without end
_PANDAS = Opaque("a pandas table", "convert it with pandas.read_hdf(FILE).to_csv('channel.csv')")
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable"


def recognises(data: bytes) -> bool:
    """The signature stands first, or after a block whose size is a power of two."""
    return any(data.startswith(_SIGNATURE, at) for at in (0, *(2**n for n in range(9, 21))))


def read(data: bytes, is_matlab: bool) -> Variables:
    """The datasets. MATLAB and Octave store axes in reverse, and they are turned back."""
    h5py = access.extra("h5py", "formats")
    with h5py.File(io.BytesIO(data), "r") as file:
        walk = _Walk(h5py, file, is_matlab)
        yield "", walk.value(file, ())
        yield "", walk.aliases


class _Walk:
    """Turns a file's items into plain values, and counts their size before reading them."""

    def __init__(self, h5py: Any, file: Any, is_matlab: bool) -> None:
        self.h5py = h5py
        self.file = file
        self.is_matlab = is_matlab
        self.size = 0
        #: Octave's arrays under their datasets' own paths, such as ``h.value``.
        self.aliases: dict[str, Any] = {}

    def value(self, item: Any, parents: tuple[Any, ...]) -> Any:
        """What a group or a dataset holds, or ``None`` if that is nothing of use."""
        self._charge(item)
        kind = attributes.text(item.attrs, "MATLAB_class")
        if "pandas_type" in item.attrs:
            return _PANDAS
        if "MATLAB_object_decode" in item.attrs or not (kind in _PLAIN_CLASSES or "int" in kind):
            return Opaque.matlab(kind)
        if "MATLAB_empty" in item.attrs or "OCTAVE_EMPTY_MATRIX" in item.attrs or item in parents:
            return None
        parents = (*parents, item)
        if isinstance(item, self.h5py.Dataset):
            return self._dataset(item, kind, parents)
        if not isinstance(item, self.h5py.Group):
            return None
        if "OCTAVE_NEW_FORMAT" in item.attrs:
            return self._octave_variable(item, parents)
        if "MATLAB_sparse" in item.attrs:
            matrix = self._sparse(item, int(item.attrs["MATLAB_sparse"]), "ir", "jc")
            return matrix != 0 if kind == "logical" else matrix
        return {"unit": np.array(attributes.unit(item.attrs))} | self._values(item, parents)

    def _charge(self, item: Any) -> None:
        self.size += getattr(item, "nbytes", 0) + _ITEM_BYTES
        require_room(self.size)

    def _members(self, group: Any) -> dict[str, Any]:
        """What the group itself holds, without links and what lies in other files."""
        links = {name: group.get(name, getlink=True) for name in group if name[0] != "#"}
        held = {name: group[name] for name in links if isinstance(links[name], self.h5py.HardLink)}
        return {
            name: item
            for name, item in held.items()
            if not (isinstance(item, self.h5py.Dataset) and (item.external or item.is_virtual))
        }

    def _values(self, group: Any, parents: tuple[Any, ...]) -> dict[str, Any]:
        return {name: self.value(item, parents) for name, item in self._members(group).items()}

    def _array(self, dataset: Any) -> NDArray[Any]:
        array = np.asarray(dataset[()])
        if array.dtype.names in _COMPLEX_FIELDS:
            real, imag = array.dtype.names
            return np.asarray(array[real] + 1j * array[imag])
        return array

    def _dataset(self, dataset: Any, kind: str, parents: tuple[Any, ...]) -> Any:
        if dataset.shape is None or _BARE_DIMENSION in attributes.text(dataset.attrs, "NAME"):
            return None
        array = self._array(dataset)
        array = array.T if self.is_matlab or kind else array
        if kind == "char":
            return _characters(array)
        if kind == "logical":
            return array != 0
        if self.h5py.check_string_dtype(dataset.dtype):
            return attributes.obeyed(array.astype(bytes), {})
        if self.h5py.check_ref_dtype(dataset.dtype) and self.is_matlab:
            items = [self.value(self.file[at], parents) if at else None for at in array.ravel()]
            return cell_array(items).reshape(array.shape)
        if array.dtype.names:
            fields = {name: array[name] for name in array.dtype.names}
            return {"unit": np.array(attributes.unit(dataset.attrs))} | fields
        is_coordinate = attributes.text(dataset.attrs, "CLASS") == "DIMENSION_SCALE"
        return attributes.obeyed(array, dataset.attrs, is_coordinate)

    def _sparse(self, group: Any, height: int, rows: str, starts: str) -> NDArray[Any]:
        """A sparse matrix, from the names of its datasets. One of zeros has no entries."""
        parts = {"data": np.empty(0), rows: np.empty(0, np.int64)}
        for name, dataset in self._members(group).items():
            self._charge(dataset)
            parts[name] = self._array(dataset).ravel()
        return from_compressed_columns(height, parts[starts], parts[rows], parts["data"])

    def _octave_variable(self, group: Any, parents: tuple[Any, ...]) -> Any:
        """Octave saves each variable as a group that holds its ``type`` and its ``value``."""
        members = self._members(group)
        kind = members["type"][()].decode()
        value = members["value"]
        self._charge(value)
        if "struct" in kind:
            return self._values(value, parents)
        if kind == "cell":
            items = self._values(value, parents)
            in_order = [items[name] for name in sorted(items) if name.startswith("_")]
            return cell_array(in_order).reshape(value["dims"][()]).T
        if "sparse" in kind:
            matrix = self._sparse(value, int(value["nr"][()]), "ridx", "cidx")
            return matrix != 0 if "bool" in kind else matrix
        if not isinstance(value, self.h5py.Dataset):
            return Opaque(f"an Octave {kind}", "save its numbers as plain arrays")
        stored = self._array(value)
        if "string" in kind:
            return _characters(stored.T.astype(np.uint8))
        if "bool" in kind:
            return stored.T != 0
        if "range" in kind:
            return octave.expand_range(*stored.tolist())
        path = value.name.strip("/").replace("/", ".")
        self.aliases[path] = alias(stored.T if self.is_matlab else stored)
        return stored.T


def _characters(codes: NDArray[Any]) -> NDArray[Any]:
    """The start of a text, which is enough to tell a unit."""
    return np.array("".join(map(chr, codes.ravel()[:200])))
