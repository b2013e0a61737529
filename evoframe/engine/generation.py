"""Take one population through one generation."""

from collections.abc import Iterator

import numpy as np

from evoframe.engine.evaluation import Evaluate
from evoframe.engine.loop import Engine, Halted
from evoframe.engine.state import Brood, State
from evoframe.ground.arrays import Genomes


def generation(engine: Engine, evaluate: Evaluate, state: State) -> Iterator[bool]:
    """Yields whenever the state is whole and has advanced: True once the generation is finished."""
    try:
        rows, genomes = engine.ask(state)
    except Halted as halt:
        if not state.evaluations:
            state.stopgap = _stopgap(evaluate, halt.genomes[: engine.plan.stop.evaluations])
        return
    state.stopgap = None
    if not len(rows):
        yield engine.tell(state, rows, np.empty((0, engine.plan.problem.columns)))
        return
    for start, outcomes, failures in evaluate(genomes):
        state.failures += failures
        yield engine.tell(state, rows[start : start + len(outcomes)], outcomes)


def _stopgap(evaluate: Evaluate, genomes: Genomes) -> Brood | None:
    for start, outcomes, _ in evaluate(genomes):
        no_rows, waiting = np.empty(0, np.int64), np.zeros(len(outcomes), np.bool_)
        return Brood(genomes[start : start + len(outcomes)], no_rows, outcomes, waiting, no_rows)
    return None
