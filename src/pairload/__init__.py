"""Provably optimal subcarrier pairing, bit loading and power allocation for two-hop OFDM relays."""

from pairload.api.comparing import Comparison, compare
from pairload.api.margins import max_margin
from pairload.api.members.fairness import max_min_rate
from pairload.api.solving import frontier, max_rate, min_power, warm_up
from pairload.api.tracing import Trace, subgradient
from pairload.api.waterfilling import Waterfilling, waterfill
from pairload.files.channels import Channels, read_channels
from pairload.files.mode_tables import read_modes
from pairload.files.results.json_results import load_problem, load_result, save_result
from pairload.model.errors import (
    DoubtfulInputWarning,
    InfeasibleError,
    InputError,
    MissingValueWarning,
    UnprovenWarning,
)
from pairload.model.links.kinds import (
    AmplifyForward,
    CustomLink,
    DecodeForward,
    Link,
    SingleHop,
    TableLink,
)
from pairload.model.links.responses import gains
from pairload.model.links.shared import Multirelay, Multiuser
from pairload.model.modes.table import Modes
from pairload.model.questions.budgets import Budgets
from pairload.model.results.allocation import Allocation, Frontier, Status
from pairload.proof.verification import Verification, verify
from pairload.report.allocation import plot_allocation
from pairload.report.plots import plot_comparison, plot_frontier
from pairload.study.channels import path_loss_snr_db, rayleigh_gains, tdl_gains
from pairload.study.paper import reproduce
from pairload.study.sweeping import Sweep, sweep
from pairload.version import __version__

__all__ = [
    "Allocation",
    "AmplifyForward",
    "Budgets",
    "Channels",
    "Comparison",
    "CustomLink",
    "DecodeForward",
    "DoubtfulInputWarning",
    "Frontier",
    "InfeasibleError",
    "InputError",
    "Link",
    "MissingValueWarning",
    "Modes",
    "Multirelay",
    "Multiuser",
    "SingleHop",
    "Status",
    "Sweep",
    "TableLink",
    "Trace",
    "UnprovenWarning",
    "Verification",
    "Waterfilling",
    "__version__",
    "compare",
    "frontier",
    "gains",
    "load_problem",
    "load_result",
    "max_margin",
    "max_min_rate",
    "max_rate",
    "min_power",
    "path_loss_snr_db",
    "plot_allocation",
    "plot_comparison",
    "plot_frontier",
    "rayleigh_gains",
    "read_channels",
    "read_modes",
    "reproduce",
    "save_result",
    "subgradient",
    "sweep",
    "tdl_gains",
    "verify",
    "warm_up",
    "waterfill",
]
