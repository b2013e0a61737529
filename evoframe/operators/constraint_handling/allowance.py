"""Let slightly infeasible genomes compete by their value, so that thin feasible regions can be searched."""

import math

import numpy as np
from pydantic import Field

from evoframe.compute.arrays import Floats, Genomes
from evoframe.core.context import Context, Memory
from evoframe.core.operators import ConstraintHandling
from evoframe.core.outcomes import total_violations
from evoframe.core.ranking import score

_REBALANCING, _HARMLESS_IMBALANCE = 0.1, 1.2  # a share in each generation; the log of a ratio of spreads
_FIRST_SHARE = 0.2  # of a new population, that lies within the first allowance
_THIN, _NEGLIGIBLE = 0.15, 1e-12  # allowances, in typical violations
_SLOWEST, _SLOWER, _FASTER = 0.03, 0.7, 1.5  # the least pace, and the factors that change it
_FORGETTING = 0.15  # of the usual value, in each generation


class ShrinkingAllowance(ConstraintHandling):
    """Violations up to an allowance count as none, and the allowance shrinks as the population follows it.

    This is the ε method (Takahama and Sakai, 2006), paced by the population and not by a budget. Each
    constraint is measured against its typical violation in the first population, so their scales do not
    matter. The result of a run is still the best feasible genome that it has seen.

    Example:
        >>> import evoframe as ef
        >>> keys = {"constraint_handling": "allowance", "stop": {"evaluations": 10_000}, "seed": 1}
        >>> result = ef.minimize(sum, ef.Real(-2, 2, size=2), equalities=lambda x: x @ x - 1, **keys)
        >>> round(result.best_value, 2)
        -1.41
    """

    name = "allowance"

    within: float = Field(
        0.5, gt=0, le=1, description="The allowance shrinks when this share of parents and children meets it."
    )
    shrink: float = Field(
        0.8,
        gt=0,
        lt=1,
        description="The factor by which it then shrinks. Each restart spreads that over more generations, "
        "by `restart.growth`.",
    )

    def begin(self, genomes: Genomes, context: Context) -> None:
        context.memory.clear()

    def score(self, outcomes: Floats, context: Context) -> Floats:
        objectives, memory = context.problem.objectives, context.memory
        violations = relative_violations(outcomes, objectives, memory)
        memory["allowance"] = allowance = self._next_allowance(outcomes, violations, context)
        table = outcomes[:, : objectives + 1].copy()
        # Without a value there is nothing to compete by, and the violation still shows the way.
        is_allowed = (violations <= allowance) & np.isfinite(table[:, :objectives]).all(axis=1)
        table[:, objectives] = np.where(is_allowed, 0.0, violations)
        return score(table, context.problem)

    def is_tightening(self, memory: Memory) -> bool:
        return bool(memory.get("is_shrinking"))

    def _next_allowance(self, outcomes: Floats, violations: Floats, context: Context) -> float:
        memory = context.memory
        if "allowance" not in memory:
            first = float(np.sort(violations)[int(_FIRST_SHARE * len(violations))])
            return first if first < np.inf else 0.0
        allowance: float = memory["allowance"]
        is_within = violations <= allowance
        needed = max(1, self.within * np.count_nonzero(violations < np.inf))  # failures tell nothing
        memory["is_shrinking"] = bool(allowance > 0 and np.count_nonzero(is_within) >= needed)
        if not memory["is_shrinking"]:
            return allowance
        is_thin = allowance < _THIN and np.count_nonzero(violations <= 0) < _FIRST_SHARE * len(violations)
        pace = _pace(outcomes[is_within, 0], context) if is_thin and context.problem.objectives == 1 else 1.0
        return allowance * self.shrink ** (pace / context.effort) if allowance > _NEGLIGIBLE else 0.0


def _pace(values: Floats, context: Context) -> float:
    """The share of the full shrinking to apply. It falls while the values improve in spite of it.

    The population is then still travelling along the constraints, which a narrower band would slow down.
    """
    memory = context.memory
    cost = float(np.sort(-values if context.problem.maximise[0] else values)[len(values) // 2])
    pace: float = memory.get("pace", 1.0)
    if math.isfinite(cost):
        usual = memory.get("cost", cost)
        pace = max(_SLOWEST, pace * _SLOWER) if cost < usual else min(1.0, pace * _FASTER)
        memory.update(pace=pace, cost=(1 - _FORGETTING) * usual + _FORGETTING * cost)
    return pace


def relative_violations(outcomes: Floats, objectives: int, memory: Memory) -> Floats:
    """The Euclidean norm of the violations over their scales. A sum would have kinks to get stuck in."""
    totals = total_violations(outcomes, objectives)
    table = outcomes[:, objectives + 1 :] if outcomes.shape[1] > objectives + 1 else totals[:, None]
    with np.errstate(all="ignore"):
        memory["scales"] = scales = _scales(table[totals < np.inf], memory.get("scales", np.empty(0)))
        relative = np.hypot.reduce(table / scales[: table.shape[1]], axis=1)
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
