"""Whether a population's values have drawn so close together that it is better to begin again."""

from evoframe.core.context import Context
from evoframe.core.outcomes import total_violations

_ROUNDING = 1e-14  # of a value
_HOPELESS = 5e-3  # of the way to the run's best
_STUCK = 1e-9  # of the value and the violation, in a population that is all infeasible
_CHECKS_IN_A_ROW = 2


def has_levelled_off(context: Context) -> bool:
    """Whether the values differ only by rounding, or by far less than they lag behind the run's best."""
    in_a_row = context.memory.get("level_checks", 0) + 1 if _is_level(context) else 0
    context.memory["level_checks"] = in_a_row
    return bool(in_a_row >= _CHECKS_IN_A_ROW)


def _is_level(context: Context) -> bool:
    values, best = context.outcomes[:, 0], context.best
    low, high = float(values.min()), float(values.max())
    if best is None or not high - low < float("inf"):
        return False
    lag = float(best.outcome[0]) - high if context.problem.maximise[0] else low - float(best.outcome[0])
    if context.outcomes.shape[1] > 1:
        violations = total_violations(context.outcomes, 1)
        if violations.min() > 0:
            is_stuck = violations.max() <= violations.min() * (1 + _STUCK)
            return bool(is_stuck and high - low <= _STUCK * abs(low))
    return high - low <= max(_ROUNDING * abs(low), _HOPELESS * lag)
