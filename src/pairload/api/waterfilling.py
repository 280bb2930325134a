"""The optimum with continuous rates, which is the ceiling of every loading with whole bits."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pairload.baselines.waterfilling.linear import row_sums
from pairload.baselines.waterfilling.links import Hop, fill_hop, fill_relay
from pairload.model import checks, limits
from pairload.model.arrays import Floats, Ints, PerProblem, by_problem
from pairload.model.errors import InputError
from pairload.model.links.kinds import AmplifyForward, DecodeForward, Link, SingleHop
from pairload.model.links.shared import SharedLink
from pairload.model.questions.budgets import Budgets

# The subcarriers in one part of a batch. Fewer stay in a faster cache, but cost more calls into
# NumPy. A search passes over its part many times, so the cache matters more to it.
_PART_SUBCARRIERS = 250_000
_SEARCHED_PART = 15_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Waterfilling:
    """A pairing with its powers, and the fractional bits that they carry.

    For a batch, every field gains the batch's leading axes, and ``result[i]`` picks problems out.

    Attributes
    ----------
    pairing : array of int, [m]
        The outgoing subcarrier of incoming subcarrier m; −1 where hop 2 has none left. On one hop
        it is a read-only view, as is ``source_power``.
    bits : array, [m]
        The bits on that path.
    power : array, [m]
        The power of that path that counts against the budget, linear.
    source_power : array, [m]
        What the source sends.
    relay_power : array, [n]
        What the relay sends on outgoing subcarrier n; ``None`` on one hop.
    total_bits : float
        The sum of ``bits``.
    total_power : float
        The sum of ``power``.
    bound : float
        No pairing and powers carry more bits. It equals ``total_bits`` where that is proven best.
    """

    pairing: Ints
    bits: Floats
    power: Floats
    source_power: Floats
    relay_power: Floats | None
    total_bits: PerProblem
    total_power: PerProblem
    bound: PerProblem

    def __getitem__(self, index: Any) -> "Waterfilling":
        batch = self.bits.shape[:-1]
        if not batch:
            raise TypeError("only the water-filling of a batch can be indexed")
        chosen = np.arange(self.total_bits.size).reshape(batch)[index]
        place = np.unravel_index(chosen, batch)
        arrays = {name: values for name, values in vars(self).items() if values is not None}
        return replace(self, **{name: _plain(values[place]) for name, values in arrays.items()})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Waterfilling):
            return NotImplemented
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in vars(self))

    def __repr__(self) -> str:
        if batch := self.bits.shape[:-1]:
            proven = np.count_nonzero(self.total_bits == self.bound)
            return f"<Waterfilling: batch {batch}, {proven} of {self.bound.size} optimal>"
        verdict = "optimal" if self.total_bits == self.bound else f"bound {self.bound:.6g}"
        return (
            f"<Waterfilling: {self.total_bits:.6g} bits on {len(self.bits)} subcarriers, "
            f"power {self.total_power:.6g}, {verdict}>"
        )


def waterfill(
    link: Link, budget: ArrayLike, *, gap_db: float = 0.0, half_duplex: bool = False
) -> Waterfilling:
    """Carry the most bits within ``budget``, when a path carries log₂(1 + SNR/gap) of them.

    The answer is the optimum over all pairings and powers, except for amplify-and-forward with a
    total budget. There it is feasible, and may fall short of its ``bound`` at low SNR.

    Parameters
    ----------
    link : SingleHop, AmplifyForward or DecodeForward
        One hop may have a cap. A relay may fix either node's power, but has no cap or direct link.
    budget : float or array, shape [...]
        The total power, linear, from 0 to infinity. It broadcasts against the link's batch.
    gap_db : float
        The SNR gap to capacity, in dB.
    half_duplex : bool
        Whether a path carries half as many bits, because the hops take turns.

    Returns
    -------
    Waterfilling
        Bits and linear powers, shape [..., subcarrier], with their totals and bound, shape [...].

    Examples
    --------
    >>> import pairload as pl
    >>> pl.waterfill(pl.SingleHop([1, 1 / 4, 1 / 6, 1 / 3]), budget=10).power.round(9).tolist()
    [5.0, 2.0, 0.0, 3.0]
    """
    fillable = _checked_link(link)
    budgets = _checked_budget(budget)
    gap = checks.from_decibels("gap_db", gap_db)
    if not isinstance(half_duplex, bool | np.bool_):
        raise InputError(f"half_duplex must be True or False, but it is {half_duplex!r:.60}")
    bits_per_nat = (0.5 if half_duplex else 1.0) / math.log(2)
    batch = checks.common_batch(link=link.batch_shape, budget=budgets.shape)
    budgets = _flat(budgets[..., None], batch, 1)[:, 0]
    if isinstance(fillable, SingleHop):
        flat = _one_hop(fillable, batch, budgets, gap, bits_per_nat)
    else:
        flat = _two_hops(fillable, batch, budgets, gap, bits_per_nat)
    total_bits = row_sums(flat["bits"])
    if not np.isfinite(total_bits).all() and not np.isfinite(total_bits[budgets < np.inf]).all():
        raise InputError("the SNRs overflow: gain times power over the gap must stay below 1e308")
    flat["bound"] = total_bits + flat.pop("shortfall", 0.0)
    flat |= {"total_bits": total_bits, "total_power": row_sums(flat["power"])}
    fields = {
        name: _plain(values.reshape(batch + values.shape[1:])) for name, values in flat.items()
    }
    return Waterfilling(relay_power=fields.pop("relay_power", None), **fields)


def _checked_link(link: Link) -> SingleHop | AmplifyForward | DecodeForward:
    """Refuse a link for which best with best is not known to be the best pairing."""
    if isinstance(link, SharedLink):
        raise InputError(link._refusal())
    if not isinstance(link, SingleHop | AmplifyForward | DecodeForward):
        found = f"a {type(link).__name__}" if isinstance(link, Link) else f"{link!r:.60}"
        raise InputError(
            f"waterfill takes a SingleHop, AmplifyForward or DecodeForward, but link is {found}"
        )
    for name in ("source_cap", "relay_cap"):
        if (cap := getattr(link, name, None)) is not None and (cap < np.inf).any():
            raise InputError(
                f"waterfill takes a mask only on one hop, but this relay has a {name}; "
                "leave it out for a looser ceiling"
            )
    if (direct := getattr(link, "direct", None)) is not None and np.any(direct):
        raise InputError("waterfill takes no direct link, but this relay has one")
    return link


def _checked_budget(budget: ArrayLike | Budgets) -> Floats:
    if isinstance(budget, Budgets):
        raise InputError(
            "waterfill takes one budget, but Budgets has one for each node; "
            "give their sum for a looser ceiling"
        )
    return checks.magnitudes("budget", checks.real_array("budget", budget), allow_infinite=True)


def _one_hop(
    link: SingleHop, batch: tuple[int, ...], budgets: Floats, gap: float, bits_per_nat: float
) -> dict[str, Any]:
    """The fields by subcarrier of a flat batch with no relay."""
    width = link.gain.shape[-1]
    gain = _flat(link.gain, batch, width)
    cap = None if link.cap is None else _flat(link.cap, batch, width)
    bits = np.empty(gain.shape)
    power = np.empty(gain.shape)
    for part in _parts(len(gain), width, _PART_SUBCARRIERS if cap is None else _SEARCHED_PART):
        fill_hop(gain[part], _some(cap, part), gap, budgets[part], bits[part], power[part])
        bits[part] *= bits_per_nat
    # Read-only views, since copies would add two passes over fresh memory.
    pairing = np.broadcast_to(np.arange(width), gain.shape)
    source = np.broadcast_to(power, gain.shape)
    return {"pairing": pairing, "bits": bits, "power": power, "source_power": source}


def _two_hops(
    link: AmplifyForward | DecodeForward,
    batch: tuple[int, ...],
    budgets: Floats,
    gap: float,
    bits_per_nat: float,
) -> dict[str, Any]:
    """The same for a relay, with the ``shortfall`` in bits of each problem from its bound."""
    hops = []
    for gain, fixed in ((link.hop1, link.source_power), (link.hop2, link.relay_power)):
        width = gain.shape[-1]
        hops.append(
            (_flat(gain, batch, width), None if fixed is None else _flat(fixed, batch, width))
        )
    answers = []
    for part in _parts(len(budgets), max(link.hop1.shape[-1], link.hop2.shape[-1]), _SEARCHED_PART):
        hop1, hop2 = (Hop(gain[part], _some(fixed, part)) for gain, fixed in hops)
        answers.append(fill_relay(hop1, hop2, isinstance(link, AmplifyForward), gap, budgets[part]))
    pairing, nats, power, source, relay, shortfall = map(np.concatenate, zip(*answers, strict=True))
    return {
        "pairing": pairing,
        "bits": nats * bits_per_nat,
        "power": power,
        "source_power": source,
        "relay_power": relay,
        "shortfall": shortfall * bits_per_nat,
    }


def _flat(values: Floats, batch: tuple[int, ...], width: int) -> Floats:
    """One row for each problem of the batch."""
    limits.require_batch_fits(math.prod(batch) * width)
    return by_problem(batch, values, width)


def _parts(problems: int, width: int, subcarriers: int) -> list[slice]:
    """Cut a batch into parts of about so many ``subcarriers``. An empty batch gets one too."""
    size = max(subcarriers // width, 1)
    return [slice(first, first + size) for first in range(0, max(problems, 1), size)]


def _some(values: Floats | None, part: slice) -> Floats | None:
    return None if values is None else values[part]


def _plain(values: Any) -> Any:
    """A Python number in place of an array with no axes."""
    return values if values.ndim else values.item()
