"""Open a file of any supported format as a list of series. Its content tells the format."""

import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from pairload.files import access, encoding
from pairload.files.formats import (
    hdf5,
    isolation,
    json_data,
    matlab,
    netcdf3,
    numpy_data,
    octave,
    printed,
    touchstone,
    workbooks,
)
from pairload.files.formats.variables import Variables, to_series
from pairload.files.meaning.series import Series
from pairload.files.tables import parsing
from pairload.files.tables.splitting import Layout
from pairload.model.errors import InputError
from pairload.model.limits import MAX_TEXT_BYTES

_FROM_PANDAS = "convert it with pandas.read_{}(FILE).to_csv('channel.csv')"
#: How the formats that are not read begin, their names, and the way out.
_REFUSED = (
    (rb"PAR1", "a Parquet file", _FROM_PANDAS.format("parquet")),
    (rb"ARROW1|FEA1", "an Arrow or Feather file", _FROM_PANDAS.format("feather")),
    (rb"\s*<(table|!DOCTYPE html|html)", "a web page", "save its table as .csv"),
    (rb"\s*<\?xml", "an XML file", _FROM_PANDAS.format("xml")),
    (rb"\xd0\xcf\x11\xe0", "an .xls or encrypted workbook", "save it as plain .xlsx or .csv"),
    (rb"PK.{28}mimetypeapplication/vnd.oasis", "an .ods workbook", "save it as .xlsx or .csv"),
    (rb"\x1f\x8b\x08|BZh\d1AY|\xfd7zXZ", "a compressed file", "unpack it first"),
    (rb"\x80[\x02-\x05][\x95\]}(c]", "a Python pickle", "save the gains with numpy.save"),
    (rb"Octave-1-[LB]", "Octave's binary format", "save it with save -v7"),
    (rb"CDF\x05", "netCDF with 64-bit data", "convert it with nccopy -k netCDF-4"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file with a damaged header", "save it again"),
)
_RAW_SUFFIX = re.compile(r"\.(c[fsiu]\d+|[fs]c\d+|f32|f64|cfile|iq|sigmf-data)")
_UNKNOWN_BINARY = (
    "it is a binary file of an unknown format, and neither text nor one of those that are read; "
    "export it as CSV from the program that wrote it. Raw samples do not state their type or "
    "layout; if they are a channel's response, convert them, as with "
    "numpy.save('h.npy', numpy.fromfile(FILE, numpy.complex64))"
)
_CITI = (
    "it is a CITI file, which is not read; export Touchstone from the analyser, or convert it "
    "with skrf.io.Citi(FILE).networks[0].write_touchstone('channel')"
)
_DAMAGED = "if it is damaged, copy or save it again"
#: A compiled parser gets this many seconds, and one more for each so many bytes.
_PARSER_SECONDS = 30
_BYTES_PER_SECOND = 100_000


def parse(data: bytes, suffix: str, layout: Layout) -> list[Series]:
    """Every column and variable of a file, before anything is said of what they mean."""
    if hdf5.recognises(data):
        is_matlab = suffix == ".mat" or data.startswith(b"MATLAB")
        return _isolated("HDF5", partial(hdf5.read, data, is_matlab), len(data))
    if matlab.recognises(data):
        return _isolated("a MATLAB file", partial(matlab.read, data), len(data))
    if netcdf3.recognises(data):
        return _isolated("netCDF", partial(netcdf3.read, data), len(data))
    for start, name, way_out in _REFUSED:
        if re.match(start, data, re.DOTALL):
            raise InputError(f"it is {name}, which is not read; {way_out}")
    if workbooks.recognises(data):
        return _guarded("a workbook", lambda: workbooks.read(data, layout))
    if data.startswith(b"PK\x03\x04"):
        return _variables("a workbook or a NumPy archive", partial(numpy_data.from_npz, data))
    if data.startswith(b"\x93NUMPY"):
        return _variables("a NumPy array", partial(numpy_data.from_npy, data))
    return _parse_text(_text(data, suffix), suffix, layout)


def _parse_text(content: str, suffix: str, layout: Layout) -> list[Series]:
    if re.search(r"^\s*CITIFILE\b", content[:4000], re.MULTILINE):
        raise InputError(_CITI)
    if octave.recognises(content):
        return _variables("Octave's text format", partial(octave.read, content))
    if touchstone.recognises(content, suffix):
        found = _guarded("Touchstone", partial(touchstone.read, content, suffix))
        if not touchstone.SUFFIX.fullmatch(suffix):  # its columns may still be chosen by number
            with suppress(InputError):
                columns = parsing.text_series(content, replace(layout, mark="point"))
                found += [replace(one, is_offered=False) for one in columns if one.position]
        return found
    if json_data.recognises(content, suffix):
        return _variables("JSON", partial(json_data.read, content))
    if layout.mark != "comma" and (arrays := printed.read(content)):
        return arrays
    return parsing.text_series(content, layout)


def _text(data: bytes, suffix: str) -> str:
    """Binary data often decode without an error, but not to printable text with digits in it."""
    try:
        content = encoding.decode(data[: MAX_TEXT_BYTES + 4])
    except InputError:
        if data.isascii() and data.count(0) < len(data) / 20:  # text with a stray NUL
            raise
        raise InputError(_UNKNOWN_BINARY) from None
    start = content[:4000]
    unprintable = sum(not (char.isprintable() or char.isspace()) for char in start)
    is_garbled = unprintable > 2 + len(start) / 20
    is_doubtful = unprintable or not start.isascii()
    has_numbers = re.search(r"(?<![^\s,;|\"(\[:=+-])[0-9.]+(?![^\s,;|\")\]a-z+-])", content)
    if is_garbled or (is_doubtful and (_RAW_SUFFIX.fullmatch(suffix) or not has_numbers)):
        raise InputError(_UNKNOWN_BINARY)
    access.require_size(len(data), MAX_TEXT_BYTES)
    return content


def _isolated(kind: str, read: Callable[[], Variables], size: int) -> list[Series]:
    seconds = _PARSER_SECONDS + size / _BYTES_PER_SECOND
    try:
        return isolation.call(partial(_variables, kind, read), seconds)
    except isolation.CrashError:
        raise InputError(
            f"it cannot be read as {kind}: the parser crashed or hung on it; {_DAMAGED}"
        ) from None


def _variables(kind: str, read: Callable[[], Variables]) -> list[Series]:
    return _guarded(kind, lambda: to_series(read()))


def _guarded(kind: str, read: Callable[[], list[Series]]) -> list[Series]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return read()
    except InputError:
        raise
    except Exception as error:  # other people's parsers fail in every way on a damaged file
        reason = str(error).partition("\n")[0] or type(error).__name__
        raise InputError(f"it cannot be read as {kind}: {reason:.200}; {_DAMAGED}") from None
