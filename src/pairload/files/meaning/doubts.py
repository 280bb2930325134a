"""Say what is implausible about a hop's values, and which option settles it."""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

import numpy as np

from pairload.files.meaning import patterns, roles
from pairload.files.meaning.conversion import Hop, Settings
from pairload.files.meaning.series import Role, Series
from pairload.model.arrays import Floats

_STATISTIC = re.compile(r"(mean|average|avg|median|total|sum|std\w*|min|max)\W*", re.IGNORECASE)
_STEP = re.compile(r"(?<![\d.])(0[.,]\d{1,9}|1/[1-9]\d{0,9}) ?dB", re.IGNORECASE)
_FACTOR = re.compile(r"(\bx|[×*]) ?(1(\.0+)?e[+-]?\d+|10\^\S+|10+\b)", re.IGNORECASE)
SET_THE_LEVEL = (
    "give --noise or --mean-snr-db, or --noise 1 if the values are over noise as they are"
)


def is_below_noise(gains: Floats) -> bool:
    """Whether a power of 1 for each subcarrier, all spent on the best one, is lost in the noise."""
    return bool(gains.max() * gains.shape[-1] < 1)


def doubts(
    hops: list[Hop],
    direct: Hop | None,
    noise: Series | None,
    found: list[Series],
    stem: str,
    settings: Settings,
) -> list[str]:
    """A warning for each doubt of what one file gave."""
    raised = list(_about_rows(hops, found, settings))
    for hop in filter(None, (*hops, direct)):
        raised += _about_meaning(hop, found, stem, settings)
        raised += _about_coding(hop.series, found, settings)
        raised += _about_peak(hop, settings)
        raised += _about_row_number(hop.series, found)
    for hop in hops:
        if not hop.gains.any():
            raised.append(
                f"{hop.series.title!r} is zero or null on every subcarrier, so it carries "
                "nothing at any level; check that it was measured, or choose other values"
            )
    if noise and noise.unit is None and settings.unit == "db":
        raised.append(
            f"{noise.title!r} was taken as linear, as --unit is only for the gains; "
            "put dB or linear in its heading"
        )
    if not settings.sets_level:
        raised += islice(_about_reference(hops), 1)
    return raised


def stated_step(series: Series, found: list[Series]) -> tuple[float, str] | None:
    """The step in which whole numbers seem to be coded, and the words that say so.

    Unlike a ``scale_factor`` attribute, such a hint is never applied unasked.
    """
    if series.packing or not patterns.is_whole(series.values):
        return None
    if step := _STEP.search(series.heading):
        return float(Fraction(step[1].replace(",", "."))), f"seems to count steps of {step[0]}"
    if scale := next((one for one in found if roles.is_scale(one)), None):
        factor = float(scale.values[0].real)
        return factor, f"seems to be coded, as {scale.title!r} is {factor:g}"
    return None


def _about_coding(series: Series, found: list[Series], settings: Settings) -> Iterator[str]:
    if settings.scale is None and (step := stated_step(series, found)):
        yield f"{series.title!r} {step[1]}; decode it with --scale and --offset"
    elif settings.scale is None and (factor := _FACTOR.search(series.heading)):
        yield f"{series.title!r} states the factor {factor[0]!r}; apply it with --scale"


def _about_row_number(series: Series, found: list[Series]) -> Iterator[str]:
    """A doubt of a row whose table has no heading, and a first column that counts the rows."""
    tables = (one for one in found if one.is_table and one.places == series.places)
    for table in tables if re.fullmatch(r"row \d+", series.name) else ():
        first = table.values[:, 0]
        if len(first) > 2 and first[0] in (0, 1) and (np.diff(first) == 1).all():
            yield (
                f"the first value of {series.title!r} could be the row's number; "
                f"'{series.title}[1:]' leaves it out, and '{series.title}[:]' keeps it"
            )


def _about_peak(hop: Hop, settings: Settings) -> Iterator[str]:
    """Doubts of the largest gain."""
    series = hop.series
    # Scaling to a mean would hide a code of 255 among the decibels.
    is_hidden = settings.mean_snr_db is not None and hop.unit == "db"
    levels = np.maximum(hop.gains, hop.power) if is_hidden else hop.gains
    if levels.any() and 10 * np.log10(levels.max()) > settings.max_snr_db + 1e-9:
        at = int(levels.argmax())
        place = series.place(at) if settings.fft is None else f"subcarrier {at} of {series.title}"
        yield (
            f"{place} gives an SNR of {10 * np.log10(levels[at]):.4g} dB, which is implausible; "
            "decode it with --scale, --offset and --null, check --unit and --noise, or raise "
            "--max-snr-db if your unit of power makes it ordinary"
        )


def _about_reference(hops: list[Hop]) -> Iterator[str]:
    """Doubts that the values are over noise as they stand."""
    for hop in hops:
        title = hop.series.title
        if roles.is_s_parameter(hop.series):
            yield f"{title!r} is an S-parameter, which has no noise reference; {SET_THE_LEVEL}"
        elif hop.gains.any() and is_below_noise(hop.gains):
            yield f"{title!r} is too far below the noise to carry anything; {SET_THE_LEVEL}"


def _about_meaning(hop: Hop, found: list[Series], stem: str, settings: Settings) -> Iterator[str]:
    """Doubts that the values are a whole frequency response."""
    series = hop.series
    if settings.fft is not None:
        phase = next((one for one in found if one.role == Role.PHASE), None)
        if phase and not series.is_complex:
            yield f"--fft ignores {phase.title!r}; save the taps as complex numbers"
        return
    is_anonymous = series.role == Role.UNKNOWN or not roles.quantities(series)
    if roles.is_impulse(series) or (is_anonymous and roles.says_impulse(stem)):
        yield (
            f"{series.title!r} seems to be an impulse response, but its values were taken for "
            "subcarriers; --fft N turns it into N subcarriers"
        )
    elif hop.unit == "amplitude" and not series.is_complex and hop.is_signed:
        yield (
            f"{series.title!r} has negative amplitudes; if it is half of a complex pair, name the "
            "halves as in h_re and h_im, and if it is in decibels, give --unit db"
        )


def _about_rows(hops: list[Hop], found: list[Series], settings: Settings) -> Iterator[str]:
    """Doubts that every row of a table is a subcarrier."""
    series = hops[0].series
    if not series.places or settings.fft is not None:
        return
    table = [
        one for one in (*(hop.series for hop in hops), series.labels) if one and not one.is_text
    ]
    columns = [one.values for one in table if one.places == series.places and not one.is_complex]
    named = (
        at
        for one in found
        if one.places == series.places
        for at, word in list(enumerate(one.words))[-patterns.FOOTER_ROWS :]
        if _STATISTIC.fullmatch(word)
    )
    is_numbered = series.labels is not None and not series.labels.is_text
    at = None if is_numbered else min(named, default=None)
    if at is None and columns:
        at = patterns.footer(columns, series.blank_row is not None)
    if at is not None and hops[0].gains[at] > 0:
        last = len(series.places) - 1
        rows = f"{at}-{last}" if at < last else f"{at}"
        advice = "" if is_numbered else f" or give --exclude {rows}, or else number the subcarriers"
        yield (
            f"{series.places[at]} looks like a footer of means or totals, but was taken for a "
            f"subcarrier; delete it{advice}"
        )
