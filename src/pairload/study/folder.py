"""A sweep's folder: the study that it belongs to, and the chunks that are finished."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from pairload.files import access
from pairload.files.access import PathLike
from pairload.model.errors import InputError
from pairload.study.chunks import Chunk, Sums
from pairload.study.settings import Study
from pairload.version import __version__

FORMAT = 1
RECORD, TABLE, PLOT, CHUNKS = "study.json", "results.csv", "results.png", "chunks"


class Folder:
    """Opening one claims it for a study, or refuses if it belongs to anything else."""

    def __init__(self, path: PathLike, study: Study) -> None:
        self.path = Path(path)
        settings = asdict(study) | {"time_limit": str(study.time_limit)}
        with access.naming(path):
            if self.path.exists() and not self.path.is_dir():
                raise InputError("it is a file, but a sweep needs a folder")
            if (self.path / RECORD).exists():
                self._require_same(settings)
            else:
                self._claim(settings)
            (self.path / CHUNKS).mkdir(exist_ok=True)

    def load(self, chunk: Chunk) -> Sums | None:
        """A chunk's sums, unless it is yet to be run or its file is damaged."""
        try:
            saved = json.loads(self._file(chunk).read_bytes())
            rows = ((method, *saved[method]) for method in chunk.methods)
            return {method: (int(a), int(b), float(c), int(d)) for method, a, b, c, d in rows}
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def store(self, chunk: Chunk, sums: Sums) -> None:
        """Save a finished chunk."""
        access.write_atomically(self._file(chunk), json.dumps(sums))

    def _file(self, chunk: Chunk) -> Path:
        return self.path / CHUNKS / f"{chunk.place}-{chunk.number}.json"

    def _claim(self, settings: dict[str, Any]) -> None:
        for name in (TABLE, PLOT, CHUNKS):
            if (self.path / name).exists():
                raise InputError(f"it holds {name} but no {RECORD}, so choose another folder")
        self.path.mkdir(parents=True, exist_ok=True)
        record = {"format": FORMAT, "version": __version__, "numpy": np.__version__, **settings}
        access.write_atomically(self.path / RECORD, json.dumps(record, indent=2) + "\n")

    def _require_same(self, settings: dict[str, Any]) -> None:
        try:
            saved = json.loads((self.path / RECORD).read_bytes())
            number, saved = saved["format"], saved | saved["grid"]
        except (ValueError, KeyError, TypeError):
            raise InputError(
                f"its {RECORD} is not that of a sweep; choose another folder"
            ) from None
        if number != FORMAT:
            raise InputError(
                f"its format is {number!r:.20}, but this pairload reads format {FORMAT}"
            )
        for name, value in (settings | settings["grid"]).items():
            if name not in ("grid", "title") and saved.get(name) != value:
                raise InputError(
                    f"it holds another study, whose {name} is {saved.get(name)!s:.60} and not "
                    f"{value!s:.60}; choose another folder"
                )
