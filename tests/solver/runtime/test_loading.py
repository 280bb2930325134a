"""The cache, progress, Ctrl-C and forks, mostly on an entry point that compiles in a moment."""

import os
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals, forks and a terminal")

CALLS = """
from pairload.programmes.background import new_flag
from pairload.solver.runtime.dispatch import entry_point

@entry_point
def double(number, stop):
    return 2 * number

def answer():
    return double(21, new_flag())
"""


@pytest.fixture
def python(tmp_path, monkeypatch):
    (tmp_path / "calls.py").write_text(CALLS)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("PAIRLOAD_COMPILE", "always")

    def start(code="import calls; print(calls.answer())", **options):
        command = [sys.executable, "-c", code]
        return subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True, **options)

    return start


def test_a_damaged_cache_is_rebuilt_and_outdated_files_go(python, tmp_path):
    assert python().communicate()[0] == "42\n"
    (index,), (data,) = (list(tmp_path.rglob(f"*.{suffix}")) for suffix in ("nbi", "nbc"))
    outdated, foreign = (
        index.with_name("calls.double_0123456789ab-5.py311.nbi"),
        index.with_name("other.nbi"),
    )
    for path in (outdated, foreign):
        path.write_bytes(b"old")
    for path, keep in ((index, 0), (data, 0), (data, 500)):
        path.write_bytes(path.read_bytes()[:keep])
        assert python().communicate()[0] == "42\n"
        assert path.stat().st_size > keep
    assert (outdated.exists(), foreign.exists()) == (False, True)


def test_with_no_writable_cache_it_compiles_and_works(python, tmp_path):
    code = """
import tempfile
def refuse(*arguments, **options):
    raise PermissionError
tempfile.TemporaryFile = refuse  # by which Numba tries each folder
import calls
print(calls.answer())
"""
    assert python(code).communicate()[0] == "42\n"
    assert list(tmp_path.rglob("*.nb?")) == []


def test_a_notebook_sees_progress_and_a_pipe_does_not(python, tmp_path, monkeypatch):
    code = "import sys, calls; sys.modules['ipykernel'] = sys; calls.answer()"
    assert "compiling the solver" in python(code, stderr=subprocess.PIPE).communicate()[1]
    assert python(code, stderr=subprocess.PIPE).communicate()[1] == ""  # it is cached now
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "another"))
    assert python(stderr=subprocess.PIPE).communicate()[1] == ""


def test_a_fork_while_another_thread_loads_leaves_a_working_child(python):
    code = """
import os, threading, calls
from pairload.solver.runtime import loading
threading.Thread(target=calls.answer).start()
while not loading._lock.locked():
    pass
if os.fork() == 0:
    print(calls.answer(), flush=True)
    os._exit(0)
os.wait()
"""
    assert python(code).communicate(timeout=120)[0] == "42\n"


@pytest.mark.parametrize("command", ["solve", "frontier"])  # on the main thread, and on another
def test_ctrl_c_while_compiling_stops_the_command(python, example, tmp_path, command):
    code = f"""
import signal, pairload.cli
signal.signal(signal.SIGINT, signal.default_int_handler)
pairload.cli.main([{command!r}, {str(example)!r}])
"""
    screen, terminal = os.openpty()
    process = python(code, stderr=terminal)
    try:
        assert b"compiling the solver" in os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=120)[0] == ""
        assert process.returncode == 130
        assert list(tmp_path.rglob("*.nbc")) == []
    finally:
        process.kill()
        os.close(screen)
        os.close(terminal)
