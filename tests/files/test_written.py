"""Files that Octave 10.3, pandas 3.1 and xarray 2026.9 wrote give the values that went in."""

from pathlib import Path

import numpy as np
import pytest

import pairload as pl

FOLDER = Path(__file__).parent / "written"
A = np.array(
    [21.5, 18.25, 9.75, 30.5, 14.125, 25.375, 6.5, 11.875, 3.5, 27.25, 16, 8.75, 19.5, 2.25]
)
B = A[::-1] + 1
WITH_NULL = np.where(np.arange(14) == 2, -np.inf, A)
POWER = A**2 + B**2


def linear(*decibels):
    return 10 ** (np.array(decibels) / 10)


FILES = {
    "octave_range.h5": ({}, linear(np.arange(3, 30, 2), np.arange(30, 10, -1.5))),
    "octave_sparse.h5": ({}, [POWER * (A > 9), B**2]),
    "octave_struct.h5": ({}, linear(A, B)),
    "octave_matrix.h5": ({"hop1": "snr_db[:,1]", "hop2": "snr_db.value[0,:]"}, linear(B, A)),
    "octave_logical_v7.mat": ({"unit": "db"}, linear(A)),
    "octave_logical.txt": ({"unit": "db"}, linear(A)),
    "octave_struct_v7.mat": ({}, linear(A, B)),
    "octave_complex_v4.dat": ({}, [POWER, POWER]),
    "octave_factor.txt": ({"unit": "linear"}, [100 * A]),
    "octave_complex_display.txt": ({}, [POWER]),
    "pandas_index.json": ({"exclude": "-5"}, linear(WITH_NULL, B + (WITH_NULL - A))),
    "pandas_columns.json": ({"exclude": "-5"}, linear(WITH_NULL, B + (WITH_NULL - A))),
    "pandas_split.json": ({"exclude": "-5"}, linear(WITH_NULL, B + (WITH_NULL - A))),
    "pandas_table.json": ({"exclude": "3"}, linear(WITH_NULL, B + (WITH_NULL - A))),
    "pandas_text_index.json": ({}, linear(A, B)),
    "pandas_printed.txt": ({}, linear(A, B)),
    "pandas_shuffled_index.csv": ({"unit": "db"}, linear(A, B)),
    "pandas_merged_cells.xlsx": ({"where": "user=bob"}, linear(B)),
    "xarray_unsigned.nc": ({}, linear(WITH_NULL)),
    "xarray_users.nc": ({"where": {"user": 5}}, linear(WITH_NULL)),
    "xarray_text_axis.nc": ({"where": "hop=rd"}, linear(B)),
    "xarray_flags.nc": ({}, linear(WITH_NULL)),
    "xarray_dict.json": ({}, linear(WITH_NULL)),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.filterwarnings(
    "error::pairload.DoubtfulInputWarning", "ignore::pairload.MissingValueWarning"
)
def test_the_values_that_went_in_come_out(name):
    options, gains = FILES[name]
    found = pl.read_channels(FOLDER / name, single_hop=len(gains) == 1, **options)
    np.testing.assert_allclose(list(found), gains)


@pytest.mark.parametrize("name", FILES)
def test_inspect_offers_commands_that_run(offers, name):
    assert offers(FOLDER / name)


@pytest.mark.parametrize(
    "name",
    ["octave_logical_v7.mat", "octave_logical.txt", "octave_struct_v7.mat", "octave_struct.h5"],
)
def test_a_logical_array_is_no_hop_but_may_be_a_mask(name):
    options = {"unit": "db", "single_hop": True}
    with pytest.raises(pl.InputError, match="true or false"):
        pl.read_channels(FOLDER / name, hop1="good_snr", **options)
    found = pl.read_channels(FOLDER / name, columns={"good_snr": 1}, **options)
    assert found.columns["good_snr"].tolist() == (A > 10).tolist()
