"""Options under headings in ``--help``."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click


class Option(click.Option):
    """An option that knows its heading."""

    def __init__(self, *arguments: Any, heading: str, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.heading = heading


class Command(click.Command):
    """Lists its options by heading, in the order in which the headings first appear."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                heading = option.heading if isinstance(option, Option) else "Help"
                sections.setdefault(heading, []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def _under(heading: str) -> Callable[..., Callable[[Any], Any]]:
    return partial(click.option, cls=Option, heading=heading)


# Each is ``click.option`` for one heading.
question = _under("Question")
link = _under("Link")
members = _under("Several users or relays")
modes = _under("Modes")
hops = _under("Which values to read")
values = _under("What the values mean")
study = _under("Study")
effort = _under("Effort")
output = _under("Output")
