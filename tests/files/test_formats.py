"""Arrays, workbooks and sweeps from instruments, and the limits on all files."""

import json
import pickle
import sys
import zipfile
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import pairload as pl
from pairload.files import formats
from pairload.files.formats import isolation, numpy_data, variables, workbooks

RNG = np.random.default_rng(0)
CSI = (RNG.standard_normal((3, 6, 4, 2)) + 1j * RNG.standard_normal((3, 6, 4, 2))).astype(
    np.complex64
)
HOPS = CSI[0, :, 0, 0], CSI[0, :, 2, 1]
GAINS = np.abs(np.array(HOPS, complex)) ** 2
DB = 10 * np.log10(GAINS)
SLICES = {"hop1": "csi[0,:,0,0]", "hop2": "csi[0, :, 2, -1]"}


def save_mat73(path, **arrays):
    """As MATLAB does: a 512-byte header, reversed axes, and complex numbers as pairs."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            stored = np.atleast_2d(array).T
            if np.iscomplexobj(array):
                stored = np.rec.fromarrays([stored.real, stored.imag], names="real,imag")
            file.create_dataset(name, data=stored, compression="gzip")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


TABLE = [
    ["Run 7"],
    [],
    ["Tone", "Hop 1 (dB)", "Hop 2 (dB)"],
    *([at, *row] for at, row in enumerate(DB.T.tolist())),
]
FILES = {
    "columns.npy": (lambda p: np.save(p, np.transpose(HOPS)), {}),
    "rows.npy": (lambda p: np.save(p, DB), {"unit": "db"}),
    "indexed.npy": (lambda p: np.save(p, np.column_stack([np.arange(6), *DB])), {"unit": "db"}),
    "tensor.npy": (lambda p: np.save(p, CSI), {"hop1": "[0,:,0,0]", "hop2": "[0,...,2,1]"}),
    "fields.npy": (lambda p: np.save(p, np.rec.fromarrays(DB, names="hop1_db,hop2_db")), {}),
    "named.npz": (lambda p: np.savez(p, hop2=HOPS[1], freq=np.arange(6), hop1=HOPS[0], n=3), {}),
    "tensor.npz": (lambda p: np.savez_compressed(p, csi=CSI), SLICES),
    "lists.json": (
        lambda p: p.write_text(json.dumps({"hop2_db": DB[1].tolist(), "hop1_db": DB[0].tolist()})),
        {},
    ),
    "records.json": (
        lambda p: p.write_text(json.dumps([{"hop1": a, "hop2": b} for a, b in GAINS.T])),
        {"unit": "linear"},
    ),
    "vectors.mat": (
        lambda p: scipy.io.savemat(p, {"h1": HOPS[0], "h2": HOPS[1][:, None], "note": "x"}),
        {},
    ),
    "matrix.mat": (lambda p: scipy.io.savemat(p, {"H": np.transpose(HOPS)}), {}),
    "cells.mat": (
        lambda p: scipy.io.savemat(p, {"h": np.array([*HOPS, "x"], dtype=object)[:2]}),
        {},
    ),
    "pandas.json": (
        lambda p: p.write_text(
            json.dumps({f"hop{n}_db": dict(enumerate(DB[n - 1])) for n in (1, 2)})
        ),
        {},
    ),
    "hops.xlsx": (
        lambda p: save_workbook(
            p, **{f"hop{n}": [["dB"], *DB[n - 1, :, None].tolist()] for n in (2, 1)}
        ),
        {},
    ),
    "struct.mat": (
        lambda p: scipy.io.savemat(p, {"run": {"hop1_db": DB[0], "hop2_db": DB[1]}}),
        {},
    ),
    "tensor.mat": (lambda p: scipy.io.savemat(p, {"csi": CSI}, do_compression=True), SLICES),
    "tensor73.mat": (lambda p: save_mat73(p, csi=CSI), SLICES),
    "vectors73.mat": (lambda p: save_mat73(p, hop1_db=DB[0], hop2_db=DB[1]), {}),
    "table.xlsx": (lambda p: save_workbook(p, Data=TABLE), {}),
    "sheets.xlsx": (
        lambda p: save_workbook(p, A=TABLE[:5], B=TABLE),
        {"hop1": "B!Hop 1", "hop2": "B!Hop 2"},
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_a_format_gives_the_same_gains(tmp_path, name):
    write, options = FILES[name]
    write(tmp_path / name)
    np.testing.assert_allclose(
        list(pl.read_channels(tmp_path / name, **options)), GAINS, rtol=1e-12
    )


@settings(max_examples=150)
@given(
    st.sampled_from(list(FILES)),
    st.floats(0, 1),
    st.binary(max_size=6),
    st.booleans(),
)
@pytest.mark.filterwarnings(
    "ignore::pairload.DoubtfulInputWarning", "ignore::pairload.MissingValueWarning"
)
def test_a_damaged_file_raises_only_our_own_error(tmp_path_factory, name, where, junk, is_cut):
    path, (write, options) = tmp_path_factory.getbasetemp() / name, FILES[name]
    write(path)
    data = path.read_bytes()
    at = int(where * len(data))
    path.write_bytes(data[:at] + junk + (b"" if is_cut else data[at + len(junk) :]))
    try:
        found = pl.read_channels(path, **options)
    except pl.InputError:
        return
    assert all(np.isfinite(hop).all() for hop in found)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("tensor.mat", {}, r"'csi' \(3 × 6 × 4 × 2\)"),
        ("tensor.mat", {"hop1": "csi", "hop2": "csi"}, r"--hop1 'csi\[0,:,0,0\]'"),
        ("tensor.mat", {"hop1": "csi[9,:,0,0]"}, "does not fit"),
        ("tensor.mat", {"hop1": "csi[__import__('os')]"}, "not there"),
        ("sheets.xlsx", {}, "'B!Hop 1"),
        ("rows.npy", {}, "--unit"),
        ("columns.npy", {"unit": "db"}, "complex"),
    ],
)
def test_an_unclear_choice_is_explained(tmp_path, name, options, message):
    FILES[name][0](tmp_path / name)
    with pytest.raises(pl.InputError, match=message):
        pl.read_channels(tmp_path / name, **options)


def test_touchstone_files_give_s21_or_a_named_parameter(tmp_path):
    first, second = tmp_path / "a.s2p", tmp_path / "b.S2P"
    first.write_text(
        "! thru\n# MHz S RI R 50\n1 0.1 0 0.3 0.4 0.2 0 0.1 0\n2 0.1 0 0 0.1 0.2 0 0.1 0\n"
    )
    second.write_text("# GHz S DB R 50\n1 -30 0 -10 45 -20 0 -30 0\n2 -30 0 -20 9 -20 0 -30 0\n")
    found = pl.read_channels(first, second, noise=0.01)
    np.testing.assert_allclose(list(found), [[25, 1], [10, 1]])
    assert found.labels[0].tolist() == [1_000_000, 2_000_000]
    np.testing.assert_allclose(pl.read_channels(first, hop2="s12", noise=0.01).hop2, [4, 4])
    with pytest.raises(pl.InputError, match="no noise reference"):
        pl.read_channels(first, second)


def test_a_formula_that_was_never_calculated_is_no_null(tmp_path):
    save_workbook(tmp_path / "a.xlsx", Data=[*TABLE, [6, "=B4+1", 3.5]])
    with pytest.raises(pl.InputError, match="row 10"):
        pl.read_channels(tmp_path / "a.xlsx")


class Tripwire:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize("suffix", [".npy", ".npz", ".s2p", ".pkl"])
def test_nothing_is_unpickled(tmp_path, suffix):
    path, wire = tmp_path / f"a{suffix}", Tripwire(tmp_path / "tripped")
    path.write_bytes(pickle.dumps(wire))
    if suffix in (".npy", ".npz"):
        (np.save if suffix == ".npy" else np.savez)(path, np.array([wire, wire]))
    with pytest.raises(pl.InputError):
        pl.read_channels(path)
    assert not wire.path.exists()


@pytest.mark.parametrize("name", ["a.npz", "a.mat", "a73.mat", "a.xlsx", "a.csv"])
def test_a_file_past_the_limit_is_refused_even_if_it_packs_small(tmp_path, monkeypatch, name):
    for module in (numpy_data, variables):
        monkeypatch.setattr(module, "MAX_FILE_BYTES", 10**5)
    for module in (formats, workbooks):
        monkeypatch.setattr(module, "MAX_TEXT_BYTES", 10**5)
    monkeypatch.setattr(isolation, "call", lambda read, seconds: read())  # where the limits are low
    path, zeros = tmp_path / name, np.zeros(10**5)
    if name == "a.xlsx":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("xl/sharedStrings.xml", zeros.tobytes())
    else:
        {
            "a.npz": lambda: np.savez_compressed(path, h=zeros),
            "a.mat": lambda: scipy.io.savemat(path, {"s": {"h": zeros}}, do_compression=True),
            "a73.mat": lambda: save_mat73(path, h=zeros),
            "a.csv": lambda: np.savetxt(path, zeros),
        }[name]()
    with pytest.raises(pl.InputError, match="size in bytes must be at most 100,000"):
        pl.read_channels(path)


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    save_workbook(tmp_path / "a.xlsx", Data=TABLE)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(pl.InputError, match=r"pip install .*\[formats\]"):
        pl.read_channels(tmp_path / "a.xlsx")


def test_a_mode_table_goes_through_the_same_reader(tmp_path):
    path = tmp_path / "modes.csv"
    path.write_text("Name;Bits;SNR (dB)\nQPSK;2;9,8\nBPSK;1;6,8\n", encoding="utf-16")
    assert pl.read_modes(path) == pl.Modes([1, 2], [6.8, 9.8])
    path.write_text("bits,snr_db\n1,3\n-2,9\n")
    with pytest.raises(pl.InputError, match="row 3, column bits"):
        pl.read_modes(path)


def test_gains_scales_each_problem_over_its_live_subcarriers():
    found = pl.gains([[1j, np.nan, 3**0.5], [0, 0, 0]], mean_snr_db=10)
    np.testing.assert_allclose(found, [[5, 0, 15], [0, 0, 0]])
    with pytest.raises(pl.InputError, match="need a unit"):
        pl.gains([1.0, 2.0])
