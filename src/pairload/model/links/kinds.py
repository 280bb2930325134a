"""The links that users describe. Each checks its arguments and says what its paths cost."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from pairload.model import checks, limits
from pairload.model.arrays import Floats, Ints, by_problem
from pairload.model.costs.inversion import SnrFunction
from pairload.model.costs.paths import Costs, Hop, SingleHopCosts
from pairload.model.costs.physics import Scheme
from pairload.model.costs.tables import NO_SCHEME, CustomCosts, TableCosts, inverted
from pairload.model.errors import InputError
from pairload.model.modes.table import Modes

Shape = tuple[int, ...]


class Link(ABC):
    """What all links share; use it in type annotations.

    Gains are linear power gains over noise, |h|²/σ², with subcarriers on the last axis. Leading
    axes are a batch. A zero gain is an unusable subcarrier, and the hops may differ in width.
    A link keeps its checked arguments as attributes of the same names.

    Attributes
    ----------
    batch_shape : tuple of int
        The leading axes that the link's arrays broadcast to; empty for one problem.
    """

    batch_shape: Shape
    _widths: tuple[int, int]
    #: Its name in a saved result, and the arguments that rebuild it, which are also attributes.
    _saved_as: ClassVar[tuple[str, tuple[str, ...]] | None] = None

    @abstractmethod
    def _costs(self, modes: Modes, batch: Shape) -> Costs:
        """The costs of the given modes, with the batch made flat."""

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
    limits.require_batch_fits(math.prod(batch) * max(link._widths))
    return link._costs(modes, batch), batch


def single_costs(link: Link, modes: Modes, function: str) -> Costs:
    """The costs of a link, for a ``function`` that takes no batch."""
    costs, batch = path_costs(link, modes)
    if batch:
        raise InputError(f"{function} takes one problem, but the link is a batch of shape {batch}")
    return costs


_RELAY_ARGUMENTS = (
    "hop1", "hop2", "source_power", "relay_power", "source_cap", "relay_cap", "direct"
)  # fmt: skip


class _Relay(Link):
    _amplifies: ClassVar[bool]

    def __init__(
        self,
        hop1: ArrayLike,
        hop2: ArrayLike,
        *,
        source_power: ArrayLike | None = None,
        relay_power: ArrayLike | None = None,
        source_cap: ArrayLike | None = None,
        relay_cap: ArrayLike | None = None,
        direct: ArrayLike | None = None,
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
        self.direct = None if direct is None else _direct_gains(direct, width1)
        self.batch_shape = _batch_of(**{name: getattr(self, name) for name in _RELAY_ARGUMENTS})

    def _costs(self, modes: Modes, batch: Shape) -> Costs:
        direct = self.direct if self.direct is not None and self.direct.any() else None
        scheme = Scheme(
            self._amplifies,
            source_is_fixed=self.source_power is not None,
            relay_is_fixed=self.relay_power is not None,
            has_direct=direct is not None,
            is_masked=self.source_cap is not None or self.relay_cap is not None,
        )
        source_limit = self.source_power if scheme.source_is_fixed else self.source_cap
        relay_limit = self.relay_power if scheme.relay_is_fixed else self.relay_cap
        hop1, hop2 = (
            _hop(batch, self.hop1, source_limit, direct),
            _hop(batch, self.hop2, relay_limit),
        )
        padding = max(self._widths[0] + 1 - self._widths[1], 0) if scheme.has_direct else 0
        if padding:
            hop2 = hop2.padded(padding)
        return Costs(scheme, hop1, hop2, modes._steps, _thresholds(modes, batch), padding)


class AmplifyForward(_Relay):
    """A relay that scales what it hears. Hop SNRs s and r give s·r / (1 + s + r) end to end.

    Parameters
    ----------
    hop1, hop2 : array_like, shape (..., M) and (..., N)
        Linear power gains over noise, from the source to the relay and from there on.
    source_power, relay_power : float or array_like, shape (..., M) or (..., N), optional
        Linear, for each subcarrier. Giving one fixes that node, and the budget is the other's.
        With neither, the budget is their total, or each has its own in :class:`Budgets`.
    source_cap, relay_cap : float or array_like, shape (..., M) or (..., N), optional
        The most that a budgeted node may send on each subcarrier, linear.
    direct : array_like, shape (..., M), optional
        The linear gain over noise from the source to the destination, which combines both copies.

    Examples
    --------
    >>> AmplifyForward([33, 386, 213], [82, 2, 5], source_power=1.0)
    <AmplifyForward: 3 by 3 subcarriers>
    """

    _amplifies = True
    _saved_as = ("af", _RELAY_ARGUMENTS)


class DecodeForward(_Relay):
    """A relay that decodes and sends anew, so the weaker hop's SNR counts end to end.

    Hop SNRs s and r give min(s, r). The parameters are those of :class:`AmplifyForward`.
    """

    _amplifies = False
    _saved_as = ("df", _RELAY_ARGUMENTS)


class SingleHop(Link):
    """No relay: classic multitone loading.

    Parameters
    ----------
    gain : array_like, shape (..., N)
        Linear power gains over noise: each subcarrier's SNR at a power of 1.
    cap : float or array_like, shape (..., N), optional
        The most that each subcarrier may send, linear.
    """

    _saved_as = "single", ("gain", "cap")

    def __init__(self, gain: ArrayLike, *, cap: ArrayLike | None = None) -> None:
        self.gain = checks.hop_gains("gain", gain)
        width = self.gain.shape[-1]
        self.cap = checks.per_subcarrier("cap", cap, width, allow_infinite=True)
        self._widths = width, width
        self.batch_shape = _batch_of(gain=self.gain, cap=self.cap)

    def _costs(self, modes: Modes, batch: Shape) -> Costs:
        hop = _hop(batch, self.gain, self.cap)
        perfect = Hop(np.ones(hop.gain.shape))
        scheme = Scheme(False, False, True, has_direct=False, is_masked=self.cap is not None)
        return SingleHopCosts(scheme, hop, perfect, modes._steps, _thresholds(modes, batch), 0)


class CustomLink(Link):
    """Any relaying strategy, given by its end-to-end SNR.

    Parameters
    ----------
    hop1, hop2 : array_like, shape (..., M) and (..., N)
        Linear power gains over noise.
    snr : callable
        ``snr(a, b, p)`` takes arrays of one shape: the two gains and the budgeted power of a path.
        It returns the linear SNR, which must not fall as ``p`` rises. A mode above the level at
        which it saturates is out of reach.
    """

    def __init__(self, hop1: ArrayLike, hop2: ArrayLike, snr: SnrFunction) -> None:
        if not callable(snr):
            raise InputError(f"snr must be a function snr(a, b, p), but it is {snr!r:.60}")
        self.hop1 = checks.hop_gains("hop1", hop1)
        self.hop2 = checks.hop_gains("hop2", hop2)
        self.snr = snr
        self._widths = self.hop1.shape[-1], self.hop2.shape[-1]
        self.batch_shape = _batch_of(hop1=self.hop1, hop2=self.hop2)

    def _costs(self, modes: Modes, batch: Shape) -> Costs:
        (a, row), (b, column) = (
            _distinct(by_problem(self.batch_shape, hop, hop.shape[-1]))
            for hop in (self.hop1, self.hop2)
        )
        table = inverted(self.snr, a, b, modes.snr)
        sheet = _sheets(self.batch_shape, batch)
        common = (
            _hop(batch, self.hop1),
            _hop(batch, self.hop2),
            modes._steps,
            _thresholds(modes, batch),
        )
        return CustomCosts(NO_SCHEME, *common, 0, table, sheet, row, column, self.snr)


class TableLink(Link):
    """Costs given outright.

    Parameters
    ----------
    power : array_like, shape (..., M, N, modes)
        The linear power of each mode on each path, or ``inf`` to forbid it. Modes count in order
        of rising bits, as in ``Modes.bits``, and their thresholds are not used.
    """

    _saved_as = "table", ("power",)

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

    def _costs(self, modes: Modes, batch: Shape) -> Costs:
        if self.power.shape[-1] != len(modes):
            raise InputError(
                f"power must have one entry for each of the {len(modes)} modes on its last "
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
        lookup = (table, sheet, row, column)
        thresholds = _thresholds(modes, batch)
        return TableCosts(NO_SCHEME, hop1, hop2, modes._steps, thresholds, 0, *lookup)


def saved_links(base: type[Link] = Link) -> dict[str, tuple[type[Link], tuple[str, ...]]]:
    """Every link that can be saved, and its arguments, by its name in a result."""
    found: dict[str, tuple[type[Link], tuple[str, ...]]] = {}
    for link in base.__subclasses__():
        found |= saved_links(link)
        if (saved_as := vars(link).get("_saved_as")) is not None:
            found[saved_as[0]] = link, saved_as[1]
    return found


def _direct_gains(direct: ArrayLike, width: int) -> Floats:
    if np.isscalar(direct):  # one gain for all
        direct = np.full(width, checks.real_array("direct", direct))
    gains = checks.hop_gains("direct", direct)
    if gains.shape[-1] != width:
        raise InputError(
            f"direct must have a gain for each of the {width} subcarriers of hop 1, "
            f"but it has {gains.shape[-1]}"
        )
    return gains


def _thresholds(modes: Modes, batch: Shape) -> Floats:
    thresholds = np.zeros((math.prod(batch), len(modes) + 1))
    thresholds[:, 1:] = modes.snr
    return thresholds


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


def _hop(
    batch: Shape, gain: Floats, limit: Floats | None = None, direct: Floats | None = None
) -> Hop:
    width = gain.shape[-1]
    limit, direct = (
        None if part is None else by_problem(batch, part, width) for part in (limit, direct)
    )
    return Hop(by_problem(batch, gain, width), limit, direct)


def _distinct(gains: Floats) -> tuple[Floats, Ints]:
    """Drop the subcarriers that repeat another in every problem; say where each one went."""
    if len(gains) != 1:
        return gains, np.arange(gains.shape[1])
    values, index = np.unique(gains[0], return_inverse=True)
    return values[None], index


def _sheets(table_batch: Shape, batch: Shape) -> Ints:
    """For each problem of ``batch``, which of the table's problems it is."""
    return np.broadcast_to(np.arange(math.prod(table_batch)).reshape(table_batch), batch).flatten()
