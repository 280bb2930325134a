"""MATLAB's files up to version 7. Those of version 7.3 are HDF5."""

import io
import struct
import zlib
from typing import Any

import numpy as np

from pairload.files import access
from pairload.files.formats.variables import Opaque, Variables, dense
from pairload.model.limits import MAX_FILE_BYTES

_MAT_HEADER, _MAT_COMPRESSED = 128, 15


def recognises(data: bytes, suffix: str) -> bool:
    """Version 4 has no signature, but starts with a small number where text could not."""
    is_version_4 = suffix == ".mat" and b"\0\0" in (data[:2], data[2:4])
    return is_version_4 or data[124:128] in (b"\0\1IM", b"\1\0MI")


def read(data: bytes) -> Variables:
    """The variables, with their axes as MATLAB shows them."""
    from scipy.io import loadmat

    _require_inflatable(data)
    for name, value in loadmat(io.BytesIO(data)).items():
        if not name.startswith("__"):
            plain = _plain(value)
            is_misnamed = name == "None" and isinstance(plain, Opaque)  # as SciPy calls an object
            yield (_texts(value)[0] if is_misnamed else name), plain


def _plain(value: Any) -> Any:
    """The value with sparse matrices filled in and objects marked, at any depth."""
    from scipy import sparse
    from scipy.io import matlab

    if sparse.issparse(value):
        entries = value.tocoo()
        return dense(value.shape, entries.row, entries.col, entries.data)
    if isinstance(value, matlab.MatlabOpaque):
        return Opaque.matlab(_texts(value)[-1])
    if isinstance(value, matlab.MatlabObject | matlab.MatlabFunction):
        return Opaque.matlab(getattr(value, "classname", None) or "function_handle")
    if isinstance(value, np.ndarray) and value.dtype.hasobject:
        for part in [value[field] for field in value.dtype.names or ()] or [value]:
            for at in np.ndindex(part.shape):
                part[at] = _plain(part[at])
    return value


def _texts(opaque: Any) -> list[str]:
    """An object's texts, from its variable's name to its class."""
    texts = (item for item in opaque.ravel()[0].tolist() if isinstance(item, bytes | str))
    return [text.decode(errors="replace") if isinstance(text, bytes) else text for text in texts]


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
