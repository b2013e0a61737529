"""Let slightly infeasible genomes compete by their value, so that thin feasible regions can be searched."""

import math

import numpy as np
from pydantic import Field

from evoframe.compute.arrays import Floats, Genomes
from evoframe.core.context import Context, Memory
from evoframe.core.operators import ConstraintHandling
from evoframe.core.ranking import score
from evoframe.operators.constraint_handling.violations import ViolationsState, relative_violations

# All were set on the constrained benchmark. They trade an early feasible genome against a better one later.
_FIRST_SHARE = 0.2  # of a new population, that lies within the first allowance
_THIN, _NEGLIGIBLE = 0.15, 1e-12  # allowances, in typical violations
_SLOWEST, _SLOWER, _FASTER = 0.03, 0.7, 1.5  # the least pace, and the factors that change it
_FORGETTING = 0.15  # of the usual value, in each generation


class AllowanceState(ViolationsState):
    allowance: float | None = None
    is_shrinking: bool = False
    pace: float = 1.0  # the share of the full shrinking that applies
    cost: float | None = None  # the usual one of the genomes within the allowance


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
        AllowanceState(context.memory).forget()

    def score(self, outcomes: Floats, context: Context) -> Floats:
        objectives, state = context.problem.objectives, AllowanceState(context.memory)
        violations = relative_violations(outcomes, objectives, state)
        state.allowance = allowance = self._next_allowance(outcomes, violations, context)
        table = outcomes[:, : objectives + 1].copy()
        # Without a value there is nothing to compete by, and the violation still shows the way.
        is_allowed = (violations <= allowance) & np.isfinite(table[:, :objectives]).all(axis=1)
        table[:, objectives] = np.where(is_allowed, 0.0, violations)
        return score(table, context.problem)

    def is_tightening(self, memory: Memory) -> bool:
        return AllowanceState(memory).is_shrinking

    def _next_allowance(self, outcomes: Floats, violations: Floats, context: Context) -> float:
        state = AllowanceState(context.memory)
        if (allowance := state.allowance) is None:
            first = float(np.sort(violations)[int(_FIRST_SHARE * len(violations))])
            return first if first < np.inf else 0.0
        is_within = violations <= allowance
        needed = max(1, self.within * np.count_nonzero(violations < np.inf))  # failures tell nothing
        state.is_shrinking = bool(allowance > 0 and np.count_nonzero(is_within) >= needed)
        if not state.is_shrinking:
            return allowance
        is_thin = allowance < _THIN and np.count_nonzero(violations <= 0) < _FIRST_SHARE * len(violations)
        pace = _pace(outcomes[is_within, 0], context) if is_thin and context.problem.objectives == 1 else 1.0
        return allowance * self.shrink ** (pace / context.effort) if allowance > _NEGLIGIBLE else 0.0


def _pace(values: Floats, context: Context) -> float:
    """The share of the full shrinking to apply. It falls while the values improve in spite of it.

    The population is then still travelling along the constraints, which a narrower band would slow down.
    """
    state = AllowanceState(context.memory)
    cost = float(np.sort(-values if context.problem.maximise[0] else values)[len(values) // 2])
    if math.isfinite(cost):
        usual = cost if state.cost is None else state.cost
        state.pace = max(_SLOWEST, state.pace * _SLOWER) if cost < usual else min(1.0, state.pace * _FASTER)
        state.cost = (1 - _FORGETTING) * usual + _FORGETTING * cost
    return state.pace
