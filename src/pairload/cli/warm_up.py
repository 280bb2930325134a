"""``pairload warm-up``."""

import click


@click.command("warm-up", hidden=True)
def warm_up() -> None:
    """Do nothing: the solver is built ahead of time. Scripts that call this keep working."""
