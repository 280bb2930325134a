"""What the user names is taken: rows, columns, sweeps of a long table, and complex parts."""

import json

import numpy as np
import pytest

import pairload as pl

ONE = {"single_hop": True, "unit": "linear", "noise": 1}
MATRIX = np.random.default_rng(5).uniform(1, 30, (7, 9)).round(2)


def lines(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("height", [1, 2, 3, 5, 7])
@pytest.mark.parametrize("width", [3, 5, 9])
@pytest.mark.parametrize("form", ["bare", "pandas", "numbered users", "named users", "json"])
def test_any_row_and_any_column_of_any_matrix(read, height, width, form):
    matrix = MATRIX[:height, :width]
    names = [f"sc{at}" for at in range(width)]
    content = {
        "bare": lines(matrix),
        "pandas": lines([["", *range(width)], *([at, *row] for at, row in enumerate(matrix))]),
        "numbered users": lines([["user", *names], *([at, *row] for at, row in enumerate(matrix))]),
        "named users": lines([["user", *names], *([f"u{at}", *r] for at, r in enumerate(matrix))]),
        "json": json.dumps(matrix.tolist()),
    }[form]
    first = 1 if form in ("bare", "json") else 2  # a heading is a row, and an index a column
    for at, row in enumerate(matrix):
        assert read(content, hop1=f"row {first + at}", **ONE).hop1.tolist() == row.tolist()
    for at, column in enumerate(matrix.T):
        assert read(content, hop1=f"column {first + at}", **ONE).hop1.tolist() == column.tolist()


def test_a_row_or_a_column_by_its_word_whichever_way_the_table_runs(read):
    for height in (2, 7):
        rows = [[f"u{at}", *row[:5]] for at, row in enumerate(MATRIX[:height])]
        content = lines([["name", *"abcde"], *rows])
        assert read(content, hop1="u1", **ONE).hop1.tolist() == MATRIX[1, :5].tolist()
        assert read(content, hop1="c", **ONE).hop1.tolist() == MATRIX[:height, 2].tolist()


def test_a_row_that_may_start_with_its_number_is_doubted_until_sliced(read, doubt):
    content = lines([at, *row] for at, row in enumerate(MATRIX))
    doubt(r"row's number.*'row 3\[1:\]'", content, hop1="row 3", **ONE)
    assert read(content, hop1="row 3[1:]", **ONE).hop1.tolist() == MATRIX[2].tolist()


@pytest.mark.parametrize(
    "content",
    [
        "tone,snr\n0,5.5\n1,9.5,clipped\n2,4.5\n",
        "tone,snr,bits\n0,5.5,?\n1,9.5,2\n2,4.5,1\n",
        "tone snr bits\n0 5.5 2\n1 9.5 2 oops\n2 4.5 1\n",
        "tone,snr,,\n0,5.5,,\n1,9.5,,mean\n2,4.5,,\n,,,checked\n",
        '{"snr": [5.5, 9.5, 4.5], "bits": [2, "?", 1]}',
    ],
)
def test_a_stray_cell_does_not_stop_another_column(read, content):
    assert read(content, hop1="snr", **ONE).hop1.tolist() == [5.5, 9.5, 4.5]


def test_a_stray_cell_in_the_index_costs_only_the_labels(doubt):
    found = doubt("row 3, column tone is 'x'", "tone,snr\n4,5\nx,9\n6,4\n", hop1="snr", **ONE)
    assert (found.hop1.tolist(), found.labels[0].tolist()) == ([5, 9, 4], [0, 1, 2])


def test_the_columns_of_a_short_mode_table_with_names_first(tmp_path):
    path = tmp_path / "modes.csv"
    path.write_text("name,mcs,order,rate,bits,snr_db\nBPSK,0,2,0.5,0.5,2\nQPSK,1,4,0.5,1,5\n")
    assert pl.read_modes(path) == pl.Modes([0.5, 1], [2, 5], mcs_index=[0, 1])


LONG = [
    {"user": user, "band": band, "tone": tone, "snr": MATRIX[2 * at + half, tone]}
    for at, user in enumerate(["ann", "bob"])
    for half, band in enumerate([2.4, 5])
    for tone in range(4)
]


def save_long(path):
    with path.open("wb") as file:
        np.savez(file, **{name: [row[name] for row in LONG] for name in LONG[0]})


@pytest.mark.parametrize(
    "content", [lines([LONG[0], *(row.values() for row in LONG)]), json.dumps(LONG), save_long]
)
def test_where_keeps_one_sweep_of_a_long_table(read, content):
    with pytest.raises(pl.InputError, match=r"several sweeps.*--where user=ann --where band=2\.4"):
        read(content, hop1="snr", **ONE)
    for where in (["user=bob", "band=2.4"], {"user": "Bob", "band": 2.4}):
        found = read(content, where=where, exclude="3", **ONE)
        assert found.hop1.tolist() == [*MATRIX[2, :3], 0]
    with pytest.raises(pl.InputError, match="never 'eve'; it holds ann, bob"):
        read(content, where="user=eve", **ONE)


def test_a_bad_cell_matters_only_in_the_rows_that_are_kept(read):
    content = "run,tone,snr\n1,0,5\n1,1,9\n2,0,lost\n2,1,3\n"
    assert read(content, where="run=1", **ONE).hop1.tolist() == [5, 9]
    with pytest.raises(pl.InputError, match="row 4, column snr must be a number"):
        read(content, where="run=2", **ONE)


@pytest.mark.parametrize(
    ("content", "way_out"),
    [
        ("f,snr\n1,5\n2,9\n3,4\n1,6\n2,8\n", {"hop1": "snr[:3]"}),
        ("1,5\n2,9\n3,4\n1,6\n2,8\n3,1.5\n", {"hop1": "column 2[:3]"}),
        ("f,snr\n1,5\n2,9\n3,4\nf,snr\n1,6\n2,8\n3,1\n", {"hop1": "snr[:3]"}),
        ("time,f,snr\n7,1,5\n7,2,9\n7,3,4\n8,1,6\n8,2,8\n8,3,1\n", {"where": "time=7"}),
    ],
)
def test_repeated_sweeps_are_refused_with_a_way_to_take_one(read, content, way_out):
    with pytest.raises(pl.InputError, match="several sweeps") as refusal:
        read(content, **ONE)
    assert all(words in str(refusal.value) for words in way_out.values())
    assert read(content, **ONE, **way_out).hop1.tolist() == [5, 9, 4]


def test_sweeps_with_no_subcarrier_numbers_are_doubted(doubt):
    doubt("several sweeps.*--where user=0", "user,snr\n0,5\n0,9\n1,4\n1,7\n", **ONE)


def test_header_settles_the_first_row(read):
    content = "0,1\n12,7\n3,25\n9,14\n8,2\n"
    assert read(content, unit="linear", header="no").hop1.tolist() == [0, 12, 3, 9, 8]
    assert read(content, unit="linear", header=True).hop1.tolist() == [12, 3, 9, 8]
    assert read("2412,2417,2422,2427,2432\n5,9,1,4,4\n", header="yes", **ONE).hop1[1] == 9
    with pytest.raises(pl.InputError, match="both name '1'"):
        read(content, unit="linear", header="yes", hop1="1", hop2="2")


def test_complex_axis_joins_the_parts_of_each_hop(read):
    parts = np.stack([MATRIX[:2], -MATRIX[2:4]], axis=-1)
    gains = MATRIX[:2] ** 2 + MATRIX[2:4] ** 2
    content = json.dumps({"H": parts.tolist()})
    for options in ({}, {"hop1": "H[0,:,:]", "hop2": "H[1]"}):
        np.testing.assert_allclose(list(read(content, complex_axis=-1, **options)), gains)
    for table, axis in ((parts[0], 1), (parts[0].T, 0)):
        np.testing.assert_allclose(read(lines(table), complex_axis=axis, **ONE).hop1, gains[0])
    with pytest.raises(pl.InputError, match=r"length 2.*shape \(9, 2\)"):
        read(content, complex_axis=0, hop1="H[0]", **ONE)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "user"}, "COLUMN=VALUE"),
        ({"where": "nobody=1"}, "--where is 'nobody', which is not there"),
        ({"header": "maybe"}, "header must be yes or no"),
        ({"complex_axis": 0.5}, "complex_axis must be a whole number"),
    ],
)
def test_a_bad_option_is_named(read, options, message):
    with pytest.raises(pl.InputError, match=message):
        read("tone,snr\n0,5\n1,9\n", **ONE, **options)


@pytest.mark.parametrize("level", [{}, {"noise": 2}, {"mean_snr_db": 20}])
def test_a_channel_of_zeros_warns_at_any_level(doubt, level):
    options = {"single_hop": True, "unit": "linear", "hop1": "snr"} | level
    assert not doubt("zero or null on every subcarrier", "snr\n0\n0\n0\n", **options).hop1.any()
