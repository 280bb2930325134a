"""Which values become the hops, and whether they are taken, warned of or refused."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pairload as pl

VALUES = np.array(
    [
        [12.5, 3.25, 20.0, 7.75, 31.5],
        [9.5, 14.25, 2.0, 0.5, 22.0],
        [4.5, 19.0, 11.25, 25.0, 6.0],
        [17.0, 1.5, 8.0, 29.5, 13.75],
    ]
)
GAINS = 10 ** (VALUES / 10)


def table(heading, columns=VALUES):
    """A table with a column of tones, and a column of values for each name."""
    names = heading.split(",")
    rows = zip(range(len(columns[0])), *columns[: len(names)], strict=True)
    return "\n".join(",".join(map(str, row)) for row in [["tone", *names], *rows])


@pytest.mark.parametrize(
    ("heading", "taken"),
    [
        ("x,hop2,hop1", [2, 1]),
        ("hop1_tilt_db,hop1,hop2", [1, 2]),
        ("ant0_db,ripple_db,ant1_db", [0, 2]),
        ("rx_a,rx_b,bits", [0, 1]),
        ("snr_up,level,snr_down", [0, 2]),
        ("near,far", [0, 1]),
        ("snr_sd,snr_sr,snr_rd", [1, 2]),
        ("level", [0]),
        ("level,snr,bits", [1]),
        ("SNR margin (dB),RxMER (dB)", [1]),
        ("S11 dB,S12 dB,S21 dB,S22 dB", [2]),
    ],
)
def test_what_is_evident_is_taken_without_remark(read, heading, taken):
    found = read(table(heading), unit="db", noise=1, single_hop=len(taken) == 1)
    np.testing.assert_allclose(list(found), GAINS[taken])


@pytest.mark.parametrize(
    ("heading", "taken"),
    [
        ("snr,quality", [0, 1]),
        ("snr_db,ripple_db", [0, 1]),
        ("Hlog (dB),SNR (dB)", [0, 1]),
        ("uplink dB,load,downlink dB", [0, 2]),
        ("h12,h21", [0, 1]),
        ("snr_min,snr_max", [0, 1]),
        ("snr_measured,snr_target", [0, 1]),
        ("level,noise", [0]),
        ("weight,level_db", [1]),
        ("h0,h1", [1]),
    ],
)
def test_a_guess_works_but_warns_until_the_hops_are_named(read, doubt, heading, taken):
    options = {"unit": "db", "single_hop": len(taken) == 1}
    found = doubt("took .*; choose with --hop1", table(heading), **options)
    np.testing.assert_allclose(list(found), GAINS[taken])
    options |= {f"hop{n}": heading.split(",")[at] for n, at in enumerate(taken, 1)}
    np.testing.assert_allclose(list(read(table(heading), **options)), GAINS[taken])


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        ("snr,Bits per tone", "count of bits"),
        ("snr,bit_loading", "count of bits"),
        ("hop1,hop2_bits", "count of bits"),
        ("snr,Noise floor (dB)", "noise level"),
        ("snr,N0", "noise level"),
        ("dB(S21),dB(S12)", "reverse"),
        ("SDD21,SDD12", "reverse"),
        ("h_fwd_db,h_rev_db", "reverse"),
        ("S31,S33", "reflection"),
        ("snr,direct_db", "direct link"),
        ("snr,h_sd", "direct link"),
        ("snr,TX PSD", "transmit power"),
    ],
)
def test_what_is_plainly_something_else_is_a_hop_only_if_named(read, heading, cause):
    with pytest.raises(pl.InputError, match=f"{cause}.*--relay none"):
        read(table(heading), unit="db", noise=1)
    found = read(table(heading), unit="db", noise=1, hop2=heading.split(",")[1])
    np.testing.assert_allclose(list(found), GAINS[:2])


def test_zeros_under_a_hops_name_are_taken_with_a_warning(doubt):
    found = doubt("all zero", table("hop1_db,hop2_db", [VALUES[0], np.zeros(5)]))
    assert found.hop2.tolist() == [1] * 5


@pytest.mark.parametrize(
    "heading",
    [
        *("re,im", "Real,Imaginary", "I,Q", "Re(H),Im(H)", "h_r,h_i", "hr,hi", "Hre,Him"),
        *(
            "realH,imagH",
            "S21RE,S21IM",
            "In-phase,Quadrature",
            "Real part,Imag part",
            "csi_i,csi_q",
        ),
    ],
)
def test_two_columns_under_any_usual_names_are_one_complex_hop(read, heading):
    found = read(table(heading), single_hop=True, noise=1)
    np.testing.assert_allclose(found.hop1, VALUES[0] ** 2 + VALUES[1] ** 2)
    with pytest.raises(pl.InputError, match="--relay none"):
        read(table(heading), unit="amplitude", noise=1)


@pytest.mark.parametrize("heading", ["h_re", "h.x,h.im", "h,h_imag"])
def test_half_of_a_complex_pair_is_never_the_channel(read, heading):
    with pytest.raises(pl.InputError, match="half of a complex pair"):
        read(table(heading), unit="amplitude", single_hop=True)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("0,1\n12,7\n3,25\n9,14\n8,2\n", "row 1 could be a heading"),
        ("0,5.5\n1,9.5\n2,3\n-3,8\n-2,1\n-1,7\n", "could be subcarrier numbers"),
        ("80,5.5\n40,9.5\n20,3\n10,8\n5,1\n", "could be subcarrier numbers"),
        ("snr 31,28,24,9,12\nsnr 17,3,25,8,19\n", "could be its first value"),
    ],
)
def test_an_odd_table_without_headings_is_doubted(doubt, content, words):
    doubt(words, content, unit="db")


@pytest.mark.parametrize(
    "columns",
    [
        (VALUES[0], [2, 0, 5, 1, 8]),
        ([2, 0, 5, 1, 8], VALUES[0]),
        (VALUES[0], [1, 0, 1, 1, 1]),
        ([12, 3, 20, 7, 31], [2, 0, 5, 1, 8]),
    ],
)
def test_bits_without_a_heading_are_doubted_until_named(read, doubt, columns):
    content, expected = table("a,b", columns).partition("\n")[2], 10 ** (np.array(columns) / 10)
    np.testing.assert_allclose(list(doubt("bits.*--relay none", content, unit="db")), expected)
    np.testing.assert_allclose(list(read(content, unit="db", hop1="2", hop2="3")), expected)


@pytest.mark.parametrize("first", [[12, 3, 14, 7, 9], [12, 30, 20, 7, 11]])
def test_two_hops_in_whole_decibels_are_not_doubted(read, first):
    columns = [first, [2, 0, 5, 1, 8]]
    found = read(table("a,b", columns).partition("\n")[2], unit="db")
    np.testing.assert_allclose(list(found), 10 ** (np.array(columns) / 10))


def test_numbered_pairs_in_brackets_are_doubted(doubt):
    doubt("pairs of a subcarrier and a value", "(0,127) (1,120) (2,96) (3,113)", single_hop=True)


def test_a_long_listing_shows_the_likely_hops_and_what_was_nearly_typed(read):
    names = [f"mask{at}" for at in range(20)] + ["snr_a", "snr_b", "snr_c", "quiet_noise"]
    content = table(",".join(names), np.tile(VALUES, (6, 1)))
    with pytest.raises(pl.InputError, match=r"'snr_c' .*13 more: see pairload inspect"):
        read(content)
    with pytest.raises(pl.InputError, match="'quiet_noise'"):
        read(content, noise="quite_noise")


HOPS = [
    *("hop1_db,hop2_db", "h1,h2", "snr_sr,snr_rd", "ant0_db,ant1_db", "ant0,ant1", "snr_a,snr_b"),
    *("near,far", "snr", "gain_db", "hop1", "S21 (dB)", "Hlog"),
]
OTHERS = [
    *("bits", "noise_db", "QLN (dBm/Hz)", "phase", "mask", "temp", "rssi", "margin_db", "S11 (dB)"),
    *(
        "direct_db",
        "snr_sd",
        "x1",
        "x2",
        "x1_db",
        "x2_db",
        "hop1_tilt",
        "hop2_noise",
        "hop1_tilt_db",
    ),
    *("time", "value", "level (dB)", "power", "column 2", "i", "q", "im", "2", "agc_gain"),
]
other_names = st.sampled_from(OTHERS) | st.builds(
    "{}{}".format, st.text("bcjlpvwxyz", min_size=2, max_size=6), st.sampled_from(["", "_db", "7"])
)


@settings(max_examples=400)
@given(
    st.sampled_from(HOPS),
    st.lists(other_names, max_size=4, unique=True),
    st.integers(0, 2**32).map(np.random.default_rng),
)
def test_other_columns_never_change_the_gains_in_silence(tmp_path_factory, hops, others, rng):
    """Whatever the other columns are called, however many they are, and wherever they stand."""
    names, columns = hops.split(","), list(VALUES[: hops.count(",") + 1])
    expected = GAINS[: len(names)]
    for name in others:
        at = rng.integers(len(names) + 1)
        names.insert(at, name)
        kinds = [rng.uniform(-40, 40, 5).round(2), rng.integers(0, 12, 5), np.zeros(5), range(5)]
        columns.insert(at, kinds[rng.choice(4, p=[0.6, 0.2, 0.1, 0.1])])
    path = tmp_path_factory.getbasetemp() / "others.csv"
    path.write_text(table(",".join(names), columns))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            found = pl.read_channels(path, unit="db", noise=1, single_hop=len(expected) == 1)
        except (pl.InputError, pl.DoubtfulInputWarning):
            assert others
            assert hops != "hop1_db,hop2_db" or "2" in others  # a number may be no heading
            return
    np.testing.assert_allclose(list(found), expected, err_msg=str(names))


@settings(max_examples=100)
@given(st.sampled_from(["snr", "gain_db", "Hlog", "S21"]), other_names)
def test_another_column_never_becomes_hop_2_in_silence(tmp_path_factory, hop, other):
    path = tmp_path_factory.getbasetemp() / "second.csv"
    path.write_text(table(f"{hop},{other}"))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises((pl.InputError, pl.DoubtfulInputWarning)):
            pl.read_channels(path, unit="db", noise=1)
