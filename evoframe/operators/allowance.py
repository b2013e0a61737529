"""Let slightly infeasible genomes compete by their value, so that thin feasible regions can be searched."""

import numpy as np
from pydantic import Field

from evoframe.compute.arrays import Floats
from evoframe.core.context import Context, Memory
from evoframe.core.operators import ConstraintHandling
from evoframe.core.outcomes import total_violations
from evoframe.operators.ranking import score

_FIRST_SHARE = 0.2  # of a new population, that lies within the first allowance
_NEGLIGIBLE = 1e-12  # of a typical violation


class ShrinkingAllowance(ConstraintHandling):
    """Violations up to an allowance count as none, and the allowance shrinks as the population follows it.

    This is the ε method (Takahama and Sakai, 2006), paced by the population and not by a budget. Each
    constraint is measured against its typical violation in the first population, so their scales do not
    matter. The result of a run is still the best feasible genome that it has seen.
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

    def begin(self, genomes: object, context: Context) -> None:
        context.memory.clear()

    def score(self, outcomes: Floats, context: Context) -> Floats:
        objectives, memory = context.problem.objectives, context.memory
        violations = _relative_violations(outcomes, objectives, memory)
        memory["allowance"] = allowance = self._next_allowance(violations, context)
        table = outcomes[:, : objectives + 1].copy()
        # Without a value there is nothing to compete by, and the violation still shows the way.
        is_allowed = (violations <= allowance) & np.isfinite(table[:, :objectives]).all(axis=1)
        table[:, objectives] = np.where(is_allowed, 0.0, violations)
        return score(table, context.problem)

    def _next_allowance(self, violations: Floats, context: Context) -> float:
        memory = context.memory
        if "allowance" not in memory:
            first = float(np.sort(violations)[int(_FIRST_SHARE * len(violations))])
            return first if first < np.inf else 0.0
        allowance: float = memory["allowance"]
        needed = self.within * len(violations)
        memory["is_shrinking"] = allowance > 0 and np.count_nonzero(violations <= allowance) >= needed
        if not memory["is_shrinking"]:
            return allowance
        return allowance * self.shrink ** (1 / context.effort) if allowance > _NEGLIGIBLE else 0.0


def _relative_violations(outcomes: Floats, objectives: int, memory: Memory) -> Floats:
    """The sum of each constraint's violation over its scale: the median when it was first seen broken."""
    totals = total_violations(outcomes, objectives)
    table = outcomes[:, objectives + 1 :] if outcomes.shape[1] > objectives + 1 else totals[:, None]
    scales = np.full(max(table.shape[1], len(known := memory.get("scales", ()))), np.inf)
    scales[: len(known)] = known
    is_broken = (table > 0) & (table < np.inf)
    for column in np.flatnonzero(is_broken.any(axis=0) & (scales[: table.shape[1]] == np.inf)):
        broken = np.sort(table[is_broken[:, column], column])
        scales[column] = broken[len(broken) // 2]
    memory["scales"] = scales
    with np.errstate(over="ignore", invalid="ignore"):
        # Summed in order, so that columns of zeros cannot change the rounding.
        relative = (table / scales[: table.shape[1]]).cumsum(axis=1)[:, -1]
    return np.where((relative > 0) & (totals < np.inf), relative, totals)
