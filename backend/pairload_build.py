"""The build backend: scikit-build-core, with a compiler from a Python package if there is no other.

The package is ``ziglang``, whose ``zig c++`` is Clang with a standard library and a linker.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
from importlib import resources
from pathlib import Path
from typing import TypeAlias

from scikit_build_core import build as scikit_build
from scikit_build_core.build import (
    build_sdist,
    get_requires_for_build_sdist,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

Settings: TypeAlias = dict[str, str | list[str]]

_ZIG = "ziglang>=0.15,<0.16"  # each minor release brings another Clang and changes options
_COMPILERS = ("c++", "g++", "clang++")
#: What a compiler must accept. Some take the option for C++20 but lack its library.
_CPP20_SAMPLE = b"""
#include <algorithm>
#include <span>
void order(std::span<int> values) { std::ranges::sort(values); }
"""


def get_requires_for_build_wheel(config_settings: Settings | None = None) -> list[str]:
    """What the installer must fetch before it builds a wheel."""
    own = _requirements(config_settings or {})
    return own + scikit_build.get_requires_for_build_wheel(config_settings)


def get_requires_for_build_editable(config_settings: Settings | None = None) -> list[str]:
    """The same for ``pip install -e``."""
    own = _requirements(config_settings or {})
    return own + scikit_build.get_requires_for_build_editable(config_settings)


def build_wheel(
    wheel_directory: str,
    config_settings: Settings | None = None,
    metadata_directory: str | None = None,
) -> str:
    """Compile the core, and return the name of the wheel."""
    settings = _with_compiler(config_settings or {})
    return scikit_build.build_wheel(wheel_directory, settings, metadata_directory)


def build_editable(
    wheel_directory: str,
    config_settings: Settings | None = None,
    metadata_directory: str | None = None,
) -> str:
    """The same for ``pip install -e``."""
    settings = _with_compiler(config_settings or {})
    return scikit_build.build_editable(wheel_directory, settings, metadata_directory)


def _requirements(settings: Settings) -> list[str]:
    _require_python_headers()
    return [] if _is_left_to_cmake(settings) or _installed_compiler() else [_ZIG]


def _with_compiler(settings: Settings) -> Settings:
    _require_python_headers()
    if _is_left_to_cmake(settings):
        return settings
    compiler = _installed_compiler()
    variables = {"CMAKE_CXX_COMPILER": compiler} if compiler else _zig_variables()
    if not compiler:
        os.environ.setdefault("CMAKE_GENERATOR", "Ninja")  # Windows would want Visual Studio
    return {f"cmake.define.{name}": value for name, value in variables.items()} | settings


def _require_python_headers() -> None:
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        python = f"python{sysconfig.get_python_version()}"
        sys.exit(
            f"pairload needs Python's C headers to build: install {python}-dev (Debian, Ubuntu) "
            f"or {python}-devel (Fedora, Red Hat), and try again"
        )


def _is_left_to_cmake(settings: Settings) -> bool:
    """Whether the user has named a compiler, or CMake will find Visual Studio's."""
    options = " ".join(
        [
            str(settings),
            *(os.environ.get(name, "") for name in ("CMAKE_ARGS", "SKBUILD_CMAKE_ARGS")),
        ]
    )
    is_in_options = "CMAKE_CXX_COMPILER" in options or "toolchain" in options.lower()
    is_in_environment = any(map(os.environ.get, ("CXX", "CMAKE_TOOLCHAIN_FILE")))
    return is_in_options or is_in_environment or _has_visual_studio()


def _has_visual_studio() -> bool:
    programs = os.environ.get("PROGRAMFILES(X86)", "")
    finder = Path(programs, "Microsoft Visual Studio", "Installer", "vswhere.exe")
    if not (programs and finder.is_file()):
        return False
    query = ["-products", "*", "-find", "VC/Tools/MSVC/**/cl.exe"]
    return bool(subprocess.run([finder, *query], capture_output=True).stdout.strip())


def _installed_compiler() -> str | None:
    """The first on the ``PATH`` that works, and is new enough."""
    for compiler in filter(None, map(shutil.which, _COMPILERS)):
        check = [compiler, "-std=c++20", "-fsyntax-only", "-x", "c++", "-"]
        if subprocess.run(check, input=_CPP20_SAMPLE, capture_output=True).returncode == 0:
            return Path(compiler).as_posix()
    return None


def _zig_variables() -> dict[str, str]:
    """What makes CMake use nothing but Zig."""
    try:
        zig = shutil.which("zig", path=str(resources.files("ziglang")))
    except ModuleNotFoundError:  # the installer was told not to fetch what the build requires
        zig = None
    if zig is None:
        sys.exit(f"pairload needs a C++20 compiler to build: install one, or pip install '{_ZIG}'")
    zig = Path(zig).as_posix()
    return {
        # Unlike other compilers, Zig would use every instruction of the processor that it runs on.
        "CMAKE_CXX_COMPILER": f"{zig};c++;-mcpu=baseline",
        "CMAKE_CXX_ARCHIVE_CREATE": f'"{zig}" ar qc <TARGET> <OBJECTS>',
        "CMAKE_CXX_ARCHIVE_FINISH": f'"{zig}" ranlib <TARGET>',
        "CMAKE_CXX_SCAN_FOR_MODULES": "OFF",
        "CMAKE_LINK_DEPENDS_USE_LINKER": "OFF",
    }
