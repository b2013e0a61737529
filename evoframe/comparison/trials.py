"""Make the runs of a comparison, here or on workers."""

import math
from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evoframe.engine.evaluation.pools import open_pool, threads_each
from evoframe.engine.history import best_so_far
from evoframe.engine.interruption import Interruption
from evoframe.engine.plan import Plan
from evoframe.engine.search import search
from evoframe.engine.start import new_state
from evoframe.engine.state import State
from evoframe.errors import EvoframeError, RunError
from evoframe.parallel.pool import Job
from evoframe.parallel.worker import WorkerContext, run_engine
from evoframe.result.result import summarise

_CURVE_POINTS = 300


class Trial(NamedTuple):
    """One run, in brief."""

    best_value: float
    feasible: bool
    violation: float
    reached_target: bool | None  # None without a target
    generations: int
    evaluations: int
    seconds: float
    stop_reason: str
    curve: list[list[float]]  # evaluations, and the best value by then
    front: list[list[float]] | None = None  # with several objectives; `best_value` is then its hypervolume


def run_trials(
    plans: dict[str, Plan], wanted: list[tuple[str, int]], interruption: Interruption
) -> Generator[tuple[tuple[str, int], Trial], None, None]:
    """The run of each label and seed that is wanted, as they finish. An interruption ends them early."""
    first = next(iter(plans.values()))
    if not first.workers:
        for label, seed in wanted:
            if (trial := _trial(label, replace(plans[label], seed=seed), interruption)) is None:
                return
            yield (label, seed), trial
    elif wanted:
        job_data = {
            label: replace(plan, workers=None, threads=threads_each(plan)) for label, plan in plans.items()
        }
        with open_pool(first, job_data, lambda: interruption.requested) as pool:
            jobs = [Job(key, (_trial_at, *key)) for key in wanted]
            yield from pool.run(run_engine, jobs, lambda: interruption.requested)


def begins_alike(plan: Plan, trial: Trial, interruption: Interruption) -> bool:
    """Whether the plan's first two generations have the best values that they had in this stored run."""
    stored = [value for _, value in (trial.curve[:-1] or trial.curve)[:2]]
    is_cut = len(trial.curve) < 2 and trial.stop_reason == "seconds"  # within the first generation
    if is_cut or not stored or None in stored:
        return True
    plan = replace(plan, workers=None, archive=None, is_compared=True)
    state = new_state(plan)
    reason = search(plan, state, [lambda _: len(state.history) >= len(stored)], interruption=interruption)
    if not state.history and reason in ("interrupted", "seconds"):
        return True
    values = [row.best for row in state.history] or [summarise(plan, state, None).best_value]
    pairs = zip(values, stored, strict=False)
    return all(now is not None and math.isclose(now, then, rel_tol=1e-9) for now, then in pairs)


def _trial_at(worker_context: WorkerContext, isolate: bool, label: str, seed: int) -> Trial:
    plan = replace(worker_context.job_data[label], seed=seed, workers=1 if isolate else None)
    if (trial := _trial(label, plan, Interruption(lambda: worker_context.closed))) is None:
        raise RunError("a worker was interrupted")
    return trial


def _trial(label: str, plan: Plan, interruption: Interruption) -> Trial | None:
    plan = replace(plan, archive=None, is_compared=True)
    state = new_state(plan)
    try:
        reason = search(plan, state, interruption=interruption)
        result = summarise(plan, state, reason)
    except EvoframeError as error:
        error.add_note(f"This was the variant {label!r}, with seed {plan.seed}.")
        raise
    if reason == "interrupted":
        return None
    violation = 0.0 if result.feasible else _least_violation(plan, state)
    counters = (result.generations, result.evaluations, result.seconds)
    if result.front is not None:  # its hypervolume depends on all the other runs
        front = result.front[np.isfinite(result.front).all(axis=1)].tolist() if result.feasible else []
        return Trial(math.nan, result.feasible, violation, None, *counters, reason, [], front)
    problem, target, value = plan.problem, plan.stop.target, float(result.best_value)
    reached = None
    if target is not None:
        reached = result.feasible and (value >= target if problem.maximise[0] else value <= target)
    # Evenly on a log scale, since most progress is early.
    rows = np.unique(np.geomspace(1, len(state.history) or 1, _CURVE_POINTS).round())[: len(state.history)]
    curve = [[row.evaluations, row.best] for row in (state.history[int(number) - 1] for number in rows)]
    curve.append([result.evaluations, value])
    return Trial(value, result.feasible, violation, reached, *counters, reason, curve)


def _least_violation(plan: Plan, state: State) -> float:
    best = best_so_far(plan, state)
    assert best is not None
    return float(best.outcome[plan.problem.objectives])
