"""The words of a heading or a variable's name, and the unit and hop that they state."""

import re
import unicodedata
from functools import lru_cache
from itertools import zip_longest

from pairload.model.links.responses import Unit

_LEVELS = ("dbm", "dbw", "dbfs", "dbuv", "dbμv")
_UNITS: dict[str, Unit] = {
    **dict.fromkeys(("db", *_LEVELS, "decibel", "decibels"), "db"),
    **dict.fromkeys(("linear", "lin"), "linear"),
}
_AMPLITUDE = {"amplitude", "amp", "magnitude", "mag", "abs"}
_SQUARED = re.compile(r"squar|power|\^ ?2|\*\* ?2|²", re.IGNORECASE)
_PER_HERTZ = re.compile(r"(/|[ _]per[ _]|(?<=dBm)[ _]?)Hz", re.IGNORECASE)
_HOP = {
    1: re.compile(r"\b(hop 0?1|h 1|first hop|1 st hop|(h|g|snr)?sr|s r|source (to )?relay)\b"),
    2: re.compile(r"\b(hop 0?2|h 2|second hop|2 nd hop|(h|g|snr)?rd|r d|relay (to )?dest\w*)\b"),
}


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """The lower-case words and numbers of a name: ``Hop1(dB)`` has hop, 1 and db."""
    text = unicodedata.normalize("NFKC", name).replace("_", " ")
    text = re.sub(
        r"dB(m|W|FS|[uμ]V)\b|dB|(?<=SNR|snr)db", lambda unit: f" {unit[0].lower()} ", text
    )
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]{2})", " ", text)
    return tuple(re.findall(r"[^\W\d_]+|\d+", text.lower()))


def phrase(name: str) -> str:
    """The words with single spaces, to match patterns against. A slice says nothing."""
    return " ".join(words(re.sub(r"\[[-\d\s:,.]+\]$", "", name)))


def last_part(name: str) -> str:
    """A nested key or a field without the names of what holds it."""
    return name.rpartition(".")[2] or name


def key(name: str) -> str:
    """What two spellings of one name share."""
    return "".join(words(name))


def stem(name: str) -> str:
    """What names share that differ only in their numbers, as ``sc0`` and ``sc1`` do."""
    return re.sub(r"\d", "", key(name))


def bare_key(name: str) -> str:
    """The same without the unit."""
    return "".join(word for word in words(_PER_HERTZ.sub("", name)) if word not in _UNITS)


def unit(name: str) -> Unit | None:
    """The unit that the name states."""
    heading = words(name)
    stated = {_UNITS[word] for word in heading if word in _UNITS}
    if len(stated) != 1:
        return None
    is_modulus = _AMPLITUDE.intersection(heading) or name.count("|") == 2
    is_amplitude = is_modulus and not _SQUARED.search(name)
    return "amplitude" if "linear" in stated and is_amplitude else stated.pop()


def is_absolute(name: str) -> bool:
    """Whether the unit is a power level, and so says nothing of noise."""
    return bool({*_LEVELS, "mw"}.intersection(words(name)))


def hop(name: str) -> int | None:
    """The hop that the name states."""
    stated = [number for number, pattern in _HOP.items() if pattern.search(phrase(name))]
    return stated[0] if len(stated) == 1 else None


def remainder(name: str) -> list[str]:
    """The words that state neither a hop nor a unit."""
    text = _HOP[2].sub("", _HOP[1].sub("", phrase(name)))
    return [word for word in text.split() if word not in _UNITS]


def describes_gains(name: str) -> bool:
    """Whether the name states a hop or a unit."""
    return hop(name) is not None or unit(name) is not None


def difference(first: str, second: str) -> tuple[str, str] | None:
    """The one word in which two names differ, if they are otherwise the same."""
    pairs = zip_longest(words(first), words(second), fillvalue="")
    differing = [pair for pair in pairs if pair[0] != pair[1]]
    return differing[0] if len(differing) == 1 and all(differing[0]) else None
