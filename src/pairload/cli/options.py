"""The options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from pairload.api import by_name
from pairload.api.running import DEFAULT_TIME_LIMIT, FRACTIONAL_TOLERANCE
from pairload.cli import reading, sections
from pairload.model.errors import InputError
from pairload.model.modes.table import DEFAULT_BER, DEFAULT_MCS_GAP_DB, PRESETS

Command = TypeVar("Command", bound=Callable[..., Any])

FORMATS = (
    "a text table such as CSV, or an .xlsx, .npy, .npz, JSON, JSON Lines, MATLAB, Octave, HDF5, "
    "netCDF or Touchstone file"
)


def together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """One decorator that applies several, in the order that ``--help`` shows."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _choice(*choices: str) -> "click.Choice[str]":
    return click.Choice(choices, case_sensitive=False)


def _node_budgets(hidden: bool) -> Callable[[Any], Any]:
    common = {"type": float, "metavar": "P", "hidden": hidden}
    return together(
        sections.question(
            "--source-budget", help="The source's own budget, in place of --budget.", **common
        ),
        sections.question("--relay-budget", help="The relay's, which goes with it.", **common),
    )


budget = sections.question(
    "--budget",
    type=float,
    metavar="P",
    help="The total power, linear.  [default: 1 for each subcarrier of a budgeted node]",
)
two_budgets = _node_budgets(hidden=False)
#: For a command that takes one budget at most, so that it can say why these do not apply.
refused_budgets = _node_budgets(hidden=True)

link = together(
    sections.link(
        "--relay",
        type=_choice(*by_name.RELAYS),
        default="af",
        show_default=True,
        help="Amplify-and-forward, decode-and-forward, or one hop with no relay.",
    ),
    sections.link(
        "--limit",
        type=_choice(*by_name.LIMITS),
        help="Whose power the budget limits. In solve and compare, each gives each node its own.  "
        "[default: relay, or source with --relay-power]",
    ),
    sections.link(
        "--source-power",
        metavar="X",
        help="The source's fixed power per subcarrier: a number or a column.  [default: 1]",
    ),
    sections.link(
        "--relay-power", metavar="X", help="The same for the relay, under --limit source."
    ),
    sections.link(
        "--source-cap",
        "--cap",
        metavar="X",
        help="The most that the source may send on a subcarrier: a number or a column.",
    ),
    sections.link("--relay-cap", metavar="X", help="The same for the relay."),
)
modes = together(
    sections.modes(
        "--modes",
        metavar="NAME|FILE",
        default="qam",
        show_default=True,
        help=f"qam, shannon, half-duplex, a preset ({', '.join(PRESETS)}), "
        f"coded schemes ({', '.join(by_name.MCS_NAMES)}), "
        "or a table with the columns bits, snr_db and perhaps mcs.",
    ),
    sections.modes(
        "--max-bits",
        type=int,
        metavar="M",
        help="The most bits on a subcarrier.  "
        f"[default: {by_name.DEFAULT_MAX_BITS}, or a preset's or table's own]",
    ),
    sections.modes(
        "--ber",
        type=float,
        metavar="X",
        help=f"The bit error rate of qam or a preset.  [default: {DEFAULT_BER:g}]",
    ),
    sections.modes(
        "--gap-db",
        type=float,
        metavar="X",
        help="The SNR gap of shannon, half-duplex or mcs:NAME.  "
        f"[default: 0, or {DEFAULT_MCS_GAP_DB:g} for mcs:NAME]",
    ),
    sections.modes(
        "--margin-db", type=float, metavar="X", help="Raise every threshold by a target margin."
    ),
)
channels = together(*reading.FILES, *reading.OPTIONS)
_share = {"type": _choice(*by_name.SHARERS), "metavar": "users|relays"}
share = together(
    sections.members(
        "--share",
        help="Several of these share the subcarriers. --hop1, --hop2 and --direct may then name a "
        "matrix or a list of columns.",
        **_share,
    ),
    sections.members(
        "--by", metavar="COLUMN", help="The column of a long table that tells them apart."
    ),
    sections.members(
        "--member-axis",
        type=int,
        metavar="0|1",
        help="The axis of a matrix that holds them.  [default: the shorter]",
    ),
)


def _refuse_share(ctx: click.Context, param: click.Parameter, value: str | None) -> None:
    if value is not None:
        raise InputError(f"{ctx.info_name} is not for several {value}; use solve or compare")


#: For a command that is only for a plain link, so that it can say so.
refused_share = sections.members(
    "--share", hidden=True, expose_value=False, callback=_refuse_share, **_share
)
#: The names of these options, which are also keywords of the solving functions.
EFFORT = ("time_limit", "tolerance")
effort = together(
    sections.effort(
        "--time-limit",
        type=float,
        default=DEFAULT_TIME_LIMIT,
        show_default=True,
        metavar="S",
        help="Seconds to spend on proving what the dual bound leaves open.",
    ),
    sections.effort(
        "--tolerance",
        type=float,
        metavar="X",
        help="Stop once the answer is within this share of its bound.  "
        f"[default: 0, or {FRACTIONAL_TOLERANCE:g} for fractional modes]",
    ),
)
output = together(
    sections.output(
        "--json", "as_json", is_flag=True, help="Print one JSON object and nothing else."
    ),
    sections.output("--out", metavar="FILE", help="Write the result, as .json or .csv."),
    sections.output("--plot", metavar="FILE", help="Draw the result, as .png, .pdf or .svg."),
)
folder = sections.output("--out", required=True, metavar="DIR", help="The folder for the results.")
workers = sections.effort(
    "--workers", type=int, metavar="N", help="Local threads.  [default: one a core]"
)
