"""A power budget for each node of a relay."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pairload.model import checks
from pairload.model.arrays import Floats, PerProblem
from pairload.model.errors import InputError


@dataclass(frozen=True, init=False, eq=False)
class Budgets:
    """A budget for each node, wherever a budget is taken. Neither node's power may be fixed.

    Parameters
    ----------
    source, relay : float or array_like
        The most that the node may send over all its subcarriers, linear. Arrays broadcast against
        the link's batch.

    Examples
    --------
    >>> Budgets(source=64, relay=16)
    Budgets(source=64.0, relay=16.0)
    """

    source: PerProblem
    relay: PerProblem

    def __init__(self, *, source: ArrayLike | None = None, relay: ArrayLike | None = None) -> None:
        for node, given in (("source", source), ("relay", relay)):
            if given is None:
                raise InputError(
                    f"Budgets needs both a source and a relay budget, but {node} is missing"
                )
            name = f"the {node} budget"
            values = checks.non_negative(name, checks.real_array(name, given))
            object.__setattr__(self, node, values if values.ndim else values.item())
        checks.common_batch(source=np.shape(self.source), relay=np.shape(self.relay))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Budgets):
            return NotImplemented
        return np.array_equal(self.source, other.source) and np.array_equal(self.relay, other.relay)

    def __hash__(self) -> int:
        return hash(tuple(np.ravel(by_node(self)).tolist()))


def by_node(budget: "ArrayLike | Budgets") -> Floats:
    """Any budget, checked, with a last axis of one entry, or of one for each node."""
    if isinstance(budget, Budgets):
        return np.stack(np.broadcast_arrays(budget.source, budget.relay), axis=-1)
    return checks.non_negative("budget", checks.real_array("budget", budget))[..., None]


def flattened(budgets: Floats, batch: tuple[int, ...]) -> Floats:
    """Broadcast what :func:`by_node` returns to a flat batch, ``[problem, node]``."""
    return np.full((*batch, budgets.shape[-1]), budgets).reshape(-1, budgets.shape[-1])


def as_given(budgets: Floats) -> Any:
    """Turn budgets with a last axis of nodes back into what a user would give."""
    if budgets.shape[-1] == 2:
        return Budgets(source=budgets[..., 0], relay=budgets[..., 1])
    return budgets[..., 0] if budgets.ndim > 1 else budgets.item()
