"""Provably optimal subcarrier pairing, bit loading and power allocation for two-hop OFDM relays."""

from pairload.model.allocation import Allocation, Frontier, Status
from pairload.model.errors import InfeasibleError, InputError, UnprovenWarning
from pairload.model.links import (
    AmplifyForward,
    CustomLink,
    DecodeForward,
    Link,
    SingleHop,
    TableLink,
)
from pairload.model.modes import Modes
from pairload.model.verification import Verification, verify
from pairload.solving import frontier, max_rate, min_power
from pairload.study.channels import path_loss_snr_db, rayleigh_gains, tdl_gains
from pairload.version import __version__

__all__ = [
    "Allocation",
    "AmplifyForward",
    "CustomLink",
    "DecodeForward",
    "Frontier",
    "InfeasibleError",
    "InputError",
    "Link",
    "Modes",
    "SingleHop",
    "Status",
    "TableLink",
    "UnprovenWarning",
    "Verification",
    "__version__",
    "frontier",
    "max_rate",
    "min_power",
    "path_loss_snr_db",
    "rayleigh_gains",
    "tdl_gains",
    "verify",
]
