"""HiGHS is trusted only as far as its documents allow."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import highspy
import numpy as np
import psutil
import pytest

from pairload.programmes import highs, highs_process, highs_run

#: A market split problem, which left alone would take hours.
ENDLESS = """
import os, signal, threading, numpy as np
from pairload.programmes import highs
factors = np.random.default_rng(0).integers(100, size=(7, 60)) * 1.0
terms, half = [(row, np.arange(60), factors[row]) for row in range(7)], factors.sum(axis=1) // 2
programme = highs.Programme(np.ones(60), np.zeros(60), np.ones(60), terms, half, half)
"""


@pytest.fixture(autouse=True)
def no_idle_children():
    highs_process.close_idle_children()
    yield
    highs_process.close_idle_children()


@pytest.fixture
def in_a_child(monkeypatch):
    monkeypatch.setattr(highs, "_SMALL_ENTRIES", 0)


@pytest.fixture(params=["here", "in a child"])
def anywhere(request, monkeypatch):
    monkeypatch.setattr(highs, "_BRIEF_SECONDS", 60)
    if request.param == "in a child":
        request.getfixturevalue("in_a_child")


def unlimited():
    """The seconds left, for a run that must reach its end."""
    return np.inf


def children(parent=None):
    family = psutil.Process(parent).children()
    alive = [child for child in family if child.status() != psutil.STATUS_ZOMBIE]
    return [child for child in alive if highs_run.__file__ in child.cmdline()]


def covering():
    """Any point of many ones will do, but the best takes hours to prove."""
    factors = np.random.default_rng(0).integers(1000, size=(30, 500)) * 1.0
    terms = [(row, np.arange(500), factors[row]) for row in range(30)]
    needs, no_limit = factors.sum(axis=1) // 2, np.full(30, np.inf)
    return highs.Programme(
        factors.mean(axis=0), np.zeros(500), np.ones(500), terms, needs, no_limit
    )


def knapsack(total, factors=(3.0, 5.0)):
    """The fewest coins that make ``total``."""
    rows = np.array([float(total)])
    return highs.Programme(
        np.ones(2), np.zeros(2), np.full(2, 9.0), [(0, [0, 1], factors)], rows, rows
    )


def test_it_finds_an_optimum_and_proves_that_there_is_none(anywhere):
    point, bound = highs.minimise(knapsack(11), unlimited)
    assert (point.tolist(), bound) == ([2, 1], pytest.approx(3, abs=1e-5))
    assert highs.minimise(knapsack(7), unlimited) == (None, np.inf)


def test_a_model_error_proves_nothing(anywhere):
    assert highs.minimise(knapsack(11, (3.0, 1e300)), unlimited) == (None, -np.inf)


def test_a_point_that_breaks_a_row_is_not_taken(monkeypatch):
    monkeypatch.setattr(highs, "_BRIEF_SECONDS", 60)
    wrong = highspy.HighsSolution()
    wrong.col_value = [1.0, 1.0]
    monkeypatch.setattr(highspy.Highs, "getSolution", lambda self: wrong)
    assert highs.minimise(knapsack(11), unlimited) == (None, -np.inf)


def test_it_keeps_to_one_thread_beside_a_caller_who_uses_more(monkeypatch):
    counts, usual = [], highspy.Highs.run

    def run(solver):
        counts.append(solver.getOptions().threads)
        return usual(solver)

    def after_the_callers_own_run():
        own = highspy.Highs()
        own.setOptionValue("output_flag", False)
        own.setOptionValue("threads", 2)
        own.run()
        return highs.minimise(knapsack(11), unlimited)

    monkeypatch.setattr(highs, "_BRIEF_SECONDS", 60)
    monkeypatch.setattr(highspy.Highs, "run", run)
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(after_the_callers_own_run).result().point.tolist() == [2, 1]
    assert (counts, children()) == ([2, 1], [])


def test_threads_get_their_own_answers_from_children_that_are_used_again(in_a_child):
    with ThreadPoolExecutor(2) as threads:
        found = threads.map(lambda total: highs.minimise(knapsack(total), unlimited), range(8, 28))
        assert [outcome.point @ [3, 5] for outcome in found] == list(range(8, 28))
    assert len(children()) in (1, 2)


def test_a_run_that_outlasts_its_brief_try_goes_on_in_a_child_until_it_is_enough(monkeypatch):
    monkeypatch.setattr(highs, "_SMALL_ENTRIES", 10**6)
    monkeypatch.setattr(highs, "_BRIEF_SECONDS", 0)
    programme = covering()
    point, bound = highs.minimise(programme, lambda: 1e4, lambda cost, bound: cost < 1.1 * bound)
    assert bound < programme.cost @ point < 1.1 * bound
    assert len(children()) == 1


@pytest.mark.parametrize("fault", ["suspend", "kill"])
def test_a_child_that_goes_deaf_or_dies_leaves_its_best_point_and_bound(in_a_child, fault):
    programme, reports = covering(), []

    def strike_once_both_are_known(cost, bound):
        if not reports and np.isfinite([cost, bound]).all():
            getattr(children()[0], fault)()
            reports.append((cost, bound))
        return False

    outcome = highs.minimise(programme, lambda: 0.0 if reports else 1e4, strike_once_both_are_known)
    assert [(programme.cost @ outcome.point, outcome.bound)] == [pytest.approx(reports[0])]
    assert children() == []


@pytest.mark.parametrize("executable", ["", "no such program", "false"])
def test_a_python_that_cannot_start_another_runs_highs_itself(in_a_child, monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    assert highs.minimise(knapsack(11), unlimited).point.tolist() == [2, 1]


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("brief_seconds", [0, 1e4], ids=["in a child", "here"])
def test_ctrl_c_ends_a_run_and_its_threads(brief_seconds):
    code = f"""{ENDLESS}
highs._BRIEF_SECONDS = {brief_seconds}
signal.signal(signal.SIGINT, signal.default_int_handler)
timer = threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT])
timer.start()
try:
    highs.minimise(programme, lambda: 1e4)
except KeyboardInterrupt:
    timer.join()
    print(threading.active_count())
"""
    command = [sys.executable, "-X", "dev", "-c", code]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (0, "1\n", "")


def test_a_child_does_not_outlive_a_parent_that_is_killed():
    code = f"""{ENDLESS}
highs._SMALL_ENTRIES = 0
highs.minimise(programme, lambda: 1e4, lambda cost, bound: print(flush=True))
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        (child,) = children(parent.pid)
        parent.kill()
    deadline = time.monotonic() + 60
    with suppress(psutil.NoSuchProcess):
        while child.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.01)
