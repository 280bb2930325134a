"""A sweep's folder: the study that it belongs to, and the chunks that are finished."""

import json
import uuid
from contextlib import suppress
from dataclasses import asdict, fields
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from pairload.files import access
from pairload.files.access import PathLike
from pairload.model.errors import InputError
from pairload.study.chunks import Chunk, Sums
from pairload.study.point import Point
from pairload.study.settings import Study
from pairload.version import __version__

FORMAT = 1
RECORD, TABLE, PLOT, CHUNKS = "study.json", "results.csv", "results.png", "chunks"

_RESUMED = "resumed_with"  # the record's optional list of later versions
#: Settings that are recorded only if used, so that releases without them can resume other studies.
_OPTIONAL = ("users", "relays", "spread_db", "fair", "rate")


class Folder:
    """Opening one claims it for a study, or refuses if it belongs to anything else."""

    def __init__(self, path: PathLike, study: Study) -> None:
        self.path = Path(path)
        settings = asdict(study) | {"time_limit": str(study.time_limit)}
        with access.naming(path):
            if self.path.exists() and not self.path.is_dir():
                raise InputError("it is a file, but a sweep needs a folder")
            self._claim(settings)
            self._record = self._read_record()
            _require_same(self._record, settings)
            (self.path / CHUNKS).mkdir(exist_ok=True)

    def record_version(self) -> list[str]:
        """Add this version to the record, and return the other versions of pairload in it."""
        first = {name: self._record.get(name) for name in _versions()}
        later = self._record.get(_RESUMED, [])
        if _versions() not in (first, *later):
            self._record[_RESUMED] = [*later, _versions()]
            access.write_atomically(self.path / RECORD, _text(self._record))
        return sorted({str(entry.get("version")) for entry in (first, *later)} - {__version__})

    def load(self, chunk: Chunk) -> Sums | None:
        """A chunk's sums, unless it is yet to be run or its file is damaged."""
        kinds: list[Any] = [Fraction, Fraction, float, int]
        if chunk.point.rate and "optimal" in chunk.methods:
            kinds += [Fraction, Fraction]
        try:
            saved = json.loads(self._file(chunk).read_bytes())
            return {
                method: tuple(kind(value) for kind, value in zip(kinds, saved[method], strict=True))
                for method in chunk.methods
            }
        except (OSError, ValueError, KeyError, TypeError, ArithmeticError):
            return None

    def store(self, chunk: Chunk, sums: Sums) -> None:
        """Save a finished chunk. A fraction is written as text, such as ``"41/2"``."""
        access.write_atomically(self._file(chunk), json.dumps(sums, default=str))

    def _file(self, chunk: Chunk) -> Path:
        return self.path / CHUNKS / f"{chunk.place}-{chunk.number}.json"

    def _claim(self, settings: dict[str, Any]) -> None:
        """Write the record, unless there is one. Of sweeps that start together, one succeeds."""
        # A sweep writes its record before these, so they must be looked for before the record.
        outputs = [name for name in (TABLE, PLOT, CHUNKS) if (self.path / name).exists()]
        if (self.path / RECORD).exists():
            return
        if outputs:
            raise InputError(f"it holds {outputs[0]} but no {RECORD}, so choose another folder")
        self.path.mkdir(parents=True, exist_ok=True)
        grid = {
            name: values
            for name, values in settings["grid"].items()
            if name not in _OPTIONAL or values != [getattr(Point, name)]
        }
        record = {"format": FORMAT, **_versions(), **settings, "grid": grid}
        with suppress(FileExistsError):
            _create(self.path / RECORD, _text(record))

    def _read_record(self) -> dict[str, Any]:
        try:
            record = json.loads((self.path / RECORD).read_bytes())
            number = record["format"]
            grid = record["grid"]
            later = record.get(_RESUMED, [])
            is_sweep = isinstance(later, list) and all(isinstance(x, dict) for x in (grid, *later))
        except (ValueError, KeyError, TypeError):
            is_sweep = False
        if not is_sweep:
            raise InputError(f"its {RECORD} is not that of a sweep; choose another folder")
        if number != FORMAT:
            raise InputError(
                f"its format is {number!r:.20}, but this pairload reads format {FORMAT}"
            )
        return dict(record)


def _require_same(record: dict[str, Any], settings: dict[str, Any]) -> None:
    """A setting that is newer than the record had its default there."""
    defaults = {field.name: [field.default] for field in fields(Point)}
    for name in sorted(record["grid"].keys() - defaults.keys()):
        raise InputError(
            f"it holds a study with the setting {name!r:.60}, which pairload {__version__} does "
            "not know; upgrade, or choose another folder"
        )
    saved = defaults | record | record["grid"]
    for name, value in (settings | settings["grid"]).items():
        if name not in ("grid", "title") and saved.get(name) != value:
            raise InputError(
                f"it holds another study, whose {name} is {saved.get(name)!s:.60} and not "
                f"{value!s:.60}; choose another folder"
            )


def _create(path: Path, content: str) -> None:
    """Write a new file whole, or raise ``FileExistsError``: a link, unlike a rename, can fail."""
    temporary = path.with_name(f".{uuid.uuid4().hex}{access.TEMPORARY}")
    try:
        temporary.write_text(content, encoding="utf-8")
        try:
            path.hardlink_to(temporary)
        except OSError:  # a disk without links; this too fails if the file exists
            with path.open("x", encoding="utf-8") as file:
                file.write(content)
    finally:
        temporary.unlink(missing_ok=True)


def _versions() -> dict[str, str]:
    return {"version": __version__, "numpy": np.__version__}


def _text(record: dict[str, Any]) -> str:
    return json.dumps(record, indent=2) + "\n"
