"""What the package raises and warns."""


class InputError(ValueError):
    """An argument or a file breaks a rule. The message names the place, the rule and the value."""


class InfeasibleError(ValueError):
    """No power carries the bits asked for. The message names the most that the link carries."""


class DoubtfulInputWarning(UserWarning):
    """A file was read on a guess, or is implausible. The message names what settles it."""


class MissingValueWarning(UserWarning):
    """A file has empty or NaN cells, which were taken for null subcarriers."""


class UnprovenWarning(UserWarning):
    """A search ended early, so the answer is valid but not proven to be the best."""
