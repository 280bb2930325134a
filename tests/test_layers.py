"""Imports point down: between the package's folders, within them, and in the C++ core."""

import ast
import re
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from tests.conftest import ROOT

SOURCE = ROOT / "src"
CORE = ROOT / "core"

#: For a folder, its parts from the lowest up. A part may import only those before it.
LAYERS = {
    "pairload": "version model _core programmes proof solver baselines api files report study "
    "__init__ cli __main__",
    "pairload.model": "errors arrays limits checks modes costs questions links results",
    "pairload.files": "cells access encoding results meaning tables formats contents sharing "
    "mode_tables channels offers",
}
CORE_LAYERS = ["support", "costs", "check", "engines", "closing", "solving", "python"]
MODULES = {
    ".".join(path.relative_to(SOURCE).with_suffix("").parts): path
    for path in [*SOURCE.rglob("*.py"), *SOURCE.rglob("*.pyi")]
}
#: This one travels to a cluster's workers as text, and there imports the package from outside.
OUTSIDER = "pairload.study.remote"


def names_in(node, package):
    """The dotted names that one piece of code imports, if it is any form of import."""
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        origin = resolve_name("." * node.level + (node.module or ""), package)
        return [f"{origin}.{alias.name}" for alias in node.names]
    if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(
        ("import_module", "__import__")
    ):
        literal_start = re.match(r"f?'([\w.]+)", ast.unparse(node.args[0]))
        return [resolve_name(literal_start[1], package)] if literal_start else []
    return []


def module_of(name):
    """The module that runs when a dotted name is imported."""
    while name not in MODULES and f"{name}.__init__" not in MODULES:
        name = name.rpartition(".")[0]
    return name if name in MODULES else f"{name}.__init__"


def imported_by(code, module):
    """The package's own modules that ``code`` imports, also inside its functions."""
    package = module.rpartition(".")[0]
    names = [name for node in ast.walk(ast.parse(code)) for name in names_in(node, package)]
    return {module_of(name) for name in names if name.split(".")[0] == "pairload"}


@pytest.fixture(scope="module")
def uses():
    """``[folder][part]``: the other parts of that folder which any module of the part imports."""
    found = defaultdict(lambda: defaultdict(set))
    for module in MODULES.keys() - {OUTSIDER}:
        own = module.split(".")
        code = MODULES[module].read_text(encoding="utf-8")
        for imported in imported_by(code, module) - {module}:
            other = imported.split(".")
            depth = next(depth for depth, part in enumerate(own) if part != other[depth])
            found[".".join(own[:depth])][own[depth]].add(other[depth])
    return found


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("import pairload.solver.optimum as best", "solver.optimum"),
        ("from pairload.solver import optimum", "solver.optimum"),
        ("from pairload.solver.optimum import most_bits", "solver.optimum"),
        ("from pairload import solver", "solver.__init__"),
        ("from pairload import max_rate", "__init__"),
        ("from ..solver.closing import networks", "solver.closing.networks"),
        ("from . import residues", "proof.residues"),
        ("def late():\n    from pairload import _core", "_core"),
        ("importlib.import_module(f'pairload.solver.{name}')", "solver.__init__"),
    ],
)
def test_every_form_of_import_is_seen(code, expected):
    assert imported_by(code, "pairload.proof.claims") == {f"pairload.{expected}"}


@pytest.mark.parametrize("folder", LAYERS)
def test_imports_point_down(folder, uses):
    order = LAYERS[folder].split()
    for part, others in uses[folder].items():
        assert others <= set(order[: order.index(part)]), part


def test_no_folder_has_parts_that_import_each_other(uses):
    assert "pairload.solver.closing" in uses
    for parts in uses.values():
        TopologicalSorter(parts).prepare()  # raises an error that names any cycle


def test_verify_uses_none_of_the_solver(uses):
    assert uses["pairload"]["proof"] == {"model", "programmes"}
    assert uses["pairload"]["programmes"] == {"model"}
    assert uses["pairload"]["model"] == set()


def included_by(folder):
    """The core's folders whose headers the files under one of them include."""
    included = set()
    for path in (CORE / folder).rglob("*.?pp"):
        for header in re.findall(r'#\s*include\s*["<](.+?)[">]', path.read_text(encoding="utf-8")):
            places = [(base / header).resolve() for base in (path.parent, CORE)]
            included |= {place.parent for place in places if place.is_file()}
    return {place.relative_to(CORE.resolve()).as_posix() for place in included}


def test_includes_point_down():
    for folder in (path.name for path in CORE.iterdir() if path.is_dir()):
        included = {name.split("/")[0] for name in included_by(folder)}
        assert included <= set(CORE_LAYERS[: CORE_LAYERS.index(folder) + 1]), folder


def test_the_engines_share_no_code_with_their_check_or_each_other():
    assert "check" not in included_by("engines")
    assert "engines/line" not in included_by("engines/assignment")
    assert included_by("engines/line") == {"engines/line", "engines", "costs", "support"}
