"""What the package raises and warns."""


class InputError(ValueError):
    """A ``ValueError``: an argument or a file breaks a rule, or is past a limit.

    The message names the place, the rule and the value.
    """


class InfeasibleError(ValueError):
    """A ``ValueError``: no power or margin carries the bits asked for.

    It is also raised if the budget does not carry ``at_least``. The message says what is in reach.
    """


class DoubtfulInputWarning(UserWarning):
    """A file was read on a guess, or is implausible. The message names what settles it."""


class MissingValueWarning(UserWarning):
    """A file has empty or NaN cells, which were taken for null subcarriers."""


class UnprovenWarning(UserWarning):
    """The optimal method's answer is valid, but neither proven nor within the ``tolerance``."""
