"""The question of modem engineers: the most margin for a rate and a budget."""

import numpy as np
from numpy.typing import ArrayLike

from pairload.api import answers, methods
from pairload.api.answers import Fields
from pairload.api.running import DEFAULT_TIME_LIMIT, Run
from pairload.api.solving import flat_targets, rate_answer, require_reached
from pairload.model import checks
from pairload.model.arrays import Floats, Ints
from pairload.model.costs import sharing
from pairload.model.costs.paths import Costs
from pairload.model.errors import InfeasibleError, InputError
from pairload.model.limits import MAX_MARGIN_DB
from pairload.model.links.kinds import Link, path_costs
from pairload.model.modes.table import Modes
from pairload.model.questions.budgets import Budgets, by_node, flattened
from pairload.model.results.allocation import Allocation
from pairload.model.results.solution import unproven
from pairload.programmes.dual import sorted_pairing
from pairload.solver import margin, powers
from pairload.solver.deadline import StoppingCriteria

#: By the number of budgets, and then by node.
_ZERO_BUDGETS = {1: ["a budget of 0"], 2: ["a source budget of 0", "a relay budget of 0"]}


def max_margin(
    link: Link,
    modes: Modes,
    bits: ArrayLike,
    budget: ArrayLike | Budgets,
    *,
    method: str = "optimal",
    time_limit: float = DEFAULT_TIME_LIMIT,
    tolerance: float | None = None,
    workers: int | None = None,
) -> Allocation:
    """Carry at least ``bits`` within ``budget``, so that every threshold could rise the most.

    Parameters
    ----------
    link, modes, budget, time_limit, tolerance, workers
        As for :func:`max_rate`. The link must have thresholds, so it is no ``TableLink``.
    bits : int, float or array_like
        As for :func:`min_power`, but above zero.
    method : str
        ``"optimal"``, or on one hop the classic loaders ``"chow"`` and ``"fischer-huber"``.

    Returns
    -------
    Allocation
        Its ``margin_db`` may be negative, and its powers deliver that margin on every loaded path.
        Its ``bound`` is a margin in dB at which the bits do not fit.

    Raises
    ------
    InfeasibleError
        If the bits fit at no margin.

    Examples
    --------
    >>> import pairload as pl
    >>> best = pl.max_margin(pl.SingleHop([20, 9, 5, 1.5]), pl.Modes.shannon(8), bits=8, budget=4.0)
    >>> best.bits.tolist(), round(best.margin_db, 2)
    ([4, 2, 2, 0], 3.76)
    """
    asked = checks.non_negative("bits", checks.real_array("bits", bits))
    given = by_node(budget)
    checks.forbid("bits", asked, asked == 0, "be positive, since silence has any margin")
    costs, batch = path_costs(link, modes, bits=asked.shape, budget=given.shape[:-1])
    if not costs.has_gains:
        raise InputError("a margin raises thresholds, but a TableLink has none")
    asked, targets = flat_targets(costs, asked, batch)
    budgets = flattened(given, batch)
    run = Run.checked(costs, time_limit, tolerance, workers)
    loader = None if method == "optimal" else methods.loader(method, costs, modes)
    if budgets.shape[1] == 2:
        sharing.for_two_budgets(costs, budgets)  # refuses a link that cannot take them
    needed = costs.steps.in_bits(targets)
    require_reached(asked, _most_at_any_margin(costs), needed, batch, "at any margin, ")
    for node, cause in enumerate(_ZERO_BUDGETS[budgets.shape[1]]):
        most = _most_without_power(costs, modes, budgets, node, run)
        require_reached(asked, most, needed, batch, f"with {cause} and at any margin, ")

    def solve(some: Costs, part: slice, criteria: StoppingCriteria) -> Fields:
        if loader is None:
            found = margin.most_margin(some, targets[part], budgets[part], criteria)
        else:
            found = _loaded_by(loader, some, targets[part], budgets[part])
        if (found.achieved == np.inf).any():
            raise InputError(
                f"the margin is above {MAX_MARGIN_DB:g} dB; give a smaller, finite budget"
            )
        if (found.achieved == -np.inf).any():
            raise InfeasibleError(
                f"the bits are out of reach at any margin above {-MAX_MARGIN_DB:g} dB"
            )
        paths = found.solution.pairing, found.solution.mode
        sent = powers.at_margin(some, *paths, budgets[part], found.achieved)
        weights = sharing.weights_at(found.tilt) if budgets.shape[1] == 2 else None
        of_margin = {"margin_db": found.achieved, "bound": found.bound, "weights": weights}
        return answers.fields_of(some, found.solution, sent) | of_margin

    found = run.solve(costs, solve)
    if loader is None:
        run.warn(
            costs,
            found,
            lambda: (1 - 10 ** ((found["margin_db"] - found["bound"]) / 10), 1.0),
        )
    return answers.allocation_from(
        found | {"budget": budgets, "target_bits": asked}, batch, modes, method
    )


def _most_at_any_margin(costs: Costs) -> Floats:
    """With thresholds low enough, every path that is not null carries the top mode."""
    first, second = ((costs.strength(hop) > 0) & (costs.hop(hop).traits[2] > 0) for hop in (1, 2))
    alone = (costs.hop1.traits[1] > 0) & (costs.hop1.traits[2] > 0) & np.ones_like(first)
    paths = alone.sum(axis=1) + np.minimum((first & ~alone).sum(axis=1), second.sum(axis=1))
    return np.asarray(costs.steps.in_bits(paths * costs.bits[-1]))


def _most_without_power(costs: Costs, modes: Modes, budgets: Floats, node: int, run: Run) -> Floats:
    """The same where that node's budget is zero, which leaves a direct link; elsewhere ``inf``."""
    most = np.full(costs.problems, np.inf)
    powerless = np.flatnonzero(budgets[:, node] == 0)
    if len(powerless):
        lowest_margin = np.full(len(powerless), 10 ** (-MAX_MARGIN_DB / 10))
        easiest = costs.select(powerless).with_margin(lowest_margin)
        best = rate_answer(easiest, powerless.shape, modes, budgets[powerless], "optimal", run)
        most[powerless] = best.bound
    return most


def _loaded_by(
    loader: methods.Loader, costs: Costs, targets: Ints, budgets: Floats
) -> margin.Margins:
    gains = costs.hop1.gain * (costs.hop1.traits[2] > 0)
    mode = loader(gains, costs.thresholds[0], targets, budgets[:, 0])
    pairing = sorted_pairing(costs)
    zero = np.zeros(costs.problems)
    achieved = powers.own_margin(costs, pairing, mode, budgets, zero, zero)[0]
    return margin.Margins(unproven(costs, pairing, mode), achieved, zero + np.inf, zero)
