"""What a file says of its own values: a step, a scale, a modulus or an axis of time."""

import h5py
import numpy as np
import pytest

import pairload as pl


def dataset(values, **attributes):
    def save(path):
        with h5py.File(path, "w") as file:
            file["snr"] = values
            file["snr"].attrs.update(units="dB", **attributes)

    return save


PACKED = dataset(np.int16([20, 40, -1, 0]), scale_factor=0.5, add_offset=10, _FillValue=-1)


@pytest.mark.parametrize(
    ("options", "decibels"),
    [
        ({}, [20, 30, -np.inf, 10]),
        ({"scale": 1}, [30, 50, -np.inf, 10]),
        ({"offset": 0}, [10, 20, -np.inf, 0]),
        ({"null": 40}, [20, -np.inf, -np.inf, 10]),
        ({"hop1": "snr[1:]", "scale": 0.25}, [20, -np.inf, 10]),
    ],
)
def test_an_option_replaces_only_its_own_attribute(read, options, decibels):
    found = read(PACKED, single_hop=True, **options)
    np.testing.assert_allclose(found.hop1, 10 ** (np.array(decibels) / 10))


def test_the_summary_names_the_attributes_that_were_applied(read):
    assert read(PACKED, single_hop=True, scale=1).origins == ("snr (dB, add_offset 10)",)


def test_each_missing_value_is_matched_in_the_files_own_precision(read):
    save = dataset(np.float32([-99.9, 10, 77]), missing_value=[-99.9, 77])
    assert read(save, single_hop=True).hop1.tolist() == [0, 10, 0]


@pytest.mark.parametrize("scale", ["half", [1, 2], np.nan])
def test_an_attribute_that_cannot_be_obeyed_is_refused(read, scale):
    with pytest.raises(pl.InputError, match="the attribute scale_factor must be"):
        read(dataset([3, 9, 4], scale_factor=scale), single_hop=True)


def test_a_factor_in_a_heading_is_doubted_until_it_is_given(read, doubt):
    content = "snr (x1000)\n3\n9\n4\n"
    doubt("x1000.*--scale", content, single_hop=True, unit="linear")
    assert read(content, single_hop=True, unit="linear", scale=1000).hop1[0] == 3000


@pytest.mark.parametrize(
    "content",
    [
        "tone,SNR (0.5 dB)\n0,40\n1,60\n2,20\n",
        "tone;SNR [1/2 dB]\n0;40\n1;60\n2;20\n",
        '{"unit": "0.5 dB", "snr": [40, 60, 20]}',
        '{"scale": 0.5, "snr_db": [40, 60, 20]}',
    ],
)
def test_a_stated_step_is_doubted_until_it_is_given(read, doubt, content):
    doubt("decode it with --scale", content, single_hop=True)
    np.testing.assert_allclose(read(content, single_hop=True, scale=0.5).hop1, [100, 1000, 10])


@pytest.mark.parametrize(
    ("heading", "gains"), [("|S21| (linear)", [9, 4, 25]), ("|h|^2 (linear)", [3, 2, 5])]
)
def test_a_linear_modulus_is_an_amplitude(read, heading, gains):
    found = read(f"tone,{heading}\n0,3\n1,2\n2,5\n", single_hop=True, noise=1)
    assert found.hop1.tolist() == gains


@pytest.mark.parametrize("axis", ["Time (s)", "t_ns"])
def test_amplitudes_over_time_are_doubted_until_transformed(read, doubt, axis):
    content = f"{axis},h\n0,3\n1,1\n2,0\n3,0\n"
    doubt("--fft", content, single_hop=True, unit="amplitude")
    np.testing.assert_allclose(read(content, single_hop=True, fft=4).hop1, [16, 10, 4, 10])


def test_a_time_stamp_on_each_row_is_no_axis(read):
    found = read("time,tone,h\n7,0,3\n7,1,1\n7,2,2\n", single_hop=True, unit="amplitude")
    assert found.hop1.tolist() == [9, 1, 4]
