"""Close a gap that the quick steps left: by more effort, and by an integer programme."""

from pairload import _core
from pairload.solver.closing import programme
from pairload.solver.deadline import Deadline

#: Pairings before the integer programme. They settle most gaps sooner than HiGHS would, and are
#: wasted on the rest. The assignment engine pairs far more slowly than the others.
_EFFORT_BEFORE = {
    _core.Engine.SORTED: 30_000,
    _core.Engine.LINE: 30_000,
    _core.Engine.ASSIGNMENT: 1000,
}
_SHARE_BEFORE = 0.2  # of the time; that binds on a wide link, where pairings are slow
_EFFORT_AFTER = 10**6  # if the programme gives up


def close(gap: _core.OpenGap, tolerance: float, deadline: Deadline) -> None:
    """Go on until the gap is within ``tolerance``, or time is up."""

    def is_worth_going_on() -> bool:
        return not gap.is_closed(tolerance) and deadline.seconds_left() > 0

    first_seconds = _SHARE_BEFORE * deadline.seconds_left()
    gap.narrow(_EFFORT_BEFORE[gap.engine], tolerance, first_seconds, deadline.tick)
    if gap.target == _core.NO_TARGET:
        while is_worth_going_on() and _halve_open_bits(gap, deadline):
            pass
    elif is_worth_going_on():
        _settle_least_power(gap, deadline)
    if is_worth_going_on():
        gap.narrow(_EFFORT_AFTER, tolerance, deadline.seconds_left(), deadline.tick)


def _halve_open_bits(gap: _core.OpenGap, deadline: Deadline) -> bool:
    """Ask whether half of the open bits fit under the limit. Returns whether that was settled."""
    target = (gap.best_bits + gap.most_bits + 1) // 2
    question = programme.Question(target, gap.ceiling, floor=0.0, any_will_do=True)
    for floor in programme.attempts(gap, question, deadline):
        gap.rule_out(target, floor)
        if not gap.best_bits < target <= gap.most_bits:
            return True
    return False


def _settle_least_power(gap: _core.OpenGap, deadline: Deadline) -> None:
    question = programme.Question(gap.target, gap.ceiling, floor=gap.least_power, any_will_do=False)
    for floor in programme.attempts(gap, question, deadline):
        gap.rule_out(gap.target, floor)
        if gap.is_closed(0.0):
            return
