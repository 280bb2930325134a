"""The sizes and ranges that the package accepts, and its floating-point allowances."""

from pairload.model.errors import InputError

MAX_MODES = 64
MAX_MEMBERS = 256  # users or relays on the same subcarriers
MAX_BITS = 1024
MAX_QAM_BITS = 24
MAX_THRESHOLD_DB = 500.0
MAX_MARGIN_DB = 300.0

#: Positive gains and powers lie within this factor of one, so that no product overflows.
MAX_MAGNITUDE = 1e150

MAX_SUBCARRIERS = 2**22
MAX_SCANNED_SUBCARRIERS = 2**16  # where no envelope applies, and time grows as the square
MAX_OPTIONS = 2**25  # subcarriers times modes
MAX_TABLE_ENTRIES = 2**27  # paths times modes, over the whole batch
MAX_BATCH_SUBCARRIERS = 2**26  # problems times subcarriers
#: Of a mode, in an integer programme. HiGHS's integrality tolerance could else hide a whole step.
MAX_PROGRAMME_STEPS = 500_000
MAX_FILE_BYTES = 2**28  # also once unpacked
MAX_TEXT_BYTES = 2**26  # the same for text and spreadsheets, which are slower to read

#: An SNR or a cap this close, relatively, to a threshold counts as equal to it. A trip through
#: decibels or a change of units then cannot move a subcarrier across the threshold.
EDGE = 1e-13

#: A budget may be overdrawn by this share, so that one equal to a corner reaches that corner.
OVERDRAFT = 5e-13

#: A least power is proven once it is within this share of its lower bound.
POWER_TOLERANCE = 1e-10

#: What rounding may add to a dual bound on several users, as a share of the size of its terms.
SUM_ROUNDING = 2e-15

#: A margin is proven once it is within this many decibels of its upper bound.
MARGIN_RESOLUTION_DB = 1e-4


def require_at_most(amount: int, limit: int, what: str, advice: str = "") -> None:
    """Refuse a problem whose ``what`` is past its limit."""
    if amount > limit:
        hint = f"; {advice}" if advice else ""
        raise InputError(f"{what} must be at most {limit:,}, but is {amount:,}{hint}")


def require_batch_fits(subcarriers: int) -> None:
    """Refuse a batch with too many subcarriers over all its problems."""
    what, advice = "problems times subcarriers", "solve the batch in parts"
    require_at_most(subcarriers, MAX_BATCH_SUBCARRIERS, what, advice)
