"""``pairload warm-up``."""

import click

from pairload.api import solving
from pairload.cli.shell import tell
from pairload.solver.runtime import dispatch


@click.command("warm-up")
def warm_up() -> None:
    """Compile every engine now, so that later runs only load it.

    That takes some minutes, once. Without it, small work runs uncompiled, and an engine is compiled
    when large work first needs it.
    """
    solving.warm_up()
    tell(
        "compiling is switched off" if dispatch.setting() == "never" else "every engine is compiled"
    )
