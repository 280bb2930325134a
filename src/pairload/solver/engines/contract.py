"""What every engine offers and returns."""

from typing import NamedTuple, Protocol, Self, TypeAlias

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.engines.problem import Problem
from pairload.solver.runtime.marks import compiled, compiled_methods, inlined

#: Engines put a saving below this share of price × top bits down to rounding. Less would make
#: them chase noise, and more would blur the optimum.
ROUNDING = 4e-15


class Paths(NamedTuple):
    """An allocation among classes: ``size[i]`` paths join ``row[i]`` to ``column[i]``.

    Silent subcarriers are left out.
    """

    row: Ints
    column: Ints
    mode: Ints
    size: Ints


class Point(NamedTuple):
    """An allocation, its totals, and the price at which it was found."""

    bits: int
    power: float
    price: float
    paths: Paths


#: How many entries of some paths were filled, and their bits and power.
Totals: TypeAlias = tuple[int, int, float]


@compiled_methods
class Engine(Protocol):
    """A named tuple of arrays that finds the allocation with the most profit, from its last one."""

    @property
    def problem(self) -> Problem:
        """Its classes are those that paths and potentials refer to."""

    def first_price(self, limit: float, price: float) -> float:
        """A better guess than ``price`` at the one that spends ``limit``, if one comes cheaply."""

    def inherit(self, coarse: Self, stop: Bools) -> None:
        """Start from the next coarser problem, as it was last settled."""

    def settle(self, price: float, stop: Bools) -> Point:
        """Move to the best allocation at ``price``. It is void if ``stop[0]`` turns true."""

    def highest_power(self) -> float:
        """A power that no allowed path exceeds."""

    def potentials(self, price: float) -> tuple[Floats, Floats]:
        """The dual potentials of rows and columns, in power, for the settled ``price``."""

    def pair(self, load: Ints, price: float, slack: float, stop: Bools) -> Point:
        """The cheapest pairing with ``load[mode, row]`` paths of each kind.

        Its power is infinite if there is none, and may be if its profit at the settled ``price``
        would be more than ``slack`` below the best.
        """


@compiled_methods
class Builder(Protocol):
    """A named tuple whose class selects the engine."""

    @property
    def thinning(self) -> int:
        """How many subcarriers of one level of the price search stand for one of the next."""

    @property
    def uncompiled_seconds(self) -> float:
        """About the least that a solve takes as plain Python, for each subcarrier and mode."""

    def build(self, problem: Problem) -> Engine:
        """An engine with every subcarrier silent."""


@compiled
def indices(length: int) -> Ints:
    """An integer array that is yet to be filled."""
    return np.empty(length, np.int64)


@compiled
def filled(length: int, value: float) -> Floats:
    """``numpy.full``, which compiles far more slowly."""
    array = np.empty(length)
    for i in range(length):
        array[i] = value
    return array


@compiled
def filled_indices(length: int, value: int) -> Ints:
    """The same for integers."""
    array = np.empty(length, np.int64)
    for i in range(length):
        array[i] = value
    return array


@compiled
def identity_order(length: int) -> Ints:
    """The order that leaves everything in its place."""
    order = indices(length)
    for place in range(length):
        order[place] = place
    return order


@compiled
def rising_order(values: Floats) -> Ints:
    """A stable ``argsort`` that is instant on values that already rise."""
    order, is_rising = identity_order(len(values)), True
    for i in range(1, len(values)):
        is_rising &= values[i - 1] <= values[i]
    return order if is_rising else np.argsort(values, kind="mergesort")


@compiled
def empty_paths(length: int) -> Paths:
    """Paths that are yet to be filled."""
    room = np.empty((4, length), np.int64)
    return Paths(room[0], room[1], room[2], room[3])


@compiled
def point_of(paths: Paths, totals: Totals, price: float) -> Point:
    """The point of the entries that were filled."""
    (row, column, mode, size), (used, bits, power) = paths, totals
    return Point(bits, power, price, Paths(row[:used], column[:used], mode[:used], size[:used]))


@inlined
def put_path(paths: Paths, at: int, row: int, column: int, mode: int, size: int) -> None:
    """Fill one entry."""
    paths.row[at], paths.column[at], paths.mode[at], paths.size[at] = row, column, mode, size


@inlined
def add_exactly(total: float, lost: float, term: float) -> tuple[float, float]:
    """Add ``term`` to ``total``, and what rounding takes from that to ``lost`` (Knuth's 2Sum)."""
    new = total + term
    taken = new - total
    return new, lost + ((total - (new - taken)) + (term - taken))


@inlined
def total(sizes: Ints) -> int:
    """``sizes.sum()``, which compiles far more slowly."""
    result = 0
    for i in range(len(sizes)):
        result += sizes[i]
    return result
