"""The solver's inner loops, built from ``core/``. They take arrays and numbers.

Bits count in steps. Option 0 is silence. Every call that takes ``on_tick`` releases the GIL, looks
for Ctrl-C, and calls ``on_tick`` about twenty times a second; that may raise to end the call.
"""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import TypeAlias

from pairload.model.arrays import Bools, Floats, Ints

_Tick: TypeAlias = Callable[[], None]

#: The target of a problem that has a limit on its power instead.
NO_TARGET: int

class Engine(Enum):
    SORTED = 0
    LINE = 1
    ASSIGNMENT = 2

class Form(Enum):
    """As in ``model.physics``."""

    SUM = 0
    PRODUCT = 1
    BILINEAR = 2
    OTHER = 3

class Scheme:
    """As in ``model.physics``."""

    def __init__(
        self,
        amplifies: bool,
        source_is_fixed: bool,
        relay_is_fixed: bool,
        has_direct: bool,
        is_masked: bool,
        /,
    ) -> None: ...

class Hop:
    """Each trait is ``[problem, subcarrier]`` or ``[problem, member, subcarrier]``."""

    def __init__(
        self, gain: Floats, direct: Floats | None, limit: Floats | None, table_index: Ints | None
    ) -> None: ...

class Table:
    """Powers ``[sheet, row, option - 1, column]``, and each problem's sheet."""

    def __init__(self, powers: Floats, sheet: Ints, /) -> None: ...

class Batch:
    """Each option has a reward, a member, and in each problem the SNR that it ``needs``."""

    engine: Engine

    def __init__(
        self,
        engine: Engine,
        scheme: Scheme,
        form: Form,
        pairs_freely: bool,
        hop1: Hop,
        hop2: Hop,
        rewards: Ints,
        needs: Floats,
        members: Ints | None,
        table: Table | None,
    ) -> None: ...

class Answers:
    """The arrays of a ``Solution``, which :func:`solve` fills."""

    def __init__(
        self,
        pairing: Ints,
        option: Ints,
        hop1_potential: Floats,
        hop2_potential: Floats,
        price: Floats,
        most_bits: Ints,
        least_power: Floats,
        proven: Bools,
        searched: Bools,
        failed_check: Bools,
        /,
    ) -> None: ...

class Effort:
    """Of the quick steps: pairings of listed loads, and settles for each branch on parity."""

    def __init__(self, pairings: int, settles: int) -> None: ...

def solve(
    batch: Batch,
    limits: Floats,
    targets: Ints,
    accounts: Floats,
    account_of: Ints,
    effort: Effort,
    tolerance: float,
    answers: Answers,
    first: int,
    on_tick: _Tick,
    /,
) -> OpenGap | None:
    """Answer the problems from ``first`` on, until the last, or one whose gap stays open.

    A gap gets the quick steps, for which it pays from its account of seconds. With both a
    limit and a target, it is closed only as far as it takes to tell whether the target fits.
    """

def fill_least_powers(
    batch: Batch, pairing: Ints, option: Ints, total: Floats, source: Floats, relay: Floats, /
) -> None:
    """What the budget pays for each loaded path, and to each node by its own subcarriers.

    The entries of silent subcarriers are left as they are. The costs must not be a table.
    """

class OpenGap:
    """A problem between two neighbours on the hull, among classes of equal subcarriers.

    Its price is in power per step. Calls that take ``seconds`` end by then.
    """

    problem: int
    engine: Engine
    form: Form
    ceiling: float  # the most power that a better allocation may have
    target: int
    price: float
    lower_bits: int
    best_bits: int
    best_power: float
    most_bits: int
    least_power: float

    def hull_power(self, bits: int, /) -> float:
        """No allocation with these bits needs less."""

    def noise(self, power: float, /) -> float:
        """What rounding may add to a comparison with this power."""

    def is_closed(self, tolerance: float, /) -> bool:
        """Whether the best point is within this share of its bound."""

    def narrow(self, effort: int, tolerance: float, seconds: float, on_tick: _Tick, /) -> bool:
        """List and pair up to ``effort`` loads. Returns whether it ended in time."""

    def offer(self, load: Ints, slack: float, seconds: float, on_tick: _Tick, /) -> bool:
        """Pair ``load[option, row]``, and keep it if it is the best. Returns as above."""

    def rule_out(self, bits: int, power: float, /) -> None:
        """Take the bound that no allocation with so many bits needs less than this power."""

    def write(self) -> None:
        """Bring the problem's answer up to date."""

    def rewards(self) -> Ints:
        """``[option]``."""

    def sizes(self) -> tuple[Ints, Ints]:
        """Of the rows and of the columns."""

    def potentials(self) -> tuple[Floats, Floats]:
        """The same for their potentials, in power."""

    def reduced(self) -> Floats:
        """``[option, row]``: the least reduced cost over all columns."""

    def lower_paths(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The row, column, option and size of the lower neighbour's paths."""

    def column_terms(self) -> Floats:
        """``[option, column]``: its share of the power, where costs are a sum."""

    def line(self) -> tuple[Floats, Floats, Ints, Ints, Ints, Floats]:
        """The line engine's level, potential, row, option and room by node, and weight by rank."""

    def allowances(self, target: int, slack: float, floor: float, on_tick: _Tick, /) -> Floats:
        """``[option, row]``: the slack that is left for the pairing if a row takes that option.

        No load that is yet to be tried has an excess below ``floor``.
        """

    def cheap_paths(
        self, most_reduced: Floats, most_paths: int, seconds: float, on_tick: _Tick, /
    ) -> tuple[Ints, Ints, Ints, Floats] | None:
        """The row, column, option and reduced cost of the paths within ``[option, row]``.

        It gives ``None`` if there are too many, or the time runs out.
        """

class Ending(Enum):
    COMPLETE = 0
    MASK_BINDS = 1
    FAILED_CHECK = 2

def climb(
    batch: Batch,
    real: Batch | None,
    effort: Effort,
    seconds: float,
    tolerance: float,
    on_tick: _Tick,
    /,
) -> tuple[Ending, Floats, Floats, float]:
    """The first problem's power and bound for each number of steps, and the seconds spent on gaps.

    ``batch`` may have looser masks than the ``real`` ones, until a point breaks those.
    """

class Pricer:
    """One problem's engine, kept warm."""

    def __init__(self, batch: Batch, problem: int, /) -> None: ...
    def best_at(
        self, earned: Sequence[float], on_tick: _Tick, /
    ) -> tuple[Ints, Ints, float, Floats, Floats, bool]:
        """The pairing, options, power and both hops' potentials, and whether the check held."""

def cost_tables(batch: Batch, /) -> list[Floats]:
    """``[option - 1, path]``: the first problem's powers, by each way that the core has to them."""
