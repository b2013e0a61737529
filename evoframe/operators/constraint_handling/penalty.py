"""Let a search cross the edge of the feasible region, at a price that it sets itself."""

import math

import numpy as np
from pydantic import Field

from evoframe.compute.arrays import Floats, Genomes
from evoframe.core.context import Context
from evoframe.core.operators import ConstraintHandling
from evoframe.core.problem import Problem
from evoframe.core.ranking import score
from evoframe.genomes.value_table import has_few_values
from evoframe.operators.constraint_handling.violations import ViolationsState, relative_violations

_ADAPTATION = 0.1  # of the weight's logarithm, in a generation; more makes the search swing across the edge
_PATIENCE = 10  # generations without a feasible child, for each step up in the pace
_DECISIVE = 3.0  # times the range of the values; set on the labels benchmark, where 1 was too little
_WEIGHTS = (1e-300, 1e300)  # from which it can still come back


class PenaltyState(ViolationsState):
    weight: float = 0.0  # until violations can be weighed against values
    infeasible_for: int = 0  # generations in a row


class AdaptivePenalty(ConstraintHandling):
    """Violations cost value, at a weight that rises when few children are feasible and falls when many are.

    It keeps a search on the edge of the feasible region, where the best packings and selections lie, and lets
    it pass through infeasible genomes. Until one is feasible, violation alone counts. Constraints may differ
    in scale. The result of a run is still the best feasible genome that it has seen.

    Args:
        feasible: The share of children that should be feasible.

    Example:
        >>> import evoframe as ef
        >>> keys = {"constraints": lambda x: x.sum() - 3, "constraint_handling": "penalty", "seed": 1}
        >>> ef.maximize(lambda x: x @ range(10), ef.Binary(10), **keys).best_value
        24.0
    """

    name = "penalty"

    feasible: float = Field(0.1, gt=0, lt=1, description="The share of children that should be feasible.")

    @classmethod
    def fits(cls, problem: Problem) -> bool:
        return problem.objectives == 1

    def begin(self, genomes: Genomes, context: Context) -> None:
        PenaltyState(context.memory).infeasible_for = 0  # the weight was costly to find, and stays

    def score(self, outcomes: Floats, context: Context) -> Floats:
        state, problem = PenaltyState(context.memory), context.problem
        # Under a norm, a walk in single steps would take on further violations almost for free.
        join = np.add if has_few_values(problem.space) else np.hypot
        violations = relative_violations(outcomes, 1, state, join)
        values = outcomes[:, 0] if problem.maximise[0] else -outcomes[:, 0]
        with np.errstate(all="ignore"):
            if not state.weight and not _can_be_weighed(values, violations, state):
                return score(np.column_stack((outcomes[:, 0], violations)), problem)
            scores: Floats = values - state.weight * violations
        if not (is_known := np.isfinite(scores)).all():  # the rest follow in order of violation
            penalised = np.where(is_known, scores if problem.maximise[0] else -scores, outcomes[:, 0])
            scores = score(np.column_stack((penalised, np.where(is_known, 0.0, violations))), problem)
        children = violations[-len(context.lineage) :]
        share = np.count_nonzero(children == 0) / len(children)
        # While the leader is feasible, the weight is enough, however few of its neighbours are.
        leaders = float(violations[scores.argmax()])
        self._adapt(max(share, (1 + self.feasible) / 2) if leaders == 0 else share, state)
        state.weight = _capped(state.weight, values[is_known], violations[is_known], leaders)
        return scores

    def _adapt(self, share: float, state: PenaltyState) -> None:
        state.infeasible_for = 0 if share else state.infeasible_for + 1
        pace = _ADAPTATION * min(1 + state.infeasible_for / _PATIENCE, 100)
        weight = state.weight * math.exp(pace * (self.feasible - share))
        state.weight = min(max(weight, _WEIGHTS[0]), _WEIGHTS[1])


def _capped(weight: float, values: Floats, violations: Floats, leaders: float) -> float:
    """Once violation alone decides, a higher weight would only take longer to come down."""
    broken = violations[violations > 0]
    worth = _DECISIVE * (float(values.max()) - float(values.min())) if len(broken) else 0.0
    if not worth or weight * (least := float(broken.min())) <= worth:
        return weight
    changes = np.sort(abs(violations - leaders)[violations != leaders])  # far from feasible, these decide
    if not len(changes):
        return weight
    return min(weight, max(worth / min(least, float(changes[len(changes) // 2])), _WEIGHTS[0]))


def _can_be_weighed(values: Floats, violations: Floats, state: PenaltyState) -> bool:
    """Once some are feasible and some not, set a weight that makes violations vary as much as values do."""
    is_known = np.isfinite(values + violations)
    if (violations[is_known] == 0).any():
        weight = float(values[is_known].std() / violations[is_known].std())
        if 0 < weight < math.inf:
            state.weight = weight
    return state.weight > 0
