"""The highest rate that all users can have at once."""

from numpy.typing import ArrayLike

from pairload.api.members import answering, asking
from pairload.api.running import DEFAULT_TIME_LIMIT
from pairload.model.links.kinds import Link
from pairload.model.modes.table import Modes
from pairload.model.results.allocation import Allocation


def max_min_rate(
    link: Link,
    modes: Modes,
    budget: ArrayLike,
    *,
    shares: ArrayLike | None = None,
    method: str = "optimal",
    time_limit: float = DEFAULT_TIME_LIMIT,
    tolerance: float | None = None,
    workers: int | None = None,
) -> Allocation:
    """Make the least of ``user_bits / shares`` as high as ``budget`` allows.

    Parameters
    ----------
    link : Multiuser
        Its weights play no part.
    modes, budget, time_limit, tolerance, workers
        As for :func:`max_rate`, with one budget.
    shares : array_like, shape (..., users), optional
        The ratio of the users' rates; by default 1 each. A user with a share of zero needs no bits.
    method : str
        ``"optimal"``, ``"round-robin"``, or on one hop ``"rhee-cioffi"``.

    Returns
    -------
    Allocation
        Its ``objective`` is the common rate, and its ``bound`` the highest that is not ruled out.

    Examples
    --------
    >>> import pairload as pl
    >>> cell = pl.Multiuser(pl.SingleHop([[9.0, 8.0, 7.0], [1.0, 2.0, 1.0]]))
    >>> fair = pl.max_min_rate(cell, pl.Modes.shannon(4), budget=3.5)
    >>> fair.objective, fair.user.tolist()
    (3.0, [0, 1, 1])
    """
    asked = asking.common_rate(link, modes, budget, shares)
    return answering.allocation(asked, method, time_limit, tolerance, workers)
