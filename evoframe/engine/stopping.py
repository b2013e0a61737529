"""Which stop rule, if any, a run has met."""

from evoframe.engine.plan import Plan
from evoframe.engine.state import State

# A small space under the cache, or a population that cannot change, never spends its evaluations.
_MOST_IDLE_GENERATIONS = 1000


def stop_reason(plan: Plan, state: State) -> str | None:
    """The `stop` key that is met. The clock comes last, since it alone differs between two runs."""
    stop = plan.stop
    if stop.target is not None and state.record <= (
        0.0,
        -stop.target if plan.problem.maximise[0] else stop.target,
    ):
        return "target"
    if stop.generations is not None and len(state.history) > stop.generations:
        return "generations"
    if stop.evaluations is not None and (
        state.evaluations >= stop.evaluations or state.idle >= _MOST_IDLE_GENERATIONS
    ):
        return "evaluations"
    if stop.patience is not None and state.unimproved >= stop.patience:
        return "patience"
    if stop.seconds is not None and state.seconds >= stop.seconds and state.evaluations:
        return "seconds"
    return None
