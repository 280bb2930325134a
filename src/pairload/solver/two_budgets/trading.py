"""A local search on one pairing's modes, for the least draw on two budgets.

A *move* gives one path another mode. Each step makes the best move, or pair of moves, that keeps
the bits. The draw is the largest share that is spent of several weighted budgets, since powers that
keep all weighted budgets can be split to keep both real ones.
"""

from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs import physics, sharing
from pairload.model.costs.paths import Costs

#: From the tilt that balances the first allocation. More follow the true draw more closely.
_TILT_OFFSETS = np.array([0.0, 0.03, -0.03, 0.2, -0.2, 1.0, -1.0])
#: Moves that are tried in pairs: those that the dual finds cheapest, and those that most cheaply
#: relieve the budget with the highest draw. A step takes time as the square of their number.
_CHEAP_MOVES, _RELIEVING_MOVES = 96, 32
_MOST_STEPS = 60  # for one target; more are seldom of use
_MOST_ROUNDS = 5  # of those steps, each with one more weighted budget that the last overdrew
_LEAST_GAIN = 1e-12  # in the draw; less is rounding


class _Moves(NamedTuple):
    """The first is no move at all, so that pairs include single moves."""

    path: Ints
    mode: Ints
    bit_change: Ints
    draw_change: Floats  # [budget, move]


class Trader:
    """The modes of one problem's pairing, which it improves on request."""

    def __init__(
        self, costs: Costs, budgets: Floats, paths: tuple[Ints, Ints], tilt: Floats, price: float
    ) -> None:
        """``paths`` are a pairing and its modes, and ``price`` is the dual's at ``tilt``."""
        self._costs = costs
        self._budgets = budgets
        self._pairing = paths[0]
        self.mode = paths[1][0].copy()
        self._bits = costs.bits
        ends = sharing.balanced_tilt(budgets) + np.array([-1, 1]) * sharing.FULL_TILT
        self._tilt = tilt
        self._draws = self._draws_at(np.append(tilt, ends))
        if costs.form != physics.SUM:  # whose split is fixed, so that the two ends suffice
            self._watch(self._best_split().tilt + _TILT_OFFSETS)
        # What each mode's bits lack of being worth their power, in bits.
        worth = max(price * (sharing.weights_at(tilt) * budgets).sum(), 1.0)
        self._loss = worth * self._draws[0] - costs.bits[:, None]

    @property
    def bits(self) -> int:
        """Of the present modes, in steps."""
        return int(self._bits[self.mode].sum())

    def trade(self, target: int) -> float:
        """Carry ``target`` steps with as low a draw as can be found, and return that draw."""
        for _ in range(_MOST_ROUNDS):
            for _ in range(_MOST_STEPS):
                if not self._take_best_step(target):
                    break
            if self.bits < target:
                return np.inf
            estimate = float(self._present_draws().max())
            if estimate > 1:
                return estimate
            split = self._best_split()
            if split.draw[0] <= 1:
                break
            self._watch(split.tilt)
        return float(split.draw[0])

    def _best_split(self) -> sharing.Split:
        paths = self._pairing, self.mode[None]
        return sharing.best_split(self._costs, *paths, self._budgets, self._tilt)

    def _watch(self, tilts: Floats) -> None:
        """Count the weighted budgets at these tilts too."""
        self._draws = np.concatenate((self._draws, self._draws_at(tilts)))
        self._draws[:, ~np.isfinite(self._draws).all(axis=0)] = np.inf

    def _draws_at(self, tilts: Floats) -> Floats:
        """``[tilt, mode, m]``: each path's share of the weighted budget."""
        costs = self._costs
        partner = self._pairing[0]
        weights = sharing.weights_at(tilts)
        copies = costs.select(np.zeros(len(tilts), np.int64)).weighted(weights)
        copy, mode, m = np.ogrid[: len(tilts), : len(costs.bits), : costs.widths[0]]
        power = copies.power(copy, m, np.maximum(partner, 0), mode)
        power[:, 1:, partner < 0] = np.inf
        weighted_budgets = np.maximum((weights * self._budgets).sum(axis=1), 1e-300)
        with np.errstate(over="ignore"):
            return np.asarray(power / weighted_budgets[:, None, None])

    def _present_draws(self) -> Floats:
        return np.asarray(self._draws[:, self.mode, np.arange(len(self.mode))].sum(axis=1))

    def _take_best_step(self, target: int) -> bool:
        """Short of the target, the most bits come first. Returns false if nothing is better."""
        draws = self._present_draws()
        moves = self._candidates(int(draws.argmax()))
        change = moves.draw_change
        draw = ((draws[:, None] + change)[:, :, None] + change[:, None, :]).max(axis=0)
        lacking = np.maximum(target - self.bits - moves.bit_change[:, None] - moves.bit_change, 0)
        is_possible = (moves.path[:, None] != moves.path) & (draw < np.inf)
        is_possible[0, 0] = True
        least_lacking = lacking[is_possible].min()
        draw[~is_possible | (lacking > least_lacking)] = np.inf
        pair = np.unravel_index(draw.argmin(), draw.shape)
        if least_lacking == lacking[0, 0] and not draw[pair] < draws.max() - _LEAST_GAIN:
            return False
        for move in filter(None, pair):
            self.mode[moves.path[move]] = moves.mode[move]
        return True

    def _candidates(self, tightest: int) -> _Moves:
        paths = np.arange(len(self.mode))
        with np.errstate(divide="ignore", invalid="ignore"):
            loss = self._loss - self._loss[self.mode, paths]
            loss[self.mode, paths] = np.inf
            relief = self._draws[tightest, self.mode, paths] - self._draws[tightest]
            loss_per_relief = np.where(relief > 0, loss / relief, np.inf)
        is_up = self._bits[:, None] > self._bits[self.mode]
        chosen = np.unique(
            np.concatenate(
                (
                    _least(np.where(is_up, loss, np.inf), _CHEAP_MOVES // 2),
                    _least(np.where(is_up, np.inf, loss), _CHEAP_MOVES // 2),
                    _least(loss_per_relief, _RELIEVING_MOVES),
                )
            )
        )
        mode, path = np.divmod(chosen, len(paths))
        old = self.mode[path]
        draw_change = self._draws[:, mode, path] - self._draws[:, old, path]
        return _Moves(
            np.append(-1, path),
            np.append(0, mode),
            np.append(0, self._bits[mode] - self._bits[old]),
            np.hstack((np.zeros((len(draw_change), 1)), draw_change)),
        )


def _least(values: Floats, count: int) -> Ints:
    """The flat indices of up to so many of the least finite values."""
    flat = values.ravel()
    chosen = np.argpartition(flat, min(count, flat.size - 1))[:count]
    return chosen[flat[chosen] < np.inf]
