"""Run the loop until a stop rule, a signal or an observer ends it."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from evoframe.compute.clock import Clock
from evoframe.compute.threads import Threads
from evoframe.engine.asynchronous.feeding import Feeder
from evoframe.engine.evaluation.batching import Batcher
from evoframe.engine.evaluation.evaluator import Evaluate, Evaluator
from evoframe.engine.evaluation.pools import open_pool, threads_each
from evoframe.engine.interruption import Interruption
from evoframe.engine.islands import turns_here, turns_on
from evoframe.engine.loop import Engine
from evoframe.engine.plan import Plan
from evoframe.engine.state import State
from evoframe.engine.stopping import require_some_value
from evoframe.engine.strides.pacing import Pacer, may_stride
from evoframe.parallel.pool import Pool

Observer: TypeAlias = Callable[[State], object]  # sees each finished generation; a true result stops the run
Step: TypeAlias = Callable[[], Iterator[bool]]  # a generation, or a turn of the islands


def search(
    plan: Plan,
    state: State,
    observers: Sequence[Observer] = (),
    keep: Callable[[State], None] = lambda _: None,
    interruption: Interruption | None = None,
) -> str:
    """Advance `state` to the end of the run, and say why it ended. It can go on later as if never stopped.

    `keep` sees the state whenever it could be saved. Unless the caller brings an `interruption`, this
    listens for signals.
    """
    reason = plan.stop_reason(state)
    if reason:
        return reason
    with ExitStack() as stack:
        interruption = interruption or stack.enter_context(Interruption().listening())
        step = _step(plan, state, interruption, stack, bool(observers))
        while reason is None:
            called_off = False
            for is_finished in step():
                if is_finished:
                    called_off = any([observe(state) for observe in observers])  # noqa: C419 (all must see it)
                keep(state)
            require_some_value(plan.recipes[0].population, state)
            reason = "interrupted" if interruption.requested else plan.stop_reason(state)
            reason = reason or ("callback" if called_off else None)
    return reason


def _step(plan: Plan, state: State, interruption: Interruption, stack: ExitStack, is_observed: bool) -> Step:
    """Start what the plan needs. The clock starts once the workers have done their imports."""

    def interrupted() -> bool:
        return interruption.requested

    pool: Pool | None = None
    if plan.islands and plan.workers:
        job_data = replace(plan, workers=None, threads=threads_each(plan))
        pool = stack.enter_context(open_pool(plan, job_data, interrupted))
        return partial(turns_on, pool, plan, state, interruption)
    deadline = plan.stop.seconds or math.inf
    threads = Threads(plan.threads, lambda: interruption.requested or clock.seconds() >= deadline)
    stack.enter_context(closing(threads))
    evaluator = Evaluator(plan.problem, plan.on_error)
    evaluate: Evaluate = partial(evaluator.pieces, threads, interruption)
    # A compiled problem is evaluated sooner than its genomes could be sent.
    if plan.problem.runs_user_code and (plan.workers or plan.on_error.timeout):
        pool = stack.enter_context(open_pool(plan, evaluator, interrupted))
        evaluate = partial(Batcher(pool, plan.problem.batched).pieces, threads.halted, interrupted)
    engine = Engine(plan, threads)
    advance: Step = partial(turns_here if plan.islands else Engine.advance, engine, evaluate, state)
    if pool and plan.asynchronous:
        advance = partial(stack.enter_context(closing(Feeder(engine, state))).advance, pool, interrupted)
    elif state.candidates:
        advance = partial(Feeder(engine, state).advance_together, evaluate)
    elif not pool and may_stride(plan):
        advance = partial(Pacer(engine, is_observed).advance, evaluate, state)
    clock = Clock(state.seconds)

    def timed() -> Iterator[bool]:
        try:
            for is_finished in advance():
                state.seconds = clock.seconds()
                yield is_finished
        finally:
            state.seconds = clock.seconds()

    return timed
