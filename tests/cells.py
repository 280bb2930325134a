"""Random links with several members, and their answers by exhaustive search."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

import pairload as pl
from tests.cases import random_case, random_gains, stacked
from tests.oracles import Case


@dataclass
class Cell:
    """One plain case for each member."""

    members: list[Case]
    steps_per_bit: int = 1

    @property
    def modes(self):
        return self.members[0].modes

    def link(self):
        return stacked(self.members)

    @cached_property
    def least_powers(self):
        """The least power for exactly so many steps for each member, with an axis for each."""
        steps = np.rint(self.modes.bits * self.steps_per_bit).astype(int)
        return by_subsets(np.array([case.table() for case in self.members]), steps)

    @cached_property
    def points(self):
        """All that can be carried: ``[point, member]`` in bits, and the least power for each."""
        steps = np.argwhere(self.least_powers < np.inf)
        return steps / self.steps_per_bit, self.least_powers[tuple(steps.T)]

    def least_power(self, bits):
        carried, power = self.points
        return power[(carried >= np.array(bits) - 1e-9).all(axis=1)].min(initial=np.inf)

    def best(self, values, budget, at_least=0):
        """The highest of the points' values within a budget, or −inf."""
        carried, power = self.points
        fits = (power <= budget) & (carried >= np.array(at_least) - 1e-9).all(axis=1)
        return values[fits].max(initial=-np.inf)


def by_subsets(table, steps):
    """Row by row of ``table[member, m, n, mode]``, for each set of used columns."""
    members, rows, columns, _ = table.shape
    # With a direct link, the last columns are nulls, of which there is one for every row.
    alone = table[:, :, -1] if columns > rows and _ends_in_nulls(table) else None
    columns -= rows * (alone is not None)
    nothing = np.full((rows * steps[-1] + 1,) * members, np.inf)
    nothing[(0,) * members] = 0.0
    best = {0: nothing}
    for m in range(rows):
        after = {used: least.copy() for used, least in best.items()}
        choices = [(1 << n, table[:, m, n]) for n in range(columns)]
        choices += [] if alone is None else [(0, alone[:, m])]
        for column, power in choices:
            for member, mode in np.argwhere(power < np.inf):
                for used in (used for used in best if not used & column):
                    least = after.setdefault(used | column, np.full(nothing.shape, np.inf))
                    old, new = (x.swapaxes(0, member) for x in (best[used], least))
                    raised = old[: -steps[mode]] + power[member, mode]
                    np.minimum(new[steps[mode] :], raised, out=new[steps[mode] :])
        best = after
    return np.minimum.reduce(list(best.values()))


def _ends_in_nulls(table):
    return (table[:, :, -table.shape[1] :] == table[:, :, -1:]).all()


def random_cell(rng, link, channel, modes, widths, members, *, direct=False, relays=False):
    """Users share hop 1, and relays the direct link. Some members are another's twin."""
    first = random_case(rng, link, channel, modes, widths, direct=direct)
    cases = [first]
    for _ in range(members - 1):
        if rng.random() < 0.25:
            cases.append(cases[-1])
            continue
        hop1, hop2 = (random_gains(rng, channel, len(hop)) for hop in (first.hop1, first.hop2))
        options = dict(first.options)
        if direct and not relays:
            options["direct"] = random_gains(rng, channel, len(hop1)) / 10
        for name in sorted(set(options) - {"direct"}):
            if rng.random() < 0.15:
                options[name] = options[name] * 2
        is_shared = link[0] != "single" and not relays and rng.random() < 0.9
        cases.append(Case(first.kind, first.hop1 if is_shared else hop1, hop2, modes, options))
    return Cell(cases)


def known_link(case):
    """The link of one of the cases in ``users.json``."""
    names = "source_power", "relay_power", "source_cap", "relay_cap", "direct"
    options = {name: case[name] for name in names if name in case}
    link = Case(case["link"], case["hop1"], case.get("hop2"), None, options).link()
    if case["shared"] == "relays":
        return pl.Multirelay(link)
    return pl.Multiuser(link, weights=case.get("weights"))
