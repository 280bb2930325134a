"""The options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from pairload.api.running import DEFAULT_TIME_LIMIT
from pairload.cli import reading
from pairload.model import by_name
from pairload.model.modes import DEFAULT_BER, PRESETS

Command = TypeVar("Command", bound=Callable[..., Any])


def together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """One decorator that applies several, in the order that ``--help`` shows."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _choice(*choices: str) -> "click.Choice[str]":
    return click.Choice(choices, case_sensitive=False)


problem = together(
    *reading.FILES,
    click.option(
        "--relay",
        type=_choice(*by_name.RELAYS),
        default="af",
        show_default=True,
        help="Amplify-and-forward, decode-and-forward, or one hop with no relay.",
    ),
    click.option(
        "--limit",
        type=_choice(*by_name.LIMITS),
        help="Whose power the budget limits.  [default: relay, or source with --relay-power]",
    ),
    click.option(
        "--source-power",
        metavar="X",
        help="The source's fixed power per subcarrier: a number or a column.  [default: 1]",
    ),
    click.option(
        "--relay-power", metavar="X", help="The same for the relay, under --limit source."
    ),
    click.option(
        "--source-cap",
        "--cap",
        metavar="X",
        help="The most that the source may send on a subcarrier: a number or a column.",
    ),
    click.option("--relay-cap", metavar="X", help="The same for the relay."),
    click.option(
        "--modes",
        metavar="NAME|FILE",
        default="qam",
        show_default=True,
        help=f"qam, shannon, half-duplex, a preset ({', '.join(PRESETS)}), "
        "or a table with the columns bits and snr_db.",
    ),
    click.option(
        "--max-bits",
        type=int,
        metavar="M",
        help="The most bits on a subcarrier.  "
        f"[default: {by_name.DEFAULT_MAX_BITS}, or a preset's or table's own]",
    ),
    click.option(
        "--ber",
        type=float,
        metavar="X",
        help=f"The bit error rate of qam or a preset.  [default: {DEFAULT_BER:g}]",
    ),
    click.option(
        "--gap-db",
        type=float,
        metavar="X",
        help="The SNR gap of shannon or half-duplex.  [default: 0]",
    ),
    *reading.OPTIONS,
)
budget = click.option(
    "--budget",
    type=float,
    metavar="P",
    help="The total power, linear.  [default: 1 for each subcarrier of a budgeted node]",
)
time_limit = click.option(
    "--time-limit",
    type=float,
    default=DEFAULT_TIME_LIMIT,
    show_default=True,
    metavar="S",
    help="Seconds to spend on proving what the dual bound leaves open.",
)
output = together(
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else."),
    click.option("--out", metavar="FILE", help="Write the result, as .json or .csv."),
    click.option("--plot", metavar="FILE", help="Draw the result, as .png, .pdf or .svg."),
)
folder = click.option("--out", required=True, metavar="DIR", help="The folder for the results.")
workers = click.option(
    "--workers", type=int, metavar="N", help="Local threads.  [default: one a core]"
)
