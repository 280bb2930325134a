"""Which compiler the build takes, and what it says when it cannot start."""

import importlib
import os
import sysconfig

import pytest

from tests.conftest import ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="its compilers are shell scripts")


@pytest.fixture
def backend(monkeypatch, tmp_path):
    """With an empty ``PATH``, and a scikit-build-core that only returns what it is told."""
    monkeypatch.syspath_prepend(ROOT / "backend")
    module = importlib.import_module("pairload_build")
    monkeypatch.setattr(os, "environ", {"PATH": str(tmp_path)})
    monkeypatch.setattr(module.scikit_build, "get_requires_for_build_wheel", lambda settings: [])
    monkeypatch.setattr(module.scikit_build, "build_wheel", lambda folder, settings, _: settings)
    return module


def program(path, status):
    path.write_text(f"#!/bin/sh\nexit {status}\n")
    path.chmod(0o755)


def test_a_compiler_that_is_too_old_gives_way_to_the_next(backend, tmp_path):
    program(tmp_path / "c++", 1)
    program(tmp_path / "clang++", 0)
    assert backend.get_requires_for_build_wheel() == []
    assert backend.build_wheel("") == {"cmake.define.CMAKE_CXX_COMPILER": f"{tmp_path}/clang++"}


def test_without_a_compiler_zig_is_fetched_and_kept_to_the_baseline(backend, monkeypatch, tmp_path):
    (requirement,) = backend.get_requires_for_build_wheel()
    assert requirement.startswith("ziglang")
    program(tmp_path / "zig", 0)
    monkeypatch.setattr(backend.resources, "files", lambda package: tmp_path)
    compiler = backend.build_wheel("")["cmake.define.CMAKE_CXX_COMPILER"]
    assert compiler == f"{tmp_path}/zig;c++;-mcpu=baseline"


def test_a_compiler_that_the_user_names_is_left_alone(backend):
    os.environ["CXX"] = "mine"
    assert (backend.get_requires_for_build_wheel(), backend.build_wheel("")) == ([], {})


def test_missing_headers_get_one_line(backend, monkeypatch, tmp_path):
    monkeypatch.setattr(sysconfig, "get_path", lambda name: str(tmp_path))
    with pytest.raises(SystemExit, match=r"^[^\n]*install python3\.\d+-dev [^\n]*$"):
        backend.get_requires_for_build_wheel()
