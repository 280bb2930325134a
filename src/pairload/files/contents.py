"""What a file holds, as series that say what they are."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from pairload.files import access, formats
from pairload.files.access import PathLike
from pairload.files.meaning import matrices, roles, sweeps
from pairload.files.meaning.series import Series
from pairload.files.tables.splitting import Layout
from pairload.model.limits import MAX_FILE_BYTES


def read_series(
    path: PathLike, layout: Layout, where: Mapping[str, Sequence[str]] | None = None
) -> list[Series]:
    """A file's columns and variables, with only the rows that ``where`` keeps."""
    return described(parse(path, layout), where or {})


def parse(path: PathLike, layout: Layout) -> list[Series]:
    """A file's columns and variables as its format gives them."""
    return formats.parse(access.read_bytes(path, MAX_FILE_BYTES), Path(path).suffix.lower(), layout)


def described(parsed: list[Series], where: Mapping[str, Sequence[str]]) -> list[Series]:
    """The same from a file that is parsed already. Each sheet is a table of its own."""
    kept = sweeps.keep_rows(parsed, where)
    found = []
    for sheet in dict.fromkeys(one.sheet for one in kept):
        found += roles.described(matrices.with_lines([one for one in kept if one.sheet == sheet]))
    return found
