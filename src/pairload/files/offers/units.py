"""What chosen values could mean: decibels, powers, amplitudes or taps, the likeliest first."""

from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairload.files.meaning import doubts, headings, roles
from pairload.files.meaning.conversion import DEFAULT_MAX_SNR_DB
from pairload.files.meaning.patterns import is_whole
from pairload.files.meaning.series import Role, Series

_NEAR_ONE = 3.0  # the most that normalised amplitudes reach; as decibels, that is a flat channel
_LEAST_FFT = 64
_RATIOS = {"snr", "snrs", "sinr", "cnr", "cinr", "sndr", "mer", "rxmer", "hlog", "power", "psd"}
_MODULI = {"h", "mag", "magnitude", "amplitude", "amp", "abs", "csi"}


class Odds(Enum):
    """How well real values suit signed amplitudes."""

    NONE = auto()
    BELOW_DECIBELS = auto()
    BEST = auto()


class Meaning(NamedTuple):
    """Arguments of ``read_channels`` that say what values are, and why they might be right."""

    arguments: dict[str, Any]
    reason: str


_DSL_CODES = Meaning(
    {"unit": "db", "scale": 0.5, "offset": -32, "null": 255},
    "whole numbers up to 255 could be a DSL modem's codes for decibels",
)
_HALF_DECIBELS = Meaning({"unit": "db", "scale": 0.5}, "whole numbers could count half decibels")


def meanings(hops: list[Series], found: list[Series], stem: str) -> list[Meaning]:
    """The one meaning that the file states, or else each that suits the values."""
    first = hops[0]
    stated = next((one.unit for one in hops if one.unit), None)
    unstated = [one for one in hops if not (one.unit or one.is_complex)]
    taps = {"fft": max(_LEAST_FFT, *(len(one.values) for one in hops))}
    if stated != "db" and (roles.is_impulse(first) or roles.says_impulse(stem)):
        return [Meaning(taps, "its name says impulse response")]
    if first.role == Role.LOSS:
        return [Meaning({"unit": "db", "scale": -1}, "its name says loss, taken as decibels")]
    if stated:
        arguments: dict[str, Any] = {"unit": stated} if unstated else {}
        unit = "dB" if stated == "db" else stated
        if step := doubts.stated_step(first, found):
            return [Meaning(arguments | {"scale": step[0]}, f"it {step[1]}")]
        return [Meaning(arguments, f"the file says {unit}")]

    may_be_taps = not ((first.labels and roles.names_subcarriers(first.labels)) or first.ports)
    may_be_taps &= not (roles.quantities(first) or _RATIOS & set(headings.words(first.name)))
    if unstated:
        return _of_real(unstated[0], taps if may_be_taps else None)
    response = Meaning({}, "complex values are amplitudes, one for each subcarrier")
    if not may_be_taps:
        return [response]
    if _is_peaked(_finite(first)):
        return [Meaning(taps, "a few values hold most of the energy, as taps do"), response]
    return [response, Meaning(taps, "nothing says that they are not an impulse response's taps")]


def odds_of_amplitudes(series: Series) -> Odds:
    """Signed amplitudes swing about 0. So may decibels, but within a narrower range of sizes."""
    values = _finite(series)
    words = set(headings.words(series.name))
    if not ((values < 0).any() and (values > 0).any()) or words & _RATIOS:
        return Odds.NONE
    peak = np.abs(values).max()
    is_centred = abs(values.mean()) < 0.6 * values.std()
    is_named_so = is_centred and bool(words & _MODULI)
    if not _NEAR_ONE < peak <= DEFAULT_MAX_SNR_DB or _is_peaked(values) or is_named_so:
        return Odds.BEST if peak <= _NEAR_ONE or is_centred else Odds.NONE
    return Odds.BELOW_DECIBELS if is_centred else Odds.NONE


def _of_real(series: Series, taps: dict[str, Any] | None) -> list[Meaning]:
    values = _finite(series)
    if not values.size:
        return []
    words = set(headings.words(series.name))
    low = values.min()
    high = values.max()
    decibels = Meaning({"unit": "db"}, f"values of {low:.3g} to {high:.3g} could be decibels")
    if low < 0:
        odds = odds_of_amplitudes(series)
        signed = [Meaning(taps, "values that swing about 0 could be taps")] if taps else []
        signed.append(
            Meaning({"unit": "amplitude"}, "they could be a real response, or only its real parts")
        )
        if odds == Odds.NONE:
            return [decibels]
        if odds == Odds.BELOW_DECIBELS:
            return [decibels, *signed]
        may_be_decibels = _NEAR_ONE < max(high, -low) <= DEFAULT_MAX_SNR_DB
        return [*signed, decibels] if may_be_decibels else signed

    linear = Meaning({"unit": "linear"}, "none is negative, so they could be power ratios")
    amplitudes = Meaning({"unit": "amplitude"}, "none is negative, so they could be magnitudes")
    ranked = [linear] if words & _RATIOS else [linear, amplitudes]
    if words & _MODULI:
        ranked.reverse()
    if 1 <= high <= DEFAULT_MAX_SNR_DB:
        # Fading spreads linear values far above their median, and decibels far less.
        is_likeliest = _NEAR_ONE < high < 4 * np.median(values)
        ranked.insert(0 if is_likeliest else len(ranked), decibels)
    if words & _RATIOS and DEFAULT_MAX_SNR_DB < high <= 255 and is_whole(values):
        ranked.insert(0, _DSL_CODES if high == 255 else _HALF_DECIBELS)
    if taps and _is_peaked(values):
        ranked.append(Meaning(taps, "a few values hold most of the energy, as taps do"))
    return ranked


def _finite(series: Series) -> NDArray[Any]:
    values = series.values.astype(complex if series.is_complex else float)
    return np.asarray(values[np.abs(values) < 1e100])


def _is_peaked(values: NDArray[Any]) -> bool:
    sizes = np.abs(values)
    return len(sizes) > 3 and bool(np.median(sizes) < 0.15 * sizes.max())
