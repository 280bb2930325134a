"""Join a real and an imaginary part that stand apart, as ``h_re`` and ``h_im`` do."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from pairload.files.meaning import headings
from pairload.files.meaning.patterns import counts_up
from pairload.files.meaning.series import Role, Series

#: The words for a real part, and for the imaginary part that goes with it.
_PARTS = (
    *product(("re", "real", "rl", "r"), ("im", "imag", "imaginary", "img", "i", "j")),
    *product(("i", "inphase"), ("q", "quad", "quadrature")),
)
_LONG_PARTS = ("re", "real", "im", "imag", "imaginary")


def with_wholes(found: list[Series]) -> list[Series]:
    """Add the complex series whose parts stand apart. No part is a hop, even a lone one."""
    real = [one for one in found if one.is_named and not (one.is_complex or one.words)]
    by_split = {split: one for one in real for split in _splits(one.name)}
    wholes: list[Series] = []
    parts: set[Series] = set()
    for (real_word, imag_word), ((rest, word), first) in product(_PARTS, by_split.items()):
        second = by_split.get((rest, imag_word)) if word == real_word else None
        if second and parts.isdisjoint((first, second)) and _fit_together(first, second):
            parts |= {first, second}
            wholes.append(_whole(rest or "response", first, second))
    for (rest, word), lone in by_split.items():
        if word in _LONG_PARTS and word in headings.words(lone.name) and lone not in parts:
            # Its other half is whatever shares the rest of its name.
            kin = [one for (same, _), one in by_split.items() if same == rest != ""]
            kin += [one for one in real if headings.phrase(one.name) == rest]
            parts |= {lone, *(one for one in kin if not one.unit)}
    return [replace(one, role=Role.PART) if one in parts else one for one in found] + wholes


def _fit_together(real: Series, imag: Series) -> bool:
    """Whether they have one shape, and neither is an index called ``i``."""
    return real.values.shape == imag.values.shape and not any(
        headings.key(one.name) == "i" and one.values.ndim == 1 and counts_up(one.values)
        for one in (real, imag)
    )


def _whole(name: str, real: Series, imag: Series) -> Series:
    values = real.values + 1j * imag.values
    return replace(real, name=name, values=values, fault=real.fault or imag.fault, position=None)


def _splits(name: str) -> Iterator[tuple[str, str]]:
    """Each way to take a word out of a name, as (the rest, the word). ``Hre`` has two words."""
    text = re.sub(r"\bin phase\b", "inphase", headings.phrase(name)).replace(" part", "")
    after = re.sub(r"\b(real|imag|(?:re|im)(?=\w\b))(?=\w)", r"\1 ", text)
    before = re.sub(r"(?<=\w)(real|imag|re|im|(?<=\b[hg])[riq])\b", r" \1", text)
    for words in map(str.split, dict.fromkeys((text, after, before))):
        for at, word in enumerate(words):
            yield " ".join(words[:at] + words[at + 1 :]), word
