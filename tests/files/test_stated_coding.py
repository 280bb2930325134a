"""What a file says of its own values: a step, a scale, a modulus or an axis of time."""

import numpy as np
import pytest


def scaled_dataset(path):
    with pytest.importorskip("h5py").File(path, "w") as file:
        file["snr"] = np.array([40, 60, 20], np.int16)
        file["snr"].attrs.update(units="dB", scale_factor=0.5)


@pytest.mark.parametrize(
    "content",
    [
        "tone,SNR (0.5 dB)\n0,40\n1,60\n2,20\n",
        "tone;SNR [1/2 dB]\n0;40\n1;60\n2;20\n",
        '{"unit": "0.5 dB", "snr": [40, 60, 20]}',
        '{"scale": 0.5, "snr_db": [40, 60, 20]}',
        scaled_dataset,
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
