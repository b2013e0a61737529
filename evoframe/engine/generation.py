"""Take one population through one generation."""

from collections.abc import Iterator

import numpy as np

from evoframe.compute.arrays import Genomes
from evoframe.engine.evaluation import Evaluate
from evoframe.engine.loop import Engine, Halted
from evoframe.engine.state import Offspring, State


def generation(engine: Engine, evaluate: Evaluate, state: State) -> Iterator[bool]:
    """Yields whenever the state is whole and has advanced: True once the generation is finished."""
    try:
        rows, genomes = engine.ask(state)
    except Halted as halt:
        if not state.evaluations:
            state.partial_population = _partial_population(
                evaluate, halt.genomes[: engine.plan.stop.evaluations]
            )
        return
    state.partial_population = None
    if not len(rows):
        yield engine.tell(state, rows, np.empty((0, engine.plan.problem.columns)))
        return
    for start, outcomes, failures in evaluate(genomes):
        state.failures += failures
        yield engine.tell(state, rows[start : start + len(outcomes)], outcomes)


def _partial_population(evaluate: Evaluate, genomes: Genomes) -> Offspring | None:
    for start, outcomes, _ in evaluate(genomes):
        no_rows, waiting = np.empty(0, np.int64), np.zeros(len(outcomes), np.bool_)
        return Offspring(genomes[start : start + len(outcomes)], no_rows, outcomes, waiting, no_rows)
    return None
