"""Whether a population's values have drawn so close together that it is better to begin again."""

import numpy as np

from evoframe.core.context import Context
from evoframe.core.operator_state import OperatorState
from evoframe.core.outcomes import total_violations

_ROUNDING = 1e-14  # of a value
_HOPELESS = 5e-3  # of the way to the run's best; more would give up on populations that can still win
_STUCK = 1e-9  # of the value and the violation, in a population that is all infeasible
_CHECKS_IN_A_ROW = 2  # since a small population can be level once by chance


class LevellingState(OperatorState):
    level_checks: int = 0  # in a row that found the values level


def has_levelled_off(context: Context) -> bool:
    """Whether the values differ only by rounding, or by far less than they lag behind the run's best."""
    state = LevellingState(context.memory)
    state.level_checks = state.level_checks + 1 if _is_level(context) else 0
    return state.level_checks >= _CHECKS_IN_A_ROW


def _is_level(context: Context) -> bool:
    values, best = np.sort(context.outcomes[:, 0]), context.best  # quicker than min and max, on so few
    low, high = float(values[0]), float(values[-1])
    if best is None or not high - low < float("inf"):
        return False
    lag = float(best.outcome[0]) - high if context.problem.maximise[0] else low - float(best.outcome[0])
    if context.outcomes.shape[1] > 1:
        violations = total_violations(context.outcomes, 1)
        if violations.min() > 0:
            is_stuck = violations.max() <= violations.min() * (1 + _STUCK)
            return bool(is_stuck and high - low <= _STUCK * abs(low))
    return high - low <= max(_ROUNDING * abs(low), _HOPELESS * lag)
