"""Compile or load every entry point ahead of the work."""

import numpy as np

from pairload.model.links import AmplifyForward, Link, SingleHop, path_costs
from pairload.model.modes import Modes
from pairload.programmes.background import new_flag
from pairload.solver import calls, layout, optimum
from pairload.solver.closing.moves import load_of
from pairload.solver.runtime import dispatch
from pairload.solver.search import NO_TARGET, Goal

#: A link for each engine.
LINKS: dict[str, Link] = {
    "sorted": SingleHop([9.0]),
    "line": AmplifyForward([9.0], [9.0], source_power=1.0),
    "assignment": AmplifyForward([9.0], [9.0]),
}


def warm_up_engine(name: str) -> None:
    """Call each entry point once, with the types that real work has."""
    costs, stop = path_costs(LINKS[name], Modes.shannon(1))[0], new_flag()
    builder, problems = layout.builder_for(costs), layout.problems_for(costs)
    dispatch.use_compiled(builder)
    goals = calls.saturating_goals()
    pause = calls.solve_from(builder, problems, goals, optimum.room_for(costs), 0, stop)
    assert pause is not None
    _, engine, gap, progress = pause
    calls.narrow_further(engine, gap, Goal(np.inf, NO_TARGET), progress, 1, 0.0, stop)
    calls.pair(engine, load_of(engine.problem, gap.lower.paths), gap.price, 1.0, stop)
    if not problems.rule.is_sorted:  # whose staircase needs no engine
        calls.settle(engine, gap.price, gap.lower, gap.lower, stop)
