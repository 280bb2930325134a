"""Links whose subcarriers are shared by several members: users, or relays."""

import numpy as np
from numpy.typing import ArrayLike

from pairload.model import checks, limits
from pairload.model.arrays import Floats
from pairload.model.costs.members import MemberCosts
from pairload.model.costs.paths import Costs
from pairload.model.errors import InputError
from pairload.model.links.kinds import (
    AmplifyForward,
    DecodeForward,
    Link,
    Shape,
    SingleHop,
    path_costs,
)
from pairload.model.modes.table import Modes


class SharedLink(Link):
    """What :class:`Multiuser` and :class:`Multirelay` have in common."""

    #: The link whose last batch axis holds the members.
    link: Link
    #: How many members there are.
    members: int
    #: What one member is called, and the questions that may be asked.
    _noun: str
    _questions: str

    def __init__(self, link: Link, kinds: tuple[type[Link], ...]) -> None:
        name = type(self).__name__
        if not isinstance(link, kinds):
            *others, last = (kind.__name__ for kind in kinds)
            raise InputError(
                f"{name} takes a link of type {', '.join(others)} or {last}, not {link!r:.60}"
            )
        if not link.batch_shape:
            raise InputError(
                f"{name} needs gains with a row for each {self._noun}, of shape "
                f"[{self._noun}, subcarrier], but this link has no such axis"
            )
        self.link = link
        self.members = link.batch_shape[-1]
        if self.members == 0:
            raise InputError(f"{name} needs at least one {self._noun}, but this link has none")
        limits.require_at_most(self.members, limits.MAX_MEMBERS, f"the number of {self._noun}s")
        self.batch_shape = link.batch_shape[:-1]
        self._widths = link._widths

    def _costs(self, modes: Modes, batch: Shape) -> Costs:
        raise InputError(self._refusal())

    def _refusal(self) -> str:
        """The answer to any question that is only for a plain link."""
        return f"this question is not for several {self._noun}s; ask {self._questions} instead"

    def __repr__(self) -> str:
        nouns = self._noun + "s" * (self.members != 1)
        first, second = self._widths
        batch = f", batch {self.batch_shape}" if self.batch_shape else ""
        return (
            f"<{type(self).__name__}: {self.members} {nouns} on {type(self.link).__name__}, "
            f"{first} by {second} subcarriers{batch}>"
        )


class Multiuser(SharedLink):
    """Several users on the same subcarriers (OFDMA). Each path serves one of them.

    They draw on one budget. The attribute ``members`` is the number of users. Weights, rates and
    shares have the users on their last axis; one number is each user's, and zeros are valid.

    Parameters
    ----------
    link : SingleHop, AmplifyForward or DecodeForward
        Its last batch axis holds the users, and further axes are still a batch. An array without
        that axis, such as hop 1, is the same for all.
    weights : array_like, shape (..., users), optional
        What a bit of each user counts for in :func:`max_rate`; by default 1.

    Examples
    --------
    >>> Multiuser(SingleHop([[9.0, 1.0, 4.0], [2.0, 8.0, 4.0]]), weights=[2, 1])
    <Multiuser: 2 users on SingleHop, 3 by 3 subcarriers>
    """

    _noun = "user"
    _questions = "max_rate, min_power or max_min_rate"

    def __init__(self, link: Link, *, weights: ArrayLike | None = None) -> None:
        super().__init__(link, (SingleHop, AmplifyForward, DecodeForward))
        self.weights: Floats | None = None
        if weights is not None:
            self.weights = checks.magnitudes("weights", self._per_user("weights", weights))
            self.batch_shape = checks.common_batch(
                link=self.batch_shape, weights=self.weights.shape[:-1]
            )

    def _per_user(self, name: str, given: ArrayLike) -> Floats:
        """Check amounts with a last axis of users. One number is each user's."""
        values = checks.non_negative(name, checks.real_array(name, given))
        checks.forbid(name, values, np.isinf(values), "be finite")
        if values.ndim == 0:
            return np.broadcast_to(values, (self.members,))
        is_column = values.ndim > 1 and values.shape[-1] == 1
        if values.shape[-1] != self.members and not is_column:
            raise InputError(
                f"{name} must have one value for each of the {self.members} users, "
                f"but it has {values.shape[-1]}"
            )
        return np.broadcast_to(values, (*values.shape[:-1], self.members))


class Multirelay(SharedLink):
    """Several relays on the same subcarriers and one budget. Each path goes through one of them.

    :func:`max_rate` and :func:`min_power` work on the total, as they do for one relay. The
    attribute ``members`` is the number of relays.

    Parameters
    ----------
    link : AmplifyForward or DecodeForward
        Its last batch axis holds the relays, and further axes are still a batch.

    Examples
    --------
    >>> Multirelay(DecodeForward([[9.0, 1.0], [2.0, 8.0]], [[3.0, 7.0], [5.0, 4.0]]))
    <Multirelay: 2 relays on DecodeForward, 2 by 2 subcarriers>
    """

    _noun = "relay"
    _questions = "max_rate or min_power"

    def __init__(self, link: Link) -> None:
        super().__init__(link, (AmplifyForward, DecodeForward))


def member_costs(shared: SharedLink, modes: Modes, **others: Shape) -> tuple[MemberCosts, Shape]:
    """The costs of a shared link, broadcast against other named batch shapes, and that shape."""
    batch = checks.common_batch(link=shared.batch_shape, **others)
    apart, _ = path_costs(shared.link, modes, members=(*batch, shared.members))
    limits.require_at_most(
        max(shared._widths) * shared.members * len(modes),
        limits.MAX_OPTIONS,
        f"subcarriers times {shared._noun}s times modes",
    )
    return MemberCosts.of(apart, shared.members), batch
