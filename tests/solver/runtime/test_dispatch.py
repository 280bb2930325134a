"""Small work runs uncompiled, large work compiled, and both give the same answers."""

import subprocess
import sys

import numpy as np
import pytest

import pairload as pl
from pairload.programmes.background import new_flag
from pairload.solver.runtime import deadline
from tests.cases import WIFI, random_case
from tests.solver.test_volume import name
from tests.volume import KINDS

PRELUDE = """
import sys, pairload as pl
def solve(width):
    return pl.max_rate(pl.SingleHop(pl.rayleigh_gains(width, seed=1)), pl.Modes.qam(10), 900.0)
"""


def output_of(code, monkeypatch, **environment):
    monkeypatch.delenv("PAIRLOAD_COMPILE")
    for variable, value in environment.items():
        monkeypatch.setenv(variable, value)
    command = [sys.executable, "-c", PRELUDE + code]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


@pytest.mark.parametrize("kind", KINDS, ids=name)
def test_both_ways_give_identical_answers(kind, monkeypatch):
    rng, answers = np.random.default_rng(KINDS.index(kind)), []
    link = random_case(rng, kind[0], "tenths", WIFI, (14, 13), direct=kind[1]).link()
    budgets = 10 ** rng.uniform(-1, 1.5, 2)
    for way in ("always", "never"):
        monkeypatch.setenv("PAIRLOAD_COMPILE", way)
        best = pl.max_rate(link, WIFI, budgets)
        answers.append((best, pl.min_power(link, WIFI, best.total_bits[0] // 2)))
    assert answers[0] == answers[1]


def test_a_loop_of_small_calls_starts_uncompiled_and_ends_compiled(monkeypatch):
    pl.max_rate(pl.SingleHop([1.0]), WIFI, 1.0)  # so that the cache exists
    code = """
first = solve(64)
print("numba" in sys.modules)
print(all(solve(64) == first for _ in range(1000)), "numba" in sys.modules)
"""
    assert output_of(code, monkeypatch) == ["False", "True", "True"]


def test_plainly_large_work_is_never_tried_uncompiled(monkeypatch):
    code = """
from pairload.solver.runtime import dispatch
del dispatch._interpret
print(solve(10**6).status)
"""
    assert output_of(code, monkeypatch) == ["optimal"]


@pytest.mark.parametrize("environment", [{"NUMBA_DISABLE_JIT": "1"}, {"PAIRLOAD_COMPILE": "Never"}])
def test_compiling_can_be_switched_off(environment, monkeypatch):
    code = "pl.warm_up(); print(solve(2000).status, 'numba' in sys.modules)"
    assert output_of(code, monkeypatch, **environment) == ["optimal", "False"]


def test_after_a_warm_up_nothing_is_left_to_compile(run):
    from numba.core import event

    assert "compiled" in run("warm-up").stderr
    hops = pl.rayleigh_gains(7, snr_db=20, trials=2, seed=1)
    with event.install_recorder("numba:compile") as recorder:
        for link in (
            pl.DecodeForward(*hops),
            pl.AmplifyForward(*hops),
            pl.AmplifyForward(*hops, relay_power=1),
        ):
            assert pl.frontier(link, WIFI).exact.all()
            assert pl.max_margin(link, WIFI, 9, 2.0).status == "optimal"
    assert recorder.buffer == []


def test_an_unknown_setting_is_named(monkeypatch):
    monkeypatch.setenv("PAIRLOAD_COMPILE", "sometimes")
    with pytest.raises(pl.InputError, match="auto, always, never"):
        pl.max_rate(pl.SingleHop([1.0]), WIFI, 1.0)


def test_every_attempt_on_a_problem_draws_on_the_same_time(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(deadline, "solving_clock", lambda: now[0])
    criteria = deadline.StoppingCriteria.each(3, 10.0, 0.0, new_flag())
    for attempt, problem, left in ((criteria, 2, 10), (criteria.select(np.array([2])), 0, 4)):
        with attempt.deadline(problem) as own:
            assert own.seconds_left() == left
            now[0] += 6
    assert criteria.has_time.tolist() == [True, True, False]
