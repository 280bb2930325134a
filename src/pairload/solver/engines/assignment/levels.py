"""The coarser levels of a problem, and the first potentials that each gives the next."""

import numpy as np

from pairload.model import physics
from pairload.model.arrays import Bools, Floats
from pairload.solver.engines.assignment.envelopes import Terms, best_partners
from pairload.solver.engines.assignment.scanning import raise_by_scanning
from pairload.solver.engines.contract import indices
from pairload.solver.engines.problem import Classes, Problem, copy_class, first_classes, new_classes
from pairload.solver.runtime.marks import compiled


@compiled
def thinned(problem: Problem, stride: int) -> Problem:
    """The problem of every ``stride``-th subcarrier."""
    rows, columns = _every(stride, problem.rows), _every(stride, problem.columns)
    return Problem(problem.rule, problem.thresholds, rows, columns)


@compiled
def raise_potentials(
    problem: Problem,
    columns: Terms,
    potential: Floats,
    coarse: tuple[Classes, Terms, Floats],
    price: float,
    stop: Bools,
) -> None:
    """Raise each column's potential to the most profit that any coarse row would have left for it.

    ``coarse`` holds those rows, their terms and their potentials.
    """
    rows, row_terms, row_potential = coarse
    earned = price * problem.rule.bits.astype(np.float64)
    if problem.rule.form == physics.OTHER:
        mixed = Problem(problem.rule, problem.thresholds, rows, problem.columns)
        raise_by_scanning(mixed, row_potential, earned, potential, stop)
        return
    best, cost = indices(len(problem.columns.size)), np.empty(len(problem.columns.size))
    for mode in range(1, len(earned)):
        best_partners(columns, row_terms, mode, row_potential, best, cost)
        member = columns.member[mode]
        for rank in range(columns.usable[mode]):
            potential[member[rank]] = max(potential[member[rank]], earned[mode] - cost[rank])


@compiled
def _every(stride: int, classes: Classes) -> Classes:
    thin, kept, place = new_classes(len(classes.size)), 0, stride // 2
    for index in range(len(classes.size)):
        size = (place + classes.size[index]) // stride - place // stride
        copy_class(classes, index, thin, kept, size)
        place += classes.size[index]
        kept += size > 0
    return first_classes(thin, kept)
