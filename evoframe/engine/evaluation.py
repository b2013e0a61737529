"""Evaluate genomes in this process."""

import numpy as np

from evoframe.engine.interruption import Interruption
from evoframe.ground.arrays import Floats, Genomes
from evoframe.ground.errors import EvoframeError, RunError, shown
from evoframe.ground.problem import Problem
from evoframe.ground.threads import Threads
from evoframe.ground.user_code import describe_exception


def evaluate(problem: Problem, genomes: Genomes, threads: Threads, interruption: Interruption) -> Floats:
    """The outcomes of the genomes, or of the first few if the run is halted on the way."""
    outcomes = np.empty((len(genomes), problem.columns))
    if not len(genomes):
        return outcomes
    if not problem.runs_user_code:
        return problem.evaluate(genomes, threads).reshape(outcomes.shape)
    done, step = 0, len(genomes) if problem.batched else 1
    with interruption.at_once():
        while done < len(genomes) and not (done and threads.halted()):
            batch = genomes[done : done + step]
            try:
                outcomes[done : done + step] = problem.evaluate(batch, threads).reshape(step, -1)
            except EvoframeError:
                raise
            except Exception as error:
                what = f"genome {shown(problem.space.decode(batch)[0])}" if step == 1 else "a batch"
                raise RunError(f"the objective failed on {what}: {describe_exception(error)}") from error
            done += step
    return outcomes[:done]
