"""From the options that describe a mode table to the table itself, and back into words."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pairload.api import by_name
from pairload.files import mode_tables
from pairload.model.errors import InputError
from pairload.model.modes.table import DEFAULT_BER, Modes

_MOST_LISTED = 8  # fractional modes; more would overrun the line


@dataclass(frozen=True)
class ModesSetup:
    """A mode table, with any file that it came from and what was assumed."""

    modes: Modes
    files: list[str]
    facts: dict[str, str]


def read_modes(given: Mapping[str, Any]) -> ModesSetup:
    """``given`` holds the values of ``options.modes``, and the decimal mark."""
    typed, ber, gap_db = given["modes"], given["ber"], given["gap_db"]
    name = typed.lower()
    is_named = name in by_name.MODE_NAMES
    if not is_named and not Path(typed).exists():
        is_coded = name.startswith(by_name.MCS_PREFIX)
        known = by_name.MCS_NAMES if is_coded else by_name.MODE_NAMES
        raise InputError(
            f"--modes must be a file or one of {', '.join(known)}, but it is {typed!r}"
        )
    if ber is not None and (by_name.uses_gap(name) or not is_named):
        raise InputError(f"--ber is for qam and the presets, but --modes is {typed}")
    if gap_db is not None and not by_name.uses_gap(name):
        raise InputError(
            f"--gap-db is for shannon, half-duplex and mcs:NAME, but --modes is {typed}"
        )

    if is_named:
        ber = DEFAULT_BER if ber is None else ber
        gap_db = by_name.default_gap_db(name) if gap_db is None else gap_db
        modes = by_name.named_modes(name, max_bits=given["max_bits"], ber=ber, gap_db=gap_db)
        origin = _origin(name, ber, gap_db)
    else:
        whole = mode_tables.read_modes(typed, decimal=given["decimal"])
        modes = by_name.up_to(whole, given["max_bits"])
        origin = typed
    words = f"{origin}; {_listed(modes)} bits"
    if (margin_db := given["margin_db"]) is not None:
        modes = modes.with_margin(margin_db)
        words = f"{words}; target margin {margin_db:g} dB"
    return ModesSetup(modes, [] if is_named else [typed], {"Modes": words})


def refuse_target_margin(given: Mapping[str, Any]) -> None:
    """For a question whose answer is a margin."""
    if given["margin_db"] is not None:
        raise InputError(
            "--margin-db sets a margin, but --bits with a budget finds it; leave one of them out"
        )


def _origin(name: str, ber: float, gap_db: float) -> str:
    if name in by_name.MCS_NAMES:
        return f"{name}, modelled as Shannon's with a gap of {gap_db:g} dB"
    if by_name.uses_gap(name):
        return f"{name} with a gap of {gap_db:g} dB"
    return f"{'QAM' if name == 'qam' else f'QAM of {name}'} at a bit error rate of {ber:g}"


def _listed(modes: Modes) -> str:
    bits = modes.bits
    if len(bits) > 2 and np.array_equal(bits, np.arange(1, len(bits) + 1)):
        return f"1 to {len(bits)}"
    if len(bits) > _MOST_LISTED and (bits % 1).any():
        return f"{len(bits)} modes of {bits[0]:.5g} to {bits[-1]:.5g}"
    return ", ".join(f"{count:.5g}" for count in bits)
