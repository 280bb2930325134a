"""The range of tilts that could still give a better bound, for each problem of a batch."""

import numpy as np

from pairload.model.arrays import Bools, Floats, Ints
from pairload.model.costs import sharing

#: How fast the imbalance falls with the tilt, until two tilts have measured it.
_USUAL_SLOPE = 0.5
#: The longest first step. Longer finds a slack budget sooner, and overshoots two tight ones.
_FIRST_STRIDE = 2.0
_INSIDE = 0.1  # a step keeps this share of the range's width from either end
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
        self._stride = _FIRST_STRIDE

    def move(self, live: Ints, sums: Floats) -> Bools:
        """Step by the secant, from what each node sent. Returns which ranges are not yet empty."""
        tilt, budgets = self.next[live], self._budgets[live]
        over = sums - budgets
        with np.errstate(divide="ignore", invalid="ignore"):
            imbalance = np.nan_to_num(
                np.log(sums[:, 0] / sums[:, 1] * budgets[:, 1] / budgets[:, 0])
            )
            imbalance = np.where(
                budgets.all(axis=1), imbalance.clip(-50, 50), over[:, 0] - over[:, 1]
            )
            # That allocation keeps the weighted budget up to the tilt where its overdrafts cancel.
            edge = np.log(-over[:, 1] / over[:, 0])
            slope = (self._last_imbalance[live] - imbalance) / (tilt - self._last[live])
            step = np.abs(imbalance) / np.where(np.isnan(slope), _USUAL_SLOPE, slope.clip(1e-9))
        must_rise = imbalance > 0
        low = np.where(must_rise, np.fmax(edge, tilt), self._low[live])
        high = np.where(must_rise, self._high[live], np.fmin(edge, tilt))
        wished = tilt + np.where(must_rise, 1, -1) * np.minimum(step, self._stride)
        # Until both sides are known, the range is far wider than any step.
        inset = _INSIDE * np.minimum(high - low, np.minimum(step, self._stride) / _INSIDE / 2)
        is_open = high - low > _NARROWEST

        self.next[live] = np.where(is_open, np.clip(wished, low + inset, high - inset), tilt)
        self._low[live], self._high[live] = low, high
        self._last[live], self._last_imbalance[live] = tilt, imbalance
        self._stride *= 2
        return np.asarray(is_open)
