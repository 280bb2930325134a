"""Find the level at which the paths' powers sum to the budget."""

from collections.abc import Callable

import numpy as np

from pairload.model.arrays import Floats

# Each halves the range of floats, which has 63 bits. These leave a level good to 1e-13; fewer would
# be quicker in proportion, and less exact.
_BISECTIONS = 54
_LOWEST, _HIGHEST = np.array([1e-300, 1e300]).view(np.int64)


def bracket(power_at: Callable[[Floats], Floats], budget: Floats) -> tuple[Floats, Floats]:
    """Two close levels, ``[problem, 1]``: the first leaves some budget, and the second none.

    ``power_at`` must not fall as the level rises. Positive floats are ordered as their bit patterns
    are, so bisecting those needs no first guess.
    """
    low = np.full((len(budget), 1), _LOWEST)
    high = np.full((len(budget), 1), _HIGHEST)
    for _ in range(_BISECTIONS):
        middle = low + (high - low) // 2
        fits = (power_at(middle.view(np.float64)).sum(axis=1) < budget)[:, None]
        low = np.where(fits, middle, low)
        high = np.where(fits, high, middle)
    return low.view(np.float64), high.view(np.float64)


def spend_between(less: Floats, more: Floats, budget: Floats) -> Floats:
    """The powers on the way from ``less`` to ``more`` that spend the budget, or else ``more``."""
    step = more - less
    room = step.sum(axis=1)
    share = np.where(room > 0, np.clip((budget - less.sum(axis=1)) / room, 0, 1), 0.0)
    return np.asarray(np.minimum(less + share[:, None] * step, more))


def spend(power_at: Callable[[Floats], Floats], budget: Floats) -> Floats:
    """The powers at the level that spends the budget."""
    low, high = bracket(power_at, budget)
    return spend_between(power_at(low), power_at(high), budget)
