"""The summary's account of an allocation: its totals, and how sure they are."""

import math

import numpy as np

from pairload.api.running import default_tolerance
from pairload.model.arrays import Floats
from pairload.model.modes.table import Modes
from pairload.model.questions.budgets import Budgets
from pairload.model.results.allocation import Allocation, Status

_ROUNDING = 1e-9


def facts(
    best: Allocation, modes: Modes, direct: Floats | None, tolerance: float | None
) -> dict[str, str]:
    """The summary's lines. ``tolerance`` is what was typed."""
    lines = {"Total bits": f"{best.total_bits:.10g}"}
    if best.shares is not None:
        unit = "for each user" if (best.shares == 1).all() else "for each share"
        lines["Common rate"] = f"{best.objective:.10g} bits {unit}"
    elif best.user_weights is not None:
        lines["Weighted sum"] = f"{best.objective:.10g}"
    if best.margin_db is not None:
        shortfall = " (the thresholds are not met)" * (round(best.margin_db, 4) < 0)
        lines["Margin"] = f"{best.margin_db:.4f} dB{shortfall}"
    lines["Power used"] = _power(best)
    if direct is not None:
        alone = _heard_directly(best, modes, direct)
        loaded = np.count_nonzero(best.bits)
        lines["Direct"] = f"{alone} of {loaded} loaded paths need no relay"
    if tolerance is None:
        tolerance = default_tolerance(modes.bits, best.user_weights)
    return lines | {"Status": _status(best, tolerance)}


def _heard_directly(best: Allocation, modes: Modes, direct: Floats) -> int:
    """The paths whose direct SNR is enough. A relay with a fixed power sends even on those."""
    need = modes.snr[np.searchsorted(modes.bits, best.bits)] * 10 ** ((best.margin_db or 0) / 10)
    if direct.ndim > 1:  # each member's own
        member = best.relay if best.user is None else best.user
        direct = direct[member, np.arange(len(need))]
    is_enough = direct * np.asarray(best.source_power) >= need * (1 - _ROUNDING)
    return int(np.count_nonzero(is_enough & (best.bits > 0)))


def _power(best: Allocation) -> str:
    budget, source, relay = best.budget, best.source_power, best.relay_power
    if not isinstance(budget, Budgets) or source is None or relay is None:
        return f"{best.total_power:.6g}"
    return (
        f"{source.sum():.6g} of {budget.source:g} by the source, "
        f"{relay.sum():.6g} of {budget.relay:g} by the relay"
    )


def _status(best: Allocation, tolerance: float) -> str:
    if best.status == Status.OPTIMAL:
        return "optimal (proven)"
    if not math.isfinite(best.bound):
        return f"feasible (not proven best; {best.method} gives no bound)"
    if best.margin_db is not None:
        gap = 1 - 10 ** ((best.margin_db - best.bound) / 10)
        whole = 1.0
        bound = f"at most {best.bound:.4f} dB is possible"
    elif best.budget is None:
        gap = best.total_power - best.bound
        whole = best.bound
        bound = f"at least {best.bound:.9g} is needed"
    else:
        gap = best.bound - best.objective
        whole = best.bound
        bound = f"at most {best.bound:.10g} bits are possible"
        if best.shares is not None or best.user_weights is not None:
            what = "weighted sum" if best.shares is None else "common rate"
            bound = f"a {what} of at most {best.bound:.10g} is possible"
    if best.method == "optimal" and tolerance > 0 and gap <= tolerance * whole:
        return f"feasible (within the tolerance of {100 * tolerance:g}%; {bound})"
    return f"feasible (not proven best; {bound})"
