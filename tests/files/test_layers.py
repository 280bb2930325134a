"""Imports within ``files/`` point down."""

import re
from pathlib import Path

import pairload as pl


def test_the_folders_of_files_import_one_way():
    layers = ["results", "meaning", "tables", "formats", "contents", "channels", "offers"]
    package = Path(pl.__file__).parent / "files"
    for at, layer in enumerate(layers):
        for path in [*package.glob(f"{layer}/*.py"), *package.glob(f"{layer}.py")]:
            imports = re.findall(
                r"^from pairload\.files(.*)", path.read_text("utf-8"), re.MULTILINE
            )
            assert set(re.findall(r"\w+", " ".join(imports))).isdisjoint(layers[at + 1 :]), path
