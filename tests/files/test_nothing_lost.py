"""Every number of a text is read, or else a message quotes it."""

import numpy as np
import pytest

import pairload as pl

ONE = {"single_hop": True, "unit": "linear", "noise": 1}
VALUES = [1.5, 2, 9, 4, 8, 1]


@pytest.mark.parametrize(
    ("content", "gains"),
    [
        ("1.5,2,9,4,8,1,\n", VALUES),
        ("snr;1.5;2;9;4;8;1;;\n", VALUES),
        ("snr = 1.5, 2, 9, 4, 8, 1,\n", VALUES),
        ("snr = [1.5 2 9 4 ...\n 8 1];\nplot(snr);\n", VALUES),
        ("snr = [1.5\n2 % a dip\n9\n4\n8\n1]';\n", VALUES),
        ("static const float snr[6] = {\n 1.5, 2, 9,\n 4, 8, 1\n};\n", VALUES),
        ("tensor([1.5, 2, 9,\n 4, 8, 1], device='cpu')\n", VALUES),
        ("[1] 1.5 2 9 4\n[5] 8 1\n", VALUES),
        ("snr = [1,5 2 9 4 8 1]\n", VALUES),
        ("Range: [1, 9]\nsnr\n1.5\n2\n9\n4\n8\n1\n", VALUES),
        ("10 m\n1.5\n2\n9\n4\n8\n1\n", VALUES),
        ("1.5,1/2\n2,1/2\n9,3/4\n4,1/2\n8,5/6\n1,1/2\n", VALUES),
        ("Points,6\nA,1.5\nA,2\nA,9\nA,4\nA,8\nA,1\n", VALUES),
        ("Range,1,9\nA,1.5\nA,2\nA,9\nA,4\nA,8\nA,1\n", VALUES),
        ("sc0;18\nsc1;8.5\n", [18, 8.5]),
        ("Run 7\n1.0e+01 *\n0.15\n0.2\n0.9\n0.4\n0.8\n0.1\n", VALUES),
        (
            ">> h\nh =\n 10 *\n Columns 1 through 2\n 0.3 + 0.4i 1\n Column 3\n 2\n>> ",
            [25, 100, 400],
        ),
        ("3 + j*(4)\n1 - j*(-2)\n5 + j*(0)\n", [25, 5, 25]),
        ("h\n3+j4\n1-j2\n5+J0\n", [25, 5, 25]),
        ("3 + 4*j\n1 + (-2)*1i\n5 + 0*i\n", [25, 5, 25]),
        ("3 +4i\n1 -2i\n5 +0i\n", [25, 5, 25]),
        ("chest = [31 + j*(-12)\n-7 + j*(25)];\n", [1105, 674]),
    ],
)
def test_a_printed_form_gives_all_its_numbers(read, content, gains):
    np.testing.assert_allclose(read(content, **ONE).hop1, gains)


@pytest.mark.parametrize("length", [5, 12, 24, 26, 64, 300])
@pytest.mark.parametrize("show", [str, repr, lambda array: f"h = {list(array)}"])
def test_what_numpy_prints_is_read_back(read, length, show):
    rng = np.random.default_rng(length)
    for decimals in (1, 3, 7):
        real = rng.uniform(1, 30, (2, length)).round(decimals)
        response = real[0] - 1j * real[1]
        np.testing.assert_allclose(read(show(real[0]), **ONE).hop1, real[0])
        np.testing.assert_allclose(read(show(response), **ONE).hop1, (real**2).sum(axis=0))
        for matrix in (real, real.T):
            np.testing.assert_allclose(list(read(show(matrix), unit="linear")), real)


@pytest.mark.parametrize(
    ("content", "quoted"),
    [
        ("l2.5\n3\n9\n4\n", "'l2.5' looks like a number"),
        ("×10^3\n3\n9\n4\n", r"'×10\^3' looks like a number"),
        ("3 ∠ 40°\n9 ∠ 20°\n4 ∠ 2°\n", "part of a number.*'∠'"),
        ("3 + k*(4)\n9 - k*(2)\n4 + k*(0)\n", "part of a number"),
        ("0,4.5\n1,8\ntone,snr\n0,3\n1,9\n2,4\n", r"row 1 \(and 1 more\).*'0 4.5'"),
        ("snr,3,9,4\n7.5x\n", "row 2.*'7.5x'"),
        ("tone,snr\n0,3\n1,9,,77\n2,4\n", "row 3 has a number beside the table.*77"),
        ("# sweep 1\n3\n9\n# sweep 2\n4\n", "'sweep 2'.*several sweeps"),
    ],
)
@pytest.mark.filterwarnings("ignore::pairload.DoubtfulInputWarning")
def test_what_looks_like_data_and_is_not_used_is_quoted(doubt, content, quoted):
    assert doubt(quoted, content, **ONE).hop1.tolist() == [3, 9, 4]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (str(np.arange(2000.0)), "'...' where values were left out"),
        (repr(np.arange(2000.0) * 1j), "'...' where values were left out"),
        ("h = [31 + j*(-12)\n-7 + j*(25)\n", r"'h = \[31-12j'.*cut short"),
        ("1.0e+03 *\n3\n9 lost\n", r"'1.0e\+03 \*'"),
        ("h = [1 7 3 4 8]*1e-3;", r"8\]\*1e-3"),
        ("1.5,2,x,4,9,2\n", "column 3 must be a number, but it is 'x'"),
        ("QPSK 31,8\nBPSK 9,5\nQPSK 22,25\n", "QPSK 22,25.*--decimal"),
        ("0,21 1,18 2,9 3,30 4,7\n", "0,21 1,18.*--decimal"),
        ("tone,snr\n0,5\n1,9,5\n2,4\n", "row 3 has 3 cells.*'1 9 5'"),
    ],
)
def test_what_would_be_lost_or_split_is_refused(read, content, message):
    with pytest.raises(pl.InputError, match=message):
        read(content, **ONE)


def test_an_empty_cell_within_a_row_keeps_its_subcarrier(read):
    with pytest.warns(pl.MissingValueWarning, match="column 3"):
        assert read("1.5,2,,4,9,2\n", **ONE).hop1.tolist() == [1.5, 2, 0, 4, 9, 2]


def test_the_decimal_mark_settles_commas_beside_spaces(read):
    content = "0,06 018\n1,08 032\n2,06 018\n3,01 002\n4,04 008\n"
    assert read(content, decimal="point", hop1="2", **ONE).hop1.tolist() == [6, 8, 6, 1, 4]
    assert read(content, decimal="comma", hop1="1", **ONE).hop1[:2].tolist() == [0.06, 1.08]
