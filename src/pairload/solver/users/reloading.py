"""Meet one user's need closely with fractional modes, of which greedy steps overshoot it."""

import numpy as np

from pairload.model.arrays import Floats, Ints

_PATHS = 20  # whose modes may change
_MODES = 4  # that each of those may take
_MOST_STATES = 600


def reloaded(power: Floats, steps: Ints, mode: Ints, need: int, price: float) -> Ints:
    """Modes ``[path]`` that carry ``need`` steps for no more power than ``mode`` does.

    ``power`` is ``[mode, path]``. A knapsack is solved on the paths whose modes are least settled
    at the user's price, by lists of the totals that no other beats in both steps and power.
    """
    paths = np.arange(len(mode))
    reduced = power - price * steps[:, None]
    likeliest = np.argsort(reduced, axis=0)[:_MODES]
    lead = np.where(
        likeliest[0] == mode, reduced[likeliest[1], paths], reduced[likeliest[0], paths]
    )
    open_paths = np.argsort(lead - reduced[mode, paths])[:_PATHS]

    carried = steps[mode].sum(keepdims=True)
    extra = np.zeros(1)
    history = []
    for path in open_paths:
        modes = likeliest[:, path]
        carried = np.add.outer(carried, steps[modes] - steps[mode[path]]).ravel()
        extra = np.add.outer(extra, power[modes, path] - power[mode[path], path]).ravel()
        kept = _unbeaten(carried, extra, price)
        history.append(np.divmod(kept, len(modes)))
        carried, extra = carried[kept], extra[kept]

    extra = np.where(carried >= need, extra, np.inf)
    if not extra.min(initial=0.0) < 0:
        return mode
    state = extra.argmin()
    mode = mode.copy()
    for path, (before, rank) in zip(open_paths[::-1], history[::-1], strict=True):
        mode[path], state = likeliest[rank[state], path], before[state]
    return mode


def _unbeaten(carried: Ints, extra: Floats, price: float) -> Ints:
    """The states worth keeping, or of too many those with the least reduced cost."""
    order = np.lexsort((extra, -carried))
    least_before = np.minimum.accumulate(np.append(np.inf, extra[order]))[:-1]
    kept = order[extra[order] < least_before]
    return kept[np.argsort(extra[kept] - price * carried[kept])[:_MOST_STATES]]
