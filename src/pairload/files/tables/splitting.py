"""From the text of a table to rows of cells, at the separator that fits."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import NamedTuple

from pairload.files import cells
from pairload.files.meaning import headings
from pairload.model.errors import InputError

SPACES = " "

# A spreadsheet's #REF! or #N/A is no comment.
_COMMENT = re.compile(r"\s*\"?(#(?![A-Z/0]+[!?]|N/A|#{3,}[,;\t])|%|!|//)")
_NUMBER = cells.PLAIN_NUMBER
_COMMA_NUMBER = _NUMBER.replace(r"\.", "[.,]")
_COMPLEX_PAIRS = (
    re.compile(rf"(?<!\w)\( *({_NUMBER})(?: *, *| +)({_NUMBER}) *\)", re.IGNORECASE),
    re.compile(rf"(?<!\w)\( *({_COMMA_NUMBER}) *; *({_COMMA_NUMBER}) *\)", re.IGNORECASE),
)
_ARRAY = re.compile(
    r"(?<![\w\[])(?<![^\W\d] )\[+ *\(?[+-]?\.?\d[\d.eij()+-]*[ ,;]+[(+-]*\.?\d[^\[\]]*\]+"
)
# A name before "=" or ":", or before a number that cannot be part of it.
_LABELLED = re.compile(r"\s*([^\W\d][^=:,;|\t\"]{0,99}?)(?: *([=:])| (?=-\d|\d+\.\d+ *[,;\t]))(.+)")
SAMPLE = 200  # rows from an end of the file, from which to tell its layout


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What the user said that bears on how a table is cut into numbers."""

    mark: cells.DecimalMark | None = None
    #: Whether the first row is a heading.
    header: bool | None = None
    in_decibels: bool = False
    one_hop: bool = False


class Row(NamedTuple):
    """One row of a file."""

    number: int  # from 1, as an editor counts
    cells: list[str]
    is_comment: bool = False

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        return next((at for at in range(len(self.cells), 0, -1) if self.cells[at - 1]), 0)

    @property
    def text(self) -> str:
        """The filled cells, for a message to quote."""
        return " ".join(filter(None, self.cells))


def split(text: str, layout: Layout) -> tuple[list[Row], str]:
    """The rows of a text table, and the separator that turns most of it into numbers."""
    lines = re.split(r"\r\n|\r|\n", text)
    filled = [line for line in lines if line.strip() and not _COMMENT.match(line)]
    sample = filled if len(filled) <= 2 * SAMPLE else filled[:SAMPLE] + filled[-SAMPLE:]
    separators = ["\t", ";", "|", ",", SPACES]
    if layout.mark == "comma" and not any('"' in line for line in sample):
        separators.remove(",")
    separator = max(separators, key=lambda separator: _fitness(sample, separator))
    rows = _rows(lines, separator)
    if layout.mark is None and _has_doubtful_commas(rows, separator, layout.one_hop):
        quoted = next(line for line in reversed(filled) if "," in line).strip()
        raise InputError(
            f"the commas in rows such as {quoted!r:.40} could part two numbers or mark the "
            "decimals of one; say which with --decimal point or --decimal comma"
        )
    if layout.mark == "point" and separator in (SPACES, ",") and _has_both_separators(rows):
        return _rows([line.replace(",", " ") for line in lines], SPACES), SPACES
    return rows, separator


def usual_width(rows: list[Row]) -> int:
    """The number of cells that most rows have, or the larger if two are as common."""
    counts = Counter(len(row.cells) for row in rows)
    return max(counts, key=lambda width: (counts[width], width))


def _has_doubtful_commas(rows: list[Row], separator: str, one_hop: bool) -> bool:
    """Whether the commas in cells such as ``12,5`` may have been taken for the wrong thing."""
    plain = [row.cells for row in rows if not row.is_comment and any(row.cells)]
    if separator == ",":
        return _may_be_one_column(plain, one_hop) or _may_end_in_decimals(plain)
    return separator == SPACES and _may_be_numbered_values(plain)


def _may_be_one_column(plain: list[list[str]], one_hop: bool) -> bool:
    """Whether two unnamed columns of whole numbers could well be one with decimal commas."""
    lines = [",".join(row) for row in plain if len(row) > 1]
    if not lines or not all(re.fullmatch(r"[+-]?\d+,\d+", line) for line in lines):
        return False
    return one_hop or len(plain) > len(lines) or any(re.search(",0[0-9]", line) for line in lines)


def _may_end_in_decimals(plain: list[list[str]]) -> bool:
    """Whether rows such as ``QPSK 31,8`` hold a word and one number, unlike ``user 1,8``."""
    lines = (",".join(row) for row in plain if len(row) > 1)
    matches = [re.fullmatch(r"\S+ +(-?\d{1,9}),\d+", line) for line in islice(lines, SAMPLE)]
    wholes = [int(match[1]) for match in matches if match]
    return len(wholes) == len(matches) > 1 and not _counts(wholes)


def _may_be_numbered_values(plain: list[list[str]]) -> bool:
    """What stands before a decimal comma has no leading zeros, and does not count the rows."""
    texts = plain[0] if len(plain) == 1 else [row[0] for row in plain]
    pairs = [pair for text in texts if (pair := re.fullmatch(r"(\d{1,9}),(\d+)", text))]
    is_counted = len(pairs) > 3 and _counts([int(pair[1]) for pair in pairs])
    is_padded = any(re.match("0[0-9]", pair[1]) for pair in pairs)
    return is_padded or (is_counted and len({pair[2] for pair in pairs}) > 1)


def _counts(numbers: list[int]) -> bool:
    return all(second == first + 1 for first, second in pairwise(numbers))


def _has_both_separators(rows: list[Row]) -> bool:
    """Whether each of the last rows has a cell of two numbers, parted by the other separator."""
    return all(
        any(cells.number(cell) is None and re.fullmatch(r"\S*\d[ ,]+\S*\d", cell) for cell in row)
        for row in [row.cells for row in rows if any(row.cells) and not row.is_comment][-3:]
    )


def _fitness(lines: list[str], separator: str) -> tuple[int, float, int]:
    """How surely it is meant as a separator, which share of cells are numbers, and how many."""
    try:
        rows = [row.cells for row in _rows(lines, separator) if any(row.cells)]
    except InputError:
        return 0, -1.0, 0
    # A heading that fits outweighs the numbers that another separator would find in an array.
    is_headed = (
        len(rows) > 1 and len(rows[0]) > 1 and rows[0][-1] and not any(map(cells.is_array, rows[0]))
    )
    if is_headed and len(set(map(len, rows))) == 1 and any(map(cells.is_array, rows[1])):
        return 2, 1.0, len(rows[0])
    counts = [sum(cells.is_value(cell) for cell in row) for row in rows]
    if not any(counts):
        return 0, 0.0, 0
    first = next(at for at, count in enumerate(counts) if count)
    width = Counter(len(row) for row in rows[first:]).most_common(1)[0][0]
    filled = sum(cell != "" for row in rows[len(rows) // 2 :] for cell in row)
    share = sum(counts[len(rows) // 2 :]) / filled
    # Under a heading that does not split, and that names no second hop, a comma is a decimal mark.
    if separator == "," and first > 0 and len(rows[first - 1]) == 1 and width == 2:
        heading = rows[first - 1][0]
        width = 0 if headings.describes_gains(heading) else width
    is_marked = width > 1 and separator in "\t;|" and share > 0
    return is_marked, share if width else 0.0, width


def _rows(lines: list[str], separator: str) -> list[Row]:
    rows = []
    at = 0
    while at < len(lines):
        first = at
        line = lines[first]
        comment = _COMMENT.match(line)
        if comment and '"' not in comment[0]:
            line = line[comment.end() :]
        elif first > 0 and "#" in line and '"' not in line:
            line = re.sub(r"(?<=[0-9]) +#.*", "", line)
        at += 1
        if line.count('"') % 2 and not comment:  # a quoted cell may go on over a few lines
            ends = (end for end in range(at, min(at + 20, len(lines))) if lines[end].count('"') % 2)
            end = next(ends, first)
            if re.search(rf'(^|{re.escape(separator)}) *"[^"]*$', line) and end > first:
                at = end + 1
                line = " ".join(lines[first:at])
        parts = _cells(line, separator, first + 1)
        if any(parts) or not comment:
            rows.append(Row(first + 1, parts or [""], bool(comment)))
    return rows


def _cells(line: str, separator: str, number: int) -> list[str]:
    """A line's tidy cells. What stands in brackets is one cell, unless it follows a label."""
    line = cells.join_complex(line)
    for pair in _COMPLEX_PAIRS if "(" in line else ():
        line = pair.sub(lambda match: f"{match[1]}+{match[2].removeprefix('+')}j", line)
    labelled = _LABELLED.fullmatch(line)
    if labelled and (labelled[2] or separator != SPACES):
        run = labelled[3].strip(" \t").removeprefix(separator).rstrip(";,").strip('[]{}"')
        values = [cells.tidy(cell) for cell in _split(run, separator, number)]
        if sum(map(cells.is_value, values[:2])) == 2:
            return [cells.tidy(labelled[1]), *values]
    line = _ARRAY.sub(cells.ARRAY, line) if "[" in line else line
    return [cells.tidy(cell) for cell in _split(line, separator, number)]


def _split(line: str, separator: str, number: int) -> list[str]:
    if separator == SPACES:
        return spaced_cells(cells.tidy(line))
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"row {number} cannot be split into cells: {error}") from None


def spaced_cells(line: str) -> list[str]:
    """Split at spaces, but not within ``1 + 2i``, ``20 dB`` or ``Hop 1 (dB)``."""
    if not any(map(str.isalpha, line[:1])) or re.search(r"[.,]\d+ +dB", line):
        line = re.sub(rf"(?<=[\df]) (?={cells.DECIBELS}(?!\S))", "", line)
    line = re.sub(r"(?<=\w) +([+-]) +(?=\S+[ij]\b)", r"\1", line)
    parts = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
    if not any(map(cells.is_text, parts[-2:])):
        label = re.match(r"[^\W\d].*((?<!\d)dB|[)\]]) ", line)
        return [label[0], *line[label.end() :].split()] if label else parts
    joined: list[str] = []
    for part in parts:
        last = joined[-1] if joined else "0"
        continues = part[:1] in "([" or not headings.bare_key(part) or part.isdigit()
        continues |= part.lower() in ("index", "number", "no.")
        if continues and cells.is_text(last):
            joined[-1] += f" {part}"
        else:
            joined.append(part)
    wide = re.split(r"\s{2,}", line)
    return wide if 1 < len(wide) < len(joined) and not any(map(cells.is_value, joined)) else joined
