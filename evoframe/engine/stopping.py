"""Which stop rule, if any, a run has met."""

from evoframe.engine.plan import Plan
from evoframe.engine.state import UNRANKED, State
from evoframe.errors import InputError

# A small space under the cache, or a population that cannot change, never spends its evaluations.
_MOST_IDLE_GENERATIONS = 1000
_MOST_UNUSABLE_GENOMES, _MOST_UNUSABLE_POPULATIONS = 1000, 3


def require_some_value(plan: Plan, state: State) -> None:
    """Give up on an objective that has had nothing but NaN. With a mended one, the run can go on."""
    if state.record < UNRANKED or any(part.record < UNRANKED for part in state.parts):
        return
    drawn = sum(part.unusable for part in state.parts)
    if drawn >= max(_MOST_UNUSABLE_GENOMES, _MOST_UNUSABLE_POPULATIONS * plan.recipes[0].population):
        for part in state.parts:
            part.unusable = 0
            part.cache.clear()
        raise InputError(f"the objective gave NaN, or failed, for all {drawn} genomes")


def stop_reason(plan: Plan, state: State) -> str | None:
    """The `stop` key that is met. The clock comes last, since it alone differs between two runs."""
    stop = plan.stop
    is_late = stop.seconds is not None and state.seconds >= stop.seconds
    is_spent = stop.evaluations is not None and state.evaluations >= stop.evaluations
    is_last = stop.generations is not None and len(state.history) > stop.generations
    # Between two meetings, how far each island has come depends on the clock.
    is_in_step = plan.islands is None or (
        state.generations > 0 and state.generations % plan.islands.every == 0
    )
    if stop.target is not None:
        goal = (0.0, -stop.target if plan.problem.maximise[0] else stop.target)
        judged = state.parts if is_late or is_spent or is_last else [state] if is_in_step else []
        if any(each.record <= goal for each in judged):
            return "target"
    if is_last:
        return "generations"
    if is_spent or (stop.evaluations is not None and state.idle >= _MOST_IDLE_GENERATIONS):
        return "evaluations"
    if stop.patience is not None and is_in_step and state.unimproved >= stop.patience:
        return "patience"
    if is_late and (state.evaluations or any(part.partial_population for part in state.parts)):
        return "seconds"
    return None
