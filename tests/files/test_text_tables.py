"""Text tables as people save them give the clean file's gains, or a message."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pairload as pl

DB = np.array([[12.5, -3.25, 20.0, 7.75, 31.5], [9.5, 14.25, -np.inf, 0.5, 22.0]])
GAINS = 10 ** (DB / 10)
BODY = "".join(f"{at},{one},{two}\n" for at, (one, two) in enumerate(DB.T))
BARE = "".join(f"{one},{two}\n" for one, two in DB.T)
CLEAN = "subcarrier,hop1_db,hop2_db\n" + BODY
SIDEWAYS = [",".join(map(str, hop)) + "\n" for hop in DB]


def european(text, separator=";"):
    return text.replace(",", separator).replace(".", ",")


def quoted(text):
    return "".join('"' + line.replace(";", '","') + '"\n' for line in text.splitlines())


FORMS = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "decimal commas": european(CLEAN),
    "decimal commas and tabs": european(CLEAN, "\t"),
    "decimal commas and spaces": european(CLEAN, " "),
    "quoted decimal commas": quoted(european(CLEAN)),
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": ("Messung für 5 µs\n" + CLEAN.replace("-3", "–3")).encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "titles": "sep=,\nLab 3, run 7\nSubcarriers,5\n\n" + CLEAN + "End of data\n",
    "comments": "# hop 2 is weak, 3 dB\n" + CLEAN.replace("\n3,", "\n% moved\n3,"),
    "heading in a comment": ("# " + CLEAN).replace(",", " "),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "extra columns": "note,noise_db,subcarrier,hop1_db,hop2_db\n"
    + "".join(f'"a, b",-90,{line}\n' for line in BODY.splitlines()),
    "hop 2 first": "Hop2 [dB],Hop1 [dB]\n" + "".join(f"{two},{one}\n" for one, two in DB.T),
    "spelt out": "Tone,Hop 1 (dB),HOP 2 (DB)\n" + BODY,
    "spelt out with spaces": "Tone Hop 1 (dB) Hop 2 (dB)\n" + BODY.replace(",", " "),
    "own names": "Frequency (MHz),uplink dB,downlink dB\n" + BODY,
    "units in a row": "tone,hop1,hop2\n,dB,dB\n" + BODY,
    "units with a dash": "tone,hop1,hop2\n-,dB,dB\n" + BODY,
    "heading on two lines": 'tone,"Hop 1\n(dB)","Hop 2\n(dB)"\n' + BODY,
    "from pandas": ",hop1_db,hop2_db\n" + BODY,
    "unicode minus": CLEAN.replace("-inf", "−∞").replace("-", "−"),
    "levels as headings": "tone,10 dB,20 dB\n" + BODY,
    "counted from 0": "tone,h0_db,h1_db\n" + BODY,
    "counted backwards": "SNRdb2,SNRdb1\n" + "".join(f"{two},{one}\n" for one, two in DB.T),
    "hops above the heading": ",hop2,hop1\ntone,snr_db,snr_db\n"
    + "".join(f"{at},{two},{one}\n" for at, (one, two) in enumerate(DB.T)),
    "from R": '"hop1_db" "hop2_db"\n' + BODY.replace(",", " "),
    "from R with tabs": "hop1_db\thop2_db\n" + BODY.replace(",", "\t"),
    "heading spaced otherwise": "# hop1_db hop2_db\n" + BARE,
    "labels and equals signs": f"line.hop1_db = {SIDEWAYS[0]}line.hop2_db={SIDEWAYS[1]}",
    "labels and colons": f"Hop 1 (dB): {SIDEWAYS[0]}Hop 2 (dB): {SIDEWAYS[1]}".replace(",", " "),
    "labels and spaces": f"hop1_db {SIDEWAYS[0]}hop2_db {SIDEWAYS[1]}",
    "assignments": f"n = 5;\nh1_db = [{SIDEWAYS[0][:-1]}];\nh2_db = [{SIDEWAYS[1][:-1]}];\n",
    "settings and an end mark": "Start,Stop,Power (dBm)\n1e6,2e6,-4\nweights\n1,1,1,1,1\nBEGIN\n"
    + CLEAN
    + "END\nChecksum,7\n",
    "settings and spaces": ("Points,Sweeps\n5,1\n" + CLEAN + "End of data\n").replace(",", " "),
    "rules": ("=====\n" + CLEAN.replace("db\n", "db\n----,----,----\n") + "=====\n").replace(
        ",", "  "
    ),
    "markdown": "".join(
        f"|{line}|\n"
        for line in CLEAN.replace("db\n", "db\n---,--:,:-:\n").replace(",", "|").splitlines()
    ),
    "spaced heading over tabs": "Tone index   a dB   b dB\n" + BODY.replace(",", "\t\t"),
    "tabs that align": "tone\thop1_db\thop2_db\n" + BODY.replace(",", "\t\t"),
    "dashes for units": CLEAN.replace("db\n", "db\n–,--,-\n"),
    "dashes and a remark": CLEAN.replace("\n", ",x\n").replace("db,x\n", "db,note\n-,-,-,units\n"),
    "units in cells": "hop1;hop2\n" + european(BARE).replace(";", " dB;").replace("\n", "dB\n"),
    "units in cells and spaces": BARE.replace(",", " dB ").replace("\n", " dB\n"),
    "a column of units": "hop1,hop2,unit\n" + BARE.replace("\n", ",dB\n"),
    "named rows": f"hop1_db,{SIDEWAYS[0]}hop2_db,{SIDEWAYS[1]}",
}
UNHEADED = {
    "two columns": BARE,
    "an index": BODY,
    "frequencies": "".join(
        f"{2.4e9 + at * 312.5e3:e} {one} {two}\n" for at, (one, two) in enumerate(DB.T)
    ),
    "a title": "Run 7 in the lab\n" + BARE,
    "a title that says frequency": "Frequency response\n" + BARE,
    "settings": "Points,5\nSweep time,0.25\n" + BARE + "[End]\n",
    "rows": "".join(SIDEWAYS),
    "rows under an index": "0,1,2,3,4\n" + "".join(SIDEWAYS),
    "numbered by pandas": ",0,1\n" + BODY,
    "decimal commas": european(BARE),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_clean_result(read, form):
    np.testing.assert_allclose(list(read(FORMS[form])), GAINS)


@pytest.mark.parametrize("form", UNHEADED)
def test_a_table_with_no_heading_needs_only_its_unit(read, form):
    np.testing.assert_allclose(list(read(UNHEADED[form], unit="db")), GAINS)
    with pytest.raises(pl.InputError, match="--unit"):
        read(UNHEADED[form])


@pytest.mark.parametrize(
    "content",
    [
        "h1,h2\n3+4i,-1i\n1 - 2i,(2+0j)\n1e1+-1e1J,3\n",
        "3 + 4i   0 - 1i\n1 - 2i   2 + 0i\n10 - 10i   3 + 0i\n",
        "(3,4) (0,-1)\n(1,-2) (2,0)\n(1e1,-10) (3,0)\n",
        'h1,h2\n(3, 4),"(0,-1)"\n(1.0, -2.0),[2+0j]\n(10 -10),(3,+0)\n',
        "h1;h2\n(3,0;4,0);(0;-1)\n(1;-2);(2;0)\n(10;-10,0);(3;0)\n",
        "I1,Q1,I2,Q2\n3,4,0,-1\n1,-2,2,0\n10,-10,3,0\n",
        "h1_re,h1_im,h2_re,h2_im\n3,4,0,-1\n1,-2,2,0\n10,-10,3,0\n",
    ],
)
def test_complex_values_are_amplitudes(read, content):
    np.testing.assert_allclose(list(read(content, noise=0.5)), [[50, 10, 400], [2, 8, 18]])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            CLEAN.replace("14.25", "14.2S"),
            {},
            "row 3, column hop2_db must be a number, but it is '14.2S'",
        ),
        (CLEAN.replace("12.5", "l2.5"), {}, "row 2, column hop1_db"),
        (CLEAN.replace("7.75", "inf"), {}, "row 5, column hop1_db must be finite"),
        (
            CLEAN.replace("_db", "_linear"),
            {},
            "row 3, column hop1_linear must not be negative, but it is -3.25",
        ),
        (CLEAN.replace(".", ","), {}, "row 2 has 5 cells"),
        (CLEAN + "mean,1.5,2.5\n", {}, "row 7, column subcarrier"),
        (CLEAN.replace("\n0,", "\n#DIV/0!,"), {}, "row 2, column subcarrier"),
        (CLEAN + CLEAN, {}, "comes again.*several sweeps"),
        ("hop1_db,hop2_db\n1,2\nlost,lost\n" + BARE, {}, "row 3"),
        ("hop1,hop2\n10 dB,3 dB\n7 dBm,9 dB\n", {}, "row 3, column hop1 must be in dB"),
        ("hop1,hop2\n10 dBm,3 dBm\n7 dBm,9 dBm\n", {}, "--noise"),
        (CLEAN, {"unit": "linear"}, "heading 'hop1_db' says db"),
        (CLEAN.replace("_db", "_dBm"), {}, "--noise or --mean-snr-db"),
        (CLEAN, {"hop1": "subcarrier"}, "is an index"),
        (CLEAN, {"hop1": "hop3"}, "not there.*'hop1_db'"),
        (CLEAN, {"exclude": "3-5"}, "0 to 4"),
        (CLEAN, {"exclude": "3-x"}, "--exclude"),
        (CLEAN, {"noise": 1, "mean_snr_db": 3}, "not both"),
        ("frequency,gain_db\n1,3.5\n2,1.5\n4,9\n", {}, "--relay none"),
        ("0,3.5\n1,1.5\n2,9\n3,4\n4,1\n", {"unit": "db"}, "--hop1"),
        ("a_db,b_db,c_db\n1,5,2\n7,3,4\n", {}, "--hop1 and --hop2.*'c_db'"),
        ("hop1_db,hop1_db,hop2_db\n1,5,2\n7,3,4\n", {}, "--hop1"),
        ("4,9\n7,3\n", {"unit": "db"}, "'row 1'"),
        ("hop1\thop2\n1,234\t5\n7\t3\n", {"unit": "linear"}, "--decimal"),
        ("0,1\n3.5,2.5\n1.5,8.5\n", {"unit": "db"}, "could be a heading"),
        ("hop1_db,hop2_db\n#NUM!,#NUM!\n" + BARE, {}, "row 2 must hold numbers"),
        ("0,1,2\n" + BODY, {"unit": "db"}, "could be a heading"),
        ("Freq(Hz),S11(dB),S21(dB)\n" + BODY, {}, "unclear"),
        ("Freq(Hz),S21 (dB),S21 (degrees)\n" + BODY, {"unit": "db"}, "unclear"),
        ("tone,snr_sr_db,snr_other_db\n" + BODY, {}, "unclear"),
        ("tone,hop1 loss (dB),hop2 loss (dB)\n" + BODY, {}, "is a loss"),
        ("SNR\n20,92\n11,74\n3,5\n", {"unit": "db"}, "--decimal"),
        ("hop,tone,snr_db\n1,0,5\n1,1,9\n2,0,4\n2,1,3\n", {"single_hop": True}, "repeats"),
        (
            "".join(f"{k},{k * k % 7}.5\n" for k in (1, 2, 3, 5, 6, -5, -4, -3, -2, -1)),
            {"unit": "db"},
            "unclear",
        ),
        ("hop1_db,hop2_db\n", {}, "no table"),
        ("", {}, "empty"),
        ("level\n3\n9\n4\nlow snr\n5\n8\n", {"single_hop": True}, "row 5"),
        (CLEAN.replace("20.0", "20\0"), {}, "line 4 has a NUL"),
        (b"\x00\x01\x02abcdefghijklmnop", {}, "neither text"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(read, content, options, message):
    with pytest.raises(pl.InputError, match=message):
        read(content, **options)


def test_options_settle_what_is_ambiguous(read):
    grouped = "hop1\thop2\n1,234\t5\n7\t3\n"
    assert read(grouped, unit="linear", decimal="point").hop1.tolist() == [1234, 7]
    assert read(grouped, unit="linear", decimal="comma").hop1.tolist() == [1.234, 7]
    assert read("4,9\n7,3\n", unit="linear", hop1="row 1", hop2="row 2").hop1.tolist() == [4, 9]
    assert read("4,9\n7,3\n", unit="amplitude", hop1="2", hop2="1").hop1.tolist() == [81, 9]
    np.testing.assert_allclose(read(CLEAN, hop1="Hop 2", hop2="hop1_db").hop1, GAINS[1])


def test_one_column_with_decimal_commas_is_one_hop(read):
    assert read("gain (linear)\n1,5\n2,25\n3,5\n", single_hop=True).hop1.tolist() == [
        1.5,
        2.25,
        3.5,
    ]
    with pytest.raises(pl.InputError, match="--decimal"):
        read("1,5\n2,25\n3,5\n", single_hop=True, unit="linear")


def test_empty_and_nan_cells_are_null_with_a_warning(read):
    with pytest.warns(pl.MissingValueWarning, match="2 empty or NaN cells.*row 2, column hop1_db"):
        found = read(CLEAN.replace("12.5", "").replace("7.75", "NaN"))
    assert (found.hop1 == 0).tolist() == [True, False, False, True, False]


def test_an_empty_row_is_reported_where_it_shifts_the_subcarriers(read):
    with pytest.warns(pl.MissingValueWarning, match="row 3 is empty"):
        assert len(read("hop1_db,hop2_db\n3,5\n,\n9,1\n").hop1) == 2


def test_squared_magnitudes_and_evenly_rising_gains_are_taken_as_they_are(read):
    assert list(read("abs(h1)^2 linear,abs(h2) linear\n3,3\n").hop1) == [3]
    found = read("0,10,5\n1,20,10\n2,30,15\n3,40,20\n4,50,25\n", unit="linear")
    assert found.hop2.tolist() == [5, 10, 15, 20, 25]


def test_excluded_junk_counts_for_nothing(read):
    found = read(
        "tone,h1,h2\n-2,inf,-5\n-1,1,6\n0,1e9,\n1,3,2\n",
        unit="linear",
        exclude="-2,0-0",
        mean_snr_db=20,
    )
    np.testing.assert_allclose(list(found), [[0, 50, 0, 150], [0, 150, 0, 50]])
    assert found.labels[0].tolist() == [-2, -1, 0, 1]


@settings(max_examples=400)
@given(st.integers(0, 2**32).map(np.random.default_rng))
@pytest.mark.filterwarnings(
    "ignore::pairload.DoubtfulInputWarning", "ignore::pairload.MissingValueWarning"
)
def test_any_mix_of_forms_is_read_right_or_refused(tmp_path_factory, rng):
    width = rng.choice([1, 2, 3, 4, 5, 9, 30])
    levels = np.round(rng.uniform(-9, 40, (2, width)), rng.integers(0, 5))
    columns = [[f"{value:g}" for value in hop] for hop in levels]
    names = list(
        rng.permutation([["hop1_db", "hop2_db"], ["Hop 1 (dB)", "Hop 2 (dB)"], ["a_dB", "b_dB"]])[0]
    )
    if rng.random() < 0.6:
        start, step = rng.permutation([[0, 1], [1, 1], [2412, 0.3125]])[0]
        columns, names = (
            [[f"{start + at * step:.10g}" for at in range(width)], *columns],
            ["index", *names],
        )
    rows = list(zip(*columns, strict=True))
    rows = [names, *rows] if width < 5 or rng.random() < 0.7 else rows
    rows = list(zip(*rows, strict=True)) if rng.random() < 0.2 else rows
    separator, mark = rng.permutation(
        [[",", "."], [";", "."], [";", ","], ["\t", ","], ["\t", "."], [" ", "."], [" ", ","]]
    )[0]
    lines = [separator.join(row).replace(".", mark) for row in rows]
    lines.insert(0, rng.choice(["", "Measured channel", "# run 3, room 12"]))
    lines.insert(rng.integers(len(lines) + 1), rng.choice(["", "# moved"]))
    path = tmp_path_factory.getbasetemp() / "mixed.txt"
    path.write_bytes(
        rng.choice(["\n", "\r\n", "\r"])
        .join(lines)
        .encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    )
    try:
        found = pl.read_channels(path, unit="db")
    except pl.InputError:
        assert width < 5, lines  # only a tiny table can be ambiguous
    else:
        np.testing.assert_allclose(list(found), 10 ** (levels / 10), err_msg=str(lines))


@settings(max_examples=300)
@given(
    st.integers(0, len(CLEAN)),
    st.integers(0, 9),
    st.text('0123456789,;.-\t\n "#eij(', max_size=8) | st.text(max_size=4),
)
@pytest.mark.filterwarnings(
    "ignore::pairload.DoubtfulInputWarning", "ignore::pairload.MissingValueWarning"
)
def test_a_damaged_table_raises_only_our_own_error(tmp_path_factory, at, cut, junk):
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes((CLEAN[:at] + junk + CLEAN[at + cut :]).encode())
    try:
        found = pl.read_channels(path, unit="db")
    except pl.InputError:
        return
    assert all(np.isfinite(hop).all() and (hop >= 0).all() for hop in found)
