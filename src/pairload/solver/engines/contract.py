"""What every engine takes, offers and returns."""

from typing import NamedTuple, Protocol

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.solver.runtime.jit import by_class, compiled, inner_loop

#: Engines put a gain below this share of price × top bits down to rounding.
ROUNDING = 4e-15


class Classes(NamedTuple):
    """One hop's subcarriers, with each run of equal ones merged."""

    weight: Floats  # budgeted power per unit of SNR; in a table, the index
    reach: Floats  # the highest SNR that the subcarrier can deliver
    size: Ints


class Side(NamedTuple):
    """One hop of a whole batch. Each array is ``[problem, subcarrier]``."""

    weight: Floats
    reach: Floats
    order: Ints  # the subcarriers, strongest first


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


class Engine(Protocol):
    """Finds the allocation that minimises power − price·bits, starting from its last one.

    It is a named tuple of arrays, with a method for each ``by_class`` declaration below.
    """

    @property
    def bits(self) -> Ints:
        """``[mode]``, with 0 for silence."""

    @property
    def row_size(self) -> Ints:
        """How many subcarriers each row stands for."""

    @property
    def column_size(self) -> Ints:
        """How many subcarriers each column stands for."""


class Builder(Protocol):
    """Holds what all the problems of a batch share. Its class selects the engine."""

    @property
    def thinning(self) -> int:
        """How many subcarriers of one level stand for one of the next coarser."""

    def build(self, rows: Classes, columns: Classes) -> Engine: ...


@by_class
def build(builder: Builder, rows: Classes, columns: Classes) -> Engine:
    """A silent engine for one problem."""
    raise NotImplementedError


@by_class
def first_price(engine: Engine, limit: float, price: float) -> float:
    """A better guess than ``price`` at the one that spends ``limit``, if one comes cheaply."""
    raise NotImplementedError


@by_class
def inherit(engine: Engine, coarse: Engine) -> None:
    """Start from the next coarser problem, as it was last settled."""
    raise NotImplementedError


@by_class
def settle(engine: Engine, price: float, stop: Bools) -> Point:
    """Move to the best allocation at ``price``. It is void if ``stop[0]`` turns true."""
    raise NotImplementedError


@by_class
def dearest(engine: Engine) -> float:
    """A power that no allowed path exceeds."""
    raise NotImplementedError


@by_class
def potentials(engine: Engine, price: float) -> tuple[Floats, Floats]:
    """The dual potentials of rows and columns, in power, for the settled ``price``."""
    raise NotImplementedError


@by_class
def reduced_costs(engine: Engine, price: float) -> Floats:
    """``[row, mode]``: the least reduced cost over all columns, for the settled ``price``."""
    raise NotImplementedError


@by_class
def pair(engine: Engine, load: Ints, base: Point, stop: Bools) -> Point:
    """The cheapest pairing with ``load[row, mode]`` paths of each kind.

    Its power is infinite if there is none. ``base`` is the best at the settled price.
    """
    raise NotImplementedError


@compiled
def classes(side: Side, problem: int, stride: int) -> Classes:
    """The classes of every ``stride``-th subcarrier of one problem."""
    width = side.order.shape[1]
    most = width // stride + 1
    weight, reach, size = np.empty(most), np.empty(most), indices(most)
    last = -1
    for place in range(stride // 2, width, stride):
        subcarrier = side.order[problem, place]
        own = side.weight[problem, subcarrier], side.reach[problem, subcarrier]
        if last < 0 or own[0] != weight[last] or own[1] != reach[last]:
            last += 1
            weight[last], reach[last] = own
            size[last] = 0
        size[last] += 1
    return Classes(weight[: last + 1], reach[: last + 1], size[: last + 1])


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
    array = indices(length)
    for i in range(length):
        array[i] = value
    return array


@compiled
def empty_paths(length: int) -> Paths:
    """Paths that are yet to be filled."""
    room = np.empty((4, length), np.int64)
    return Paths(room[0], room[1], room[2], room[3])


@compiled
def first_paths(paths: Paths, length: int) -> Paths:
    """The part of ``paths`` that was filled."""
    return Paths(
        paths.row[:length], paths.column[:length], paths.mode[:length], paths.size[:length]
    )


@inner_loop
def put_path(paths: Paths, at: int, row: int, column: int, mode: int, size: int) -> None:
    """Fill one entry."""
    paths.row[at], paths.column[at], paths.mode[at], paths.size[at] = row, column, mode, size


@inner_loop
def add_exactly(total: float, lost: float, term: float) -> tuple[float, float]:
    """Add ``term`` to ``total``, and what rounding takes from that to ``lost`` (Knuth's 2Sum)."""
    new = total + term
    taken = new - total
    return new, lost + ((total - (new - taken)) + (term - taken))


@inner_loop
def total(sizes: Ints) -> int:
    """``sizes.sum()``, which compiles far more slowly."""
    result = 0
    for size in sizes:
        result += size
    return result
