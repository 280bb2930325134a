"""What earlier scans showed: lower bounds on net costs, which spare a later scan most of its work.

A net cost is a path's power, less price·bits, plus its column's potential. When the price or the
potentials move, each floor moves by the least that any of its net costs can have.
"""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats
from pairload.solver.engines.contract import filled
from pairload.solver.runtime.marks import compiled, inner_loop, smaller


class Floors(NamedTuple):
    """The bounds, and what they hold for."""

    by_mode: Floats  # [mode, row]
    by_block: Floats  # [row, block]
    unlisted: Floats  # [row]: for the paths that have no edge
    earned: Floats  # [mode]: price·bits
    potential: Floats  # [column]


@compiled
def new_floors(modes: int, rows: int, columns: int, blocks: int) -> Floors:
    """Floors that say nothing yet."""
    return Floors(
        filled(modes * rows, -np.inf).reshape(modes, rows),
        filled(rows * blocks, -np.inf).reshape(rows, blocks),
        filled(rows, -np.inf),
        filled(modes, 0.0),
        filled(columns, 0.0),
    )


@inner_loop
def forget_listed(floors: Floors) -> None:
    """For a graph that has lost its unused edges."""
    for row in range(len(floors.unlisted)):
        floors.unlisted[row] = -np.inf


@compiled
def move_floors(floors: Floors, width: int, earned: Floats, potential: Floats) -> None:
    """Make them hold for a new price and new potentials. A block has ``width`` columns."""
    by_mode, by_block, unlisted, old_earned, old_potential = floors
    rise, least_rise, least_loss = filled(by_block.shape[1], np.inf), np.inf, np.inf
    for column in range(len(old_potential)):
        own, old_potential[column] = potential[column] - old_potential[column], potential[column]
        rise[column // width], least_rise = min(rise[column // width], own), min(least_rise, own)
    for mode in range(1, len(earned)):
        loss, old_earned[mode] = old_earned[mode] - earned[mode], earned[mode]
        least_loss = smaller(least_loss, loss)
        for row in range(len(unlisted)):
            by_mode[mode, row] += least_rise + loss
    for row in range(len(unlisted)):
        unlisted[row] += least_rise + least_loss
        for block in range(len(rise)):
            by_block[row, block] += rise[block] + least_loss
