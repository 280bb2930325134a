"""Each result is saved in the first format that can express it, and comes back whole."""

import contextlib
import json
from pathlib import Path

import numpy as np
import pytest

import pairload as pl

STORED = Path(__file__).parents[1] / "stored"
HOPS, QAM = ([33.0, 386.0, 213.0], [82.0, 20.0]), pl.Modes.qam(6)
PLAIN, BOTH = pl.DecodeForward(*HOPS), pl.Budgets(source=[1.0, np.inf], relay=2.0)
CELL = pl.Multiuser(pl.SingleHop([HOPS[0], [90.0, 9.0, 40.0]]), weights=[1, 1.5])
NET = pl.Multirelay(pl.DecodeForward(CELL.link.gain, HOPS[1], direct=[30, 0, 9]))


@pytest.mark.parametrize(
    ("link", "modes", "ask", "number"),
    [
        (PLAIN, QAM, lambda *p: pl.max_rate(*p, 3), 1),
        (pl.DecodeForward(*HOPS, direct=[0, 0, 0]), QAM, lambda *p: pl.min_power(*p, 3), 1),
        (pl.DecodeForward(*HOPS, direct=[30, 0, 9]), QAM, lambda *p: pl.max_rate(*p, 3), 2),
        (PLAIN, QAM, lambda *p: pl.max_rate(*p, BOTH), 2),
        (PLAIN, QAM, lambda *p: pl.max_margin(*p, 5, 3), 2),
        (pl.SingleHop(HOPS[0]), QAM, lambda *p: pl.max_margin(*p, 5, 3, method="chow"), 2),
        (PLAIN, pl.Modes([1, 20 / 3], [3, 20]), lambda *p: pl.min_power(*p, 7.5), 2),
        (PLAIN, pl.Modes.mcs("wifi6"), lambda *p: pl.max_rate(*p, [1, 3]), 2),
        (CELL, QAM, lambda *p: pl.max_rate(*p, [2, 3], at_least=[2, 0]), 3),
        (CELL, QAM, lambda *p: pl.min_power(*p, [[2, 4], [5, 1]]), 3),
        (CELL, pl.Modes.mcs("wifi6"), lambda *p: pl.max_min_rate(*p, 3, shares=[3, 2]), 3),
        (NET, QAM, lambda *p: pl.max_rate(*p, 3), 3),
        (NET, QAM, lambda *p: pl.min_power(*p, 7), 3),
    ],
)
def test_a_result_comes_back_whole(tmp_path, link, modes, ask, number):
    path, answer = tmp_path / "result.json", ask(link, modes)
    pl.save_result(path, link, modes, answer)
    saved = json.loads(path.read_text())
    assert saved["format"] == number
    assert (pl.load_result(path), pl.load_problem(path)[1]) == (answer, modes)
    assert type(pl.load_result(path).bound) is type(answer.bound)
    assert pl.verify(*pl.load_problem(path), pl.load_result(path)).problems == []
    if number == 1:
        released = json.loads((STORED / "result-1.json").read_text())
        assert (list(saved), list(saved["problem"])) == (list(released), list(released["problem"]))


def test_a_result_of_format_2_still_opens():
    (link, modes), best = (
        load(STORED / "result-2.json") for load in (pl.load_problem, pl.load_result)
    )
    assert (link.direct.tolist(), best.budget) == ([30, 0, 9], pl.Budgets(source=2, relay=1))
    assert modes.bits[np.searchsorted(modes.mcs_index, best.mcs)].tolist() == best.bits.tolist()
    assert best.margin_db == json.loads((STORED / "result-2.json").read_text())["margin_db"]
    assert pl.verify(link, modes, best).proven


def test_a_result_of_format_3_still_opens():
    cell, modes = pl.load_problem(STORED / "result-3.json")
    best = pl.load_result(STORED / "result-3.json")
    assert (cell.weights.tolist(), cell.link.hop2.shape) == ([1, 2], (2, 3))
    assert (best.at_least.tolist(), best.objective) == ([4, 0], best.user_bits @ [1, 2])
    assert best.user_bits.tolist() == [best.bits[best.user == user].sum() for user in (0, 1)]
    assert pl.verify(cell, modes, best).proven


@pytest.mark.parametrize("digits", [400, 5000])
def test_an_enormous_number_in_a_result_is_refused(tmp_path, digits):
    path = tmp_path / "result.json"
    stored = (STORED / "result-1.json").read_text()
    path.write_text(stored.replace('"format": 1', '"format": ' + "9" * digits))
    for load in (pl.load_result, pl.load_problem):
        with pytest.raises(pl.InputError, match=f"a number of {digits:,} digits"):
            load(path)


@pytest.mark.parametrize("name", ["result-1.json", "result-2.json", "result-3.json"])
def test_a_result_with_any_entry_replaced_raises_only_our_own_error(tmp_path, name):
    saved = json.loads((STORED / name).read_text())
    problem = saved["problem"]
    places = [(owner, key) for owner in (saved, problem, problem["modes"]) for key in owner]
    junk = [None, True, "x", -1, 10**300, "inf", [], {}, [[1], 2], [None], {"source": {}}]
    for owner, key in places:
        kept = owner[key]
        for value in junk:
            owner[key] = value
            (tmp_path / name).write_text(json.dumps(saved))
            for load in (pl.load_result, pl.load_problem):
                with contextlib.suppress(pl.InputError):
                    assert load(tmp_path / name) is not None
        owner[key] = kept
