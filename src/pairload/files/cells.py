"""Numbers as people and programs write them."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, TypeAlias

DecimalMark: TypeAlias = Literal["point", "comma"]

_MINUSES = dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\ufe63\uff0d", "-")
_SPACES = dict.fromkeys("\xa0\u202f\u2009", " ")
_INVISIBLE = dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
_TIDY = str.maketrans({**_MINUSES, **_SPACES, **_INVISIBLE, "∞": "inf"})
_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "missing", "-", "--"}
_PLAIN = r"(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf(?:inity)?|nan)"
#: A real number with a decimal point, as a pattern.
PLAIN_NUMBER = rf"[+-]?{_PLAIN}"
DATE_OR_TIME = r"\d{1,4}([-/.])\d\d?\1\d{1,4}|\d:\d\d"
_REAL = re.compile(PLAIN_NUMBER)
_COMPLEX = re.compile(rf"(?:[+-]?{_PLAIN}[+-]|[+-]?){_PLAIN}j")
_REAL_PART = rf"(?<![\w.])({PLAIN_NUMBER}) *([+-]) *"
_IMAGINARY_PART = rf"(?:\( *({PLAIN_NUMBER}) *\)|({PLAIN_NUMBER}))"
#: Complex numbers written as a sum: ``3 + j*(-4)`` or ``3-j4``, and ``3 + (-4)*1i``.
_SUMS = (
    re.compile(rf"{_REAL_PART}(?:1?[ij] *\*|[ij]) *{_IMAGINARY_PART}", re.IGNORECASE),
    re.compile(rf"{_REAL_PART}{_IMAGINARY_PART}(?: *\* *1?|(?<=\)))[ij]\b", re.IGNORECASE),
)
_GROUPED = {
    "point": re.compile(r"[+-]?[1-9][0-9]{0,2}([,' ][0-9]{3})+(\.[0-9]*)?"),
    "comma": re.compile(r"[+-]?[1-9][0-9]{0,2}([.' ][0-9]{3})+(,[0-9]*)?"),
}
#: A unit that may follow a number in its cell.
DECIBELS = r"(?i:dB(?:m|W|FS|[uµμ]V)?(?:/Hz)?)"
_WITH_UNIT = re.compile(rf"(.*(?:[0-9.]|(?i:inf))) ?({DECIBELS})")
#: What stands for a bracketed array, so that no separator splits it.
ARRAY = "[…]"
ARRAY_ADVICE = "give each value a cell of its own, or save the array with numpy.save"
#: A code rate, or a quantity that names a column, such as ``10 m`` or ``2.4GHz``.
_LABEL = re.compile(r"\d/\d\d?|[\d.,]+( ?[^\W\d]{2,}| [^\W\d]|m)")
_EITHER_WAY = re.compile(rf"[+-]?[1-9][0-9]{{0,2}}[.,][0-9]{{3}}(?: ?{DECIBELS})?")


def tidy(cell: str) -> str:
    """A cell without padding, invisible marks and typographic signs."""
    return (cell if cell.isascii() else cell.translate(_TIDY)).strip()


@lru_cache(maxsize=4096)  # a column of words repeats them, and each costs many patterns
def number(cell: str, mark: DecimalMark | None = "point") -> float | complex | None:
    """The value of a tidy cell: NaN if it is empty, and ``None`` if it is no number.

    With no ``mark``, either decimal mark passes.
    """
    text = cell.lower().removeprefix("'")  # the mark of a number typed as text
    if mark != "comma" and _REAL.fullmatch(text):
        return float(text)
    if text in _MISSING:
        return math.nan
    if unit(text):
        return number(text[: -len(unit(text))].rstrip(), mark)
    if mark is None:
        value = number(cell, "point")
        return number(cell, "comma") if value is None else value
    if _GROUPED[mark].fullmatch(text):
        text = re.sub("[,' ]" if mark == "point" else "[.' ]", "", text)
    if mark == "comma":
        text = text.replace(",", ".")
    if _REAL.fullmatch(text):
        return float(text)
    if text[:1] + text[-1:] in ("()", "[]", "{}"):
        text = text[1:-1]
    text = re.sub(r" ?([+-]) ?", r"\1", " ".join(join_complex(text).split())).replace("+-", "-")
    text = re.sub(r"\*?(i|j|im)$", "j", text)
    return complex(text) if _COMPLEX.fullmatch(text) else None


def join_complex(text: str) -> str:
    """The text with each complex number that is written as a sum rewritten as in ``3-4j``."""

    def rewritten(match: re.Match[str]) -> str:
        imaginary = match[3] or match[4]
        is_negative = (match[2] == "-") != imaginary.startswith("-")
        return f"{match[1]}{'-' if is_negative else '+'}{imaginary.lstrip('+-')}j"

    if re.search(r"[+\-*)] *1?[ij](?!n)", text, re.IGNORECASE):
        for written in _SUMS:
            text = written.sub(rewritten, text)
    return text


def unit(cell: str) -> str:
    """The unit that follows the number in a cell such as ``20 dB``, or nothing."""
    match = _WITH_UNIT.fullmatch(cell) if "db" in cell[-8:].lower() else None
    return match[2] if match else ""


def is_array(cell: str) -> bool:
    """Whether a tidy cell holds a whole run of numbers."""
    parts = re.split(r"\s*[,; |]\s*", cell.strip("[]{}() "), maxsplit=4)[:4]
    return ARRAY in cell or (len(parts) == 4 and is_text(cell) and all(map(is_value, parts)))


def is_value(cell: str) -> bool:
    """Whether a tidy cell is a number, or a word for a missing one."""
    return cell != "" and number(cell, None) is not None


def is_text(cell: str) -> bool:
    """Whether a tidy cell is neither that nor empty."""
    return number(cell, None) is None


def looks_numeric(cell: str) -> bool:
    """Whether a tidy cell that is no number may have been meant as one, as ``l2.5`` or ``[3``."""
    digits = sum(map(str.isdigit, cell))
    letters = sum(map(str.isalpha, cell))
    has_decimals = bool(re.search(r"\.\d", cell))
    is_name = cell[:1].isalpha() and not has_decimals
    is_mostly_digits = digits + has_decimals > letters and digits > 0
    is_other = is_name or re.search(DATE_OR_TIME, cell) or _LABEL.fullmatch(cell)
    return is_mostly_digits and is_text(cell) and not is_other


def is_missing(cell: str) -> bool:
    """Whether a tidy cell is empty, or a word for that."""
    return cell.lower() in _MISSING


def reads_either_way(cell: str) -> bool:
    """Whether the cell is like 1,234 or 1.234, whose mark could also group thousands."""
    return bool(_EITHER_WAY.fullmatch(cell))


def sure_marks(cells: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks that some cell leaves no doubt about."""
    marks: set[DecimalMark] = set()
    for cell in cells:
        if ("," in cell or "." in cell) and not reads_either_way(cell):
            if number(cell, "point") is not None:
                marks.add("point")
            elif number(cell, "comma") is not None:
                marks.add("comma")
    return marks
