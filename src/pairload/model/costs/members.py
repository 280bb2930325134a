"""What each path costs when it may go to any of several members.

Where plain costs have a mode, these have an *option*: a member and one of its modes. Option 0 is
silence, and the members' modes follow, member by member. An option's ``bits`` are its reward.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from pairload.model.arrays import Floats, Ints
from pairload.model.costs.paths import Costs, Hop, SingleHopCosts, Structure
from pairload.model.modes.steps import Steps


@dataclass(frozen=True)
class MemberCosts(Costs):
    """The hops' arrays are ``[problem, member, subcarrier]``, with one row if all members agree."""

    members: int
    mode_steps: Steps  # of one member's modes

    @staticmethod
    def of(apart: Costs, members: int) -> "MemberCosts":
        """From plain costs in which each run of so many problems is one problem's members."""

        def by_member(values: Floats) -> Floats:
            values = values.reshape(-1, members, values.shape[1])
            return values[:, :1] if (values == values[:, :1]).all() else values

        kind = MemberCosts if apart.pairs_freely else _SingleHopMemberCosts
        mode = _modes_of_options(members, len(apart.bits) - 1)
        return kind(
            apart.scheme,
            _mapped(apart.hop1, by_member),
            _mapped(apart.hop2, by_member),
            Steps(apart.bits[mode], apart.steps.size, apart.steps.bits[mode]),
            apart.thresholds[::members, mode],
            apart.padding,
            members,
            apart.steps,
        )

    @property
    def widths(self) -> tuple[int, int]:
        return self.hop1.gain.shape[2], self.hop2.gain.shape[2]

    @property
    def modes(self) -> int:
        """How many each member has, without silence."""
        return len(self.mode_steps.counts) - 1

    @cached_property
    def member(self) -> Ints:
        """``[option]``: whose gains it uses."""
        return np.append(0, np.arange(self.members).repeat(self.modes))

    @cached_property
    def mode(self) -> Ints:
        """``[option]``."""
        return _modes_of_options(self.members, self.modes)

    @cached_property
    def structure(self) -> Structure:
        return Structure.GENERAL if self.pairs_freely else Structure.SORTED

    def relaxed(self) -> None:
        return None

    def option(self, member: Ints, mode: Ints) -> Ints:
        """The option of a member's mode."""
        return np.where(mode > 0, member * self.modes + mode, 0)

    def power(self, problem: Ints | int, m: Ints, n: Ints, mode: Ints | int) -> Floats:
        """As for plain costs, with an option for the mode."""
        member = self.member[mode]
        first = _traits(self.hop1, problem, member, m)
        second = _traits(self.hop2, problem, member, n)
        source, relay = self._least(self.thresholds[problem, mode], first, second)
        return np.asarray(source + relay)

    def by_member(self, member: Ints, amounts: Any) -> Floats:
        """``[problem, member]``: the sums over each one's paths. Silent ones amount to nothing."""
        place = self._batch_index() * self.members + np.maximum(member, 0)
        sums = np.bincount(place.ravel(), amounts.ravel(), self.problems * self.members)
        return np.asarray(sums, np.float64).reshape(self.problems, self.members)

    def among(self, members: Ints) -> Self:
        """The costs of these members alone, with their bits for rewards."""

        def kept(values: Floats) -> Floats:
            return values if values.shape[1] == 1 else values[:, members]

        return self._with_hops(_mapped(self.hop1, kept), _mapped(self.hop2, kept), len(members))

    def with_gains(self, number: int, gain: Floats) -> Self:
        """The costs with other gains on one hop, which may have rows for fewer members."""
        hop = replace(self.hop(number), gain=gain)
        members = gain.shape[1]
        return self._with_hops(*((hop, self.hop2) if number == 1 else (self.hop1, hop)), members)

    def alone(self, member: int) -> Costs:
        """The plain costs of one member."""

        def of_member(values: Floats) -> Floats:
            return np.ascontiguousarray(values[:, member % values.shape[1]])

        return self._plain(_mapped(self.hop1, of_member), _mapped(self.hop2, of_member))

    def owned_by(self, incoming: Ints, outgoing: Ints) -> Costs:
        """The plain costs once each subcarrier has its member, ``[problem, subcarrier]``.

        One that is nobody's, −1, gets the least of the members' values.
        """
        return self._plain(_owned(self.hop1, incoming), _owned(self.hop2, outgoing))

    def strongest(self) -> Costs:
        """The same with the member of the highest gain on each subcarrier."""
        return self.owned_by(self.hop1.gain.argmax(axis=1), self.hop2.gain.argmax(axis=1))

    def along(self, pairing: Ints, member: Ints) -> Costs:
        """The same from each path's member, ``[problem, m]``."""
        outgoing = np.full((self.problems, self.widths[1] + 1), -1)  # the last takes the unpaired
        outgoing[self._batch_index(), pairing] = member
        return self.owned_by(member, outgoing[:, :-1])

    def _with_hops(self, hop1: Hop, hop2: Hop, members: int) -> Self:
        options = slice(1 + members * self.modes)
        by_mode = self.mode_steps
        mode = self.mode[options]
        steps = Steps(by_mode.counts[mode], by_mode.size, by_mode.bits[mode])
        thresholds = self.thresholds[:, options]
        return replace(
            self, hop1=hop1, hop2=hop2, steps=steps, thresholds=thresholds, members=members
        )

    def _plain(self, hop1: Hop, hop2: Hop) -> Costs:
        kind = Costs if self.pairs_freely else SingleHopCosts
        thresholds = np.ascontiguousarray(self.thresholds[:, : self.modes + 1])
        return kind(self.scheme, hop1, hop2, self.mode_steps, thresholds, self.padding)


@dataclass(frozen=True)
class _SingleHopMemberCosts(MemberCosts, SingleHopCosts):
    """Several users of one hop."""


def _modes_of_options(members: int, modes: int) -> Ints:
    return np.append(0, np.arange(members * modes) % modes + 1)


def _mapped(hop: Hop, change: Callable[[Floats], Floats]) -> Hop:
    limit = None if hop.limit is None else change(hop.limit)
    direct = None if hop.direct is None else change(hop.direct)
    return Hop(change(hop.gain), limit, direct)


def _owned(hop: Hop, owner: Ints) -> Hop:
    def chosen(values: Floats) -> Floats:
        if values.shape[1] == 1:
            return np.ascontiguousarray(values[:, 0])
        owned = values[np.arange(len(owner))[:, None], owner, np.arange(owner.shape[1])]
        if owner.min(initial=0) >= 0:
            return np.asarray(owned)
        return np.where(owner >= 0, owned, values.min(axis=1))

    return _mapped(hop, chosen)


def _traits(hop: Hop, problem: Ints | int, member: Any, subcarrier: Ints) -> tuple[Any, ...]:
    """The gain, direct gain and limit of some members' subcarriers."""
    return tuple(
        values[problem, member % values.shape[1], subcarrier] if np.ndim(values) else values
        for values in hop.traits
    )
