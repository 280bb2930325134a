"""From the options that describe a problem to its link and modes, and back into words."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pairload.cli import reading
from pairload.files.cells import DecimalMark, number, tidy
from pairload.files.channels import Channels
from pairload.files.mode_tables import read_modes
from pairload.model import by_name
from pairload.model.errors import InputError
from pairload.model.links import Link
from pairload.model.modes import DEFAULT_BER, Modes

_POWERS = {"source_power": 1, "source_cap": 1, "relay_power": 2, "relay_cap": 2}  # and their hops
_RELAYS = {"af": "amplify-and-forward", "df": "decode-and-forward", "none": "one hop, no relay"}
_PAYERS = {"relay": "the relay", "source": "the source", "total": "source and relay together"}


@dataclass(frozen=True)
class Problem:
    """A link and its modes, with what was assumed on the way."""

    link: Link
    modes: Modes
    channels: Channels
    inputs: list[str]
    payer: str
    default_budget: float
    facts: dict[str, str]

    def budget(self, given: float | None) -> tuple[float, str]:
        """The budget, and words for it."""
        if given is None:
            return (
                self.default_budget,
                f"{self.default_budget:g} for {self.payer} (1 per subcarrier)",
            )
        return given, f"{given:g} for {self.payer}"

    @property
    def title(self) -> str:
        """What a plot is headed with."""
        return Path(self.inputs[0]).name


def read_problem(given: dict[str, Any]) -> Problem:
    """``given`` holds the values of ``options.problem``."""
    relay = given["relay"]
    typed = {name: given[name] for name in _POWERS if given[name] is not None}
    limit = _limit(relay, given["limit"], typed)
    modes, modes_fact = _modes(
        given["modes"], given["max_bits"], given["ber"], given["gap_db"], given["decimal"]
    )

    powers: dict[str, Any] = {name: _number(text) for name, text in typed.items()}
    columns = {typed[name]: _POWERS[name] for name in typed if powers[name] is None}
    channels = reading.read(given, single_hop=relay == "none", columns=columns)
    powers |= {name: channels.columns[text] for name, text in typed.items() if text in columns}
    link = by_name.named_link(relay, limit, channels.hop1, channels.hop2, **powers)

    facts = reading.facts(given, channels)
    if relay != "none" and limit != "total":
        typed = {"source_power" if limit == "relay" else "relay_power": "1"} | typed
    settings = (f"{name.replace('_', ' ')} {text} per subcarrier" for name, text in typed.items())
    facts |= {"Link": ", ".join((_RELAYS[relay], *settings)), "Modes": modes_fact}
    budgeted = by_name.budgeted_subcarriers(relay, limit, tuple(map(len, channels)))
    inputs = reading.files(given) + [given["modes"]] * (
        given["modes"].lower() not in by_name.MODE_NAMES
    )
    return Problem(link, modes, channels, inputs, _PAYERS[limit], float(budgeted), facts)


def _limit(relay: str, asked: str | None, typed: dict[str, str]) -> str:
    """Whose power is budgeted, once the options are known to agree on it."""
    if "source_power" in typed and "relay_power" in typed:
        raise InputError(
            "--source-power and --relay-power must not both be given: "
            "that leaves no power to allocate"
        )
    if relay == "none":
        limit, unfit, setting = "source", typed.keys() - {"source_cap"}, "--relay none"
        if asked == "relay":
            raise InputError("--limit relay does not go with --relay none")
    else:
        limit = asked or ("source" if "relay_power" in typed else "relay")
        budgeted = {"source", "relay"} if limit == "total" else {limit}
        unfit = {
            name for name in typed if (name.partition("_")[0] in budgeted) != name.endswith("cap")
        }
        setting = f"--limit {limit}: a budgeted node takes a cap, and the other a power"
    for name in sorted(unfit):
        raise InputError(f"--{name.replace('_', '-')} does not go with {setting}")
    return limit


def _number(text: str) -> float | complex | None:
    """``None`` for a column's name."""
    return number(tidy(text)) if "," not in text else None


def _modes(
    name: str,
    max_bits: int | None,
    ber: float | None,
    gap_db: float | None,
    decimal: DecimalMark | None,
) -> tuple[Modes, str]:
    is_named = name.lower() in by_name.MODE_NAMES
    name = name.lower() if is_named else name
    if not is_named and not Path(name).exists():
        raise InputError(
            f"--modes must be a file or one of {', '.join(by_name.MODE_NAMES)}, but it is {name!r}"
        )
    if ber is not None and (by_name.uses_gap(name) or not is_named):
        raise InputError(f"--ber is for qam and the presets, but --modes is {name}")
    if gap_db is not None and not by_name.uses_gap(name):
        raise InputError(f"--gap-db is for shannon and half-duplex, but --modes is {name}")
    ber, gap_db = DEFAULT_BER if ber is None else ber, gap_db or 0.0
    if is_named:
        modes = by_name.named_modes(name, max_bits=max_bits, ber=ber, gap_db=gap_db)
        kind = "QAM" if name == "qam" else f"QAM of {name}"
        name = (
            f"{name} with a gap of {gap_db:g} dB"
            if by_name.uses_gap(name)
            else f"{kind} at a bit error rate of {ber:g}"
        )
    else:
        modes = by_name.up_to(read_modes(name, decimal=decimal), max_bits)
    is_run = len(modes) == modes.bits[-1] > 2
    listed = f"1 to {len(modes)}" if is_run else ", ".join(map(str, modes.bits))
    return modes, f"{name}; {listed} bits"
