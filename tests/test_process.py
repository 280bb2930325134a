"""What shows only in a process of its own: imports and Ctrl-C."""

import ast
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import pairload as pl

LAYERS = [
    "version",
    "_core",
    "model",
    "programmes",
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
print("loaded:", [*{"scipy", "matplotlib", "highspy"} & set(sys.modules)])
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


def test_verify_and_the_engines_share_no_code_with_what_checks_them():
    def imports(folder):
        texts = (
            path.read_text(encoding="utf-8")
            for path in (Path(pl.__file__).parent / folder).rglob("*.py")
        )
        nodes = (node for text in texts for node in ast.walk(ast.parse(text)))
        return {node.module for node in nodes if isinstance(node, ast.ImportFrom)}

    assert {name.split(".")[1] for name in imports("proof") if name.startswith("pairload.")} == {
        "model",
        "programmes",
        "proof",
    }
    core = Path(__file__).parents[1] / "core"

    def includes(folder):
        texts = (path.read_text(encoding="utf-8") for path in (core / folder).rglob("*.?pp"))
        return {name for text in texts for name in re.findall(r'#include "(\w+)/', text)}

    assert includes("engines") == {"engines", "costs", "support"}
    assert includes("check") == {"check", "costs", "support"}


def test_the_released_switches_for_compiling_are_accepted_silently():
    code = "import pairload, pairload.cli; assert pairload.warm_up() is None; pairload.cli.main()"
    done = subprocess.run(
        [sys.executable, "-c", code, "warm-up"],
        capture_output=True,
        env=os.environ | {"PAIRLOAD_COMPILE": "always"},
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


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
