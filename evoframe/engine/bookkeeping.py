"""Follow the best genome, the counters and the history from one generation to the next."""

import math

import numpy as np

from evoframe.compute.arrays import Floats, Genomes
from evoframe.compute.kernels import kernel
from evoframe.core.context import Best
from evoframe.core.outcomes import total_violations
from evoframe.core.problem import Problem
from evoframe.engine.state import UNRANKED, HistoryRow, Population, RankKey, State

_DIVERSITY_PAIRS = 16
_DIVERSITY_GENES = 100_000  # in all, so that long genomes take fewer pairs


def leader(problem: Problem, outcomes: Floats) -> tuple[int, RankKey]:
    """The best row on the first objective, feasibility first, and its key.

    A genome without a value can lead only by a violation that shows the way to feasible ones.
    """
    costs = -outcomes[:, 0] if problem.maximise[0] else outcomes[:, 0]
    if outcomes.shape[1] == problem.objectives and not math.isnan(costs[row := int(costs.argmin())]):
        return row, (0.0, float(costs[row])) if costs[row] < np.inf else UNRANKED
    costs, violations = (
        np.fmin(costs, np.inf),
        np.fmin(total_violations(outcomes, problem.objectives), np.inf),
    )
    usable = np.flatnonzero((costs < np.inf) | ((violations > 0) & (violations < np.inf)))
    if not len(usable):
        return 0, UNRANKED
    row = int(usable[np.lexsort((costs[usable], violations[usable]))[0]])
    return row, (float(violations[row]), float(costs[row]))


def rank_key(problem: Problem, best: Best | None) -> RankKey:
    return leader(problem, best.outcome[None])[1] if best else UNRANKED


def note_best(problem: Problem, state: State, member: int, genomes: Genomes, outcomes: Floats) -> RankKey:
    """Keep the best of a member's new genomes if it is the run's best, and return its key."""
    row, key = leader(problem, outcomes)
    if key < state.record:
        state.record, state.unimproved, state.finder = key, 0, member
        state.best = Best(genomes[row].copy(), outcomes[row].copy())
        state.demes[member].last_gain = state.demes[member].age
    return key


def present_best(problem: Problem, state: State) -> Best | None:
    """The best member as last scored. With noise, the record of a run is only its luckiest draw."""
    leaders = [(leader(problem, population.outcomes), population) for population in state.populations]
    (row, key), (genomes, outcomes, _) = min(leaders, key=lambda pair: pair[0][1])
    return Best(genomes[row].copy(), outcomes[row].copy()) if key < UNRANKED else None


def history_row(state: State, settled: list[tuple[Population, float]]) -> HistoryRow:
    """`settled` holds each population that this generation has made, with its diversity."""
    mean = diversity = 0.0
    for population, own_diversity in settled:
        mean += _finite_mean(population.outcomes) / len(settled)
        diversity += own_diversity / len(settled)
    best = float(state.best.outcome[0]) if state.best else math.nan
    return HistoryRow(len(state.history), state.evaluations, best, mean, diversity, state.finder)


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


def diversity_of(problem: Problem, genomes: Genomes) -> float:
    """The mean distance over a few pairs, half the population apart so that they are not siblings."""
    half = len(genomes) // 2
    if half == 0:
        return 0.0
    step = -(-half // min(_DIVERSITY_PAIRS, 1 + _DIVERSITY_GENES // genomes.shape[1]))
    distances = problem.distances(genomes[:half:step].copy(), genomes[half : 2 * half : step].copy())
    return float(distances.sum()) / len(distances)
