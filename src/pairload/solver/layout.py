"""Hand a link's costs to the core, with the engine that suits their structure."""

from pairload import _core
from pairload.model import limits
from pairload.model.costs import physics
from pairload.model.costs.paths import Costs, Structure
from pairload.model.costs.tables import TableCosts

ENGINES = {
    Structure.SORTED: _core.Engine.SORTED,
    Structure.LINE: _core.Engine.LINE,
    Structure.GENERAL: _core.Engine.ASSIGNMENT,
}
FORMS = {
    physics.SUM: _core.Form.SUM,
    physics.PRODUCT: _core.Form.PRODUCT,
    physics.BILINEAR: _core.Form.BILINEAR,
    physics.OTHER: _core.Form.OTHER,
}


def batch_of(costs: Costs) -> _core.Batch:
    """The core's view of the costs, unless they are too large for their engine."""
    widest = max(costs.real_widths)
    form = costs.form
    limits.require_at_most(
        widest * (len(costs.bits) - 1), limits.MAX_OPTIONS, "subcarriers times modes"
    )
    if form == physics.OTHER:
        what = "the number of subcarriers, with these costs,"
        limits.require_at_most(widest, limits.MAX_SCANNED_SUBCARRIERS, what)

    table = row_index = column_index = None
    if isinstance(costs, TableCosts):
        table = _core.Table(costs.table, costs.sheet)
        row_index, column_index = costs.row, costs.column
    return _core.Batch(
        ENGINES[costs.structure],
        _core.Scheme(*costs.scheme),
        FORMS[form],
        costs.pairs_freely,
        _core.Hop(costs.hop1.gain, costs.hop1.direct, costs.hop1.limit, row_index),
        _core.Hop(costs.hop2.gain, None, costs.hop2.limit, column_index),
        costs.bits,
        costs.thresholds,
        costs.member,
        table,
    )
