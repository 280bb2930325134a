"""How every command meets the shell: messages, progress and exit statuses."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from pairload.api.progress import Activity
from pairload.model.errors import (
    DoubtfulInputWarning,
    InfeasibleError,
    InputError,
    MissingValueWarning,
    UnprovenWarning,
)
from pairload.report.style import printable
from pairload.study.sweeping import Progress

FAILED_VERIFICATION, BAD_INPUT, OUT_OF_REACH, INTERRUPTED = 1, 2, 3, 130


class Commands(click.Group):
    """Turns what the library raises and warns into single lines on standard error."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        if hasattr(sys.stdout, "reconfigure"):  # a heading may not fit the terminal's encoding
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_: tell(f"warning: {message}")
                for category in (DoubtfulInputWarning, MissingValueWarning, UnprovenWarning):
                    warnings.simplefilter("default", category)
                return super().invoke(ctx)
        except click.UsageError as error:
            reason = f"error: {error.format_message()}"
            status = BAD_INPUT
        except InputError as error:
            reason = f"error: {error}"
            status = BAD_INPUT
        except (InfeasibleError, TimeoutError) as error:  # the second: none was found in time
            reason = f"error: {error}"
            status = OUT_OF_REACH
        except KeyboardInterrupt:
            reason = "interrupted"
            status = INTERRUPTED
        tell(reason)
        raise click.exceptions.Exit(status)


def tell(message: str) -> None:
    """Say one line on standard error."""
    click.echo(f"pairload: {printable(message)}", err=True)


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A bar for trials, if standard error is a terminal. No other progress is shown under it."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import console, progress

    bar = progress.Progress(console=console.Console(stderr=True), transient=True)
    with bar, Activity(None):
        task = bar.add_task("Trials", total=None)

        def show(done: int, total: int) -> None:
            if done < bar.tasks[0].completed:  # the next study has begun
                bar.reset(task)
            bar.update(task, completed=done, total=total)

        yield show
