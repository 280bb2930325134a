"""Decide what each series is: gains, an index, something else, or values that say nothing."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pairload.files.meaning import complex_pairs, headings
from pairload.files.meaning.patterns import counts_up, counts_up_again, is_whole
from pairload.files.meaning.series import Role, Series


def _any_of(phrases: str) -> re.Pattern[str]:
    return re.compile(rf"\b({phrases})\b")


_QUANTITY = _any_of(
    r"gains?|snrs?|sinr|cnr|cinr|sndr|(rx)?mer|csi|cfr|ctf|hlog|hlin|responses?|transfer|"
    r"transmission|mag|magnitude|amplitude|cir|impulse|taps|(signal|carrier) to noise"
)
_SYMBOL = _any_of("h|g|abs")  # these say gains too, but give way to any other word
_FREQUENCY = _any_of(r"frequenc(y|ies)|freqs?|[kmg]?hz|^f$")
_SUBCARRIER = _any_of(r"subcarriers?|carrier|sc|tone|bin|index|idx|unnamed|time|timestamp")
_INDEX_IF_ALONE = {"", "i", "k", "m", "n", "id", "no", "nr", "num", "number", "row"}
#: Names of what tells the sweeps of a long table apart, or only identifies something.
_IDENTIFIER = re.compile(
    r"(user|ue|sta|station|client|device|node|relay|link|hop|line|port|ant|antenna|tx|rx|stream|"
    r"run|trial|sweep|scan|packet|pkt|frame|snapshot|capture|reali[sz]ation|measurement)"
    r"( ?(id|idx|index|no|nr|num|number|name))?|(.+ )?(seq|sequence|serial|seed|version|mac)|.+ id"
)
_ONLY_IDENTIFIER = re.compile(r"(id|idx|index|no|nr|num|number|seq|sequence|serial|seed|mac)$")
_IMPULSE = _any_of(r"impulse|cir|ir|taps?|pdp|delay profile|h t")
_DELAY = _any_of("delays?|taps?|lags?|tau")
_TIME = re.compile(r"(t|time) [mnpuμ]?s|time")
_S_PARAMETER = re.compile(r"\bs([dcs]{2})? ([1-9]) ?([1-9])\b")
#: The first pattern that a name matches gives its role.
_NAMED = {
    Role.PHASE: _any_of(r"phases?|ang|angles?|arg|deg|degrees?|rad|radians?"),
    Role.NOISE: _any_of(r"(?<!to )(?<!over )noise|qln|^n 0|nvar|^sigma( 2)?$|interference"),
    Role.POWER: _any_of(r"cap|mask|(tx|transmit) (power|psd)|txpower"),
    Role.REFLECTION: _any_of(r"return loss|reflection|vswr|swr"),
    Role.OTHER: _any_of(r"evm|ber|std|stdev|variance|margin|snrm|agc|group delay"),
    Role.DIRECT: _any_of(r"direct|(h|g|snr)?sd|s d|source (to )?dest\w*"),
    Role.LOSS: _any_of(r"loss|pathloss|attenuation"),
}
#: The same for names that state neither a quantity nor a unit, unlike ``snr_per_bit``.
_NAMED_IF_BARE = {
    Role.BITS: _any_of(r"n?bits?|bitload(ing)?|bitalloc\w*|loading|bpc|mcs|modulation|qam"),
    Role.OTHER: _any_of(r"temp|temperature|distance|delay|count|flags?|valid|status|errors?"),
}
_FORWARD = _any_of("forward|fwd")
_BACKWARD = _any_of("reverse|rev|backward|bwd")
_UNIT_KEY = _any_of("units?")


def described(found: list[Series]) -> list[Series]:
    """One table's or file's series, with complex pairs joined, and roles, units and labels set."""
    found = complex_pairs.with_wholes(found)
    paths = {_path(one.name) for one in found}
    found = [replace(one, role=_role(one, paths)) for one in found]
    return _with_labels(_with_units(found))


def named_role(name: str) -> Role:
    """What a name alone says."""
    phrase = headings.phrase(name)
    last = headings.phrase(headings.last_part(name))
    if _IDENTIFIER.fullmatch(last) and not _SUBCARRIER.match(last):
        return Role.IDENTIFIER
    is_axis = _SUBCARRIER.search(last) or _FREQUENCY.search(last) or last in _INDEX_IF_ALONE
    if is_axis and not (headings.unit(name) or _QUANTITY.search(last)):
        return Role.BITS if _NAMED_IF_BARE[Role.BITS].search(last) else Role.INDEX
    is_bare = not (headings.unit(name) or _QUANTITY.search(phrase))
    for role, pattern in (*_NAMED.items(), *(_NAMED_IF_BARE.items() if is_bare else ())):
        if pattern.search(phrase):  # hop1_sd is a standard deviation
            return Role.OTHER if role == Role.DIRECT and headings.hop(name) else role
    if re.search(r"°[\])]?$", name):
        return Role.PHASE
    if path := _s_parameter(name):
        return Role.REFLECTION if path[1] == path[2] else Role.GAIN
    says_gains = headings.hop(name) or _QUANTITY.search(phrase) or _SYMBOL.search(phrase)
    return Role.GAIN if says_gains else Role.UNKNOWN


def is_named_gain(name: str) -> bool:
    """Whether a name says that its values are gains."""
    return named_role(name) == Role.GAIN


def says_gains(names: Iterable[str]) -> bool:
    """Whether any name says that, or states a unit of gain."""
    return any(is_named_gain(name) or headings.unit(name) for name in names)


def names_subcarriers(index: Series) -> bool:
    """Whether an index is named as one, and so does more than stamp or count the rows."""
    is_stamp = {"unnamed", "time", "timestamp"}.intersection(headings.words(index.name))
    return named_role(index.name) == Role.INDEX and not is_stamp


def is_telling(name: str) -> bool:
    """Whether a cell says anything that a heading would."""
    return bool(headings.unit(name) or (headings.key(name) and named_role(name) != Role.UNKNOWN))


def is_plain(series: Series) -> bool:
    """Whether the name has no word but a hop, a unit and a word for gains."""
    rest = headings.remainder(series.name.rpartition(".")[2])
    return all(_QUANTITY.fullmatch(word) or _SYMBOL.fullmatch(word) for word in rest)


def quantities(series: Series) -> set[str]:
    """The words by which the name says gains, such as ``snr``."""
    return {match[0] for match in _QUANTITY.finditer(headings.phrase(series.name))}


def is_frequency(series: Series) -> bool:
    """Whether the name says that an index holds frequencies."""
    return bool(_FREQUENCY.search(headings.phrase(headings.last_part(series.name))))


def is_scale(series: Series) -> bool:
    """Whether it is one factor, by which other values are to be multiplied."""
    is_called_so = headings.key(headings.last_part(series.name)) in ("scale", "scalefactor")
    return is_called_so and series.role == Role.SCALAR and bool(series.values[0] != 1)


def is_s_parameter(series: Series) -> bool:
    """Whether it is a ratio of waves, which says nothing of noise."""
    return bool(series.ports or _s_parameter(series.name))


def says_impulse(name: str) -> bool:
    """Whether a name is that of an impulse response."""
    return bool(_IMPULSE.search(headings.phrase(name)))


def is_impulse(series: Series) -> bool:
    """Whether its name, or that of its index, says that it runs over time."""
    if says_impulse(series.name):
        return True
    if series.labels is None:
        return False
    axis = headings.phrase(series.labels.name)
    if _TIME.fullmatch(axis):  # or else it only stamps the rows of a sweep
        may_be_waveform = series.unit != "db" and "snr" not in quantities(series)
        return may_be_waveform and counts_up(series.labels.values)
    return bool(_DELAY.search(axis))


def _s_parameter(name: str) -> tuple[str, str, str] | None:
    """For ``SDD21``, the modes ``dd`` and the ports ``2`` and ``1``."""
    match = _S_PARAMETER.search(headings.phrase(name))
    return (match[1] or "", match[2], match[3]) if match else None


def _path(name: str) -> tuple[str, bool]:
    """What the names of a path's two directions share, and whether this is the way back."""
    if parameter := _s_parameter(name):
        modes, to, of = parameter
        return f"s{modes}{min(to, of)}{max(to, of)}", to < of
    phrase = headings.phrase(name)
    return _FORWARD.sub("", _BACKWARD.sub("", phrase)).strip(), bool(_BACKWARD.search(phrase))


def _role(series: Series, paths: set[tuple[str, bool]]) -> Role:
    if series.role != Role.UNKNOWN:
        return series.role
    role = named_role(series.name)
    if _is_index(series, role):
        return Role.INDEX
    if role == Role.IDENTIFIER and series.is_named and _may_identify(series):
        return role
    if role == Role.IDENTIFIER:
        role = Role.UNKNOWN
    if series.is_text and not series.hop:
        return Role.TEXT
    if series.values.size == 1 and not (series.places or series.hop or series.ports):
        return Role.SCALAR
    if role == Role.INDEX:  # an array of more axes, or a line of one
        return Role.OTHER if series.values.ndim != 1 or series.name[-1] == "]" else Role.UNKNOWN
    if not role.may_be_hop:
        return role
    if series.hop:
        return Role.GAIN
    path, is_backward = _path(series.name)
    if is_backward and (path, False) in paths:
        return Role.REVERSE
    if named_role(series.sheet) == Role.DIRECT:
        return Role.DIRECT
    return Role.ZERO if is_zero(series) else role


def _may_identify(series: Series) -> bool:
    """Whether it holds words, or numbers in order or in turn, as ``tx`` or ``relay`` need not."""
    values = series.values
    if values.ndim != 1 or values.size < 2 or not is_whole(values):
        return False
    if series.is_text or _ONLY_IDENTIFIER.search(headings.phrase(series.name)):
        return True
    known = values[~np.isnan(values)].real
    counts = np.unique(known, return_counts=True)[1]
    is_in_order = np.isin(np.diff(known * 1.0), (0, 1)).all()
    return bool(is_in_order or counts.min() == counts.max() > 1)


def is_zero(series: Series) -> bool:
    """Whether it is a trace that was never measured."""
    values = series.values
    return bool(np.count_nonzero(values == 0) > 1 and ((values == 0) | np.isnan(values)).all())


def _is_index(series: Series, named: Role) -> bool:
    """Whether it counts subcarriers or frequencies: by its name, or else by its values."""
    if series.values.ndim != 1 or (series.is_named and named == Role.IDENTIFIER):
        return False
    if series.is_named and named == Role.INDEX:
        return True
    if named != Role.GAIN and _DELAY.search(headings.phrase(series.name)) and not series.unit:
        return len(series.values) > 1 and bool((np.diff(series.values.real * 1.0) > 0).all())
    says_values = named in (Role.GAIN, Role.DIRECT, Role.BITS, Role.NOISE, Role.LOSS)
    if series.unit or (series.is_named and says_values):
        return False
    if counts_up_again(series.values):
        return True
    if not counts_up(series.values):
        return False
    # Made-up gains often rise evenly too, so further columns must leave no doubt.
    steps = np.diff(series.values.real)
    return series.leads or (len(steps) > 1 and bool((steps == 1).all() or (steps > 1e3).all()))


def _with_units(found: list[Series]) -> list[Series]:
    """A text called ``unit`` speaks for all values beside and below it; ``h_unit`` for ``h``."""
    stated = {
        tuple(_UNIT_KEY.sub("", headings.phrase(one.name)).split()): one.words[0]
        for one in found
        if _UNIT_KEY.search(headings.phrase(one.name)) and len(set(filter(None, one.words))) == 1
    }

    def unit_text(series: Series) -> str:
        words = headings.words(series.name)
        owners = (words[:length] for length in range(len(words), -1, -1))
        text = next((stated[owner] for owner in owners if owner in stated), "")
        text = series.unit_text or text
        return "linear amplitude" if headings.key(text) == "amplitude" else text

    unitless = (Role.INDEX, Role.FLAGS)
    return [
        one if one.unit or one.role in unitless else replace(one, unit_text=unit_text(one))
        for one in found
    ]


def _with_labels(found: list[Series]) -> list[Series]:
    """Each series with the index of its length, where the best is one that names subcarriers."""

    def rank(index: Series) -> tuple[bool, bool]:
        is_constant = not index.is_text and bool((index.values == index.values[:1]).all())
        return not names_subcarriers(index), is_constant

    indices = sorted((one for one in found if one.is_offered and one.role == Role.INDEX), key=rank)

    def labels_of(series: Series) -> Series | None:
        fitting = (one for one in indices if one.values.shape == series.values.shape)
        return next((one for one in fitting if one is not series), series.labels)

    return [replace(one, labels=labels_of(one)) for one in found]
