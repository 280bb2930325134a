"""Touchstone files give the S-parameters from which they were written."""

import numpy as np
import pytest

import pairload as pl

RNG = np.random.default_rng(1)
S2, S4 = (0.15 * RNG.standard_normal((3, n, n, 2)) @ [1, 1j] for n in (2, 4))
EYE = np.eye(2)
Z = np.linalg.solve(EYE - S2, EYE + S2)  # normalised to the reference
H = np.array([[np.linalg.det(Z), Z[:, 0, 1]], [-Z[:, 1, 0], np.ones(3)]]) / Z[:, 1, 1]
H = H.transpose(2, 0, 1)
NORMALISED = {"S": S2, "Z": Z, "Y": np.linalg.inv(Z), "H": H, "G": np.linalg.inv(H)}
ONE_HOP = {"single_hop": True, "noise": 1}


def lines(matrices, frequencies=(1, 2, 3)):
    return "".join(
        f"{frequency} " + " ".join(f"{x.real:.17g} {x.imag:.17g}" for x in matrix.ravel()) + "\n"
        for frequency, matrix in zip(frequencies, matrices, strict=True)
    )


def version_2(body, *keywords, ports=2, kind="S"):
    head = ["[Version] 2.0", f"# GHz {kind} RI R 50", f"[Number of Ports] {ports}", *keywords]
    return "\n".join([*head, "[Number of Frequencies] 3", "[Network Data]", body + "[End]\n"])


BY_COLUMN = lines(S2.mT)
OPTION_LINE = "# GHz S RI R 50\n"
SYMMETRIC = S2[:, [0, 1, 1], [0, 0, 1]]
FORMS = {
    **{
        f"{kind}.s2p": f"# GHz {kind} RI R 75\n" + lines(own.mT) for kind, own in NORMALISED.items()
    },
    "ohms.ts": version_2(lines(50 * Z), "[Two-Port Data Order] 12_21", kind="Z"),
    "siemens.ts": version_2(
        lines(NORMALISED["Y"].mT / 20),
        "[Two-Port Data Order] 21_12",
        "[Reference] 20\n20",
        kind="Y",
    ),
    **{
        f"{half}_{order}.ts": version_2(
            lines(SYMMETRIC), f"[Two-Port Data Order] {order}", f"[Matrix Format] {half}"
        )
        for half in ("Lower", "Upper")
        for order in ("12_21", "21_12")
    },
    "information.ts": version_2(
        BY_COLUMN, "[Begin Information]\n[Maker] x\n1 2\n[End Information]"
    ),
    "noise.s2p": OPTION_LINE + BY_COLUMN + "! noise\n3 0.7 0.6 69 0.4\n4 2.7 0.4 -33 0.4\n",
    "noise.ts": version_2(BY_COLUMN + "[Noise Data]\n1 0.7 0.6 69 19\n"),
    "step_back.s2p": OPTION_LINE + lines(S2.mT, (1, 3, 2)),
    "few_options.s2p": "#ri\n" + BY_COLUMN,
    "renamed.txt": "! thru\n" + OPTION_LINE + BY_COLUMN,
    "renamed.dat": version_2(BY_COLUMN),
}


@pytest.mark.parametrize("name", FORMS)
def test_a_form_gives_s21(read, name):
    np.testing.assert_allclose(read(FORMS[name], name, **ONE_HOP).hop1, abs(S2[:, 1, 0]) ** 2)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.s2p", OPTION_LINE + BY_COLUMN + "4 0.1 0 0.5 0\n", "frequency 4 .*cut short"),
        ("a.s4p", OPTION_LINE + BY_COLUMN, "another number of ports"),
        ("a.ts", version_2(lines(S2[:2], (1, 2))), "is 3, but it holds 2"),
        ("a.s2p", "# GHz T RI R 50\n" + BY_COLUMN, "option line has 't'"),
        ("a.s2p", OPTION_LINE, "no frequencies"),
    ],
)
def test_a_broken_file_is_refused(read, name, content, message):
    with pytest.raises(pl.InputError, match=message):
        read(content, name, **ONE_HOP)


@pytest.mark.parametrize(("near", "far"), [((1, 3), (2, 4)), ((1, 2), (3, 4)), ((1, 2), (4, 3))])
def test_a_differential_pair_is_found_by_its_two_lines(read, near, far):
    drive, sense = np.zeros((2, 4))
    drive[np.subtract(near, 1)] = sense[np.subtract(far, 1)] = np.array([1, -1]) / np.sqrt(2)
    parameters = S4 / 3
    parameters[:, np.subtract(far, 1), np.subtract(near, 1)] += 0.8
    found = read(OPTION_LINE + lines(parameters), "a.s4p", hop1="sdd21", **ONE_HOP)
    np.testing.assert_allclose(found.hop1, abs(sense @ parameters @ drive) ** 2)
    assert "ports {},{} to {},{}".format(*near, *far) in found.origins[0]


def test_an_unclear_pairing_warns_until_it_is_named(read, doubt):
    content = OPTION_LINE + lines(np.full((3, 4, 4), 0.2) + S4 / 9)
    doubt("guess; name one of SDD21:13-24", content, "a.s4p", hop1="SDD21", **ONE_HOP)
    assert "1,2 to 3,4" in read(content, "a.s4p", hop1="SDD21:12-34", **ONE_HOP).origins[0]


def test_mixed_mode_ports_are_read_in_the_files_own_order(read):
    content = version_2(lines(S4), "[Mixed-Mode Order] C1,3 D2,4 D1,3 C2,4", ports=4)
    np.testing.assert_allclose(read(content, "a.ts", **ONE_HOP).hop1, abs(S4[:, 1, 2]) ** 2)
    found = read(content, "a.ts", hop1="SCD21", **ONE_HOP)
    np.testing.assert_allclose(found.hop1, abs(S4[:, 3, 2]) ** 2)


def test_a_sweep_under_another_suffix_is_also_a_table(read):
    found = read(OPTION_LINE + BY_COLUMN, "a.txt", hop1="4", unit="db", **ONE_HOP)
    np.testing.assert_allclose(found.hop1, 10 ** (S2[:, 1, 0].real / 10))


def test_a_wrapped_last_record_is_not_noise_data(read):
    content = "# Hz S RI R 50\n1 0 0 0.5\n0 0.7 0 0 0\n2 0 0 0.25\n0 0.7 0 0 0\n"
    found = read(content, "wrapped.s2p", single_hop=True, noise=1)
    assert found.hop1.tolist() == [0.25, 0.0625]


def test_one_trace_under_a_two_ports_name_is_refused(read):
    content = "# Hz S RI R 50\n1 0.5 0\n2 0.1 0\n3 0.3 0\n"
    with pytest.raises(pl.InputError, match="each line holds one parameter"):
        read(content, "trace.s2p", single_hop=True, noise=1)


@pytest.mark.parametrize(
    ("kind", "numbers"), [("H", "{} 0 -1 0 1 0 0 0"), ("G", "0 0 1 0 -1 0 {} 0")]
)
@pytest.mark.parametrize("is_version_2", [False, True])
def test_a_series_resistor_divides_the_voltage(read, kind, numbers, is_version_2):
    """It has no Z parameters, and S21 is 2 R / (2 R + its own resistance)."""
    ohms = np.array([50, 25, 300])
    stored = ohms if is_version_2 else ohms / 50
    content = "[Version] 2.0\n[Number of Ports] 2\n" * is_version_2 + f"# GHz {kind} RI R 50\n"
    content += "".join(f"{at} {numbers.format(one)}\n" for at, one in enumerate(stored, 1))
    np.testing.assert_allclose(read(content, "a.s2p", **ONE_HOP).hop1, (100 / (100 + ohms)) ** 2)
