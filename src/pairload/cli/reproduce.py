"""``pairload reproduce``."""

import click

from pairload.cli import options, sections
from pairload.cli.shell import progress_bar, tell
from pairload.report import terminal
from pairload.study import paper


@click.command(cls=sections.Command)
@options.folder
@sections.study(
    "--trials",
    type=int,
    metavar="N",
    help="Channels for each point of figures 3 and 4, in place of their studies' own number.",
)
@sections.study("--seed", type=int, metavar="N", help="The same for their seed.")
@options.workers
def reproduce(out: str, trials: int | None, seed: int | None, workers: int | None) -> None:
    """Draw the four figures of the paper, and write its curves.

    The paper is Hajiaghayi, Dong and Liang, "Jointly Optimal Bit Loading, Channel Pairing and
    Power Allocation for Multi-channel Relaying".
    """
    with progress_bar() as progress:
        curves = paper.reproduce(out, trials=trials, seed=seed, workers=workers, progress=progress)
    shown = (name for name in curves[0] if name not in ("snr1_db", "trials", "std_error"))
    terminal.print_table({name: [row[name] for row in curves] for name in shown})
    tell(f"wrote figure1 to figure4, as PNG and PDF, and curves.csv to {out}")
