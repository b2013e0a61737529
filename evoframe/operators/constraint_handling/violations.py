"""One measure of how far genomes are from feasible, whatever the constraints' units."""

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.core.operator_state import OperatorState
from evoframe.core.outcomes import total_violations

# Both were set on the constrained benchmark. Scales that move faster change the ranks under the search.
_REBALANCING = 0.1  # the share of an imbalance that a generation takes away
_HARMLESS_IMBALANCE = 1.2  # the log of a ratio of spreads


class ViolationsState(OperatorState):
    scales: Floats = np.empty(0)  # of each constraint


def relative_violations(
    outcomes: Floats, objectives: int, state: ViolationsState, join: np.ufunc = np.hypot
) -> Floats:
    """The violations over their scales, joined. Among reals, a sum would have kinks to get stuck in."""
    totals = total_violations(outcomes, objectives)
    table = outcomes[:, objectives + 1 :] if outcomes.shape[1] > objectives + 1 else totals[:, None]
    with np.errstate(all="ignore"):
        state.scales = scales = _scales(table[totals < np.inf], state.scales)
        relative = join.reduce(table / scales[: table.shape[1]], axis=1)
    return np.where((relative > 0) & (totals < np.inf), relative, totals)


def _scales(table: Floats, known: Floats) -> Floats:
    """Each constraint's median violation when it was first seen broken; infinite until then.

    From there on, their ratios follow how much each varies in the population, so that none becomes a wall.
    """
    scales = np.full(max(table.shape[1], len(known)), np.inf)
    scales[: len(known)] = known
    if not len(table):
        return scales
    worst, own = table.max(axis=0), scales[: table.shape[1]]
    for column in ((worst > 0) & (own == np.inf)).nonzero()[0]:
        broken = np.sort(table[table[:, column] > 0, column])
        own[column] = broken[len(broken) // 2]
    spreads = np.log((worst - table.min(axis=0)) / own)
    if len(varying := np.isfinite(spreads).nonzero()[0]) > 1:
        imbalance = spreads[varying] - spreads[varying].mean()
        excess = np.maximum(abs(imbalance) - _HARMLESS_IMBALANCE, 0.0)
        own[varying] *= np.exp(_REBALANCING * np.copysign(excess, imbalance))
    return scales
