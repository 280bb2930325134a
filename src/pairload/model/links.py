"""The links that users describe. Each checks its arguments and says what its paths cost."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from pairload.model import checks, limits
from pairload.model.arrays import Floats, Ints
from pairload.model.costs import Costs, Formula, Hop
from pairload.model.errors import InputError
from pairload.model.inversion import SnrFunction, least_powers
from pairload.model.modes import Modes
from pairload.model.relay_costs import RelayCosts, SingleHopCosts
from pairload.model.table_costs import TableCosts

Shape = tuple[int, ...]


class Link(ABC):
    """What all links share; use it in type annotations.

    Gains are linear power gains over noise, |h|²/σ², with subcarriers on the last axis. Leading
    axes are a batch. A zero gain is an unusable subcarrier, and the hops may differ in width.
    """

    #: The leading axes that the link's arrays broadcast to; empty for one problem.
    batch_shape: Shape
    _widths: tuple[int, int]

    @abstractmethod
    def _costs(self, bits: Ints, thresholds: Floats, batch: Shape) -> Costs:
        """The costs of the given modes, silence included, with the batch made flat."""

    def __repr__(self) -> str:
        batch = f", batch {self.batch_shape}" if self.batch_shape else ""
        return f"<{type(self).__name__}: {self._widths[0]} by {self._widths[1]} subcarriers{batch}>"


def path_costs(link: Link, modes: Modes, **others: Shape) -> tuple[Costs, Shape]:
    """The costs of a link, broadcast against other named batch shapes, and the common shape."""
    if not isinstance(link, Link):
        raise InputError(f"link must be a link such as AmplifyForward, but it is {link!r:.60}")
    if not isinstance(modes, Modes):
        raise InputError(f"modes must be a Modes such as Modes.qam(8), but it is {modes!r:.60}")
    batch = checks.common_batch(link=link.batch_shape, **others)
    limits.require_at_most(
        math.prod(batch) * max(link._widths),
        limits.MAX_BATCH_SUBCARRIERS,
        "problems times subcarriers",
        "solve the batch in parts",
    )
    bits, thresholds = modes._with_silence
    return link._costs(bits.copy(), thresholds.copy(), batch), batch


def single_costs(link: Link, modes: Modes, function: str) -> Costs:
    """The costs of a link, for a ``function`` that takes no batch."""
    costs, batch = path_costs(link, modes)
    if batch:
        raise InputError(f"{function} takes one problem, but the link is a batch of shape {batch}")
    return costs


class _Relay(Link):
    _one_node: ClassVar[Formula]
    _both_nodes: ClassVar[Formula]

    def __init__(
        self,
        hop1: ArrayLike,
        hop2: ArrayLike,
        *,
        source_power: ArrayLike | None = None,
        relay_power: ArrayLike | None = None,
        source_cap: ArrayLike | None = None,
        relay_cap: ArrayLike | None = None,
    ) -> None:
        if source_power is not None and relay_power is not None:
            raise InputError(
                "source_power and relay_power must not both be given: that leaves no power to "
                "allocate; give one to fix that node, or neither to budget their total"
            )
        self.hop1 = checks.hop_gains("hop1", hop1)
        self.hop2 = checks.hop_gains("hop2", hop2)
        self._widths = width1, width2 = self.hop1.shape[-1], self.hop2.shape[-1]
        self.source_power, self.source_cap = _node("source", source_power, source_cap, width1)
        self.relay_power, self.relay_cap = _node("relay", relay_power, relay_cap, width2)
        self.batch_shape = _batch_of(
            hop1=self.hop1,
            hop2=self.hop2,
            source_power=self.source_power,
            relay_power=self.relay_power,
            source_cap=self.source_cap,
            relay_cap=self.relay_cap,
        )

    def _costs(self, bits: Ints, thresholds: Floats, batch: Shape) -> Costs:
        shared = self.source_power is None and self.relay_power is None
        return RelayCosts(
            _hop(batch, self.hop1, self.source_power, self.source_cap),
            _hop(batch, self.hop2, self.relay_power, self.relay_cap),
            bits,
            thresholds,
            self._both_nodes if shared else self._one_node,
        )


class AmplifyForward(_Relay):
    """A relay that scales what it hears. Hop SNRs s and r give s·r / (1 + s + r) end to end.

    Giving ``source_power`` or ``relay_power`` (per subcarrier: a number or an array) fixes that
    node, and the budget is the other's. Giving neither makes the budget their total. A cap is the
    most that one subcarrier of a budgeted node may send.

    >>> AmplifyForward([33, 386, 213], [82, 2, 5], source_power=1.0)
    <AmplifyForward: 3 by 3 subcarriers>
    """

    _one_node, _both_nodes = Formula.AMPLIFY_ONE, Formula.AMPLIFY_BOTH


class DecodeForward(_Relay):
    """A relay that decodes and sends anew, so the weaker hop's SNR counts end to end.

    The arguments are those of :class:`AmplifyForward`.
    """

    _one_node = _both_nodes = Formula.DECODE


class SingleHop(Link):
    """No relay: classic multitone loading. ``cap`` is the most that one subcarrier may send."""

    def __init__(self, gain: ArrayLike, *, cap: ArrayLike | None = None) -> None:
        self.gain = checks.hop_gains("gain", gain)
        width = self.gain.shape[-1]
        self.cap = checks.per_subcarrier("cap", cap, width, allow_infinite=True)
        self._widths = width, width
        self.batch_shape = _batch_of(gain=self.gain, cap=self.cap)

    def _costs(self, bits: Ints, thresholds: Floats, batch: Shape) -> Costs:
        hop = _hop(batch, self.gain, None, self.cap)
        perfect = Hop(*(np.broadcast_to(value, hop.gain.shape) for value in (1.0, np.inf)))
        return SingleHopCosts(hop, perfect, bits, thresholds, Formula.DECODE)


class CustomLink(Link):
    """Any relaying strategy, given by its end-to-end SNR.

    ``snr(a, b, p)`` takes arrays of one shape: the gains of hop 1 and hop 2, and the budgeted power
    of the path. It returns the linear SNR, which must not fall as ``p`` rises. A mode above the
    level at which it saturates is out of reach.
    """

    def __init__(self, hop1: ArrayLike, hop2: ArrayLike, snr: SnrFunction) -> None:
        if not callable(snr):
            raise InputError(f"snr must be a function snr(a, b, p), but it is {snr!r:.60}")
        self.hop1 = checks.hop_gains("hop1", hop1)
        self.hop2 = checks.hop_gains("hop2", hop2)
        self.snr = snr
        self._widths = self.hop1.shape[-1], self.hop2.shape[-1]
        self.batch_shape = _batch_of(hop1=self.hop1, hop2=self.hop2)

    def _costs(self, bits: Ints, thresholds: Floats, batch: Shape) -> Costs:
        (a, row), (b, column) = (
            _distinct(_flat(self.batch_shape, hop, hop.shape[-1])) for hop in (self.hop1, self.hop2)
        )
        shape = len(a), a.shape[1], len(bits) - 1, b.shape[1]
        limits.require_at_most(math.prod(shape), limits.MAX_TABLE_ENTRIES, "paths times modes")
        paths = (gain.ravel() for gain in np.broadcast_arrays(a[:, :, None], b[:, None, :]))
        power = least_powers(self.snr, next(paths), next(paths), thresholds[1:])
        table = np.ascontiguousarray(power.reshape(*shape[:2], shape[3], shape[2]).swapaxes(2, 3))
        hops = _hop(batch, self.hop1), _hop(batch, self.hop2)
        sheet = _sheets(self.batch_shape, batch)
        return TableCosts(
            *hops, bits, thresholds, Formula.TABLE, table, sheet, row, column, self.snr
        )


class TableLink(Link):
    """Costs given outright: ``power[m, n, k]`` is what mode ``k`` costs on path ``(m, n)``.

    ``inf`` forbids an entry. Modes count in order of rising bits, as in ``Modes.bits``, and their
    thresholds are not used. Further leading axes are a batch.
    """

    def __init__(self, power: ArrayLike) -> None:
        table = checks.real_array("power", power, most=limits.MAX_TABLE_ENTRIES)
        if table.ndim < 3 or 0 in table.shape[-3:]:
            raise InputError(
                "power must have the axes [incoming, outgoing, mode], none of them empty, "
                f"but it has shape {table.shape}"
            )
        self.power = checks.magnitudes("power", table, allow_infinite=True)
        self._widths = table.shape[-3], table.shape[-2]
        self.batch_shape = table.shape[:-3]

    def _costs(self, bits: Ints, thresholds: Floats, batch: Shape) -> Costs:
        if self.power.shape[-1] != len(bits) - 1:
            raise InputError(
                f"power must have one entry for each of the {len(bits) - 1} modes on its last "
                f"axis, but it has shape {self.power.shape}"
            )
        table = np.array(self.power.reshape(-1, *self.power.shape[-3:]).swapaxes(2, 3), order="C")
        sheet = _sheets(self.batch_shape, batch)
        # A subcarrier's cheapest entry stands in for its gain, to rank it among the others.
        hop1, hop2 = (
            Hop(1 / np.maximum(table.min(axis=axes), 1 / limits.MAX_MAGNITUDE)[sheet])
            for axes in ((2, 3), (1, 2))
        )
        row, column = (np.arange(width) for width in self._widths)
        return TableCosts(hop1, hop2, bits, thresholds, Formula.TABLE, table, sheet, row, column)


def _node(
    node: str, power: ArrayLike | None, cap: ArrayLike | None, width: int
) -> tuple[Floats | None, Floats | None]:
    if power is not None and cap is not None:
        raise InputError(
            f"{node}_cap must not be given with {node}_power: a cap limits a budgeted node, "
            f"and the {node}'s power is fixed"
        )
    return (
        checks.per_subcarrier(f"{node}_power", power, width),
        checks.per_subcarrier(f"{node}_cap", cap, width, allow_infinite=True),
    )


def _batch_of(**arrays: Floats | None) -> Shape:
    shapes = {name: array.shape[:-1] for name, array in arrays.items() if array is not None}
    return checks.common_batch(**shapes)


def _flat(batch: Shape, values: Floats, width: int) -> Floats:
    if values.shape != (*batch, width):
        values, given = np.empty((*batch, width)), values
        values[...] = given
    return values.reshape(-1, width)


def _hop(batch: Shape, gain: Floats, fixed: Floats | None = None, cap: Floats | None = None) -> Hop:
    width = gain.shape[-1]
    fixed, cap = (None if part is None else _flat(batch, part, width) for part in (fixed, cap))
    return Hop(_flat(batch, gain, width), fixed, cap)


def _distinct(gains: Floats) -> tuple[Floats, Ints]:
    """Drop the subcarriers that repeat another in every problem; say where each one went."""
    if len(gains) != 1:
        return gains, np.arange(gains.shape[1])
    values, index = np.unique(gains[0], return_inverse=True)
    return values[None], index


def _sheets(own: Shape, batch: Shape) -> Ints:
    """For each problem of ``batch``, which of a link's ``own`` problems it is."""
    return np.broadcast_to(np.arange(math.prod(own)).reshape(own), batch).flatten()
