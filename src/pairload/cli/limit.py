"""Whose power the options limit, and to how much."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from pairload.api import by_name
from pairload.model.errors import InputError
from pairload.model.questions.budgets import Budgets

PAYERS = {"relay": "the relay", "source": "the source", "total": "source and relay together"}

_NODES = ("source", "relay")
_DEFAULT = " (1 per subcarrier)"


@dataclass(frozen=True)
class Budget:
    """One budget or two, and words for that."""

    value: float | Budgets
    words: str


def has_two_budgets(given: Mapping[str, Any]) -> bool:
    """Whether the options ask for a budget for each node."""
    return given["limit"] == "each" or bool(_node_budgets(given))


def refuse_two_budgets(given: Mapping[str, Any], reason: str) -> None:
    """For a command that cannot take them."""
    if has_two_budgets(given):
        raise InputError(f"{reason}, so it takes no two budgets; --limit total counts their sum")


def read_limit(given: Mapping[str, Any], powers: Collection[str]) -> str:
    """One of ``by_name.LIMITS``, once the fixed ``powers`` and caps are known to agree with it."""
    if "source_power" in powers and "relay_power" in powers:
        raise InputError(
            "--source-power and --relay-power must not both be given: "
            "that leaves no power to allocate"
        )
    asked = given["limit"]
    if has_two_budgets(given):
        _require_two_budgets_fit(given)
        limit, setting = "each", "a budget for each node: give a cap in place of a fixed power"
    elif given["relay"] == "none":
        if asked == "relay":
            raise InputError("--limit relay does not go with --relay none")
        limit, setting = "source", "--relay none"
    else:
        limit = asked or ("source" if "relay_power" in powers else "relay")
        setting = f"--limit {limit}: a budgeted node takes a cap, and the other a power"

    nodes = _NODES[:1] if given["relay"] == "none" else _NODES
    fixed = by_name.FIXED_POWERS.get(limit)
    fitting = {fixed if fixed == f"{node}_power" else f"{node}_cap" for node in nodes}
    for name in sorted(set(powers) - fitting):
        raise InputError(f"--{name.replace('_', '-')} does not go with {setting}")
    return limit


def read_budget(given: Mapping[str, Any], limit: str, widths: tuple[int, ...]) -> Budget:
    """What was typed, or else 1 for each subcarrier of a budgeted node."""
    if limit != "each":
        return Budget(*one_budget(given, limit, widths))
    typed = _node_budgets(given)
    budgets = dict(zip(_NODES, widths, strict=True)) | typed
    words = (
        f"{budgets[node]:g} for the {node}{_DEFAULT * (node not in typed)}" for node in budgets
    )
    return Budget(Budgets(**budgets), ", ".join(words))


def one_budget(given: Mapping[str, Any], limit: str, widths: tuple[int, ...]) -> tuple[float, str]:
    """The value and the words, under any limit but ``each``."""
    if (total := given["budget"]) is not None:
        return total, f"{total:g} for {PAYERS[limit]}"
    total = float(by_name.budgeted_subcarriers(given["relay"], limit, widths))
    return total, f"{total:g} for {PAYERS[limit]}{_DEFAULT}"


def _node_budgets(given: Mapping[str, Any]) -> dict[str, float]:
    return {node: budget for node in _NODES if (budget := given[f"{node}_budget"]) is not None}


def _require_two_budgets_fit(given: Mapping[str, Any]) -> None:
    typed = list(_node_budgets(given))
    option = f"--{typed[0]}-budget" if typed else "--limit each"
    if given["relay"] == "none":
        raise InputError(f"{option} does not go with --relay none: one hop has only --budget")
    if given["limit"] not in (None, "each"):
        raise InputError(
            f"{option} does not go with --limit {given['limit']}, which has one budget"
        )
    if given["budget"] is not None:
        raise InputError(
            f"{option} does not go with --budget: give that, or --source-budget and --relay-budget"
        )
    if len(typed) == 1 and given["limit"] is None:
        (missing,) = set(_NODES) - set(typed)
        raise InputError(
            f"{option} needs --{missing}-budget too; to limit one node alone, "
            f"give --limit {typed[0]} and --budget"
        )
