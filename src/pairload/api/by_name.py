"""Links and mode tables by the short names that the command and study files use."""

from typing import Any

from numpy.typing import ArrayLike

from pairload.model import checks
from pairload.model.errors import InputError
from pairload.model.links.kinds import AmplifyForward, DecodeForward, Link, SingleHop
from pairload.model.links.shared import Multirelay, Multiuser
from pairload.model.modes import mcs
from pairload.model.modes.table import DEFAULT_BER, DEFAULT_MCS_GAP_DB, PRESETS, Modes

RELAYS = ("af", "df", "none")
LIMITS = ("relay", "source", "total", "each")
SHARERS = ("users", "relays")
#: Under these limits, the other node's power is fixed.
FIXED_POWERS = {"relay": "source_power", "source": "relay_power"}
MCS_PREFIX = "mcs:"
MCS_NAMES = tuple(MCS_PREFIX + table for table in mcs.TABLES)
MODE_NAMES = ("qam", "shannon", "half-duplex", *PRESETS, *MCS_NAMES)
DEFAULT_MAX_BITS = 10


def named_link(
    relay: str, limit: str, hop1: ArrayLike, hop2: ArrayLike | None, **keywords: Any
) -> Link:
    """``keywords`` are the link's own. A node outside the budget sends 1 unless told."""
    if relay == "none" or hop2 is None:
        return SingleHop(hop1, cap=keywords.get("source_cap"))
    fixed = FIXED_POWERS.get(limit)
    if fixed and keywords.get(fixed) is None:
        keywords[fixed] = 1.0
    return (AmplifyForward if relay == "af" else DecodeForward)(hop1, hop2, **keywords)


def shared_link(link: Link, share: str | None, weights: ArrayLike | None = None) -> Link:
    """The link with its last batch axis as one of ``SHARERS``, or for ``None`` as it is."""
    if share == "users":
        return Multiuser(link, weights=weights)
    return link if share is None else Multirelay(link)


def budgeted_subcarriers(relay: str, limit: str, widths: tuple[int, ...]) -> int:
    """How many subcarriers the budget pays for, over both nodes."""
    if relay == "none" or limit == "source":
        return widths[0]
    return widths[1] if limit == "relay" else sum(widths)


def uses_gap(name: str) -> bool:
    """Whether the named modes take ``gap_db``; the others take ``ber``."""
    return name in ("shannon", "half-duplex", *MCS_NAMES)


def default_gap_db(name: str) -> float:
    """The gap of the named modes, unless one is given."""
    return DEFAULT_MCS_GAP_DB if name in MCS_NAMES else 0.0


def named_modes(
    name: str, *, max_bits: int | None = None, ber: float = DEFAULT_BER, gap_db: float | None = None
) -> Modes:
    """One of ``MODE_NAMES``."""
    gap_db = default_gap_db(name) if gap_db is None else gap_db
    if name in MCS_NAMES:
        return up_to(Modes.mcs(name.removeprefix(MCS_PREFIX), gap_db=gap_db), max_bits)
    if name in PRESETS:
        return up_to(Modes.preset(name, ber=ber), max_bits)
    most = DEFAULT_MAX_BITS if max_bits is None else checks.count("max_bits", max_bits)
    if uses_gap(name):
        return Modes.shannon(most, gap_db=gap_db, half_duplex=name == "half-duplex")
    return Modes.qam(most, ber=ber)


def up_to(modes: Modes, max_bits: int | None) -> Modes:
    """The modes that carry no more than ``max_bits``."""
    if max_bits is None:
        return modes
    kept = modes.bits <= max_bits
    if not kept.any():
        raise InputError(f"max_bits must be at least {modes.bits[0]:g} here, but it is {max_bits}")
    index = None if modes.mcs_index is None else modes.mcs_index[kept]
    return Modes(modes.bits[kept], modes.snr_db[kept], mcs_index=index)
