"""Print facts and tables for a person. No text is ever read as markup."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pairload.files.results.csv_results import LABELS
from pairload.report.style import printable

_LONGEST, _HEAD, _TAIL = 32, 8, 4  # rows


def print_facts(facts: Mapping[str, str]) -> None:
    """One line for each fact, after its name."""
    console = Console(soft_wrap=True)
    width = max(map(len, facts))
    for name, fact in facts.items():
        console.print(Text.assemble((f"{name:{width}}  ", "bold"), printable(fact)))


def print_table(columns: Mapping[str, Sequence[Any]], if_shortened: str = "") -> None:
    """A table after a blank line. With advice on how to get all of it, a long one is shortened."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    rows: list[Iterable[Any]] = list(zip(*columns.values(), strict=True))
    for name, values in columns.items():
        is_text = len(values) > 0 and isinstance(values[0], str)
        table.add_column(
            Text(name.replace("_", " ")), justify="left" if is_text else "right", overflow="fold"
        )
    left_out = len(rows) - _HEAD - _TAIL if if_shortened and len(rows) > _LONGEST else 0
    if left_out:
        rows = [*rows[:_HEAD], ["..."] * len(columns), *rows[-_TAIL:]]
    for row in rows:
        table.add_row(*(Text(_cell(name, value)) for name, value in zip(columns, row, strict=True)))
    console = Console()
    if not console.is_terminal:
        console.width = 200
    console.print()
    console.print(table)
    if left_out:
        console.print(Text(f"{left_out} more rows: {if_shortened}"), soft_wrap=True)


def _cell(name: str, value: Any) -> str:
    if isinstance(value, float) and name not in LABELS:  # frequencies differ in their last digits
        return f"{value:.5g}"
    return "-" if value is None else printable(str(value))
