"""The range of tilts that could still give a better bound, for each problem of a batch."""

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import sharing

#: How fast the imbalance falls with the tilt, until two tilts have measured it.
_USUAL_SLOPE = 0.5
#: The longest first step. Longer finds a slack budget sooner, and overshoots two tight ones.
_FIRST_STRIDE = 2.0
_INSIDE = 0.1  # a long step keeps this share of the range's width from either end
_NARROWEST = 1e-6  # range that is still searched


class Tilts:
    """The *imbalance* is the logarithm of the source's share of its budget over the relay's."""

    def __init__(self, budgets: Floats, first: Floats) -> None:
        self.next = first.copy()
        self._budgets = budgets
        balanced = sharing.balanced_tilt(budgets)
        self._low = np.minimum(first, balanced) - sharing.FULL_TILT
        self._high = np.maximum(first, balanced) + sharing.FULL_TILT
        self._last = np.full(len(first), np.nan)
        self._last_imbalance = np.full(len(first), np.nan)

    def move(self, live: Ints, sums: Floats, share: Floats) -> Bools:
        """Step by the secant, from what each node sent. Returns which ranges are not yet empty.

        A tilt is of no use if that allocation spends no more than ``share`` of its weighted budget.
        """
        tilt, budgets = self.next[live], self._budgets[live]
        over = sums - share[:, None] * budgets
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.clip(np.nan_to_num(sums / budgets), 1e-30, 1e30)
            imbalance = np.log(shares[:, 0] / shares[:, 1])
            edge = np.log(-over[:, 1] / over[:, 0])  # where the two overdrafts cancel
            slope = (self._last_imbalance[live] - imbalance) / (tilt - self._last[live])
        first_step = np.minimum(np.abs(imbalance) / _USUAL_SLOPE, _FIRST_STRIDE)
        step = np.where(np.isnan(slope), first_step, np.abs(imbalance) / slope.clip(1e-9))

        must_rise = imbalance > 0
        low = np.where(must_rise, np.fmax(edge, tilt), self._low[live])
        high = np.where(must_rise, self._high[live], np.fmin(edge, tilt))
        is_open = (high - low > _NARROWEST) & (over > 0).any(axis=1)
        inset = np.minimum(_INSIDE * (high - low), step / 2)
        wished = np.clip(np.where(must_rise, tilt + step, tilt - step), low + inset, high - inset)

        self.next[live] = np.where(is_open, wished, tilt)
        self._low[live], self._high[live] = low, high
        self._last[live], self._last_imbalance[live] = tilt, imbalance
        return np.asarray(is_open)
