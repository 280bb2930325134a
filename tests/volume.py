"""Every corner of the staircase on many small links, against exhaustive search.

The tests run a few groups. ``python -m tests.volume`` asks a million questions, and then a fiftieth
as many of several users or relays.
"""

import sys
from collections import Counter
from itertools import count

import numpy as np

import pairload as pl
from tests import volume_of_members
from tests.cases import CHANNELS, LINKS, RELAYS, TABLES, random_case, random_modes, stacked

KINDS = [(link, False) for link in LINKS] + [(link, True) for link in RELAYS]


def check_group(kind, seed, size=12):
    """Links of one kind and shape. Returns counts of the links and the questions."""
    (link, direct), rng = kind, np.random.default_rng([KINDS.index(kind), seed])
    modes, widths = random_modes(rng, rng.choice([*TABLES, "wifi"])), rng.integers(2, 7, size=2)
    channels = rng.choice([*CHANNELS, "whole dB", "whole dB", "tenths"], size)
    cases = [random_case(rng, link, channel, modes, widths, direct=direct) for channel in channels]
    stairs = [case.least_powers() for case in cases]
    which = np.repeat(np.arange(size), list(map(len, stairs)))
    bits, least = np.concatenate([np.arange(len(own)) for own in stairs]), np.concatenate(stairs)
    batch = stacked(cases, which)

    answers = [pl.min_power(batch, modes, bits, workers=1, time_limit=np.inf)]
    np.testing.assert_allclose(answers[0].total_power, least, rtol=1e-9)
    for factor in (1 + 1e-9, 1 - 1e-9):
        answers.append(pl.max_rate(batch, modes, least * factor, workers=1, time_limit=np.inf))
        surely, at_most = (
            [
                np.searchsorted(stairs[i], x, "right") - 1
                for i, x in zip(which, least * (factor + doubt), strict=True)
            ]
            for doubt in (-2e-11, 2e-11)
        )
        assert np.all((surely <= answers[-1].total_bits) & (answers[-1].total_bits <= at_most))
    for answer in answers:
        assert np.all(answer.status == "optimal")
        assert pl.verify(batch, modes, answer, time_limit=0).problems == []
    return Counter(links=size, questions=3 * len(bits))


def report(check, kinds, wanted, links="links"):
    """Check every kind in turn, until so many questions have been asked."""
    done = Counter()
    for seed in count(1000):
        for kind in kinds:
            done += check(kind, seed)
        if done["questions"] >= wanted:
            break
    print(f"{done['questions']:,} questions on {done['links']:,} {links}: all optimal and right")


if __name__ == "__main__":
    wanted = int(sys.argv[1]) if sys.argv[1:] else 10**6
    report(check_group, KINDS, wanted)
    shared_kinds = range(len(volume_of_members.KINDS))
    report(volume_of_members.check_cell, shared_kinds, wanted // 50, "links with users or relays")
