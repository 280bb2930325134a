"""Several users or relays in one file, however it is laid out."""

import json

import numpy as np
import pytest
import scipy.io

import pairload as pl

DECIBELS = np.round(np.random.default_rng(1).normal(20, 6, (3, 12)), 1)  # [member, subcarrier]
GAINS, FIRST = 10 ** (DECIBELS / 10), np.arange(12.0) % 5 + 20
ONE_HOP = {"share": "users", "single_hop": True}


def table(path, heading, rows):
    path.write_text(
        "\n".join([heading, *(",".join(map(str, row)) for row in rows)]).strip() + "\n", "utf-8"
    )
    return path


@pytest.fixture
def wide(tmp_path):
    rows = zip(range(12), *DECIBELS, strict=True)
    return table(tmp_path / "wide.csv", "tone,ann_db,bob_db,cy_db", rows)


def long_rows(names):
    """Subcarrier by subcarrier, so that the members' rows are interleaved."""
    return [(name, n, FIRST[n], DECIBELS[k, n]) for n in range(12) for k, name in enumerate(names)]


@pytest.mark.parametrize("hop1", [None, "ann_db, bob_db,cy_db", "2,3,4", "[:,1:]"])
def test_columns_are_taken_by_a_list_a_slice_or_their_likeness(wide, hop1):
    found = pl.read_channels(wide, hop1=hop1, **ONE_HOP)
    assert (found.members, found.hop1) == (("ann_db", "bob_db", "cy_db"), pytest.approx(GAINS))


@pytest.mark.parametrize(
    ("heading", "second_hop"),
    [
        ("hop1_relay10_db,hop2_relay9_db,hop1_relay9_db,hop2_relay10_db", [[2, 2], [4, 4]]),
        ("hop1_west_db,hop2_east_db,hop1_east_db,hop2_west_db", [[4, 4], [2, 2]]),
    ],
)
def test_columns_in_any_order_keep_each_relays_hops_together(tmp_path, heading, second_hop):
    path = table(tmp_path / "relays.csv", heading, [[1, 2, 3, 4]] * 2)
    hop1, hop2 = 10 * np.log10([*pl.read_channels(path, share="relays")])
    assert (hop2, hop1 + hop2) == (pytest.approx(np.array(second_hop)), pytest.approx(5))


def test_a_name_is_one_member_in_any_case_and_however_its_accent_is_stored(tmp_path):
    rows = [("René", 0, 5), ("Al", 0, 6), ("rene\u0301", 1, 7), ("AL", 1, 8)]
    path = table(tmp_path / "long.csv", "user,subcarrier,snr_db", rows)
    assert pl.read_channels(path, by="user", **ONE_HOP).members == ("René", "Al")


def test_all_members_take_one_factor_to_reach_a_mean(wide):
    found = pl.read_channels(wide, mean_snr_db=10, exclude="3", **ONE_HOP)
    live = np.delete(GAINS, 3, axis=1)
    assert np.delete(found.hop1, 3, axis=1) == pytest.approx(live * 10 / live.mean())
    assert not found.hop1[:, 3].any()


@pytest.mark.parametrize("matrix", [DECIBELS, DECIBELS.T], ids=["rows", "columns"])
@pytest.mark.parametrize("suffix", [".npz", ".mat", ".json"])
def test_a_matrix_may_run_either_way(tmp_path, matrix, suffix):
    path, arrays = tmp_path / f"cell{suffix}", {"hop1_db": FIRST, "hop2_db": matrix}
    if suffix == ".json":
        path.write_text(json.dumps({name: own.tolist() for name, own in arrays.items()}))
    else:
        np.savez(path, **arrays) if suffix == ".npz" else scipy.io.savemat(path, arrays)
    hop1, hop2 = pl.read_channels(path, share="users")
    assert (hop1, hop2) == (pytest.approx(10 ** (FIRST / 10)), pytest.approx(GAINS))


def test_a_slice_of_complex_pairs_is_a_matrix_too(tmp_path):
    parts = np.random.default_rng(2).normal(size=(5, 3, 12, 2)) * 9
    np.savez(tmp_path / "h.npz", h=parts)
    found = pl.read_channels(tmp_path / "h.npz", hop1="h[4,:,:,:]", complex_axis=-1, **ONE_HOP)
    assert found.hop1 == pytest.approx((parts[4] ** 2).sum(axis=-1))


def test_a_matrix_that_is_nearly_square_is_doubted_until_an_axis_is_known(tmp_path):
    path, decibels = tmp_path / "h.npz", np.random.default_rng(3).normal(20, 5, (8, 6))
    np.savez(path, snr_db=decibels)
    with pytest.warns(pl.DoubtfulInputWarning, match="took the 6 columns .* --member-axis"):
        assert pl.read_channels(path, **ONE_HOP).hop1.shape == (6, 8)
    assert pl.read_channels(path, member_axis=0, **ONE_HOP).hop1.shape == (8, 6)
    np.savez(path, snr_db=decibels, frequency=np.arange(6) * 1e6)
    found = pl.read_channels(path, **ONE_HOP)
    assert (found.hop1.shape, found.labels[0][-1]) == ((8, 6), 5e6)


@pytest.mark.parametrize(
    ("names", "order"), [(("zoe", "al", "Mo"), [0, 1, 2]), (("10", "2", "7"), [1, 2, 0])]
)
def test_a_long_table_is_split_by_a_column(tmp_path, names, order):
    path = table(tmp_path / "long.csv", "ue,subcarrier,hop1_db,hop2_db", long_rows(names))
    found = pl.read_channels(path, share="users", by="ue")
    assert found.members == tuple(names[at] for at in order)
    assert (found.hop1.shape, found.hop2) == ((12,), pytest.approx(GAINS[order]))
    some = pl.read_channels(path, share="users", by="ue", where={"ue": names[1]})
    assert some.hop2 == pytest.approx(GAINS[1:2])


def test_one_file_of_two_may_be_the_same_for_all(tmp_path):
    first = table(tmp_path / "first.csv", "subcarrier,snr_db", enumerate(FIRST))
    rows = [(name, n, own) for name, n, _, own in long_rows("abc")]
    second = table(tmp_path / "second.csv", "user,subcarrier,snr_db", rows)
    found = pl.read_channels(first, second, share="users", by="user")
    assert (found.members, found.hop1.shape, found.hop2.shape) == (("a", "b", "c"), (12,), (3, 12))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"by": "tone"}, "--by needs --share"),
        ({"share": "cells"}, "users or relays"),
        ({"share": "relays", "single_hop": True}, "does not go with --relay none"),
        ({"share": "users"}, "use --relay none for one hop"),
        ({"share": "relays", "hop1": "2,3", "hop2": "2,3,4"}, "--hop1 must name as many"),
        (ONE_HOP | {"hop1": "ann_db,dan_db"}, "'dan_db', which is not there"),
        (ONE_HOP | {"hop1": "tone,ann_db"}, "'tone' is an index"),
        (ONE_HOP | {"hop1": "[:,:]"}, "'tone' is an index"),
        (ONE_HOP | {"hop1": "ann_db,bob_db[:6]"}, "6 subcarriers of .* are not the 12"),
        (ONE_HOP | {"by": "user"}, "--by is 'user'"),
    ],
)
def test_bad_words_are_named(wide, arguments, message):
    with pytest.raises(pl.InputError, match=message):
        pl.read_channels(wide, **arguments)


@pytest.mark.parametrize(
    ("last_row", "message"),
    [([], "11 subcarriers of 'c' are not the 12"), ([("", 11, 1, 1)], "must name a user")],
)
def test_a_long_table_with_a_hole_is_refused(tmp_path, last_row, message):
    rows = long_rows("abc")[:-1] + last_row
    path = table(tmp_path / "long.csv", "user,subcarrier,hop1_db,hop2_db", rows)
    with pytest.raises(pl.InputError, match=message):
        pl.read_channels(path, share="users", by="user")
