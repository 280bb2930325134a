"""What a heading or a variable's name says, in any case or spacing."""

import re
import unicodedata

from pairload.model.responses import Unit

_INDEX = {
    *("subcarrier", "subcarriers", "carrier", "sc", "tone", "bin", "index", "idx", "unnamed"),
    *("frequency", "frequencies", "freq", "freqs", "hz", "khz", "mhz", "ghz", "time", "timestamp"),
}
_INDEX_IF_ALONE = {"", "i", "k", "m", "n", "f", "id", "no", "nr", "num", "number", "row"}
_LEVELS = ("dbm", "dbw", "dbfs", "dbuv", "dbμv")
_UNITS: dict[str, Unit] = {
    **dict.fromkeys(("db", *_LEVELS, "decibel", "decibels"), "db"),
    **dict.fromkeys(("linear", "lin"), "linear"),
}
_AMPLITUDE = {"amplitude", "amp", "magnitude", "mag", "abs"}
_SQUARED = re.compile(r"squar|power|\^ ?2|\*\* ?2|²", re.IGNORECASE)
_OTHER = re.compile(
    r"\b(cap|mask|(?<!to )(?<!over )noise|phase|ang|angle|deg|degrees?|rad|radians?|evm|ber|std|"
    r"stdev|variance|sd|direct|s 11|s 22|re|real|im|imag|imaginary)\b|^hop$"
)
_PARTS = {
    **dict.fromkeys(("re", "real", "i"), "real"),
    **dict.fromkeys(("im", "imag", "imaginary", "q"), "imag"),
}
_HOP = {
    1: re.compile(r"\b(hop 0?1|h 1|first hop|1 st hop|(h|g|snr)?sr|s r|source (to )?relay)\b"),
    2: re.compile(r"\b(hop 0?2|h 2|second hop|2 nd hop|(h|g|snr)?rd|r d|relay (to )?dest\w*)\b"),
}


def words(name: str) -> list[str]:
    """The lower-case words and numbers of a name: ``Hop1(dB)`` has hop, 1 and db."""
    text = unicodedata.normalize("NFKC", name).replace("_", " ")
    text = re.sub(
        r"dB(m|W|FS|[uμ]V)\b|dB|(?<=SNR|snr)db", lambda unit: f" {unit[0].lower()} ", text
    )
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]{2})", " ", text)
    return re.findall(r"[^\W\d_]+|\d+", text.lower())


def key(name: str) -> str:
    """What two spellings of one name share."""
    return "".join(words(name))


def bare_key(name: str) -> str:
    """The same without the unit."""
    return "".join(word for word in words(name) if word not in _UNITS)


def unit(name: str) -> Unit | None:
    """The unit that the name states."""
    own = words(name)
    stated = {_UNITS[word] for word in own if word in _UNITS}
    if len(stated) != 1:
        return None
    is_amplitude = _AMPLITUDE.intersection(own) and not _SQUARED.search(name)
    return "amplitude" if "linear" in stated and is_amplitude else stated.pop()


def is_absolute(name: str) -> bool:
    """Whether the unit is a power level, and so says nothing of noise."""
    return bool({*_LEVELS, "mw"}.intersection(words(name)))


def hop(name: str) -> int | None:
    """The hop that the name states."""
    spaced = " ".join(words(re.sub(r"\[[-\d\s:,.]+\]$", "", name)))  # a slice states nothing
    stated = [number for number, pattern in _HOP.items() if pattern.search(spaced)]
    return stated[0] if len(stated) == 1 else None


def describes_gains(name: str) -> bool:
    """Whether the name states a hop or a unit."""
    return hop(name) is not None or unit(name) is not None


def is_index(name: str) -> bool:
    """Whether the name is that of subcarrier numbers, frequencies or times."""
    own = words(name.rpartition(".")[2] or name)
    if unit(name) or {"gain", "gains", "snr", "response"}.intersection(own):
        return False
    return bool(_INDEX.intersection(own)) or "".join(own) in _INDEX_IF_ALONE


def is_no_gain(name: str) -> bool:
    """Whether the name is that of another quantity: a mask, a phase, a reflection and so on."""
    return "°" in name or bool(_OTHER.search(" ".join(words(name))))


def is_loss(name: str) -> bool:
    """Whether the name is that of a gain's reciprocal."""
    return bool({"loss", "pathloss", "attenuation"}.intersection(words(name)))


def complex_part(name: str) -> tuple[str, str] | None:
    """For ``h1_re``, the whole's name ``h 1`` and the part ``real``."""
    own = words(name)
    parts = [_PARTS[word] for word in own if word in _PARTS]
    whole = " ".join(word for word in own if word not in _PARTS)
    return (whole or "response", parts[0]) if len(parts) == 1 else None
