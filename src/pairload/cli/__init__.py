"""The ``pairload`` command. Each module parses one command, calls the library, and prints."""

import click

from pairload.cli.compare import compare
from pairload.cli.frontier import frontier
from pairload.cli.inspect import inspect
from pairload.cli.reproduce import reproduce
from pairload.cli.shell import Commands
from pairload.cli.solve import solve
from pairload.cli.sweep import sweep
from pairload.cli.verify import verify
from pairload.cli.warm_up import warm_up
from pairload.cli.waterfill import waterfill
from pairload.version import __version__


@click.group(
    cls=Commands,
    commands=[solve, compare, frontier, waterfill, inspect, verify, sweep, reproduce, warm_up],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 done, 1 a failed verification, 2 bad input, 3 a target out of reach.",
)
@click.version_option(__version__, prog_name="pairload")
def main() -> None:
    """Provably optimal bit loading and power for OFDM: on one hop, or through a relay.

    Through a relay it also pairs the two hops' subcarriers. For one hop, such as a DSL, power-line
    or optical link, give --relay none.
    """
