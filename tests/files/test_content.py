"""A format is known by its content, and what is not read is refused by name."""

import gzip
import json
import pickle

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

import pairload as pl

GAINS = np.array([[10.0, 0, 1000, 20, 5], [100, 3, 10, 0, 40]])
ROWS = [" ".join(map(str, hop)) for hop in GAINS]
LINEAR = {"unit": "linear"}


def octave(name, kind, *lines):
    return "\n".join([f"# name: {name}", f"# type: {kind}", *lines, "\n\n"])


def octave_row(name, row):
    return octave(name, "matrix", "# rows: 1", "# columns: 5", row)


def octave_struct(name, *fields):
    return octave(name, "scalar struct", "# ndims: 2", " 1 1", f"# length: {len(fields)}", *fields)


def in_hdf5(fill, matlab=False):
    def save(path):
        with h5py.File(path, "w", userblock_size=512 * matlab) as file:
            fill(file)
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file" * matlab)

    return save


def plain_hdf5(file):
    file["run/response"] = np.stack([GAINS, GAINS + 1], axis=-1)
    file["run/response"].attrs["units"] = "linear"
    file["elsewhere"] = h5py.ExternalLink("other.h5", "/")


def cells_73(file):
    items = [file.create_dataset(f"#refs#/{at}", data=hop[None]) for at, hop in enumerate(GAINS)]
    file.create_dataset("h", data=[[item.ref] for item in items], dtype=h5py.ref_dtype)
    file["h"].attrs["MATLAB_class"] = np.bytes_("cell")


def sparse_73(file):
    matrix, group = scipy.sparse.csc_array(GAINS.T), file.create_group("H")
    group.attrs.update({"MATLAB_class": np.bytes_("double"), "MATLAB_sparse": 5})
    group.update({"data": matrix.data, "ir": np.uint64(matrix.indices), "jc": matrix.indptr})


def table_73(file):
    file["T"] = np.uint32([[3707764736, 2, 1, 1, 1, 1]])
    file["T"].attrs.update({"MATLAB_class": np.bytes_("table"), "MATLAB_object_decode": 3})


def mat(version="5", **variables):
    return lambda path: scipy.io.savemat(path, variables, appendmat=False, format=version)


def with_numpy(save, *arrays, **named):
    def write(path):
        with path.open("wb") as file:
            save(file, *arrays, **named)

    return write


CUBE = np.stack([GAINS, GAINS + 1], axis=-1)
SLICES = {"hop1": "response[0,:,0]", "hop2": "response[1,:,0]"}
SPARSE = [f"{n + 1} {hop + 1} {GAINS[hop, n]}" for hop, n in np.argwhere(GAINS)]
FILES = {
    "variables.mat": (octave_row("hop2", ROWS[1]) + octave_row("hop1", ROWS[0]), LINEAR),
    "struct.txt": (
        octave("f", "double_range", "# base, limit, increment", "1 3 0.5")
        + octave_struct(
            "run",
            octave("unit", "sq_string", "# elements: 1", "# length: 6", "linear"),
            *map(octave_row, ("h1", "h2"), ROWS),
        ),
        {},
    ),
    "cell.mat": (
        octave("h", "cell", "# rows: 1", "# columns: 2")
        + "".join(octave_row("<cell-element>", row) for row in ROWS),
        LINEAR,
    ),
    "cube.mat": (
        octave("response", "int32 matrix", "# ndims: 3", " 2 5 2", *map(str, CUBE.ravel("F"))),
        LINEAR | SLICES,
    ),
    "sparse.mat": (
        octave("H", "sparse matrix", "# nnz: 8", "# rows: 5", "# columns: 2", *SPARSE),
        LINEAR | {"hop1": "1", "hop2": "2"},
    ),
    "ascii.mat": ("\n".join(ROWS), LINEAR),
    "version4.mat": (mat("4", h1=GAINS[0], h2=GAINS[1]), LINEAR),
    "sparse5.mat": (mat(s={"H": scipy.sparse.csc_array(GAINS.T)}, unit="linear"), {}),
    "scalars.mat": (mat(h1=GAINS[0].astype(object), h2=GAINS[1].astype(object)), LINEAR),
    "cells73.mat": (in_hdf5(cells_73, matlab=True), LINEAR),
    "sparse73.mat": (in_hdf5(sparse_73, matlab=True), LINEAR),
    "plain.hdf5": (in_hdf5(plain_hdf5), SLICES),
    "matlab.dat": (mat(h1=GAINS[0], h2=GAINS[1]), LINEAR),
    "array.bin": (with_numpy(np.save, GAINS), LINEAR),
    "archive.npy": (with_numpy(np.savez, h1=GAINS[0], h2=GAINS[1], unit="linear"), {}),
    "text.xls": ("h1\th2\n" + "".join(f"{one}\t{two}\n" for one, two in GAINS.T), LINEAR),
    "json.txt": (json.dumps(GAINS.tolist()), LINEAR),
    "lines.log": (
        "\n".join(json.dumps({"h1": a, "h2": b, "unit": "linear"}) for a, b in GAINS.T),
        {},
    ),
    "units.json": (
        json.dumps(
            {
                "unit": "dB",
                "h1": {"unit": "amplitude", "values": np.sqrt(GAINS[0]).tolist()},
                "h2": GAINS[1].tolist(),
                "units": {"h2": "linear"},
            }
        ),
        {},
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_gives_the_same_gains_whatever_it_is_called(read, name):
    content, options = FILES[name]
    np.testing.assert_allclose(list(read(content, name, **options)), GAINS)


SAMPLES = np.random.default_rng(2).standard_normal(64)
OBJECT = scipy.io.matlab.MatlabObject(np.array([(GAINS[0],)], [("x", object)]), "channel")
REFUSED = {
    "table.mat": (in_hdf5(table_73, matlab=True), "'T' is a MATLAB table.*writetable"),
    "object.mat": (mat(c=OBJECT, level=GAINS[0]), "MATLAB channel object.*plain arrays"),
    "handle.mat": (octave("f", "function handle", "@<anonymous>", "@(x) x"), "Octave function"),
    "short.mat": (octave_row("h", "1 2 3"), "must have 5 values, but it has 3"),
    "frame.h5": (
        in_hdf5(lambda f: f.create_group("df").attrs.create("pandas_type", "frame")),
        "to_csv",
    ),
    "a.parquet": (b"PAR1\x15\x04\x15\x00PAR1", "Parquet.*to_csv"),
    "a.cti": (
        "CITIFILE A.01.00\nVAR FREQ MAG 2\nDATA S RI\nBEGIN\n3,4\n1,2\nEND\n",
        "CITI.*Touchstone",
    ),
    "a.csv.gz": (gzip.compress(b"1,2\n"), "compressed.*unpack"),
    "a.pkl": (pickle.dumps([1.0]), "pickle.*numpy.save"),
    "noise.bin": (SAMPLES.astype(np.float32).tobytes(), "Raw samples.*fromfile"),
    "counts.dat": ((20 * SAMPLES).astype(np.int16).tobytes(), "Raw samples"),
    "small.dat": (np.arange(40, dtype=np.int16).tobytes(), "Raw samples"),
    "quoted.csv": (
        'rssi,csi\n-50,"[8, 6, -4, 2]"\n-51,"[2, 2, -24, 10]"\n',
        "array inside one cell",
    ),
    "bare.csv": ("id,csi\na,8 6 -4 2 7\nb,2 2 -24 10 1\n", "array inside one cell"),
    "semicolons.csv": ("rssi,csi\n-50,8;6;-4;2\n-51,2;2;-24;10\n", "array inside one cell"),
    "text.json": ('{"snr": "30,12,25,8"}', "array inside one text"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_not_read_is_refused_by_name_with_a_way_out(read, name):
    content, message = REFUSED[name]
    with pytest.raises(pl.InputError, match=message):
        read(content, name, unit="db", single_hop=True)


def test_files_that_matlab_wrote(shared):
    def read(name, **options):
        path = shared / "data" / "raw" / f"matlab_{name}.mat"
        return pl.read_channels(path, unit="linear", single_hop=True, noise=1, **options).hop1

    for name, kind in (("table_v73", "table"), ("objects_v7", "datetime")):
        with pytest.raises(pl.InputError, match=f"MATLAB {kind}"):
            read(name)
    for name in ("sparse_v7", "sparse_v73"):
        assert read(name, hop1="sparse_eye[:,3]").tolist() == np.eye(20)[3].tolist()
    assert read("cells_v73", hop1="cell{2}").tolist() == [2.01]


def test_a_workbook_is_loaded_once_unless_a_cell_may_hide_a_formula(read, monkeypatch):
    loads, load = [], openpyxl.load_workbook
    monkeypatch.setattr(openpyxl, "load_workbook", lambda *a, **k: loads.append(k) or load(*a, **k))
    book = openpyxl.Workbook()
    for row in (["Run 7"], [], [None, "h1", "h2"], *([None, *row] for row in GAINS.T)):
        book.active.append(row)
    np.testing.assert_allclose(list(read(book.save, "book.dat", **LINEAR)), GAINS)
    assert len(loads) == 1


def test_octave_text_that_is_cut_anywhere_in_a_variable_is_refused(read):
    head = "# Created by Octave 8.4.0\n# name: snr\n"
    content = head + "# type: matrix\n# rows: 1\n# columns: 3\n 10 30 20\n"
    assert read(content, "a.mat", single_hop=True, unit="db").hop1.tolist() == [10, 1000, 100]
    for end in range(len(head), len(content)):
        with pytest.raises(pl.InputError):
            read(content[:end], "a.mat", single_hop=True, unit="db")
