"""HiGHS is trusted only as far as its documents allow."""

import os
import subprocess
import sys

import highspy
import numpy as np
import pytest

from pairload.programmes import highs


def knapsack(total, factors=(3.0, 5.0)):
    """The fewest coins that make ``total``."""
    rows = np.array([float(total)])
    return highs.Programme(
        np.ones(2), np.zeros(2), np.full(2, 9.0), [(0, [0, 1], factors)], rows, rows
    )


def test_it_finds_an_optimum_and_proves_that_there_is_none():
    point, bound = highs.minimise(knapsack(11), lambda: 10.0)
    assert (point.tolist(), bound) == ([2, 1], pytest.approx(3, abs=1e-5))
    assert highs.minimise(knapsack(7), lambda: 10.0) == (None, np.inf)


def test_a_model_error_proves_nothing():
    assert highs.minimise(knapsack(11, (3.0, 1e300)), lambda: 10.0) == (None, -np.inf)


def test_a_point_that_breaks_a_row_is_not_taken(monkeypatch):
    wrong = highspy.HighsSolution()
    wrong.col_value = [1.0, 1.0]
    monkeypatch.setattr(highspy.Highs, "getSolution", lambda self: wrong)
    assert highs.minimise(knapsack(11), lambda: 10.0) == (None, -np.inf)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_ends_a_run_and_its_thread():
    """A market split problem, which left alone would take hours."""
    code = """
import os, signal, threading, numpy as np
from pairload.programmes import highs
signal.signal(signal.SIGINT, signal.default_int_handler)
factors = np.random.default_rng(0).integers(100, size=(7, 60)) * 1.0
terms, half = [(row, np.arange(60), factors[row]) for row in range(7)], factors.sum(axis=1) // 2
timer = threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT])
timer.start()
programme = highs.Programme(np.ones(60), np.zeros(60), np.ones(60), terms, half, half)
try:
    highs.minimise(programme, lambda: 1e4)
except KeyboardInterrupt:
    timer.join()
    print(threading.active_count())
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (0, "1\n", "")
