"""Follow the best genome, the counters and the history from one generation to the next."""

import math

import numpy as np

from evoframe.compute.arrays import Floats, Genomes
from evoframe.compute.kernels import kernel
from evoframe.core.problem import Problem
from evoframe.engine.state import UNRANKED, Best, HistoryRow, Population, RankKey, State

_DIVERSITY_PAIRS = 16
_DIVERSITY_GENES = 100_000  # in all, so that long genomes take fewer pairs


def leader(problem: Problem, outcomes: Floats) -> tuple[int, RankKey]:
    """The best row on the first objective, feasibility first, and its key. NaN never leads."""
    costs = -outcomes[:, 0] if problem.maximise[0] else outcomes[:, 0]
    if not problem.constrained and not math.isnan(costs[row := int(costs.argmin())]):
        return row, (0.0, float(costs[row])) if costs[row] < np.inf else UNRANKED
    usable = np.flatnonzero(costs < np.inf)
    if not len(usable):
        return 0, UNRANKED
    violations = np.zeros(len(costs))
    if problem.constrained:
        violations = np.where(np.isnan(outcomes[:, -1]), np.inf, outcomes[:, -1])
    row = int(usable[np.lexsort((costs[usable], violations[usable]))[0]])
    return row, (float(violations[row]), float(costs[row]))


def rank_key(problem: Problem, best: Best | None) -> RankKey:
    return leader(problem, best.outcome[None])[1] if best else UNRANKED


def note_best(problem: Problem, state: State, genomes: Genomes, outcomes: Floats) -> None:
    """Count a generation with these new genomes for, or against, the records."""
    row, key = leader(problem, outcomes)
    state.unimproved += 1
    state.stalled += 1
    if key < state.record:
        state.record, state.unimproved = key, 0
        state.best = Best(genomes[row].copy(), outcomes[row].copy())
    if key < state.population_record:
        state.population_record, state.stalled = key, 0


def present_best(problem: Problem, population: Population) -> Best | None:
    """The best member as last scored. With noise, the record of a run is only its luckiest draw."""
    row, key = leader(problem, population.outcomes)
    return Best(population.genomes[row].copy(), population.outcomes[row].copy()) if key < UNRANKED else None


def history_row(problem: Problem, state: State, population: Population) -> HistoryRow:
    mean = _finite_mean(population.outcomes)
    best = float(state.best.outcome[0]) if state.best else math.nan
    return HistoryRow(
        len(state.history), state.evaluations, best, mean, _diversity(problem, population.genomes)
    )


@kernel
def _finite_mean(outcomes: Floats) -> float:
    """The mean of the first objective's finite values; NaN if there is none."""
    mean, count = 0.0, 0
    for value in outcomes[:, 0]:
        count += math.isfinite(value)
    for value in outcomes[:, 0]:
        if math.isfinite(value):
            mean += value / count  # dividing first keeps values near the largest float from overflowing
    return mean if count else math.nan


def _diversity(problem: Problem, genomes: Genomes) -> float:
    """The mean distance over a few pairs, half the population apart so that they are not siblings."""
    half = len(genomes) // 2
    if half == 0:
        return 0.0
    step = -(-half // min(_DIVERSITY_PAIRS, 1 + _DIVERSITY_GENES // genomes.shape[1]))
    distances = problem.distances(genomes[:half:step].copy(), genomes[half : 2 * half : step].copy())
    return float(distances.sum()) / len(distances)
