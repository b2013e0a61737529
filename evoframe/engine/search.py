"""Run the loop until a stop rule, a signal or an observer ends it."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import TypeAlias

import numpy as np

from evoframe.engine.evaluation import evaluate
from evoframe.engine.interruption import Interruption
from evoframe.engine.loop import Engine, Halted
from evoframe.engine.plan import Plan
from evoframe.engine.result import Result, summarise
from evoframe.engine.state import Brood, State
from evoframe.engine.stopping import stop_reason
from evoframe.ground.arrays import Floats, Genomes
from evoframe.ground.clock import Clock
from evoframe.ground.threads import Threads

Observer: TypeAlias = Callable[[State], object]  # sees each finished generation; a true result stops the run


def new_state(plan: Plan) -> State:
    return State(np.random.default_rng(plan.seed))


def search(plan: Plan, state: State, observers: Sequence[Observer] = ()) -> Result:
    """Advance `state` to the end of the run. It can be advanced again later, exactly as if never stopped."""
    clock, interruption = Clock(state.seconds), Interruption()
    deadline = plan.stop.seconds or np.inf
    threads = Threads(plan.threads, lambda: interruption.requested or clock.seconds() >= deadline)
    engine = Engine(plan, threads)
    reported, reason = state, stop_reason(plan, state)
    with interruption.listening(), closing(threads):
        while reason is None:
            called_off = False
            try:
                rows, genomes = engine.ask(state)
            except Halted as halt:
                if not state.evaluations:
                    outcomes = evaluate(plan.problem, halt.genomes, threads, interruption)
                    reported = _stand_in(state, halt.genomes, outcomes)
            else:
                outcomes = evaluate(plan.problem, genomes, threads, interruption)
                if engine.tell(state, rows[: len(outcomes)], outcomes):
                    state.seconds = clock.seconds()
                    called_off = any([observe(state) for observe in observers])  # noqa: C419 (all must see it)
            state.seconds = reported.seconds = clock.seconds()
            reason = "interrupted" if interruption.requested else stop_reason(plan, reported)
            reason = reason or ("callback" if called_off else None)
    return summarise(plan, reported, reason)


def _stand_in(state: State, genomes: Genomes, outcomes: Floats) -> State:
    """Something to report when time ran out inside the very first generation. The real state stays new."""
    done, no_rows = len(outcomes), np.empty(0, np.int64)
    brood = Brood(genomes[:done], no_rows, outcomes, np.zeros(done, np.bool_), no_rows)
    return State(state.rng, brood=brood, evaluations=done)
