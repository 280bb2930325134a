"""MATLAB's files up to version 7. Those of version 7.3 are HDF5."""

import io
import re
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from pairload.files.formats.variables import Opaque, Variables, dense, require_room

_HEADER_BYTES = 128
_COMPRESSED = 15  # an element's type
_LOGICAL = 0x200  # among an array's flags


def recognises(data: bytes) -> bool:
    """Version 5 has a signature. Version 4 starts with five small numbers and a name."""
    if _is_version_5(data):
        return True
    for order in "<>" if len(data) > 20 else "":
        kind, _, _, is_complex, name_length = struct.unpack_from(f"{order}5I", data)
        is_known = re.fullmatch("[0-4]0[0-5][0-2]", f"{kind:04}") and is_complex < 2
        if is_known and re.fullmatch(rb"[A-Za-z_][ -~]*\0", data[20 : 20 + name_length]):
            return True
    return False


def read(data: bytes) -> Variables:
    """The variables, with their axes as MATLAB shows them."""
    if not _is_version_5(data):
        yield from _load(data)
        return
    for element, is_logical in _elements(data):
        try:
            yield from _load(data[:_HEADER_BYTES] + element)
        except ValueError:
            if not is_logical:  # SciPy cannot read Octave's sparse ones, which hold no gains
                raise


def _is_version_5(data: bytes) -> bool:
    return data[124:128] in (b"\0\1IM", b"\1\0MI")


def _load(data: bytes) -> Variables:
    """SciPy tells logical arrays from numbers only in a mode that drops imaginary parts."""
    from scipy.io import loadmat

    typed = loadmat(io.BytesIO(data), mat_dtype=True)
    for name, value in loadmat(io.BytesIO(data)).items():
        if not name.startswith("__"):
            plain = _plain(value, typed[name])
            is_misnamed = name == "None" and isinstance(plain, Opaque)  # as SciPy calls an object
            yield (_texts(value)[0] if is_misnamed else name), plain


def _plain(value: Any, typed: Any) -> Any:
    """The value with sparse matrices filled in, and objects and logical arrays marked."""
    from scipy import sparse
    from scipy.io import matlab

    if value is None:
        return None
    if sparse.issparse(value):
        entries = value.tocoo()
        return dense(value.shape, entries.row, entries.col, entries.data)
    if isinstance(value, matlab.MatlabOpaque):
        return Opaque.matlab(_texts(value)[-1])
    if isinstance(value, matlab.MatlabObject | matlab.MatlabFunction):
        return Opaque.matlab(getattr(value, "classname", None) or "function_handle")
    if typed.dtype.kind == "b":
        return typed
    if value.dtype.hasobject:
        for field in value.dtype.names or [...]:
            for at in np.ndindex(value.shape):
                value[field][at] = _plain(value[field][at], typed[field][at])
    return value


def _texts(opaque: Any) -> list[str]:
    """An object's texts, from its variable's name to its class."""
    texts = (item for item in opaque.ravel()[0].tolist() if isinstance(item, bytes | str))
    return [text.decode(errors="replace") if isinstance(text, bytes) else text for text in texts]


def _elements(data: bytes) -> Iterator[tuple[bytes, bool]]:
    """Each variable's bytes, once it is known that they unpack within the limit.

    The flag says whether it is a logical array.
    """
    order = "<" if data[126:128] == b"IM" else ">"
    at = _HEADER_BYTES
    size = 0
    while at < len(data):
        kind, length = struct.unpack_from(f"{order}II", data, at)
        element = data[at : at + 8 + length]
        start = element
        if kind == _COMPRESSED:
            start = zlib.decompressobj().decompress(element[8:], 24)
            inflater = zlib.decompressobj()
            packed = element[8:]
            while packed and not inflater.eof:
                size += len(inflater.decompress(packed, 2**24))
                require_room(size)
                packed = inflater.unconsumed_tail
        (flags,) = struct.unpack_from(f"{order}I", start, 16)
        yield element, bool(flags & _LOGICAL) and len(element) == 8 + length
        at += 8 + length
