"""Touchstone files of versions 1 and 2, as S-parameters.

scikit-rf is not used. It scales version 1's Y, H and G wrongly, loses a series element in H or G,
garbles a triangular two-port, reorders mixed-mode ports, and takes whatever follows a step back in
frequency for noise data.
"""

import math
import re
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairload.files.meaning.series import Role, Series
from pairload.model.errors import InputError

SUFFIX = re.compile(r"\.(?:[syzhg](\d+)p|ts)")
_SIGNATURE = re.compile(
    r"(\s*!.*\n)*\s*(\[version\] +2|#(?=.*\bR +\d)(?=.* [syzhg] )( +[a-z]{1,3}| +[\d.]+)+\s*$)",
    re.IGNORECASE | re.MULTILINE,
)
#: The words that an option line may have in any order. The first of each kind is its default.
_OPTIONS = (("ghz", "hz", "khz", "mhz"), ("s", "y", "z", "h", "g"), ("ma", "db", "ri"))
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
#: Whether each port is driven by its current (1) or by its voltage (-1).
_DRIVES = {"z": [1], "y": [-1], "h": [1, -1], "g": [-1, 1]}
_NOISE_NUMBERS = 5  # on a line of noise data
_TWO_PORT_NUMBERS = 9  # for each frequency
#: The ways to number a differential pair's four ports, as (+, -) at one end and then the other.
_PAIRINGS = ((1, 3, 2, 4), (1, 2, 3, 4), (1, 2, 4, 3))


class _Parts(NamedTuple):
    options: list[str]
    keywords: dict[str, str]
    lines: list[list[str]]  # the numbers on each line of network data


def recognises(content: str, suffix: str) -> bool:
    """By the suffix, or by a version or a whole option line at the top."""
    return bool(SUFFIX.fullmatch(suffix) or _SIGNATURE.match(content[:100_000]))


def read(content: str, suffix: str) -> list[Series]:
    """The frequencies and every S-parameter, with the path from port 1 to port 2 on offer."""
    parts = _parts(content)
    ports = _ports(parts, suffix)
    if ports > 1 and all(len(line) == 3 for line in parts.lines):
        raise InputError(
            f"it should have {ports} ports, but each line holds one parameter; "
            "export all of them, or save the trace as CSV"
        )
    frequencies, parameters = _network(parts, ports)
    if order := parts.keywords.get("mixed-mode order"):
        found = _mixed_mode(parameters, order.upper().split())
    else:
        found = _single_ended(parameters) + (_differential(parameters) if ports == 4 else [])
    return [Series("frequency_hz", frequencies), *found]


def _parts(content: str) -> _Parts:
    options: list[list[str]] = []
    keywords: dict[str, str] = {}
    lines = []
    section = "network data"
    for line in content.splitlines():
        line = line.partition("!")[0].strip().lower()
        if keyword := re.fullmatch(r"\[(.+?)\](.*)", line):
            name = " ".join(keyword[1].replace("_", " ").split())
            if section != "begin information" or name == "end information":
                section = name
                keywords[name] = keyword[2].strip()
        elif line.startswith("#"):
            options.append(line[1:].split())
        elif line and section in ("reference", "mixed-mode order") and _goes_on(keywords, section):
            keywords[section] += f" {line}"
        elif line and section not in ("begin information", "noise data", "end"):
            lines.append(line.split())
    return _Parts(options[0] if options else [], keywords, lines)


def _goes_on(keywords: dict[str, str], name: str) -> bool:
    """Whether a list with an entry for each port lacks some."""
    return len(keywords[name].split()) < int(keywords.get("number of ports", 0))


def _ports(parts: _Parts, suffix: str) -> int:
    if not parts.lines:
        raise InputError("it holds no frequencies")
    named = SUFFIX.fullmatch(suffix)
    if stated := parts.keywords.get("number of ports") or (named and named[1]):
        return int(stated)
    # Only a line that starts with a frequency has an odd count of numbers.
    counts = [len(line) for line in parts.lines]
    end = next((at for at, count in enumerate(counts) if at and count % 2), len(counts))
    return max(math.isqrt(sum(counts[:end]) // 2), 1)


def _network(parts: _Parts, ports: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The frequencies in hertz, and the S-parameters as ``[frequency, to, from]``."""
    keywords = parts.keywords
    is_version_1 = not keywords.get("version", "").startswith("2")
    lines = _without_noise(parts.lines) if is_version_1 and ports == 2 else parts.lines
    shape = keywords.get("matrix format", "full")
    if shape not in ("full", "lower", "upper"):
        raise InputError(f"[Matrix Format] must be Full, Lower or Upper, but it is {shape!r:.40}")
    each = 1 + (2 * ports**2 if shape == "full" else ports * (ports + 1))
    records = np.array(_records(lines, each, keywords.get("number of frequencies")), np.float64)

    unit, kind, form, resistance = _options(parts.options)
    matrices = _matrices(_complex(records[:, 1::2], records[:, 2::2], form), ports, shape)
    if ports == 2 and "12_21" not in keywords.get("two-port data order", ""):
        matrices = matrices.transpose(0, 2, 1)
    if kind != "s":
        if "mixed-mode order" in keywords:
            raise InputError(f"mixed-mode {kind.upper()}-parameters are not read; export S instead")
        if len(_DRIVES[kind]) not in (1, ports):
            raise InputError(f"{kind.upper()}-parameters need 2 ports, but it has {ports}")
        # Version 1 holds parameters that are already normalised, as if to one ohm.
        ohms = "1" if is_version_1 else keywords.get("reference", resistance)
        matrices = _scattering(matrices, _DRIVES[kind], np.array(ohms.split(), np.float64))
    return records[:, 0] * _HERTZ[unit], matrices


def _complex(first: NDArray[Any], second: NDArray[Any], form: str) -> NDArray[Any]:
    """From real and imaginary parts, or from a magnitude and an angle in degrees."""
    if form == "ri":
        return np.asarray(first + 1j * second)
    magnitude = 10 ** (first / 20) if form == "db" else first
    return np.asarray(magnitude * np.exp(1j * np.radians(second)))


def _matrices(entries: NDArray[Any], ports: int, shape: str) -> NDArray[Any]:
    """A full matrix for each frequency. Half of one stands for a symmetric matrix."""
    if shape == "full":
        return entries.reshape(-1, ports, ports)
    rows, columns = np.tril_indices(ports) if shape == "lower" else np.triu_indices(ports)
    matrices = np.empty((len(entries), ports, ports), np.complex128)
    matrices[:, rows, columns] = matrices[:, columns, rows] = entries
    return matrices


def _scattering(matrices: NDArray[Any], drives: list[int], ohms: NDArray[Any]) -> NDArray[Any]:
    """S = D (P + I)⁻¹ (P − I), for normalised Z, Y, H or G parameters P and D = diag(drives).

    No step goes through Z or Y, which a series or a shunt element does not have.
    """
    identity = np.eye(matrices.shape[1])
    signs = np.resize(drives, len(identity))
    scales = ohms ** (-signs / 2)
    normalised = matrices * np.outer(scales, scales)
    waves = np.linalg.solve(normalised + identity, normalised - identity)
    return np.asarray(signs[:, None] * waves)


def _options(words: list[str]) -> tuple[str, str, str, str]:
    """The option line's unit, kind of parameter, form of number and resistance, or the defaults."""
    resistance = "50"
    if "r" in words:
        resistance = "".join(words[words.index("r") + 1 :][:1]) or resistance
        words = [word for word in words if word != "r" and not re.match(r"[\d.(]", word)]
    if odd := set(words).difference(*_OPTIONS):
        raise InputError(f"its option line has {min(odd)!r:.40}, which Touchstone does not know")
    unit, kind, form = (
        next((w for w in words if w in choices), choices[0]) for choices in _OPTIONS
    )
    return unit, kind, form, resistance


def _without_noise(lines: list[list[str]]) -> list[list[str]]:
    """In version 1, a two-port's noise data are short last lines that step back in frequency."""
    numbers: list[str] = []
    for at, line in enumerate(lines):
        is_between_records = numbers and len(numbers) % _TWO_PORT_NUMBERS == 0
        may_be_noise = is_between_records and len(line) == _NOISE_NUMBERS
        steps_back = may_be_noise and float(line[0]) <= float(numbers[-_TWO_PORT_NUMBERS])
        if steps_back and all(len(later) == _NOISE_NUMBERS for later in lines[at:]):
            return lines[:at]
        numbers += line
    return lines


def _records(lines: list[list[str]], each: int, stated: str | None) -> list[list[str]]:
    """The numbers of each frequency, once all are known to have ``each`` of them."""
    records: list[list[str]] = []
    numbers: list[str] = []
    for line in lines:
        numbers += line
        if len(numbers) > each:
            break
        if len(numbers) == each:
            records.append(numbers)
            numbers = []
    if numbers:
        raise InputError(
            f"the frequency {numbers[0]:.20} must have {each - 1} numbers, but the file is cut "
            "short there or has another number of ports; export it again"
        )
    if stated and int(stated) != len(records):
        raise InputError(
            f"[Number of Frequencies] is {int(stated)}, but it holds {len(records)}; "
            "the file was cut short or edited, so export it again or correct that line"
        )
    return records


def _parameter(name: str, values: NDArray[Any], ports: int, derivation: str = "") -> Series:
    is_offered = name in ("S21", "S2_1") or (name == "SDD21" and bool(derivation))
    return Series(name, values, is_offered=is_offered, ports=ports, derivation=derivation)


def _single_ended(parameters: NDArray[Any]) -> list[Series]:
    ports = parameters.shape[1]
    joint = "" if ports < 10 else "_"
    return [
        _parameter(f"S{to + 1}{joint}{of + 1}", parameters[:, to, of], ports)
        for of, to in product(range(ports), repeat=2)
    ]


def _mixed_mode(parameters: NDArray[Any], order: list[str]) -> list[Series]:
    """Entries such as ``D1,3`` name the rows. Pairs are numbered by their lowest port."""
    is_known = all(re.fullmatch(r"[DC]\d+,\d+|S\d+", entry) for entry in order)
    if len(order) != parameters.shape[1] or not is_known:
        raise InputError("[Mixed-Mode Order] must have an entry such as D1,2 for each port")
    lowest = [min(map(int, entry[1:].split(","))) for entry in order]
    ends = sorted(set(lowest))
    number = [ends.index(port) + 1 for port in lowest]
    return [
        _parameter(
            f"S{order[to][0]}{order[of][0]}{number[to]}{number[of]}",
            parameters[:, to, of],
            len(ends),
            f"ports {order[of][1:]} to {order[to][1:]}",
        )
        for of, to in product(range(len(order)), repeat=2)
    ]


def _differential(parameters: NDArray[Any]) -> list[Series]:
    """SDD21 under each pairing by its full name, and under the likeliest by its short one.

    The two lines of a pair are the paths that pass the most at the low end of the sweep.
    """
    low = np.abs(parameters[: max(len(parameters) // 4, 1)]) ** 2

    def through(pairing: tuple[int, ...]) -> float:
        plus, minus, far_plus, far_minus = (port - 1 for port in pairing)
        return float((low[:, far_plus, plus] + low[:, far_minus, minus]).mean())

    def response(name: str, pairing: tuple[int, ...]) -> Series:
        plus, minus, far_plus, far_minus = (port - 1 for port in pairing)
        received = parameters[:, far_plus] - parameters[:, far_minus]
        values = (received[:, plus] - received[:, minus]) / 2
        derivation = "ports {},{} to {},{}".format(*pairing)
        return replace(_parameter(name, values, 4, derivation), is_offered=False, role=Role.GAIN)

    best, second, _ = sorted(_PAIRINGS, key=through, reverse=True)
    full = [response("SDD21:{}{}-{}{}".format(*pairing), pairing) for pairing in _PAIRINGS]
    forward = response("SDD21", best)
    backward = response("SDD12", best[2:] + best[:2])
    if through(best) < 4 * through(second):
        names = ", ".join(one.name for one in full)
        guess = (
            f"SDD21 was taken from {forward.derivation}, but that is a guess; name one of {names}"
        )
        forward = replace(forward, caveats=(guess,))
        backward = replace(backward, caveats=(guess,))
    return [forward, replace(backward, role=Role.REVERSE), *full]
