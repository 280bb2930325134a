"""What shows only in a process of its own: imports and Ctrl-C."""

import os
import signal
import subprocess
import sys

import pytest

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
    """Left alone, one solve would outlast the wait below many times over."""
    code = f"""
import signal, threading, pairload as pl
signal.signal(signal.SIGINT, signal.default_int_handler)
modes = pl.Modes.shannon(60)
pl.max_rate(pl.AmplifyForward([1, 2], [3, 4]), modes, 1)
hops = (pl.rayleigh_gains(65536, trials={trials}, seed=seed) for seed in (1, 2))
link = pl.AmplifyForward(*hops, relay_cap=9)
threading.Timer(0.5, print, ["solving"], dict(flush=True)).start()
try:
    while True:  # so that even the fastest machine is still solving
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
