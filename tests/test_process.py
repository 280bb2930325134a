"""What shows only in a process of its own: imports, the cache of compiled code, and Ctrl-C."""

import ast
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import pairload as pl

LAYERS = [
    "version",
    "model",
    "proof",
    "solver",
    "baselines",
    "api",
    "files",
    "report",
    "study",
    "cli",
]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals or a pseudo-terminal")


def python(code, **options):
    return subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, text=True, **options
    )


def test_import_and_help_load_nothing_heavy():
    code = """
import sys, pairload.cli
pairload.cli.main(["solve", "--help"], standalone_mode=False)
print("loaded:", [name for name in ("numba", "scipy", "matplotlib") if name in sys.modules])
"""
    assert python(code).communicate()[0].endswith("loaded: []\n")


def test_imports_point_one_way():
    def layer(name):
        return LAYERS.index(name.removesuffix(".py"))

    package = Path(pl.__file__).parent
    for path in set(package.rglob("*.py")) - set(package.glob("__*__.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("pairload."):
                assert layer(node.module.split(".")[1]) <= layer(
                    path.relative_to(package).parts[0]
                ), path


@posix_only
def test_with_no_writable_cache_it_compiles_says_so_once_and_works():
    code = """
from numba.core import caching
def refuse(self):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
import pairload as pl
print(pl.max_rate(pl.SingleHop([4.0, 1.0]), pl.Modes.shannon(4), 2.0).total_bits)
"""
    screen, terminal = os.openpty()
    assert python(code, stderr=terminal).communicate()[0] == "3\n"
    os.set_blocking(screen, False)
    assert os.read(screen, 1000).decode().splitlines() == [
        "pairload: compiling the solver; later runs reuse it"
    ]
    os.close(screen)
    os.close(terminal)


@posix_only
@pytest.mark.parametrize("trials", [None, 40])
def test_ctrl_c_ends_a_long_solve_and_its_threads(trials):
    """Left alone, this solve would outlast the wait below many times over."""
    code = f"""
import signal, threading, pairload as pl
signal.signal(signal.SIGINT, signal.default_int_handler)
modes = pl.Modes.shannon(60)
pl.max_rate(pl.AmplifyForward([1, 2], [3, 4]), modes, 1)
hops = (pl.rayleigh_gains(65536, trials={trials}, seed=seed) for seed in (1, 2))
link = pl.AmplifyForward(*hops, relay_cap=9)
threading.Timer(0.5, print, ["solving"], dict(flush=True)).start()
try:
    pl.max_rate(link, modes, 1e4)
except KeyboardInterrupt:
    for thread in set(threading.enumerate()) - {{threading.current_thread()}}:
        thread.join()
    print("stopped")
"""
    process = python(code)
    try:
        assert process.stdout.readline() == "solving\n"
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=20)[0] == "stopped\n"
    finally:
        process.kill()
