"""Open a file of any supported format as a list of series. Its content tells the format."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from pairload.files import access, encoding
from pairload.files.access import PathLike
from pairload.files.cells import DecimalMark
from pairload.files.formats import (
    hdf5,
    json_data,
    matlab,
    numpy_data,
    octave,
    touchstone,
    workbooks,
)
from pairload.files.formats.variables import to_series
from pairload.files.meaning import roles
from pairload.files.meaning.series import Series
from pairload.files.tables import parsing, splitting
from pairload.model.errors import InputError
from pairload.model.limits import MAX_FILE_BYTES, MAX_TEXT_BYTES

_FROM_PANDAS = "convert it with pandas.read_{}(FILE).to_csv('channel.csv')"
#: How the formats that are not read begin, their names, and the way out.
_REFUSED = (
    (rb"PAR1", "a Parquet file", _FROM_PANDAS.format("parquet")),
    (rb"ARROW1|FEA1", "an Arrow or Feather file", _FROM_PANDAS.format("feather")),
    (rb"\xd0\xcf\x11\xe0", "an .xls or encrypted workbook", "save it as plain .xlsx or .csv"),
    (rb"PK.{28}mimetypeapplication/vnd.oasis", "an .ods workbook", "save it as .xlsx or .csv"),
    (rb"\x1f\x8b\x08|BZh\d1AY|\xfd7zXZ", "a compressed file", "unpack it first"),
    (rb"\x80[\x02-\x05][\x95\]}(c]", "a Python pickle", "save the gains with numpy.save"),
    (rb"Octave-1-[LB]", "Octave's binary format", "save it with save -v7"),
)
_RAW_SUFFIX = re.compile(r"\.(c[fsiu]\d+|[fs]c\d+|f32|f64|cfile|iq|sigmf-data)")
_RAW = (
    "it is neither text nor a binary format that is read. Raw samples do not state their type or "
    "layout; if they are a channel's response, convert them, as with "
    "numpy.save('h.npy', numpy.fromfile(FILE, numpy.complex64))"
)
_CITI = (
    "it is a CITI file, which is not read; export Touchstone from the analyser, or convert it "
    "with skrf.io.Citi(FILE).networks[0].write_touchstone('channel')"
)


def read_series(
    path: PathLike,
    mark: DecimalMark | None = None,
    in_decibels: bool = False,
    one_hop: bool = False,
) -> list[Series]:
    """Everything that a file holds. The other arguments are what the user said, if anything."""
    data, suffix = access.read_bytes(path, MAX_FILE_BYTES), Path(path).suffix.lower()
    for start, name, way_out in _REFUSED:
        if re.match(start, data, re.DOTALL):
            raise InputError(f"it is {name}, which is not read; {way_out}")
    if data.startswith(b"PK\x03\x04"):
        with (
            _parsing("a workbook or a NumPy archive"),
            zipfile.ZipFile(io.BytesIO(data)) as archive,
        ):
            if any(name.startswith("xl/") for name in archive.namelist()):
                access.require_unpacked_size(archive, MAX_TEXT_BYTES)
                return workbooks.read(data, mark, in_decibels)
            return to_series(numpy_data.from_npz(archive))
    if data.startswith(b"\x93NUMPY"):
        with _parsing("a NumPy array"):
            return to_series(numpy_data.from_npy(data))
    if hdf5.recognises(data):
        with _parsing("HDF5"):
            return to_series(hdf5.read(data, suffix == ".mat" or data.startswith(b"MATLAB")))
    if matlab.recognises(data, suffix):
        with _parsing("a MATLAB file"):
            return to_series(matlab.read(data))
    content = _text(data, suffix)
    if re.search(r"^\s*CITIFILE\b", content[:4000], re.MULTILINE):
        raise InputError(_CITI)
    if octave.recognises(content):
        with _parsing("Octave's text format"):
            return to_series(octave.read(content))
    if touchstone.recognises(content, suffix):
        with _parsing("Touchstone"):
            found = roles.described(touchstone.read(content, suffix))
        if not touchstone.SUFFIX.fullmatch(suffix):  # its columns may still be chosen by number
            with suppress(InputError):
                columns = parsing.table_series(
                    *splitting.split(content, "point"), "point", in_decibels
                )
                found += [replace(one, is_offered=False) for one in columns]
        return found
    if json_data.recognises(content, suffix):
        with _parsing("JSON"):
            return to_series(json_data.read(content))
    rows, separator = splitting.split(content, mark)
    if mark is None and splitting.may_be_one_column(rows, separator, one_hop):
        raise InputError(
            "its commas could part two columns or mark the decimals of one; "
            "say which with --decimal point or --decimal comma"
        )
    return roles.described(parsing.table_series(rows, separator, mark, in_decibels))


def _text(data: bytes, suffix: str) -> str:
    """Raw samples often decode without an error, but not to printable text with digits in it."""
    try:
        content = encoding.decode(data[: MAX_TEXT_BYTES + 4])
    except InputError:
        if data.isascii() and data.count(0) < len(data) / 20:  # text with a stray NUL
            raise
        raise InputError(_RAW) from None
    start = content[:4000]
    odd = sum(not (char.isprintable() or char.isspace()) for char in start)
    is_garbled = odd > 2 + len(start) / 20 or not (start.isascii() or re.search("[0-9]", content))
    if is_garbled or (_RAW_SUFFIX.fullmatch(suffix) and not start.isascii()):
        raise InputError(_RAW)
    access.require_size(len(data), MAX_TEXT_BYTES)
    return content


@contextmanager
def _parsing(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:  # other people's parsers fail in every way on a damaged file
        reason = str(error).partition("\n")[0] or type(error).__name__
        raise InputError(f"it cannot be read as {kind}: {reason:.200}") from None
