"""From the options that describe a link to the link itself, and back into words."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pairload.api import by_name
from pairload.cli import reading
from pairload.cli.limit import Budget, read_budget, read_limit
from pairload.files.cells import number, tidy
from pairload.files.channels import Channels
from pairload.model.links.kinds import Link

_POWERS = {"source_power": 1, "source_cap": 1, "relay_power": 2, "relay_cap": 2}  # and their hops
_RELAYS = {"af": "amplify-and-forward", "df": "decode-and-forward", "none": "one hop, no relay"}


@dataclass(frozen=True)
class LinkSetup:
    """A link, with what was read and assumed on the way."""

    link: Link
    channels: Channels
    limit: str
    files: list[str]
    facts: dict[str, str]
    mutes_a_node: bool  # by a power or cap of 0, which no budget or level makes up for

    def budget(self, given: Mapping[str, Any]) -> Budget:
        """The budget that the options give this link."""
        return read_budget(given, self.limit, self.widths)

    @property
    def widths(self) -> tuple[int, ...]:
        """The subcarriers of each hop."""
        return tuple(hop.shape[-1] for hop in self.channels)

    @property
    def title(self) -> str:
        """What a plot is headed with."""
        return Path(self.files[0]).name


def read_link(given: Mapping[str, Any]) -> LinkSetup:
    """``given`` holds the values of ``options.link``, ``options.channels`` and the budgets."""
    relay = given["relay"]
    typed = {name: given[name] for name in _POWERS if given[name] is not None}
    limit = read_limit(given, typed)

    powers: dict[str, Any] = {name: _number(text) for name, text in typed.items()}
    columns = {typed[name]: _POWERS[name] for name in typed if powers[name] is None}
    channels = reading.read(given, single_hop=relay == "none", columns=columns)
    powers |= {name: channels.columns[text] for name, text in typed.items() if text in columns}
    link = by_name.named_link(
        relay, limit, channels.hop1, channels.hop2, direct=channels.direct, **powers
    )
    link = by_name.shared_link(link, given.get("share"), given.get("weights"))

    if relay != "none" and limit in by_name.FIXED_POWERS:
        typed = {by_name.FIXED_POWERS[limit]: "1"} | typed
    settings = (f"{name.replace('_', ' ')} {text} per subcarrier" for name, text in typed.items())
    facts = reading.facts(given, channels) | {"Link": ", ".join((_RELAYS[relay], *settings))}
    mutes_a_node = not all(np.any(power) for power in powers.values())
    return LinkSetup(link, channels, limit, reading.files(given), facts, mutes_a_node)


def _number(text: str) -> float | complex | None:
    """``None`` for a column's name."""
    return number(tidy(text)) if "," not in text else None
