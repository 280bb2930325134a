"""Why a search may end before its question is settled."""

from enum import Enum


class Obstacle(Enum):
    """Each value says so, for a warning."""

    TIME = "the search did not fit in the time limit of {seconds:g} s"
    SIZE = "the search needs a larger integer programme than HiGHS can take"
    STEPS = "the modes' bits have no common step that is coarse enough for an integer programme"
    PRECISION = "rounding in the integer programme left the last step undecided"
    CHECK = "a proof failed the solver's own check, so please report this input"
