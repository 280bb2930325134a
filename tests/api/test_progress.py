"""The line of progress: shown only for long work and to a person, and then erased."""

import os
import sys
import threading
from types import SimpleNamespace

import pytest

import pairload as pl
from pairload.api import progress
from pairload.solver import optimum

LINK, MODES = pl.SingleHop([[9.0, 2.0]] * 4), pl.Modes.shannon(3)


class Screen:
    """Standard error as a terminal of one line."""

    def __init__(self):
        self.is_terminal, self.shown, self.has_drawn = True, [], threading.Event()

    def isatty(self):
        return self.is_terminal

    def write(self, text):
        assert text[0] == text[-1] == "\r"
        self.shown.append(text[1:-1])
        self.has_drawn.set()

    def flush(self):
        """Nothing is held back."""

    def fileno(self):
        return 2


@pytest.fixture
def watch(monkeypatch):
    """Run a call whose every solve waits for a line to be drawn, if one is expected."""
    monkeypatch.setattr(progress, "_DELAY_SECONDS", 0)
    monkeypatch.setattr(progress, "_TICK_SECONDS", 0.002)
    monkeypatch.setattr(progress, "_painter", progress._Painter())
    monkeypatch.setattr(progress, "_is_in_a_pool", lambda: False)
    monkeypatch.setattr(os, "get_terminal_size", lambda _: os.terminal_size((80, 24)))
    screen, usual = Screen(), optimum.most_bits

    def run(call, expects_a_line=True, is_terminal=True):
        def slow(*arguments, **keywords):
            screen.has_drawn.clear()
            screen.has_drawn.wait(60 if expects_a_line else 0.05)
            return usual(*arguments, **keywords)

        screen.is_terminal = is_terminal
        with monkeypatch.context() as patch:
            patch.setattr(optimum, "most_bits", slow)
            patch.setattr(sys, "stderr", screen)
            call()
        return screen.shown

    return run


def test_a_batch_counts_its_problems_and_the_line_is_erased(watch, monkeypatch):
    monkeypatch.setattr("pairload.api.batches._PART_SUBCARRIERS", 2)
    *lines, last = watch(lambda: pl.max_rate(LINK, MODES, 1, workers=1))
    assert all(any(f", {done} of 4 problems done" in line for line in lines) for done in range(4))
    assert any(line.rstrip().endswith(" s left") for line in lines)
    assert last == " " * len(lines[-1].rstrip())


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: pl.compare(pl.SingleHop([9, 2]), MODES, 1, methods="optimal"), "comparing for"),
        (lambda: pl.sweep({"trials": 3, "methods": "optimal"}, workers=1), "sweeping for"),
    ],
)
def test_only_the_outermost_call_is_shown(watch, call, words):
    *lines, _ = watch(call)
    assert lines
    assert all(line.startswith(f"pairload: {words}") for line in lines)


@pytest.mark.parametrize("why", ["short", "redirected", "turned off", "the caller's own"])
def test_nothing_is_written_where_it_is_not_wanted(watch, monkeypatch, why):
    if why == "short":
        monkeypatch.setattr(progress, "_DELAY_SECONDS", 1e4)
    if why == "turned off":
        monkeypatch.setenv("PAIRLOAD_PROGRESS", "0")
    own = {"progress": lambda done, total: None} if why == "the caller's own" else {}

    def call():
        pl.sweep({"trials": 3, "methods": "optimal"}, workers=1, **own)

    assert watch(call, expects_a_line=False, is_terminal=why != "redirected") == []


def test_a_notebook_gets_an_output_that_is_emptied(watch, monkeypatch):
    class Handle:
        def update(self, data, raw):
            sys.stderr.write(f"\r{data['text/plain']}\r")

        def display(self, data, raw):
            assert data == {"text/plain": ""}

    monkeypatch.setattr(Screen, "__module__", "ipykernel.iostream")
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(DisplayHandle=Handle))
    shown = watch(lambda: pl.max_rate(pl.SingleHop([9, 2]), MODES, 1), is_terminal=False)
    assert (shown[0].startswith("pairload: solving for"), shown[-1]) == (True, "")
