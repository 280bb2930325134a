"""Where arcs are whole paths, branch on how many paths each user has in each mode and above.

Once those counts are whole, the rest of the linear programme nearly always is. So a few dozen
nodes settle what takes HiGHS, which branches on single paths, seconds at its root alone. Each node
is solved on a small pool of arcs, which takes in from the full list those that its prices favour.
"""

import heapq
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs.members import MemberCosts
from pairload.programmes.users.network import Arcs
from pairload.programmes.users.programme import Priced
from pairload.programmes.users.progress import Progress
from pairload.programmes.users.relaxation import Fractions, Limits, Relaxation

_MOST_NODES = 2000  # then HiGHS's cuts are the better hope
_MOST_ROUNDS = 60  # at one node
_WHOLE = 1e-6


class _Split(NamedTuple):
    """How a node came from its parent."""

    group: int
    side: int  # 0 for fewer paths, and 1 for more
    distance: float  # by how many paths


class _Node(NamedTuple):
    least_power: float
    order: int  # of equals, the newest is first
    limits: Limits
    split: _Split | None


class Tree:
    """The allocations made of the ``listed`` arcs. Any other costs ``complete_to`` or more."""

    def __init__(
        self, progress: Progress, priced: Priced, listed: Arcs, complete_to: float, pool: Arcs
    ) -> None:
        self._progress = progress
        self._priced = priced
        self._batch = len(pool.kind) // 4 + 1
        self._listed = listed
        self._cost = priced.potentials.cost(listed)
        self._extra = priced.potentials.extra(listed)
        slack = progress.slack(priced)
        #: The least power of all that is in no open node.
        self._elsewhere = priced.dual_bound + min(complete_to, slack)
        pool = pool.select(np.flatnonzero(priced.potentials.cost(pool) <= slack))
        self._relaxation = Relaxation(progress.network, pool, priced, slack)
        groups = (progress.costs.members + 1) * progress.costs.modes
        #: ``[side, group]``: the rises in power for each path that were seen, and how many.
        self._rises, self._seen = np.zeros((2, 2, groups))

    def explore(self) -> None:
        """Take the node with the least bound, and follow its likelier children down."""
        progress = self._progress
        order = count(0, -1)
        waiting = [_Node(self._priced.dual_bound, next(order), {}, None)]
        likelier: _Node | None = None
        for _ in range(_MOST_NODES):
            node = likelier or heapq.heappop(waiting)
            children = self._branch(node)
            children = [child._replace(order=next(order)) for child in children]
            likelier = children[0] if children else None
            for child in children[1:]:
                heapq.heappush(waiting, child)
            open_bounds = [open_node.least_power for open_node in waiting[:1] + children]
            progress.raise_bound(min([self._elsewhere, *open_bounds]))
            if progress.is_settled or not open_bounds or progress.seconds_left() <= 0:
                return

    def _branch(self, node: _Node) -> list[_Node]:
        """A node's children, the likelier first; none if it is closed or cannot be split."""
        found = None
        least = node.least_power
        if not self._progress.is_settled_by(least):
            found, least = self._solve(node)
            if node.split is not None:
                group, side, distance = node.split
                self._rises[side, group] += (least - node.least_power) / distance
                self._seen[side, group] += 1
        paths = np.zeros(0) if found is None else _counted(self._progress.costs, found.counts)
        part = paths - np.floor(paths)
        is_split = np.minimum(part, 1 - part) > _WHOLE
        if self._progress.is_settled_by(least) or not is_split.any():
            self._elsewhere = min(self._elsewhere, least)
            return []

        slack = self._progress.slack(self._priced)
        rate = np.where(self._seen > 0, self._rises / np.maximum(self._seen, 1) / slack, 1.0)
        rise = rate * np.array([part, 1 - part]) + 1e-6
        group = int(np.where(is_split, rise.prod(axis=0), -1.0).argmax())
        low, high = node.limits.get(group, (0.0, np.inf))
        fewer = np.floor(paths[group])
        sides = [((low, fewer), part[group]), ((fewer + 1, high), 1 - part[group])]
        children = [
            _Node(least, 0, node.limits | {group: limits}, _Split(group, side, distance))
            for side, (limits, distance) in enumerate(sides)
        ]
        return children if rise[0, group] <= rise[1, group] else children[::-1]

    def _solve(self, node: _Node) -> tuple[Fractions | None, float]:
        """A node's optimum, unless that was not needed or not found, and its least power."""
        progress = self._progress
        relaxation = self._relaxation
        least = node.least_power
        relaxation.limit(node.limits, partial(_options, progress.costs))
        paths = min(progress.costs.widths)
        for _ in range(_MOST_ROUNDS):
            if (found := relaxation.solve(progress.seconds_left)) is None:
                break
            if found.is_whole:
                progress.consider(relaxation.pool, found.used, found.counts)
            relevant = slice(np.searchsorted(self._cost, progress.slack(self._priced), "right"))
            arcs = self._listed.select(relevant)
            saving = relaxation.savings(found, arcs, self._extra[relevant])
            least = max(least, found.least_power - paths * saving.max(initial=0.0))
            if progress.is_settled_by(least):
                break
            wanted = np.flatnonzero(saving > relaxation.doubt / 100)
            wanted = wanted[np.argsort(-saving[wanted])[: self._batch]]
            if not relaxation.add(arcs.select(wanted)) and found.is_met:
                return found, least
        return None, least


def _counted(costs: MemberCosts, counts: Floats) -> Floats:
    """``[group]``: the paths in each member's modes from some mode up, and then all members'."""
    from_mode_up = counts[1:].reshape(costs.members, -1)[:, ::-1].cumsum(axis=1)[:, ::-1]
    return np.append(from_mode_up, from_mode_up.sum(axis=0))


def _options(costs: MemberCosts, group: int) -> Ints:
    """Those that a group counts."""
    member, below = divmod(group, costs.modes)
    is_own = (costs.member == member) | (member == costs.members)
    return np.flatnonzero(is_own & (costs.mode > below))
