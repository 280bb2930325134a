"""Open a file of any supported format as a list of series."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from pairload.files import access, cells, headings, matrices, tables, text
from pairload.files.access import PathLike
from pairload.files.cells import DecimalMark
from pairload.files.formats import variables
from pairload.files.series import Series
from pairload.model.errors import InputError
from pairload.model.limits import MAX_FILE_BYTES, MAX_TEXT_BYTES

_VARIABLES = {
    ".npy": variables.from_npy,
    ".npz": variables.from_npz,
    ".mat": variables.from_mat,
    ".json": variables.from_json,
}
_WORKBOOKS = (".xlsx", ".xlsm")
_TOUCHSTONE = re.compile(r"\.(s\d+p|ts)")
_MOST_CELLS = 5_000_000


def read_series(
    path: PathLike,
    mark: DecimalMark | None = None,
    in_decibels: bool = False,
    one_hop: bool = False,
) -> list[Series]:
    """Everything numeric that a file holds. The suffix tells the format; any other means text."""
    suffix = Path(path).suffix.lower()
    if suffix in (".xls", ".ods"):
        raise InputError(f"{suffix} workbooks are not read; save it as .xlsx or .csv")
    is_binary = suffix in _VARIABLES or suffix in _WORKBOOKS
    data = access.read_bytes(path, MAX_FILE_BYTES if is_binary else MAX_TEXT_BYTES)
    if not is_binary and not _TOUCHSTONE.fullmatch(suffix):
        rows, separator = text.split(text.decode(data), mark)
        if mark is None and text.may_be_one_column(rows, separator, one_hop):
            raise InputError(
                "its commas could part two columns or mark the decimals of one; "
                "say which with --decimal point or --decimal comma"
            )
        return _joined(tables.table_series(rows, separator, mark, in_decibels))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if suffix in _WORKBOOKS:
                return _workbook(data, mark, in_decibels)
            if suffix not in _VARIABLES:
                return _touchstone(text.decode(data), suffix)
            found = _VARIABLES[suffix](data)
            return _joined([one for pair in found for one in matrices.variable_series(*pair)])
    except InputError:
        raise
    except Exception as error:  # other people's parsers fail in every way on a damaged file
        reason = str(error).partition("\n")[0] or type(error).__name__
        raise InputError(f"it cannot be read as {suffix}: {reason:.200}") from None


def _joined(found: list[Series]) -> list[Series]:
    """Add the complex series whose parts stand apart, and give each series its labels."""
    parts = {
        headings.complex_part(one.name): one for one in found if one.is_named and not one.is_index
    }
    for whole, _ in [key for key in parts if key and key[1] == "real"]:
        real, imag = parts[whole, "real"], parts.get((whole, "imag"))
        if imag is not None and imag.values.shape == real.values.shape:
            values, fault = real.values + 1j * imag.values, real.fault or imag.fault
            found = [
                replace(one, is_offered=False) if one in (real, imag) else one for one in found
            ]
            found.append(replace(real, name=whole, values=values, fault=fault))
    indices = [one for one in found if one.is_offered and one.is_index]
    indices.sort(
        key=lambda one: not headings.is_index(one.name) or "unnamed" in headings.words(one.name)
    )

    def labels_of(series: Series) -> Series | None:
        fitting = (one for one in indices if one.values.shape == series.values.shape)
        return next((one for one in fitting if one is not series), None)

    return [replace(one, labels=labels_of(one)) for one in found]


def _workbook(data: bytes, mark: DecimalMark | None, in_decibels: bool) -> list[Series]:
    """Every sheet's table."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        access.require_unpacked_size(archive, MAX_TEXT_BYTES)
    load = access.extra("openpyxl", "formats").load_workbook
    shown, typed = (load(io.BytesIO(data), read_only=True, data_only=x) for x in (True, False))
    sheets, errors = {}, []
    for sheet, formulas in zip(shown.worksheets, typed.worksheets, strict=True):
        rows = list(_sheet_rows(sheet, formulas))
        try:
            sheets[sheet.title] = _joined(tables.table_series(rows, "", mark, in_decibels))
        except InputError as error:
            errors.append((sum(any(row.cells) for row in rows), f"sheet {sheet.title!r}: {error}"))
    if not sheets:
        raise InputError(max(errors)[1])
    if len(sheets) == 1:
        return sheets.popitem()[1]
    return [replace(one, sheet=title) for title, found in sheets.items() for one in found]


def _sheet_rows(sheet: Any, formulas: Any) -> Iterator[text.Row]:
    sheet.reset_dimensions()  # some writers state them wrongly
    formulas.reset_dimensions()
    count = 0
    for number, (values, typed) in enumerate(zip(sheet.values, formulas.values, strict=True), 1):
        count += len(values) + 1
        if count > _MOST_CELLS:
            raise InputError(f"a sheet must have at most {_MOST_CELLS:,} cells")
        # A formula that was never calculated shows as itself, so that it is no empty cell.
        row = [
            _cell_text(own if value is None else value)
            for value, own in zip(values, typed, strict=True)
        ]
        yield text.Row(number, row or [""], "".join(row[:1]).startswith(("# ", "%")))


def _cell_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.17e}"  # exact, and never mistaken for thousands
    return "" if value is None else cells.tidy(str(value))


def _touchstone(content: str, suffix: str) -> list[Series]:
    """The S-parameters, with S21 on offer. ``skrf.Network`` is avoided because it unpickles."""
    file = io.StringIO(content, newline=None)
    file.name = f"sweep{suffix}"
    sweep = access.extra("skrf.io.touchstone", "formats").Touchstone(file)
    frequencies, parameters = sweep.get_sparameter_arrays()
    if len(frequencies) == 0:
        raise InputError("it holds no frequencies")
    labels, ports = Series("frequency_hz", frequencies), range(parameters.shape[1])
    joint = "" if len(ports) < 10 else "_"
    return [
        Series(
            f"S{to + 1}{joint}{of + 1}",
            parameters[:, to, of],
            is_offered=(to, of) == (1, 0),
            labels=labels,
            lacks_noise=True,
        )
        for of in ports
        for to in ports
    ]
