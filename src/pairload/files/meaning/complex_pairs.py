"""Join a real and an imaginary part that stand apart, as ``h_re`` and ``h_im`` do."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from pairload.files.meaning import headings
from pairload.files.meaning.patterns import counts_up
from pairload.files.meaning.series import Packing, Role, Series
from pairload.model.errors import InputError

#: The words for a real part, and for the imaginary part that goes with it.
_PARTS = (
    *product(("re", "real", "rl", "r"), ("im", "imag", "imaginary", "img", "i", "j")),
    *product(("i", "inphase"), ("q", "quad", "quadrature")),
)
_LONG_PARTS = ("re", "real", "im", "imag", "imaginary")


def with_wholes(found: list[Series]) -> list[Series]:
    """Add the complex series whose parts stand apart. No part is a hop, even a lone one."""
    real = [one for one in found if one.is_named and not (one.is_complex or one.is_text)]
    by_split = {split: one for one in real for split in _splits(one.name)}
    wholes: list[Series] = []
    parts: set[Series] = set()
    for (real_word, imag_word), ((rest, word), first) in product(_PARTS, by_split.items()):
        second = by_split.get((rest, imag_word)) if word == real_word else None
        if second and parts.isdisjoint((first, second)) and _fit_together(first, second):
            parts |= {first, second}
            wholes.append(_whole(rest or "response", first, second))
    columns = [one for one in found if one.is_offered and one.places and not one.is_named]
    for first, second in pairwise(columns):  # as in "3 -4i", which a space has split
        if second.is_complex and not (first.is_complex or second.values.real.any()):
            parts |= {first, second}
            whole = _whole(
                f"{first.name}+{second.position}", first, replace(second, values=second.values.imag)
            )
            wholes.append(replace(whole, is_named=False))
    for (rest, word), lone in by_split.items():
        if word in _LONG_PARTS and word in headings.words(lone.name) and lone not in parts:
            # Its other half is whatever shares the rest of its name.
            kin = [one for (same, _), one in by_split.items() if same == rest != ""]
            kin += [one for one in real if headings.phrase(one.name) == rest]
            parts |= {lone, *(one for one in kin if not one.unit)}
    return [replace(one, role=Role.PART) if one in parts else one for one in found] + wholes


def along_axis(series: Series, axis: int) -> Series:
    """The complex values whose real and imaginary parts lie along one axis of length 2."""
    if not has_parts_along(series, axis):
        state = "is complex already" if series.is_complex else f"has shape {series.values.shape}"
        raise InputError(
            f"--complex-axis {axis} must be an axis of length 2 of real values, counted from 0 "
            f"in what a slice leaves, but {series.title} {state}"
        )

    def part(at: int) -> Series:
        return series.rearranged(lambda array: np.atleast_1d(array.take(at, axis).squeeze()))

    whole = _whole(series.name, part(0), part(1))
    return replace(whole, derivation=f"complex along axis {axis}")


def has_parts_along(series: Series, axis: int) -> bool:
    """Whether it is real, and has such an axis."""
    shape = series.values.shape
    return -len(shape) <= axis < len(shape) and shape[axis] == 2 and not series.is_complex


def _fit_together(real: Series, imag: Series) -> bool:
    """Whether they have one shape, and neither is an index called ``i``."""
    return real.values.shape == imag.values.shape and not any(
        headings.key(one.name) == "i" and one.values.ndim == 1 and counts_up(one.values)
        for one in (real, imag)
    )


def _whole(name: str, real: Series, imag: Series) -> Series:
    """One series from its parts. It stays packed if ``--scale`` could replace both their scales."""
    packing = None
    with np.errstate(invalid="ignore"):
        values = real.values + 1j * imag.values
        if real.packing and imag.packing and real.packing.scale == imag.packing.scale:
            stored = np.where(
                np.isnan(values), np.nan, real.packing.stored + 1j * imag.packing.stored
            )
            has_offset = real.packing.offset or imag.packing.offset
            packing = None if has_offset else Packing(stored, real.packing.scale)
    return replace(
        real,
        name=name,
        values=values,
        packing=packing,
        fault=real.fault or imag.fault,
        bad_cells={**imag.bad_cells, **real.bad_cells},
        position=None,
    )


def _splits(name: str) -> Iterator[tuple[str, str]]:
    """Each way to take a word out of a name, as (the rest, the word). ``Hre`` has two words."""
    text = re.sub(r"\bin phase\b", "inphase", headings.phrase(name)).replace(" part", "")
    after = re.sub(r"\b(real|imag|(?:re|im)(?=\w\b))(?=\w)", r"\1 ", text)
    before = re.sub(r"(?<=\w)(real|imag|re|im|(?<=\b[hg])[riq])\b", r" \1", text)
    for words in map(str.split, dict.fromkeys((text, after, before))):
        for at, word in enumerate(words):
            yield " ".join(words[:at] + words[at + 1 :]), word
